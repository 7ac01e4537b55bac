"""What is known of each respondent, as regressors and as segments."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.banner.segments import MOST_SEGMENTS, levels_of
from gai_core.design.rows import with_columns
from gai_core.engine.arrays import Floats, Integers
from gai_core.engine.hierarchy import Predictors
from gai_core.errors import InputError, quoted
from gai_core.interpret import columns
from gai_core.kinds import kind_of

_MOST_NUMBERS_AS_LEVELS = 7
_FARTHEST = 4


@dataclass(frozen=True, eq=False)
class Traits:
    """`predictors` has a column for every respondent. `segments` are the traits that have levels."""

    names: tuple[str, ...]
    predictors: Predictors
    segments: dict[str, columns.Levels]


def trait_names(frame: pd.DataFrame, result: Result) -> list[str]:
    """Those that the user picked, those of the model, and the banner's columns about people."""
    study = result.settled
    in_banner = (name for name in study.decisions.banner_columns if name in frame)
    return [
        *study.decisions.traits,
        *(each.name for each in result.design.attributes if each.is_trait),
        *kind_of(study).traits(study),
        *(name for name in in_banner if is_trait(frame, result, name)),
    ]


def is_trait(frame: pd.DataFrame, result: Result, name: str) -> bool:
    try:
        traits_of(frame, result, [name])
    except InputError:
        return False
    return True


def traits_of(frame: pd.DataFrame, result: Result, names: Iterable[str]) -> Traits:
    """A blank counts as a level of its own, or as the average of a number."""
    study, names = result.settled, tuple(dict.fromkeys(names))
    frame, banner = with_columns(frame, names), study.decisions.banner_columns
    roles = (study.respondent, study.outcome, study.worst, study.would_buy, study.ai_prediction)
    if taken := [name for name in names if name in roles]:
        raise InputError(f"{quoted(taken)} is an id or an answer, so it cannot be a trait.")
    blocks, segments = [np.zeros((0, result.design.sample.respondent.max() + 1))], {}
    for name in names:
        column = frame[name]
        is_number = columns.is_numeric(column) and name not in (*banner, *study.categorical)
        if is_number and column.nunique() > _MOST_NUMBERS_AS_LEVELS:
            values = _by_person(columns.numbers_or_blank(column), result, name)
            blocks.append(np.nan_to_num((values - np.nanmean(values)) / np.nanstd(values))[None])
            continue
        found = levels_of(column, banner[name]) if name in banner else columns.levels(column)
        codes = _by_person(np.where(found.codes < 0, np.nan, found.codes), result, name)
        segments[name] = found = columns.Levels(
            np.nan_to_num(codes, nan=-1).astype(int), found.names
        ).keeping()
        if len(found.names) > MOST_SEGMENTS:
            raise InputError(f'"{name}" has {len(found.names):,} levels, too many for a trait.')
        dummies = np.unique(found.codes)[:, None] == found.codes
        blocks.append(np.sqrt(2) * (dummies - dummies.mean(axis=1, keepdims=True)))
    source: Integers = np.repeat(np.arange(len(names)), [len(each) for each in blocks[1:]])
    # One mistyped number must not throw its person's utilities far off.
    return Traits(
        names, Predictors(np.vstack(blocks).clip(-_FARTHEST, _FARTHEST), source), segments
    )


def _by_person(by_row: Floats, result: Result, name: str) -> Floats:
    design = result.design
    gathered = pd.DataFrame(design.units.gather(by_row)).groupby(design.sample.respondent)
    low, high = gathered.min().min(axis=1), gathered.max().max(axis=1)
    if (low < high).any():
        raise InputError(
            f'"{name}" differs between one person\'s rows, so it is no trait of theirs.'
        )
    if not high.min() < high.max():
        raise InputError(f'"{name}" is the same for everyone, so it tells nothing as a trait.')
    return high.to_numpy()
