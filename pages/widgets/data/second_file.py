"""AI answers and embeddings that arrive apart from the human answers."""

import streamlit as st

from pages.widgets import controls, show
from pages.widgets.data import intake

_WAYS = {
    "join": "Join: the same people, matched on keys",
    "order": "Pair by row order",
    "stack": "Stack: different people",
}
_RUNS = {None: "Ask", "average": "Average them", "commonest": "Take the commonest answer"}


def panel(draft: intake.Draft) -> None:
    title = "Add AI answers, embeddings or a Sawtooth design from another file"
    with st.expander(title, key="second file"):
        left, right = st.columns(2, gap="large")
        with left:
            _ai_file(draft)
        with right:
            _embeddings(draft)
        if len(draft.facts) > 1:
            _combining(draft)


def _in_use(draft: intake.Draft, what: str, name: str, part: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{what}: **{show.plain(name)}**", width="content")
        st.button("Remove", key=f"remove {part}", on_click=intake.remove, args=(draft, part))


def _ai_file(draft: intake.Draft) -> None:
    if len(draft.facts) > 1:
        sheet = draft.reading.ai_file.sheet
        _in_use(
            draft, "AI answers", draft.files.ai.name if draft.files.ai else f"sheet {sheet}", "ai"
        )
        return
    intake.uploader(
        "The AI's answers, or the other file of a Sawtooth conjoint",
        "ai",
        help="Any format, including the batch results of OpenAI and Anthropic. Its "
        "rows are matched to yours on columns with the same values.",
    )
    main_sheet = draft.reading.sheet or draft.guessed.sheet
    if main_sheet and (others := [name for name in draft.facts[0].sheets if name != main_sheet]):
        controls.bound(
            st.selectbox,
            "Or another sheet of this workbook",
            "ai sheet",
            None,
            lambda name: intake.change(draft, sheet=main_sheet, ai_file={"sheet": name}),
            options=others,
            index=None,
            help="For a workbook with human answers on one sheet and AI answers on another.",
        )


def _embeddings(draft: intake.Draft) -> None:
    if draft.files.embeddings:
        _in_use(draft, "Embeddings", draft.files.embeddings.name, "embeddings")
    else:
        intake.uploader(
            "Embeddings (.npy)",
            "embeddings",
            help="One row of numbers for each row of the file, or for each task, in the same order.",
        )


def _combining(draft: intake.Draft) -> None:
    reading, guessed = draft.reading, draft.guessed
    ours, theirs = (facts.tidy_columns for facts in draft.facts)
    how = reading.combine or guessed.combine or "join"
    controls.bound(
        st.radio,
        "How the files fit together",
        "combine",
        how,
        lambda new: intake.change(draft, combine=new, join_on={}, ai_columns=None),
        options=list(_WAYS),
        format_func=_WAYS.get,
        horizontal=True,
        help="Joining and pairing add the AI's columns to your rows. Stacking adds its rows below yours.",
    )
    if how == "join" and theirs:
        _keys(draft, ours, theirs)
        controls.bound(
            st.radio,
            "If the AI answered a question several times",
            "ai runs",
            _RUNS[reading.ai_runs],
            lambda new: intake.change(draft, ai_runs=next(k for k in _RUNS if _RUNS[k] == new)),
            options=list(_RUNS.values()),
            horizontal=True,
            help="For ratings, take the average. For choices, take the most common answer.",
        )
    apart = guessed.ai_columns if reading.ai_columns is None else reading.ai_columns
    controls.bound(
        st.multiselect,
        "Columns with the same name in both files that hold the AI's answers",
        "ai columns",
        list(apart or ()),
        lambda names: intake.change(draft, ai_columns=names),
        options=list(dict.fromkeys([*(name for name in theirs if name in ours), *(apart or ())])),
        placeholder="None",
        help="These are kept apart, so that the AI's answers never count as human ones.",
    )


def _keys(draft: intake.Draft, ours: tuple[str, ...], theirs: tuple[str, ...]) -> None:
    pairs = draft.reading.join_on or draft.guessed.join_on

    def store(names: list[str]) -> None:
        keys = {name: pairs.get(name, name if name in theirs else theirs[0]) for name in names}
        intake.change(draft, join_on=keys)

    with st.container(horizontal=True):
        controls.bound(
            st.multiselect,
            "Keys in the main file",
            "join keys",
            list(pairs),
            store,
            options=list(dict.fromkeys([*ours, *pairs])),
            placeholder="Guessed from the values",
            help="The columns that together say which answer a row belongs to.",
        )
        for name, other in pairs.items():
            controls.bound(
                st.selectbox,
                f'"{show.plain(name)}" in the AI file',
                f"join key {name}",
                other,
                lambda new, name=name: intake.change(draft, join_on={**pairs, name: new}),  # type: ignore[misc]
                options=list(dict.fromkeys([*theirs, other])),
                width=210,
                help="The AI file's column with the same values.",
            )
