"""Folds by respondent."""

import numpy as np

from gai_core.engine.arrays import Flags, Integers


def assign_folds(
    person: Integers, answered: Flags, folds: int, rng: np.random.Generator
) -> Integers:
    """Each unit's fold (n,). People with and without a human answer are each spread evenly."""
    has_human = np.bincount(person, answered) > 0
    present = np.bincount(person) > 0
    fold_of = np.zeros(len(present), dtype=int)
    for group in (has_human, present & ~has_human):
        members = np.flatnonzero(group)
        fold_of[members] = rng.permutation(len(members)) % folds
    return fold_of[person]


def inner_folds(person: Integers, folds: int, rng: np.random.Generator) -> Integers:
    """Folds within a training set, where every unit has a human answer."""
    return assign_folds(person, np.ones(len(person), dtype=bool), folds, rng)


def splits(fold: Integers) -> list[tuple[Integers, Integers]]:
    """The units outside and inside each fold that has any."""
    return [
        (np.flatnonzero(fold != number), np.flatnonzero(fold == number))
        for number in np.flatnonzero(np.bincount(fold))
    ]
