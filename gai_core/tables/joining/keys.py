"""The columns on which two files are joined. Names propose a key, and the data test it."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from math import prod

import numpy as np
import pandas as pd

from gai_core.errors import InputError, counted, quoted
from gai_core.files.questions import Log, Option
from gai_core.interpret.column_names import is_ai_name, is_answer_name, is_id_name, squeezed
from gai_core.tables.joining.matching import (
    Keys,
    key_examples,
    loosely,
    repeated,
    shared_codes,
    value_text,
)
from gai_core.tables.joining.pairing import MOST_COLUMNS, Pairing, counts_rows
from gai_core.tables.one_file import Part

_MOST_LINKS = 12
_MOST_KEYS = 6


def ids_of(part: Part) -> dict[str, str]:
    """A column of 0 and 1 is no respondent's id, whatever its name."""
    ids = part.ids
    if "respondent" in ids and "task" not in ids and len(part.frame) > 10:
        column = part.frame[ids["respondent"]]
        if pd.api.types.is_numeric_dtype(column) and column.dropna().isin([0, 1]).all():
            del ids["respondent"]
    return ids


def paired_names(main: Part, ai: Part) -> dict[str, str]:
    """Main column to AI column, where they have the same name or are the same kind of id."""
    pairs = {name: name for name in main.frame.columns if name in ai.frame.columns}
    spare = {squeezed(name): name for name in ai.frame.columns if name not in pairs}
    for name in main.frame.columns:
        if name not in pairs and squeezed(name) in spare:
            pairs[name] = spare.pop(squeezed(name))
    theirs = ids_of(ai)
    for role, name in ids_of(main).items():
        if name not in pairs and role in theirs and theirs[role] not in pairs.values():
            pairs[name] = theirs[role]
    return pairs


def given_keys(main: Part, ai: Part, pairs: Mapping[str, str], given: dict[str, str]) -> Pairing:
    for part, names in ((main, given.keys()), (ai, given.values())):
        if absent := [name for name in names if name not in part.frame.columns]:
            raise InputError(
                f'"{part.facts.name}" has no column {quoted(absent)} to join on. It has '
                f'{quoted(part.frame.columns, 8)}. Mend the reading setting "join_on".'
            )
    return Pairing.on(main, ai, pairs, given)


def named_ids(main: Part, ai: Part, pairs: Mapping[str, str]) -> Pairing | None:
    ids = {name: pairs[name] for name in ids_of(main).values() if name in pairs}
    ids = ids or {a: b for a, b in pairs.items() if is_id_name(a) and a not in main.ids.values()}
    return Pairing.on(main, ai, pairs, ids) if ids else None


def choose_keys(
    main: Part, ai: Part, pairs: Mapping[str, str], log: Log, *, by_order: bool
) -> tuple[Pairing | None, list[Pairing]]:
    """The pairing to take, if any, and the others that could be offered."""
    named = named_ids(main, ai, pairs)
    ids = named.keys if named else {}
    found = [named] if named and named.is_key else []
    if named and not found:
        found += _search(main, ai, pairs, ids, list(_links(main, ai, pairs, ids, False)), 2)
    # Once there is a key, only a column that is unique by itself may rival it.
    links = _links(main, ai, pairs, ids if found else {}, only_unique=bool(found))
    found += _search(main, ai, pairs, {}, list(links), 1 if found else 3)
    order = Pairing.in_order(main, ai, pairs) if by_order else None
    if order and (order.codes.first.max() + 1 == len(ai.frame) or order.relates):
        found.append(order)
    # Of two keys that pair the same rows, the first is enough.
    rows = [p.partners.tobytes() for p in found]
    found = [p for place, p in enumerate(found) if rows.index(rows[place]) == place]
    if named and not named.codes.overlap:
        return named, [p for p in found if p.codes.overlap]
    fitting = [p for p in found if p is named or _needs_no_asking(p)]
    if not fitting:
        return named, found
    first, rivals = fitting[0], [p for p in found if p is not fitting[0] and p.cover >= 0.5]
    # Between two pairings of nearly the same rows, the answers' relation differs by chance alone.
    rivals = [p for p in rivals if (p.partners == first.partners).mean() < 0.9 or p in fitting]
    best = max([first, *rivals], key=lambda p: (p.relates, p.agreeing)) if rivals else first
    if best is not first:
        fault = "the two files' answers are unrelated"
        fault = fault if best.relates > first.relates else "their other columns disagree"
        text = f"The files were paired by {best}, because by {first} {fault}. Is that right?"
        log.doubt(text, offer(best), offer(first))
    elif tied := [p for p in rivals if p in fitting and _is_as_good(p, best, best is named)]:
        text = f"The files were paired by {best}, but {tied[0]} fits as well. Which is the key?"
        log.doubt(text, *map(offer, [best, *tied]))
    return best, [p for p in found if p is not best]


def offer(pairing: Pairing) -> Option:
    return Option(f"Pair by {pairing}", pairing.settings)


def _is_as_good(rival: Pairing, best: Pairing, is_named: bool) -> bool:
    """A name breaks the tie, unless its column only numbers the rows."""
    if is_named and not all(counts_rows(best.ai.frame[name]) for name in best.keys.values()):
        return False
    return (rival.relates, rival.agreeing) == (best.relates, best.agreeing)


def _needs_no_asking(pairing: Pairing) -> bool:
    """Numbers under two names may match by chance, so the rest of the rows must bear them out."""
    main, keys = pairing.main.frame, pairing.keys
    if not keys:
        return False
    if keys.items() <= pairing.shared.items() and not any(pairing.repeats):
        return True
    # A main file that has the AI's answers already is more likely continued than joined.
    if any(map(is_ai_name, pairing.shared)):
        return False
    return pairing.relates or not any(pd.api.types.is_numeric_dtype(main[a]) for a in keys)


def _search(
    main: Part,
    ai: Part,
    pairs: Mapping[str, str],
    ids: dict[str, str],
    links: list[tuple[str, str]],
    most: int,
) -> list[Pairing]:
    """The smallest sets of columns that, with the `ids`, tell rows apart and cover both files."""
    codes = {(a, b): shared_codes(main.frame[a], ai.frame[b]) for a, b in (*ids.items(), *links)}
    found: list[Pairing] = []
    counts = {link: int(max(a.max(), b.max())) + 1 for link, (a, b, _) in codes.items()}
    fewest = min(len(main.frame), len(ai.frame)) / 10
    # An answer may happen to tell a person's rows apart, and must not be matched on.
    plain = [own for own in links if not any(is_answer_name(n) or is_ai_name(n) for n in own)]
    for size in range(1, most + 1):
        for more in combinations(links if size + len(ids) == 1 else plain[:_MOST_LINKS], size):
            keys = ids | dict(more)
            if (
                len(set(keys.values())) < size + len(ids)
                or prod(map(counts.__getitem__, keys.items())) < fewest
            ):
                continue
            joint = Keys.joint({a: codes[a, b] for a, b in keys.items()})
            if _fits(pairing := Pairing(main, ai, pairs, keys, joint), size):
                found.append(pairing)
        if any(p.cover >= 0.5 and not any(p.repeats) for p in found):
            break
    return sorted(found, key=lambda p: any(p.repeats))[:_MOST_KEYS]


def _fits(pairing: Pairing, size: int) -> bool:
    """A key may repeat in one file, if evenly, as over runs or alternatives."""
    codes, repeats = pairing.codes, pairing.repeats
    if not pairing.is_key or min((codes.first >= 0).mean(), (codes.second >= 0).mean()) < 0.1:
        return False
    if not any(repeats):
        is_named = size == 1 and pairing.keys.items() <= pairing.shared.items()
        return pairing.cover > 0 if is_named else pairing.cover >= (0.5 if size == 1 else 0.9)
    many, once = (codes.first, codes.second) if repeats[0] else (codes.second, codes.first)
    counts = np.unique(many[many >= 0], return_counts=True)[1]
    is_even = np.bincount(counts).max() >= 0.8 * len(counts)
    return bool(is_even and pairing.cover >= 0.9 and len(counts) >= len(once) / 10)


def _links(
    main: Part, ai: Part, pairs: Mapping[str, str], ids: Mapping[str, str], only_unique: bool
) -> Iterator[tuple[str, str]]:
    """Columns with the same name, then columns with much the same values."""
    ours = _possible_keys(main.frame.drop(columns=list(ids)), only_unique)
    theirs = _possible_keys(ai.frame.drop(columns=list(ids.values())), only_unique)
    yield from [(a, pairs[a]) for a in ours if pairs.get(a) in theirs][:MOST_COLUMNS]
    if not (ours and theirs):
        return
    first, second = (
        {n: _values(part.frame[n]) for n in sorted(names, key=lambda n: not is_id_name(n))}
        for part, names in ((main, ours[:MOST_COLUMNS]), (ai, theirs[:MOST_COLUMNS]))
    )
    alike = {
        (a, b): both / len(one | other)
        for a, one in first.items()
        for b, other in second.items()
        if pairs.get(a) != b and (both := len(one & other)) >= min(len(one), len(other)) / 2
    }
    by_size = sorted(alike, key=lambda link: -alike[link] * np.log(len(first[link[0]])))
    yield from by_size[:MOST_COLUMNS]


def _possible_keys(frame: pd.DataFrame, only_unique: bool) -> list[str]:
    def may_be(column: pd.Series) -> bool:
        head = column.dropna().head(5000)
        if column.dtype == object or (column.dtype.kind == "f" and (head % 1).any()):
            return False
        return head.nunique() > 1 and (head.is_unique or not only_unique)

    return [str(name) for name, column in frame.items() if may_be(column)]


def _values(column: pd.Series) -> set[str]:
    texts = map(value_text, column.dropna().unique().tolist())
    return set(texts if pd.api.types.is_numeric_dtype(column) else map(loosely, texts))


def mostly_repeated(codes: np.ndarray) -> bool:
    return bool((np.unique(codes, return_counts=True)[1] > 1).mean() > 0.5)


def refuse_duplicates(main: Part, ai: Part, keys: Mapping[str, str], codes: Keys) -> None:
    """A key may repeat in one file only, and only by design, as a task does over alternatives."""
    sides = (
        (ai, list(keys.values()), repeated(codes.second)),
        (main, list(keys), repeated(codes.first)),
    )
    faults = []
    for part, names, twice in sides:
        finer = [name for name in ids_of(part).values() if name not in names]
        if "alternative" in part.ids or (part is main and finer):
            names = names + finer
            twice = part.frame.duplicated(names, keep=False).to_numpy() & twice
        elif part is main and mostly_repeated(codes.first):
            plain = part.frame.loc[:, part.frame.dtypes != "object"]
            twice = twice & (plain.duplicated().mean() >= 0.5)
        faults.append((part, names, twice))
    if all(twice.any() for _, _, twice in sides):
        faults.append(sides[0])
    for part, names, twice in faults:
        if twice.any():
            raise InputError(
                f'In "{part.facts.name}", {counted(int(twice.sum()), "row")} share their keys '
                f"with another row: {key_examples(part.frame, names, twice)}. Remove the "
                'duplicates, or add a key that tells them apart (the reading setting "join_on").'
            )
