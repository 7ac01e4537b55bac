"""Values that were read in the likelier way, but that the user should confirm."""

from collections.abc import Collection, Sequence

import numpy as np

from gai_core.data.files.numbers import MAYBE_A_LEVEL, Number
from gai_core.data.questions import Log, Option
from gai_core.errors import quoted

_LOW_CODES = {-9999, -999, -99, -98, -97, -88, -77, -66, -9}
_HIGH_CODES = {99, 999, 9999, 99999}


def mostly_numbers(
    name: str,
    words: Sequence[str],
    units: Collection[str],
    parsed: Sequence[Number | None],
    counts: Sequence[int],
    log: Log,
) -> None:
    """A measure with a few stray words. Short scales such as 1, 2, 3, 4+ are plainly levels."""
    numeric = [count for number, count in zip(parsed, counts, strict=True) if number]
    keep = Option("Keep it as text", {"column_types": {name: "text"}})
    as_numbers = {"column_types": {name: "number"}}
    if not words:
        log.doubt(
            f'"{name}" mixes the units {quoted(sorted(units))}, so it was read as text. '
            "Are they all one unit?",
            keep,
            Option("Read it as numbers, ignoring the signs", as_numbers),
        )
    elif sum(numeric) >= (0.8 if len(numeric) >= 8 else 0.98) * sum(counts[:-1]):
        log.doubt(
            f'"{name}" holds numbers, but also {quoted(words, 3)}, so it was read as text. '
            "Should it be numbers?",
            keep,
            Option("Read it as numbers, with those entries missing", as_numbers),
        )


def level_or_missing(name: str, texts: Collection[str], log: Log) -> None:
    if found := sorted({text for text in texts if text.casefold() in MAYBE_A_LEVEL}):
        log.doubt(
            f'In "{name}", {quoted(found)} was kept as written. Is it a level, or a missing value?',
            Option("A level", {"column_types": {name: "text"}}),
            Option("A missing value", {"recode": {name: dict.fromkeys(found, "")}}),
        )


def commas_among_points(names: Sequence[str], log: Log) -> None:
    log.doubt(
        f"Other columns use a decimal point, but {quoted(names)} has values like 1,3. They were "
        "read as numbers. Are they lists of answers instead?",
        Option("Numbers", {"column_types": dict.fromkeys(names, "number")}),
        Option("Lists of answers", {"column_types": dict.fromkeys(names, "text")}),
    )


def unnamed_code(name: str, values: np.ndarray, log: Log) -> None:
    """A value such as -99 or 999 that lies far from all the others."""
    if not len(values):
        return
    low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    if low in _LOW_CODES and not ((values < 0) & ~np.isin(values, list(_LOW_CODES))).any():
        code = low
    elif (
        high in _HIGH_CODES
        and low < high / 5
        and not (abs(values - high * 0.55) < high * 0.42).any()
    ):
        code = high
    else:
        return
    log.doubt(
        f'"{name}" holds {code:g}, far from its other values. It was kept as a number. '
        "Is it a code for a missing answer?",
        Option("A real value", {"column_types": {name: "number"}}),
        Option("A missing answer", {"recode": {name: {f"{code:g}": ""}}}),
    )
