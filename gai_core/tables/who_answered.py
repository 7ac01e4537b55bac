"""One file with the humans' rows and the AI's, paired by their ids."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gai_core.errors import InputError, counted, quoted
from gai_core.files.questions import Log
from gai_core.files.raw import RawTable, as_text
from gai_core.interpret.column_names import is_answer_name, unused
from gai_core.settings.reading import Reading
from gai_core.tables.bookkeeping import bookkeeping
from gai_core.tables.joining.blending import compare
from gai_core.tables.joining.combine import combine
from gai_core.tables.joining.keys import choose_keys, named_ids
from gai_core.tables.joining.matching import Keys, loosely
from gai_core.tables.one_file import Part, tidy
from gai_core.tables.source_column import BLANK, MOST_SOURCES, find_marks


def with_twins_beside(raw: RawTable, reading: Reading, log: Log, other: Part | None = None) -> Part:
    """The tidy table, with the answers of any rows that are the AI's in columns of their own."""
    marked = find_marks(raw, log) if reading.human_rows is None else reading.human_rows
    if not marked:
        return tidy(raw, reading, log, other)
    log.guesses["human_rows"] = marked
    ((name, human),) = marked.items()
    marks = as_text(raw.columns[name]).to_pandas() if name in raw.columns else pd.Series([])
    marks = marks.fillna(BLANK).map(loosely)
    if not (marks == loosely(human)).any():
        raise InputError(
            f'No row has "{human}" in "{name}", so none is a human\'s. Change the reading '
            'setting "human_rows".'
        )
    if (marks == BLANK).any() and loosely(human) != BLANK:
        log.note(f'Rows with nothing in "{name}" do not count as human.')
    sources = [source for source in marks.unique() if source != loosely(human)]
    if len(sources) > MOST_SOURCES:
        raise InputError(
            f'"{name}" has too many values to say who answered. Change the reading setting '
            '"human_rows".'
        )
    rest = replace(raw, columns={n: cells for n, cells in raw.columns.items() if n != name})
    whole = tidy(rest.without_rows((marks != loosely(human)).to_numpy()), reading, log)
    log.note(f'The {counted(whole.file_rows, "row")} with "{human}" in "{name}" are the humans\'.')
    for source in sources:
        own = Log(guesses=dict(log.guesses), saved=log.saved)
        ai = tidy(rest.without_rows((marks != source).to_numpy()), reading, own)
        tag = "AI" if len(sources) == 1 else f"AI {source}"
        whole, names = _pair(whole, ai, source, tag, reading.ai_runs, log)
        log.notes += [f"The AI's rows: {note}" for note in own.notes if note not in log.notes]
        log.questions += [q.renamed(names) for q in own.questions]
    return replace(whole, facts=replace(whole.facts, columns=tuple(raw.columns)))


def _pair(
    humans: Part, ai: Part, source: str, tag: str, runs: str | None, log: Log
) -> tuple[Part, dict[str, str]]:
    """A column is shared only if every twin agrees in it with its person, as in their age."""
    shared = {name: name for name in ai.frame.columns if name in humans.frame.columns}
    records = bookkeeping(ai.frame, ai.labels, {})
    pairing, _ = choose_keys(humans, ai, shared, Log(), by_order=False)
    if pairing is None or not pairing.keys.items() <= shared.items():
        pairing = named_ids(humans, ai, shared)
    keys = pairing.keys if pairing else {}
    is_paired = pairing is not None and pairing.codes.overlap
    if pairing and not keys.keys() & {*records, *ai.ids.values()}:
        is_paired = pairing.cover >= 0.9 and pairing.relates
    others = [n for n in shared if n not in ai.ids.values() and ai.frame[n].notna().any()]
    others = [name for name in others if name not in keys or not is_paired]
    apart = [name for name in others if name not in records]
    if is_paired:
        codes = Keys.of(humans.frame, ai.frame, keys)
        twins = ai.frame.set_axis(codes.second)[~pd.Index(codes.second).duplicated()]
        twins = twins.reindex(codes.first).reset_index(drop=True)
        counts = {name: compare(humans.frame[name], twins[name]) for name in apart}
        differing = [n for n, (both, unlike) in counts.items() if unlike or not both]
        apart = [n for n in apart if n in differing or is_answer_name(n)] or apart
    names = {name: unused(f"{name} ({tag})", humans.frame.columns) for name in apart}
    ai = replace(ai, frame=ai.frame.rename(columns=names), roles=ai.ids)
    how = Reading(combine="join", join_on=keys) if is_paired else Reading(combine="stack")
    how = how.replace(ai_columns=tuple(names.values()), ai_runs=runs)
    both = combine(humans, ai, how, Log())
    roles = dict(both.roles)
    if is_paired and runs:
        log.note(f"Where the AI answered a question several times, the {runs} was taken.")
    if len(answers := [name for name in apart if is_answer_name(name)] or apart) == 1:
        roles.setdefault("outcome", answers[0])
    if is_paired and roles.get("outcome") in names:
        roles.setdefault("ai_prediction", names[roles["outcome"]])
    if is_paired:
        matched = int(np.isin(codes.second, codes.first).sum())
        where = f"{matched:,} were matched to a human's row on {quoted(keys)}."
    else:
        where = "None has a human's id. To help, the AI must answer the humans' questions too."
    log.note(
        f'The {counted(ai.file_rows, "row")} with "{source}" are the AI\'s, and their answers are '
        f"in {quoted(names.values())}. {where}"
    )
    return replace(both, roles=roles), names
