"""Taking files in. Ones that cannot be read yet wait beside the data in use, which stays."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from gai_core import InputError
from gai_core.files.formats import packed
from gai_core.files.questions import OpenQuestion, Question
from gai_core.files.source import SourceFile
from gai_core.settings.reading import Reading
from gai_core.tables.one_file import file_facts
from gai_core.tables.table import FileFacts
from pages.widgets import controls, state
from pages.widgets.model import model_kind

_WAITING = "files that wait"
_UPLOADS = "uploads taken"


@dataclass(frozen=True)
class Draft:
    """The files and choices that the Data page is editing. `guessed` fills in what was not chosen."""

    files: state.Files
    reading: Reading
    guessed: Reading
    facts: tuple[FileFacts, ...]
    problem: str = ""
    question: Question | None = None


def draft() -> Draft | None:
    """What could not be read, if that was the last thing tried; else the data in use."""
    files, table = state.files(), state.table()
    waiting, beside = st.session_state.get(_WAITING, (None, None))
    if waiting is not None and beside is table:
        return waiting
    if files is None or table is None:
        return None
    return Draft(files, state.setting("reading"), table.reading, table.files)


def attempt(files: state.Files, reading: Reading) -> None:
    before = state.table()
    is_guessed = before is not None and state.sample() is None and _is_as_guessed()
    try:
        state.load(files, reading)
    except InputError as error:
        question = error.question if isinstance(error, OpenQuestion) else None
        facts = [file_facts(files.data, reading)]
        if files.ai or reading.ai_file.sheet:
            facts.append(file_facts(files.ai or files.data, reading.ai_file))
        waiting = Draft(files, reading, Reading(), tuple(facts), str(error), question)
        st.session_state[_WAITING] = (waiting, before)
        return
    dismiss()
    table = state.table()
    if table and files.ai and len(table.files) == 1:
        # The second file was the conjoint's design. Packed together, they leave room for the AI's.
        together = replace(files, data=packed(files.data, files.ai), ai=None)
        with suppress(InputError):
            state.load(together, _without_second_file(reading))
        table = state.table()
    # A guess made before -99 was known to be a code may be wrong. The user's own choices stay.
    if before and table and (is_guessed or (table.roles and table.roles != before.roles)):
        is_another_kind = any(table.roles.get(n) != before.roles.get(n) for n in ("kind", "family"))
        blank = model_kind.cleared() if is_guessed or is_another_kind else {}
        state.change(**blank | model_kind.guessed().fields)


def _is_as_guessed() -> bool:
    guess = model_kind.cleared() | model_kind.guessed().fields
    return all(state.setting(name) == value for name, value in guess.items())


def dismiss() -> None:
    st.session_state.pop(_WAITING, None)


def change(current: Draft, *, ai: bool = False, **settings: Any) -> None:
    """Read again with some settings changed, of the main file or the AI file."""
    if ai:
        settings = {"ai_file": current.reading.ai_file.replace(**settings)}
    attempt(current.files, current.reading.replace(**settings))


def uploader(label: str, part: str, **options: Any) -> None:
    """An upload box for the `part` of `state.Files`. It empties once the file is taken."""
    key = f"upload {part} {st.session_state.get(_UPLOADS, 0)}"
    controls.upload(label, key=key, on_change=_take, args=(part, key), **options)


def remove(current: Draft, part: str) -> None:
    files = current.files
    if part == "ai":
        attempt(replace(files, ai=None), _without_second_file(current.reading))
    else:
        features = state.setting("ai_features")
        state.change(ai_features=tuple(name for name in features if name != "embedding"))
        attempt(replace(files, embeddings=None), current.reading)


def _take(part: str, key: str) -> None:
    if not (upload := st.session_state[key]):
        return
    st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1
    file, current = SourceFile(upload.name, upload.getvalue()), draft()
    if part == "data" or current is None:
        _take_data(file, current)
    elif part == "ai":
        attempt(replace(current.files, ai=file), _without_second_file(current.reading))
    else:
        attempt(replace(current.files, embeddings=file), current.reading)
        features, table = state.setting("ai_features"), state.table()
        if table is not None and "embedding" in table.frame and "embedding" not in features:
            state.change(ai_features=(*features, "embedding"))


def _take_data(file: SourceFile, current: Draft | None) -> None:
    """A mended copy keeps its companions, and the next wave keeps the reading choices."""
    if current is None or not _reads_alike(file, current):
        attempt(state.Files(file), _codes_carried_over(file, current))
    elif file.name == current.files.data.name:
        attempt(replace(current.files, data=file), current.reading)
    else:
        attempt(state.Files(file), _without_second_file(current.reading))


def _codes_carried_over(file: SourceFile, current: Draft | None) -> Reading:
    """A wave that gained or lost a few columns still has the same codes, and rules for its rows."""
    if current is None or not (
        current.reading.missing or current.reading.recode or current.reading.leave_out
    ):
        return Reading()
    old, new = set(current.facts[0].columns), set(file_facts(file, Reading()).columns)
    if len(old & new) < 2 / 3 * len(old | new):
        return Reading()
    reading = current.reading
    rules = tuple(rule for rule in reading.leave_out if rule.column not in old - new)
    return Reading(missing=reading.missing, recode=reading.recode, leave_out=rules)


def _reads_alike(file: SourceFile, current: Draft) -> bool:
    if current.reading == Reading() and current.files == state.Files(current.files.data):
        return False
    columns = file_facts(file, current.reading).columns
    return bool(columns) and columns == current.facts[0].columns


def _without_second_file(reading: Reading) -> Reading:
    return reading.replace(ai_file={}, combine=None, join_on={}, ai_columns=None, ai_runs=None)
