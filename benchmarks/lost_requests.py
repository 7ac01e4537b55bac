"""Coverage when a batch loses requests that many people share. Simulated yes/no studies.

python -m benchmarks.lost_requests [TRIALS]
"""

import sys

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from gai_core import Study, analyse
from gai_core.asking.answer_columns import fill
from gai_core.asking.derived import Rows, answered_study
from gai_core.asking.journal import Journal, Reply
from gai_core.asking.prompts import prompts_for
from gai_core.settings.asking import Asking

HUMANS, PEOPLE, PERSONAS = 150, 900, 40
CHANCES = expit(np.linspace(-2.5, 2.5, PERSONAS))
ASKING = Asking(model="m", question="Would you buy it?", persona=("persona",))
STUDY = Study(family="logistic", outcome="bought", methods=("primary", "gai"), asking=ASKING)


def interval(lost: float, rng: np.random.Generator) -> tuple[float, float]:
    persona = rng.integers(PERSONAS, size=PEOPLE)
    bought = np.where(np.arange(PEOPLE) < HUMANS, rng.random(PEOPLE) < CHANCES[persona], np.nan)
    frame = pd.DataFrame({"persona": [f"type {each}" for each in persona], "bought": bought})
    prompts, journal = prompts_for(frame, STUDY), Journal()
    for ask in (*prompts.pilot, *prompts.rest):
        if (name := ask.request.id) in journal.replies or name in journal.failures:
            continue
        if rng.random() < lost:
            journal.fail(name, "Lost.")
        else:
            journal.keep(name, Reply("yes" if CHANCES[persona[ask.rows[0]]] > 0.35 else "no"))
    filled = fill(prompts, journal)
    rows = Rows.of(frame, STUDY).with_columns(filled)
    study = answered_study(STUDY, rows, prompts, filled)
    found = analyse(rows[~rows.ai_status.isin(["failed", "not asked"])], study).estimates
    row = found[found.method == "gai"].iloc[0]
    return row.ci_low, row.ci_high


def main(trials: int) -> None:
    truth = logit(CHANCES.mean())
    for lost in (0, 0.02, 0.1, 0.3):
        rng = np.random.default_rng(0)
        low, high = np.transpose([interval(lost, rng) for _ in range(trials)])
        covered = ((low < truth) & (truth < high))[np.isfinite(low)]
        print(f"{lost:.0%} lost: covers {covered.mean():.1%} of {len(covered)} with an estimate")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
