"""A table with one row per person: which columns hold the items, prices or price questions."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from gai_core import InputError
from gai_core.errors import counted
from gai_core.files.questions import Log
from gai_core.files.raw import RawTable
from gai_core.kinds.registry import STACKINGS
from gai_core.settings.reading import Stack
from gai_core.tables.layouts.stacking.stacking import Stacking
from gai_core.tables.one_file import open_file, tidy
from pages.widgets import show, state
from pages.widgets.data import intake

_PREVIEW_PEOPLE = 200
_PREVIEW_ROWS = 40


def render(how: Stacking) -> None:
    kind, draft, table = how.kind, intake.draft(), state.table()
    if draft is None or table is None:
        return
    current = table.reading.stack if table.reading.layout == "stacked" else None
    raw = state.from_table("rows to stack", lambda: _first_rows(draft))
    if raw is None:
        return
    offered = state.from_table("sets to stack", lambda: how.possible(raw), kind)
    needs_it = current.kind != kind if current else bool(offered) and not _looks_long()
    title = f"One row per person? Pick the column for each {how.slot}"
    with st.expander(title, expanded=needs_it or bool(draft.problem)):
        if draft.problem:
            show.error(draft.problem)
        if current:
            _in_use(draft, current)
        start = current if current and current.kind == kind else next(iter(offered), current)
        try:
            if stack := _ask(how, raw, start):
                _preview(draft, raw, stack, is_in_use=stack == current)
        except InputError as error:
            show.error(str(error))


def _looks_long() -> bool:
    table, respondent = state.table(), state.setting("respondent")
    return table is not None and respondent in table.frame and not table.frame[respondent].is_unique


def _first_rows(draft: intake.Draft) -> RawTable | None:
    with suppress(InputError):
        raw = open_file(draft.files.data, draft.reading, Log())
        return replace(raw, columns={n: c[:_PREVIEW_PEOPLE] for n, c in raw.columns.items()})
    return None


def _in_use(draft: intake.Draft, stack: Stack) -> None:
    slot = STACKINGS[stack.kind].slot
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"The file's columns are stacked: {counted(len(stack.answers), slot)} for each person.",
            width="content",
        )
        plain: dict[str, Any] = {"layout": "tidy", "stack": None}
        st.button("Undo that", on_click=intake.change, args=(draft,), kwargs=plain)


def _ask(how: Stacking, raw: RawTable, start: Stack | None) -> Stack | None:
    names, key = list(raw.columns), f"stack {how.kind} {hash((*raw.columns, str(start)))}"
    before = [name for name in start.answers if name] if start else []

    def described(name: str) -> str:
        return f"{name}: {raw.labels[name][-60:]}" if name in raw.labels else name

    def columns(label: str, default: list[str], **options: Any) -> list[str]:
        return st.multiselect(
            label, names, default, format_func=described, key=f"{key} {label}", **options
        )

    asked = how.questions
    if asked:
        had = start.names if start and start.kind == how.kind and start.names else asked
        absent = st.selectbox(
            "A question that was not asked",
            asked,
            next((at for at, name in enumerate(asked) if name not in had), None),
            placeholder="All were asked",
            key=f"{key} absent",
        )
        asked = tuple(name for name in asked if name != absent)
    order = f"In this order: {', '.join(asked).lower()}."
    answers = columns(
        "The humans' answers",
        before if not asked or len(before) == len(asked) else [],
        help=order if asked else f"One column for each {how.slot}.",
        placeholder=order if asked else "Pick columns",
    )
    by_name = {"placeholder": "Paired by name", "help": "One for each answer, in the same order."}
    with st.container(horizontal=True):
        ai = columns("The AI's answers", [], **by_name)
        prices = [] if asked else columns("Prices that differ by person", [], **by_name)
    if len(answers) < (len(asked) or 2):
        return None
    stack = Stack(kind=how.kind, answers=tuple(answers))
    if start and start.kind == how.kind and answers == before and not (ai or prices):
        stack = start
    if asked != how.questions and len(answers) == len(asked):
        stack = stack.replace(names=asked)
    stack = stack.replace(ai={"ai_answer": ai}) if ai else stack
    stack = stack.replace(prices=prices) if prices else stack
    return _named(how, stack, raw, f"{key} {answers}")


def _named(how: Stacking, stack: Stack, raw: RawTable, key: str) -> Stack | None:
    """Each column beside its twin, under a name or price that can be typed over."""
    try:
        found = how.settled(stack, raw)
    except InputError:
        if not how.slots_are_prices:
            raise
        found = stack
    slot = how.slot.capitalize()
    # The editor forgets what was typed whenever its other columns change.
    shape, start, latest = st.session_state.get(key, (None, None, None))
    start = start if shape == stack else latest
    start = start if start and len(start) == len(found.answers) else found.names
    lines = {slot: start or [""] * len(found.answers), "Human answer": found.answers}
    lines |= {f"AI: {name}": own for name, own in (found.ai or {}).items()}
    lines |= {"Column of prices": found.prices} if found.prices else {}
    if how.slots_are_prices and found.prices:
        del lines[slot]
    fixed = [name for name in lines if name != slot or how.questions]
    edited = st.data_editor(
        pd.DataFrame(lines), hide_index=True, disabled=fixed, key=f"{key} {stack}"
    )
    if slot in fixed or slot not in lines:
        return found
    typed = edited[slot].fillna("").str.strip().tolist()
    st.session_state[key] = (stack, start, typed)
    if not all(typed):
        st.caption(f"Type each column's {how.slot} in the table.")
        return None
    return how.settled(found.replace(names=typed), raw)


def _preview(draft: intake.Draft, raw: RawTable, stack: Stack, *, is_in_use: bool) -> None:
    if is_in_use:
        return
    settings: dict[str, Any] = {"layout": None, "stack": stack}
    # People are numbered here, since a file with the AI's rows in it repeats their ids.
    own = replace(raw, columns={name: raw.columns[name] for name in stack.columns})
    frame = tidy(own, draft.reading.replace(**settings), Log()).frame
    st.caption("The first rows of the new table. The file's other columns are kept.")
    st.dataframe(frame.head(_PREVIEW_ROWS), hide_index=True, height=210, placeholder="")
    st.button(
        "Stack these columns",
        type="primary",
        on_click=intake.change,
        args=(draft,),
        kwargs=settings,
    )
