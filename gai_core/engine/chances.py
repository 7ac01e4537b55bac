"""Estimate each unit's chance of having a human answer, cross-fitted."""

import numpy as np

from gai_core.engine.arrays import Floats, Integers, group_starts, side_by_side, sum_by_group, take
from gai_core.engine.families import LOGISTIC
from gai_core.engine.folds import splits
from gai_core.engine.model import Model
from gai_core.engine.sample import Sample
from gai_core.engine.scaling import standardised
from gai_core.engine.solver import ROUGH, Loss, solve

FLOOR = 0.05
"""No chance is taken as less than this fraction of the overall share with a human answer."""
# The last all but switches the model off, for when the two groups look alike.
_PENALTIES = (1.0, 4.0, 16.0, 64.0, 1e4)


def traits(sample: Sample) -> tuple[Floats, Integers]:
    """What selection could depend on, (r, p) and scaled, and each unit's row (n,) in it.

    When whole respondents were labelled there is one row of averages per respondent.
    """
    features = sample.covariates.joined(sample.ai.features)
    n = len(sample.y)
    table = side_by_side([features.own.reshape(n, -1, order="F"), features.shared])
    row: Integers = np.arange(n)
    if sample.labelled_whole:
        sizes = np.diff(group_starts(sample.respondent), append=n)
        table = sum_by_group(table, sample.respondent) / sizes[:, None]
        row = np.repeat(np.arange(len(sizes)), sizes)
    table = standardised(table[:, None, :])[:, 0]
    return table[:, table.any(axis=0)], row


def estimate_chances(sample: Sample, fold: Integers) -> Floats:
    """Chances (n,) from a ridge logistic model, at the penalty with the best held-out fit."""
    table, row = traits(sample)
    first = group_starts(row)
    labelled = (np.bincount(row, sample.answered) / np.bincount(row))[:, None]
    X = side_by_side([np.ones((len(table), 1)), table])[:, None, :]
    model = Model(LOGISTIC, X, np.arange(X.shape[2]) > 0)
    chances = np.empty((len(_PENALTIES), len(table)))
    for outside, inside in splits(fold[first]):
        train, test = model.take(outside), model.take(inside)
        loss, beta = Loss(np.ones(len(outside)), take(labelled, outside)), None
        for number, penalty in enumerate(_PENALTIES):
            beta = solve(train, loss, ridge=penalty, start=beta, tolerance=ROUGH).beta
            chances[number, inside] = test.mean(beta)[:, 0]
    chances = chances.clip(FLOOR * sample.answered.mean(), 1 - 1e-6)
    fit = np.log(chances) @ labelled + np.log1p(-chances) @ (1 - labelled)
    return chances[fit.argmax()][row]
