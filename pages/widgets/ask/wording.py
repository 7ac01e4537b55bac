"""The question, the persona and the list of people, beside the exact prompt."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from gai_core.asking.prompts import Prompts
from gai_core.files.source import SourceFile
from gai_core.interpret.columns import holds_lists
from pages.widgets import controls, needs, show, state
from pages.widgets.ask import work

_MODES = {"respond": "Answer as this respondent", "code": "Code an open-ended answer"}
_LISTS_TAKEN = "lists of people taken"


def _field(widget: Callable[..., Any], label: str, name: str, value: Any, **options: Any) -> None:
    value = list(value) if isinstance(value, tuple) else value
    controls.bound(
        widget, label, f"asking {name}", value, lambda new: work.change(**{name: new}), **options
    )


def _columns(picked: tuple[str, ...]) -> list[str]:
    study, frame = state.study(), needs.table().frame
    barred = {study.outcome, study.worst, study.respondent, study.task, study.alternative}
    barred.add(study.would_buy)
    offered = [name for name in frame if name not in barred and not holds_lists(frame[name])]
    return list(dict.fromkeys([*offered, *picked]))


def editor() -> None:
    asking, study = work.settled(), state.study()
    if not study.traits.in_tasks:
        _field(
            st.radio,
            "What the AI does",
            "mode",
            asking.mode,
            options=list(_MODES),
            format_func=_MODES.get,
            horizontal=True,
            help="To code text, the human answer is the code that a person gave it.",
        )
    if asking.mode == "respond" or asking.persona:
        _field(
            st.multiselect,
            "What the AI is told about each person (persona)",
            "persona",
            asking.persona,
            options=_columns(asking.persona),
            placeholder="Nothing",
            help="Pick only what was known before this question, not comments on the answer. Any "
            "list of AI-only people needs these columns too.",
        )
    _field(
        st.text_area,
        "The question",
        "question",
        asking.question,
        height=140,
        help="In plain words, as people saw it. {price} is replaced by that column's cell in each "
        "row. Empty the box to get the first draft back.",
    )
    if asking.mode == "respond" and not work.asking().question:
        st.caption("This is a first draft. Word it as people saw it, and say what the product is.")
    with st.expander("Possible answers, reasoning and order"):
        if not study.traits.in_tasks:
            lines = [
                f"{name} = {asking.meanings[name]}" if name in asking.meanings else name
                for name in asking.answers
            ]
            controls.bound(
                st.text_area,
                "Your categories or scale, one to a line",
                "asking answers",
                "\n".join(lines),
                _store_answers,
                placeholder="1 = very poor\n2 = poor",
                help='Spelt as in the data, with any meaning after " = ". Leave it empty to '
                "use the answers that people gave.",
            )
        _field(
            st.checkbox,
            "Ask for the reasoning too",
            "reasoning",
            asking.reasoning,
            help="GAI can learn from its words. It takes several times the output tokens.",
        )
        _field(
            st.checkbox,
            "Shuffle the alternatives",
            "shuffle",
            asking.shuffle,
            help="Models favour some positions. The order comes from the study's seed, and a scale "
            "keeps its own.",
        )


def _store_answers(text: str) -> None:
    parts = [line.partition(" = ") for line in text.splitlines() if line.strip()]
    meanings = {name.strip(): meaning.strip() for name, _, meaning in parts}
    work.change(answers=tuple(meanings), meanings={n: m for n, m in meanings.items() if m})


def preview(prompts: Prompts) -> None:
    row = st.number_input(
        "The exact prompt for row",
        1,
        len(prompts.frame),
        key="asking row",
        help="Row 1 is the first row on the Data page. The rows of any list that you add come last.",
    )
    for ask in (*prompts.pilot, *prompts.rest):
        if row - 1 in ask.rows:
            st.code(ask.request.prompt, language=None, wrap_lines=True)
            break


def people() -> None:
    if file := work.people_file():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"The list is **{show.plain(file.name)}**.", width="content")
            st.button("Remove the list", on_click=work.set_people, args=(None,))
        if not state.study().traits.in_tasks and work.settled().mode == "respond":
            dealt = work.asking().dealt
            _field(
                st.multiselect,
                "Other columns that the survey assigned with each task",
                "dealt",
                dealt,
                options=_columns(dealt),
                placeholder="None",
                help="Such as an advert shown at random. Never a fact about the person.",
            )
        return
    key = f"asking list {st.session_state.get(_LISTS_TAKEN, 0)}"
    controls.upload(
        "Your own list of customers, panel members or uncoded answers (optional)",
        key=key,
        on_change=_take,
        args=(key,),
        help="One row each, with the persona's columns or the text to code, and best with an id.",
    )


def _take(key: str) -> None:
    if upload := st.session_state[key]:
        st.session_state[_LISTS_TAKEN] = st.session_state.get(_LISTS_TAKEN, 0) + 1
        work.set_people(SourceFile(upload.name, upload.getvalue()))
