"""Which learner the selection picked."""

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.engine.selection import CANDIDATES


def learner_losses(result: Result) -> pd.DataFrame | None:
    """Each `learner`'s mean held-out `loss` and its `folds_won`, best first. None without `select`."""
    if result.study.learner != "select" or result.counts.human_respondents < 2:
        return None
    losses = result.estimator.first.predictions.losses
    assert losses is not None
    wins = np.bincount(losses.argmin(axis=1), minlength=len(CANDIDATES))
    table = pd.DataFrame(
        {"learner": list(CANDIDATES), "loss": losses.mean(axis=0), "folds_won": wins}
    )
    return table.sort_values(["folds_won", "loss"], ascending=[False, True], ignore_index=True)
