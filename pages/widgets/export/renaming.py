"""A table in which to type the names that a client sees."""

import pandas as pd
import streamlit as st

from gai_core import Result
from gai_core.banner.table import Banner
from gai_core.reports.display import renamable
from pages.widgets import presenting, state

_KEY, _SHOWN = "display names", "Show as"


def editor(result: Result, banner: Banner | None) -> None:
    named = renamable(result) | {
        each.column: each.labels for each in (banner.segments if banner else ())
    }
    entries = [(name, level) for name, levels in named.items() for level in (None, *levels)]
    report = result.study.report
    shown = [
        report.names.get(name, "") if level is None else report.levels.get(name, {}).get(level, "")
        for name, level in entries
    ]
    table = pd.DataFrame(entries, columns=["Column", "Level"]).fillna("").assign(**{_SHOWN: shown})
    st.caption(
        "Type a name for a column or a level. Decisions and the exports use it, and the data stays as it is."
    )
    st.data_editor(
        table,
        key=_KEY,
        hide_index=True,
        disabled=["Column", "Level"],
        placeholder="",
        on_change=_store,
        args=(entries,),
    )


def _store(entries: list[tuple[str, str | None]]) -> None:
    report = state.setting("report")
    names, levels = dict(report.names), {name: dict(own) for name, own in report.levels.items()}
    for at, edits in st.session_state[_KEY]["edited_rows"].items():
        name, level = entries[int(at)]
        own, key = (names, name) if level is None else (levels.setdefault(name, {}), level)
        own.pop(key, None)
        if typed := (edits.get(_SHOWN) or "").strip():
            own[key] = typed
    presenting.change(
        "report", names=names, levels={name: own for name, own in levels.items() if own}
    )
