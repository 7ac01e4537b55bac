"""Where does the gain come from? The paper's decomposition of the variance saved."""

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.engine.recipes import gai
from gai_core.engine.split import Split
from gai_core.insights.checks.check import Check
from gai_core.insights.precision import Precision
from gai_core.insights.saving import ai_helps

_WORTH_NAMING = 0.05


def decompose(result: Result, blind: Split) -> tuple[float, float, float]:
    """What a perfect prediction would save, then what the covariates' shape and the AI do save.

    The last two add up to GAI's saving. Each is a mean over terms.
    """
    perfect = float(1 - Precision(result.estimator.first).floor().mean())
    full = float(1 - result.variance_ratio("gai").mean())
    unaided = blind.fit(gai).std_error / result.fit("primary").std_error
    shape = float(np.nan_to_num(1 - (unaided**2).mean()))
    return perfect, shape, full - shape


def gain_sources(result: Result, blind: Split) -> Check | None:
    """None where there is no gain to trace, which the saving itself says."""
    room, shape, information = decompose(result, blind)
    total, advice = shape + information, ""
    # A share here would credit the AI with a saving that the headline can't tell from zero.
    if total < _WORTH_NAMING or not ai_helps(result):
        return None
    summary = (
        f"The AI's information saves {information:z.0%} of the human answers. "
        f"A perfect AI would save {room:.0%}."
    )
    if abs(shape) >= 0.005:
        summary += f" A more flexible fit, with no AI, saves {shape:.0%}."
    if shape > information:
        advice = "Most of the gain would be there without the AI. Don't credit the AI with it."
    sources = {
        "The most that a perfect AI could save": room,
        "A more flexible fit, with no AI": shape,
        "The AI's information": information,
        "Saved in all": total,
    }
    details = pd.DataFrame(
        {"Source": list(sources), "Human answers saved": [f"{v:z.1%}" for v in sources.values()]}
    )
    return Check("Where does the gain come from?", not advice, summary, advice, details)
