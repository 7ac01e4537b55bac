"""A column of the data as segments: its levels, merged as the user asks, or bands of a number."""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.engine.arrays import Floats, Integers
from gai_core.errors import InputError, counted, quoted
from gai_core.interpret import columns
from gai_core.settings.presentation import BannerColumn

MOST_SEGMENTS = 50
FEWEST_TO_TEST = 5
FEWEST_RESPONDENTS = 10
_BANDS = 3


@dataclass(frozen=True, eq=False)
class Segments:
    """`codes` (units,) point into `labels`, and are -1 for the `blank` answers that are in none.

    `humans` and `ai_only` (k,) count people. Segments `overlap` if anyone answered in two.
    """

    column: str
    labels: tuple[str, ...]
    codes: Integers
    humans: Integers
    ai_only: Integers
    blank: int
    overlap: bool


def segments_of(frame: pd.DataFrame, result: Result, wanted: BannerColumn) -> Segments:
    name, study, sample = wanted.column, result.settled, result.design.sample
    if name not in frame.columns:
        raise InputError(f'The data has no column "{name}" to make segments of. Pick another.')
    if name in (study.respondent, study.outcome, study.would_buy, study.worst, study.item):
        raise InputError(f'"{name}" is an id or the answer, so it makes no segments. Pick another.')
    found = levels_of(frame[name], wanted)
    codes = result.design.units.one_per_unit(np.where(found.codes < 0, np.nan, found.codes))
    if codes is None:
        raise InputError(
            f'"{name}" differs between the alternatives of one task, so it makes no segments. '
            "Pick a column that describes the respondent or the task."
        )
    found = columns.Levels(np.nan_to_num(codes, nan=-1).astype(int), found.names).keeping()
    if not 2 <= (count := len(found.names)) <= MOST_SEGMENTS:
        raise InputError(
            f'"{name}" makes {counted(count, "segment")}. Pick a column, bands or merged levels '
            f"that make 2 to {MOST_SEGMENTS}."
        )
    places, shape = sample.respondent * (count + 1) + found.codes + 1, (-1, count + 1)
    is_in, answered_in = (
        np.bincount(places, counts, (sample.respondent.max() + 1) * (count + 1)).reshape(shape)[
            :, 1:
        ]
        > 0
        for counts in (sample.weights > 0, sample.answered & (sample.weights > 0))
    )
    if (humans := answered_in.sum(axis=0)).max() < FEWEST_TO_TEST:
        # Its labels may well be people's own names, so none is quoted.
        raise InputError(
            f'No segment of "{name}" has {FEWEST_TO_TEST} people with human answers. Merge its '
            "levels, or pick another column."
        )
    blank = ceil((found.codes < 0).sum() / sample.per_answer)
    overlap = bool(is_in.sum(axis=1).max() > 1)
    return Segments(
        name, found.names, found.codes, humans, is_in.sum(axis=0) - humans, blank, overlap
    )


def usable_columns(frame: pd.DataFrame, result: Result) -> list[str]:
    """The columns that can go in the banner, apart from the AI's."""
    study, found = result.study, []
    for name in frame.columns.difference([*study.ai_columns, study.ai_would_buy], sort=False):
        if name in (study.ai_worst, study.weights, result.settled.price) or columns.holds_lists(
            frame[name]
        ):
            continue
        # A look at the first rows spares counting the values of each free text.
        if columns.is_numeric(frame[name]) or frame[name].head(500).nunique() <= MOST_SEGMENTS:
            try:
                segments_of(frame, result, BannerColumn(column=name))
            except InputError:
                continue
            found.append(name)
    return found


def levels_of(column: pd.Series, wanted: BannerColumn) -> columns.Levels:
    """A number with too many values to show each is put in three bands, unless there are `cuts`."""
    cuts = wanted.cuts
    if not cuts and not wanted.merged and columns.is_numeric(column):
        cuts = even_cuts(column) if column.nunique() > MOST_SEGMENTS else ()
    if cuts:
        return _bands(columns.numbers(column, "Only a number can be put in bands."), cuts)
    found = columns.levels(column)
    if unknown := [level for level in wanted.merged if level not in found.names]:
        raise InputError(
            f'"{column.name}" has no level {quoted(unknown)} to merge. Its levels are '
            f"{quoted(found.names, 12)}."
        )
    names = [wanted.merged.get(name, name) for name in found.names]
    labels = tuple(dict.fromkeys(names))
    return columns.Levels(np.array([*map(labels.index, names), -1])[found.codes], labels)


def even_cuts(column: pd.Series) -> tuple[float, ...]:
    """Round numbers that part the rows into about equal bands."""
    values = columns.numbers_or_blank(column)
    values = values[np.isfinite(values)]
    cuts = np.quantile(values, np.arange(1, _BANDS) / _BANDS, method="higher")
    cuts = cuts[cuts > values.min()] if cuts.max() > values.min() else np.unique(values)[1:2]
    # Rounded by the narrowest band, which a far outlier does not widen.
    narrowest = min(np.diff(np.unique([values.min(), *cuts])), default=1)
    return tuple((np.unique(cuts.round(1 - int(np.floor(np.log10(narrowest))))) + 0.0).tolist())


def _bands(values: Floats, cuts: tuple[float, ...]) -> columns.Levels:
    name, is_whole = columns.level_name, not np.nansum(np.append(values, cuts) % 1)
    between = [
        f"{name(low)} to under {name(high)}"
        if not is_whole
        else " to ".join(dict.fromkeys([name(low), name(high - 1)]))
        for low, high in pairwise(cuts)
    ]
    codes = np.where(np.isnan(values), -1, np.searchsorted(cuts, values, side="right"))
    return columns.Levels(codes, (f"Under {name(cuts[0])}", *between, f"{name(cuts[-1])} or more"))
