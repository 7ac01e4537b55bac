"""The banner table: its columns and their bands, its figures, and a check of what it saves."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from gai_core import InputError
from gai_core.banner import backtest
from gai_core.banner.layout import laid_out
from gai_core.banner.sections import gap_sections, segments_saving
from gai_core.banner.segments import MOST_SEGMENTS, even_cuts, usable_columns
from gai_core.banner.table import Banner, offered_measures
from gai_core.interpret import columns
from gai_core.reports.content.view import View
from gai_core.settings.presentation import MOST_BANNER_COLUMNS, BannerColumn
from pages.widgets import controls, needs, presenting, show, state

_MOST_NUMBERS_AS_LEVELS = 10
_MOST_ROWS = 100
_PROBLEM, _BACKTEST, _MERGED = "banner problem", "banner backtest", "Segment"


def render(view: View) -> None:
    _choices(view)
    if (banner := presenting.banner(view.result)) is None:
        return
    with st.spinner("Working out the segments"):
        (first, *others), saving, table = state.from_fit(
            "banner told",
            lambda: (gap_sections(banner), segments_saving(banner), laid_out(banner)),
            banner,
        )
    presenting.sections([first])
    st.subheader("The banner table", anchor=False)
    st.html(table.as_html(_MOST_ROWS))
    for note in (*table.notes, "Point at a figure to see its interval."):
        st.caption(show.plain(note))
    if others:
        with st.expander("Other clear gaps"):
            presenting.sections(others, after=[first])
    if saving:
        presenting.sections([saving])
        _backtest(banner)


def _choices(view: View) -> None:
    frame, chosen = needs.table().frame, view.settings.banner_columns
    possible = state.from_fit("banner columns", lambda: usable_columns(frame, view.result))
    if not (possible or chosen):
        st.info("No column makes segments. Add one, such as age, with a value for each respondent.")
        return

    def pick(names: list[str]) -> None:
        picked = [chosen.get(name) or _as_first_shown(frame[name]) for name in names]
        presenting.change("decisions", banner=picked, split=None)

    offered = offered_measures(view)
    with st.container(horizontal=True):
        controls.bound(
            st.multiselect,
            "Segment by",
            "banner columns",
            list(chosen),
            pick,
            options=list(dict.fromkeys([*possible, *chosen])),
            max_selections=MOST_BANNER_COLUMNS,
            placeholder="Pick columns, such as age and region",
            help="Each becomes a set of columns in the banner table.",
        )
        if len(offered) > 1 or view.settings.compare:
            controls.bound(
                st.selectbox,
                "Figures",
                "decisions compare",
                view.settings.compare or "",
                lambda new: presenting.change("decisions", compare=new or None),
                options=list(dict.fromkeys(["", *offered, view.settings.compare or ""])),
                format_func=lambda key: (
                    offered[key].name if key in offered else key or "The main figures"
                ),
                width=260,
                help="What goes down the side of the table.",
            )
    if problem := st.session_state.pop(_PROBLEM, None):
        show.error(problem)
    if present := [name for name in chosen if name in frame]:
        with st.expander("Band a number, or merge levels"):
            name = controls.view(
                st.selectbox, "Column", "banded", present[0], options=present, width=260
            )
            _editor(frame[name], chosen[name])


def _as_first_shown(column: pd.Series) -> BannerColumn:
    is_banded = columns.is_numeric(column) and column.nunique() > _MOST_NUMBERS_AS_LEVELS
    return BannerColumn(column=str(column.name), cuts=even_cuts(column) if is_banded else ())


def _store(name: str, **changes: Any) -> None:
    try:
        changed = state.setting("decisions").banner_columns | {
            name: BannerColumn(column=name, **changes)
        }
        presenting.change("decisions", banner=list(changed.values()), split=None)
    except InputError as problem:
        st.session_state[_PROBLEM] = str(problem)


def _editor(column: pd.Series, now: BannerColumn) -> None:
    if columns.is_numeric(column):
        controls.bound(
            st.text_input,
            "Start a new band at",
            f"cuts {now.column}",
            " ".join(map(columns.level_name, now.cuts)),
            partial(_store_cuts, now.column),
            placeholder="30 45 60",
            help="Numbers with spaces between them. Leave it empty to give each value a segment.",
        )
    if now.cuts or column.nunique() > 4 * MOST_SEGMENTS:
        return
    levels = tuple(dict.fromkeys([*columns.levels(column).names, *now.merged]))
    st.caption("Type the same name beside the levels that should make one segment.")
    key = f"merged {now.column} {sorted(now.merged.items())}"

    def store() -> None:
        edits = st.session_state[key]["edited_rows"].items()
        typed = {levels[int(at)]: (edit.get(_MERGED) or "").strip() for at, edit in edits}
        _store(now.column, merged={k: name for k, name in (now.merged | typed).items() if name})

    table = pd.DataFrame({"Level": levels, _MERGED: [now.merged.get(each, "") for each in levels]})
    st.data_editor(
        table, key=key, hide_index=True, disabled=["Level"], placeholder="", on_change=store
    )


def _store_cuts(name: str, text: str) -> None:
    """A comma inside a number could mean thousands, decimals or a list, so it is asked about."""
    words = [word.rstrip(",") for word in text.replace(";", " ").split() if word != ","]
    if unread := [word for word in words if pd.isna(columns.as_number(word))]:
        st.session_state[_PROBLEM] = (
            f'"{unread[0]}" is not a plain number. Type numbers with spaces between them, and a '
            "point for decimals, as in 2.5 30 45000."
        )
    else:
        _store(name, cuts=sorted(set(map(columns.as_number, words))))


def _backtest(banner: Banner) -> None:
    if backtest.why_not(banner):
        return
    kept = state.kept_from_fit(_BACKTEST)
    about = f"Draws {backtest.TRIALS} smaller studies from your human answers, and measures their error."
    if not (kept and kept[0] is banner) and not st.button("Check this with a backtest", help=about):
        return
    try:
        with show.progress_bar() as progress:
            work = partial(backtest.backtest_section, banner, progress=progress)
            presenting.sections([state.from_fit(_BACKTEST, lambda: (banner, work()), banner)[1]])
    except InputError as problem:
        show.error(problem)
