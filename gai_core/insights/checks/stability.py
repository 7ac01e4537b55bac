"""Does the result depend on the random split for cross-validation?"""

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.engine.arrays import Progress
from gai_core.engine.recipes import gai
from gai_core.engine.split import Split
from gai_core.insights.checks.check import Check, Mend

QUESTION = "Does the result depend on the random split for cross-validation?"
SUGGESTED_REPEATS = 10
# At half a standard error, counting the spread would widen an interval by 12%.
_TOO_MUCH = 0.5


def split_stability(result: Result, progress: Progress) -> Check:
    estimator, study = result.estimator, result.study
    wanted = 5 if estimator.first.is_quick else 3
    fits = [split.fit(gai) for split in estimator.splits]
    for number in range(len(fits), wanted):
        progress(number / wanted, f"Trying another split into folds, {number + 1} of {wanted}")
        fits.append(Split(estimator.sample, estimator.options, number).fit(gai))
    betas = np.array([fit.beta for fit in fits if fit.ok])
    errors = np.mean([fit.std_error for fit in fits if fit.ok], axis=0)
    spread = betas.std(axis=0, ddof=min(1, len(betas) - 1)) / np.where(errors > 0, errors, np.inf)
    details = pd.DataFrame(
        {
            "Estimate": result.terms,
            "Spread between splits, in standard errors": [f"{v:.2f}" for v in spread],
        }
    )
    if failed := len(fits) - len(betas):
        summary = f"Yes. GAI has no estimate under {failed} of {len(fits)} splits."
        return Check(
            QUESTION, False, summary, "Use a simpler model, or collect more human answers.", details
        )
    counted = study.repeats > 1
    passed = counted or bool(spread.max() < _TOO_MUCH)
    summary = (
        f"{'No' if spread.max() < _TOO_MUCH else 'Yes'}. Over {len(fits)} splits, no estimate varies by more "
        f"than {spread.max():.2f} standard errors.{' That spread is counted in the intervals.' if counted else ''}"
    )
    advice = f"Set repeated splits to {SUGGESTED_REPEATS}, to average them and count their spread."
    mend = Mend(f"Average over {SUGGESTED_REPEATS} splits", {"repeats": SUGGESTED_REPEATS})
    return Check(QUESTION, passed, summary, advice, details, mends=(mend,))
