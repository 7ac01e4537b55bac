"""Simulated pilots: every row has a human answer."""

import numpy as np
import pandas as pd

from gai_core import Study

RATING = Study(family="linear", outcome="y", covariates=["a"], ai_prediction="ai")
RATING_WITH_SLOPES = RATING.replace(covariates=["a", "b", "c", "d"])


def ratings(people=200, knows=0.9, effects=(0.5, 0, 0, 0), seed=0, each=1):
    """The AI's answer has correlation `knows` with the part that the covariates don't explain."""
    rng = np.random.default_rng(seed)
    n = people * each
    frame = pd.DataFrame(rng.normal(size=(n, 4)), columns=list("abcd"))
    noise = (rng.normal(size=people).repeat(each) + rng.normal(size=n)) / np.sqrt(2)
    frame["y"] = frame.to_numpy() @ effects + noise
    frame["ai"] = knows * noise + np.sqrt(1 - knows**2) * rng.normal(size=n)
    return frame.assign(person=np.arange(people).repeat(each))
