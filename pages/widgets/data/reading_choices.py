"""An override for each guess about how a file is read."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from gai_core.files.delimited import SEPARATORS
from gai_core.files.encoding import ENCODINGS
from gai_core.kinds.registry import LAYOUT_TITLES, LAYOUTS
from gai_core.settings.reading import Reading
from pages.widgets import controls, show
from pages.widgets.data import conjoint_by_example, intake, row_filter

_SETTLED = [layout.name for layout in LAYOUTS if layout.is_certain]
_DECIMALS = {".": "Point, as in 1,234.5", ",": "Comma, as in 1.234,5"}
_JSON_ROWS = {
    "outer": "The outer keys",
    "inner": "The inner keys",
    "coders": "The inner keys, with coders pooled",
}
_COPIES = {"keep": "Keep them", "leave_out": "Leave them out"}
_PEOPLE = {False: "Different people at each price", True: "The same people at every price"}
_COUNTS = {"price": "Price", "yes": "Count of yes", "no": "Count of no", "total": "Or the total"}
_TYPES = {
    "number": "Read as numbers",
    "text": "Read as text",
    "verbatim": "Keep exactly as typed",
}
_TYPE_HELP = {
    "number": "Anything else in them becomes missing. For SPSS and Stata: codes, not labels.",
    "text": "Their values are levels even if they look like numbers.",
    "verbatim": "No spaces are trimmed and no spellings are merged.",
}


def panel(draft: intake.Draft) -> None:
    with st.expander("Change how the file is read", key="reading choices"):
        places = st.tabs(["Main file", "AI file"]) if len(draft.facts) > 1 else [st.container()]
        for number, place in enumerate(places):
            with place:
                _FileChoices(draft, ai=number == 1).draw()
        _marks(draft)
        if draft.reading != Reading():
            st.button(
                "Forget my changes and answers",
                on_click=intake.attempt,
                args=(draft.files, Reading()),
            )
    layout = draft.reading.layout or draft.guessed.layout
    if draft.facts[0].columns and (draft.problem or layout not in _SETTLED):
        conjoint_by_example.panel(draft)
    row_filter.panel(draft)


def _marks(draft: intake.Draft) -> None:
    """Columns that say which rows are the humans', and which alternatives were on offer."""
    reading, guessed, names = draft.reading, draft.guessed, draft.facts[0].columns
    marked = (guessed if reading.human_rows is None else reading).human_rows or {}
    offered = (guessed if reading.availability is None else reading).availability
    name, human = next(iter(marked.items()), (None, ""))

    def pick(label: str, value: str | None, store: Callable[[Any], None], help: str) -> None:
        options = list(dict.fromkeys([*names, *filter(None, [value])]))
        controls.bound(
            st.selectbox,
            label,
            label,
            value or None,
            store,
            options=options,
            index=None,
            placeholder="None",
            help=help,
        )

    with st.container(horizontal=True):
        pick(
            "Column that says whether a human answered",
            name,
            lambda new: intake.change(draft, human_rows={new: human or "human"} if new else {}),
            "For a file with the AI's answers in rows of their own. They are paired by id.",
        )
        if name:
            controls.bound(
                st.text_input,
                "Its value on the humans' rows",
                "human mark",
                human,
                lambda new: intake.change(draft, human_rows={name: new}),
                help="Every other row is taken for the AI's.",
            )
        pick(
            "Column that says what was available",
            offered,
            lambda new: intake.change(draft, availability=new or ""),
            "With one row per alternative. Rows with 0, No or False are left out.",
        )


class _FileChoices:
    def __init__(self, draft: intake.Draft, *, ai: bool) -> None:
        self.draft, self.ai, self.facts = draft, ai, draft.facts[ai]
        self.chosen = draft.reading.ai_file if ai else draft.reading
        self.guessed = draft.guessed.ai_file if ai else draft.guessed

    def draw(self) -> None:
        with st.container(horizontal=True):
            self._file()
        with st.container(horizontal=True):
            self._layout()
        asked = self.draft.question and self.draft.question.setting == "task_columns"
        is_by_task = self.guessed.task_columns or self.chosen.task_columns or asked
        if is_by_task and not self.chosen.level_columns:
            self._task_columns()
        if self.chosen.counts or (self.chosen.layout or self.guessed.layout) == "counts":
            self._counts()
        with st.container(horizontal=True):
            for kind in _TYPES:
                self._column_type(kind)
        self._widget(
            st.checkbox,
            "Keep rows that look like totals, footnotes, headings or survey previews",
            "keep_all_rows",
            help="Tick this if real answers were left out.",
        )

    def _file(self) -> None:
        if self.facts.sheets:
            sheets = {name: name for name in self.facts.sheets}
            self._pick("Sheet", "sheet", sheets, "The sheet that holds the answers.")
        if self.facts.kind == "text":
            separators = {mark: name.capitalize() for mark, name in SEPARATORS.items()}
            self._pick("Separator", "separator", separators, "What stands between the columns.")
            self._pick("Encoding", "encoding", ENCODINGS, "Change it if letters look garbled.")
        if self.facts.kind == "json" and (self.guessed.json_rows or self.chosen.json_rows):
            self._pick(
                "Rows", "json_rows", _JSON_ROWS, "For nested JSON: which keys become the rows."
            )
        if self.facts.kind in ("text", "workbook"):
            row = self.guessed.header_row
            self._widget(
                st.number_input,
                "Row of column names",
                "header_row",
                min_value=0,
                step=1,
                placeholder="Guessed" if row is None else f"Guessed: {row}",
                help="Counted from the top of the file. 0 means that there are no names.",
            )
        self._pick("Decimal mark", "decimal", _DECIMALS, "Decides what a number like 1,234 means.")
        self._pick(
            "Copied rows",
            "copied_rows",
            _COPIES,
            "Rows that repeat an earlier row in every column.",
        )

    def _counts(self) -> None:
        given = self.chosen.counts or self.guessed.counts
        key, names = f"reading {self.ai} counts {given}", self.facts.columns

        def store() -> None:
            self._store("counts", {role: st.session_state[key + role] or "" for role in _COUNTS})

        with st.form(key, border=False).container(horizontal=True, vertical_alignment="bottom"):
            for role, label in _COUNTS.items():
                own = getattr(given, role, "")
                options = ["", *names]
                st.selectbox(
                    label, options, options.index(own) if own in names else 0, key=key + role
                )
            st.form_submit_button("Use these counts", on_click=store)
        self._pick("Who answered", "same_people", _PEOPLE, "It changes the intervals.")

    def _layout(self) -> None:
        self._pick(
            "Layout",
            "layout",
            LAYOUT_TITLES,
            "How your file is arranged. The app reshapes it for the analysis.",
        )
        layout = self.chosen.layout or self.guessed.layout
        if layout == "wide":
            found = self.guessed.alternatives
            self._widget(
                st.multiselect,
                "Alternatives, in order",
                "alternatives",
                options=list(dict.fromkeys([*found, *self.chosen.alternatives])),
                accept_new_options=True,
                placeholder=f"Guessed: {', '.join(found)}",
                help="As they appear in the column names. An answer of 1 means the first.",
            )
        if self.chosen.design_version is not None:
            self._widget(
                st.number_input,
                "Version of the design",
                "design_version",
                step=1,
                help="The version or block that everyone in this file saw.",
            )
        self._widget(
            st.multiselect,
            "Codes for a missing answer",
            "missing",
            options=list(dict.fromkeys([*self.chosen.missing, "-99", "-1", "99", "999", "NA"])),
            accept_new_options=True,
            placeholder="Such as -99",
            help="Type any code. It counts as missing in every column but the ids.",
        )

    def _task_columns(self) -> None:
        sets = {**self.guessed.task_columns, **self.chosen.task_columns}
        for name in sets if len(sets) > 1 else dict.fromkeys([*(sets or ["choice"]), "AI choice"]):
            self._task_set(name, sets.get(name, ()))

    def _task_set(self, name: str, members: tuple[str, ...]) -> None:
        key = f"reading {self.ai} tasks {name} {members}"

        def store() -> None:
            picked = {**self.chosen.task_columns, name: st.session_state[key]}
            self._store("task_columns", {stem: own for stem, own in picked.items() if own})

        form = st.form(key + " form", border=False)
        with form.container(horizontal=True, vertical_alignment="bottom"):
            st.multiselect(
                f'Columns for "{show.plain(name)}", in task order',
                self.facts.columns,
                [member for member in members if member in self.facts.columns],
                key=key,
                help="One column for each task.",
            )
            st.form_submit_button("Use these columns", on_click=store)

    def _column_type(self, kind: str) -> None:
        types = self.chosen.column_types
        own = [name for name, wanted in types.items() if wanted == kind]

        def store(names: list[str]) -> None:
            others = {name: wanted for name, wanted in types.items() if wanted != kind}
            self._store("column_types", others | dict.fromkeys(names, kind))

        controls.bound(
            st.multiselect,
            _TYPES[kind],
            f"reading {self.ai} {kind}",
            own,
            store,
            options=list(dict.fromkeys([*self.facts.tidy_columns, *own])),
            placeholder="Pick columns",
            help=_TYPE_HELP[kind],
        )

    def _pick(self, label: str, name: str, titles: Mapping[Any, str], help: str) -> None:
        chosen, guess = getattr(self.chosen, name), getattr(self.guessed, name)
        self._widget(
            st.selectbox,
            label,
            name,
            options=list(dict.fromkeys([*titles, *filter(None, [chosen])])),
            index=None,
            format_func=lambda value: titles.get(value, value),
            placeholder="Guessed" if guess is None else f"Guessed: {titles.get(guess, guess)}",
            help=help,
        )

    def _widget(self, widget: controls.Widget, label: str, name: str, **options: Any) -> None:
        value = getattr(self.chosen, name)
        value = list(value) if isinstance(value, tuple) else value
        key = f"reading {self.ai} {name}"
        controls.bound(widget, label, key, value, lambda new: self._store(name, new), **options)

    def _store(self, name: str, value: Any) -> None:
        of_the_layout: dict[str, Any] = {"alternatives": (), "level_columns": {}, "stack": None}
        of_the_layout |= {"counts": None, "same_people": None}
        also = of_the_layout if name == "layout" else {}
        intake.change(self.draft, ai=self.ai, **{name: value}, **also)
