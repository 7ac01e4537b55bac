"""A conjoint with one row per respondent, described by a few of its columns."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from gai_core import InputError
from gai_core.errors import counted
from gai_core.files.questions import Log
from gai_core.files.raw import RawTable
from gai_core.tables.layouts.by_example import Example
from gai_core.tables.one_file import open_file, tidy
from pages.widgets import show
from pages.widgets.data import intake

_KEPT = "rows for the example"
_PREVIEW_PEOPLE = 50


def panel(draft: intake.Draft) -> None:
    title = "Conjoint with one row per respondent? Point out its columns"
    with st.expander(title, key="by example"):
        if draft.reading.level_columns:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(
                    "The file is read as a conjoint with one row per respondent.", width="content"
                )
                plain: dict[str, Any] = {
                    "layout": None,
                    "task_columns": {},
                    "level_columns": {},
                    "alternatives": (),
                }
                st.button("Undo that", on_click=intake.change, args=(draft,), kwargs=plain)
        example = _ask(draft.facts[0].columns)
        if example and (raw := _first_rows(draft)):
            try:
                _preview(draft, raw, example.settings(list(raw.columns), raw.labels))
            except InputError as error:
                show.error(str(error))


def _ask(names: tuple[str, ...]) -> Example | None:
    def columns(label: str, help: str) -> list[str]:
        return st.multiselect(label, names, key=f"example {label} {hash(names)}", help=help)

    def again(where: str, help: str) -> str | None:
        first = f'"{show.plain(levels[0])}"' if levels else "the first of those"
        key = f"example {where} {hash(names)}"
        return st.selectbox(f"The column like {first} {where}", names, None, key=key, help=help)

    def count(label: str, fewest: int) -> int | None:
        help = "Leave it empty to take every column that fits the pattern."
        key = f"example {label} {hash(names)}"
        return st.number_input(
            label, fewest, None, None, key=key, placeholder="All", help=help, width=130
        )

    st.caption("Show where the first task is. The rest is worked out, and shown before it is used.")
    levels = columns("Levels of task 1, first alternative", "One column for each attribute.")
    with st.container(horizontal=True):
        across = again("for the second alternative", "The same attribute, still in task 1.")
        down = again("in task 2", "For its first alternative. Leave it empty if there is one task.")
    with st.container(horizontal=True):
        rest = "If the rest follow no pattern, pick them all, in order."
        answers = columns("Answers to tasks 1 and 2", rest)
        ai = columns("The AI's answers to them, if any", rest)
        alternatives, tasks = count("Alternatives", 2), count("Tasks", 1)
    if not (levels and across and answers):
        return None
    return Example(answers, levels, across, down, ai, alternatives, tasks)


def _first_rows(draft: intake.Draft) -> RawTable | None:
    """Kept, so that the preview does not read the file again at each click."""
    source = (draft.files.data, draft.reading)
    if st.session_state.get(_KEPT, (None,))[0] != source:
        raw = None
        with suppress(InputError):
            raw = open_file(*source, Log())
            raw = replace(raw, columns={n: c[:_PREVIEW_PEOPLE] for n, c in raw.columns.items()})
        st.session_state[_KEPT] = (source, raw)
    return st.session_state[_KEPT][1]


def _preview(draft: intake.Draft, raw: RawTable, settings: dict[str, Any]) -> None:
    part = tidy(raw, draft.reading.replace(**settings), Log())
    sets, grids = settings["task_columns"], settings["level_columns"]
    first = next(iter(grids.values()))
    st.markdown(
        f"**{counted(len(first), 'task')} of {len(first[0])} alternatives**, with "
        f"{counted(len(grids), 'attribute')}."
    )
    sources = {name: list(own) for name, own in sets.items()}
    sources |= {name: [", ".join(row) for row in grid] for name, grid in grids.items()}
    rows, columns = st.tabs(["The table it gives", "Each task's columns"])
    rows.dataframe(
        part.frame.iloc[:60, : 3 + len(sources)], hide_index=True, height=250, placeholder=""
    )
    columns.dataframe(pd.DataFrame(sources, range(1, len(first) + 1)).rename_axis("task"))
    st.button(
        "Read the file this way",
        type="primary",
        on_click=intake.change,
        args=(draft,),
        kwargs=settings,
    )
