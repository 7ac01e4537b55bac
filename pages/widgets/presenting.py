"""What the pages that present results share: their settings, sections, mends and segments."""

from collections.abc import Iterable, Sequence
from typing import Any

import streamlit as st

from gai_core import InputError, Result
from gai_core.banner.table import Banner
from gai_core.insights.checks.check import Mend
from gai_core.interpret.column_names import unused
from gai_core.reports.content.view import Mendable
from gai_core.reports.document import Section
from pages.widgets import controls, needs, show, state


def change(part: str, **fields: Any) -> None:
    """Change some of the study's `decisions` or `report` settings. Only the price refits."""
    state.change(**{part: state.setting(part).replace(**fields)})


def control(
    widget: controls.Widget, label: str, part: str, name: str, shown: Any = ..., **options: Any
) -> Any:
    """A widget for one such setting. `shown` stands in for a value that is left to a default."""
    value = getattr(state.setting(part), name) if shown is ... else shown
    return controls.bound(
        widget, label, f"{part} {name}", value, lambda new: change(part, **{name: new}), **options
    )


def banner(result: Result) -> Banner | None:
    """The figures by the study's segments, if it has any that work."""
    if not result.study.decisions.banner_columns:
        return None
    frame, study = needs.table().frame, result.study
    shown = (study.report.names, study.report.levels, study.report.currency)
    inputs = (study.decisions, study.methods, study.confidence, shown)
    try:
        with show.progress_bar() as progress:
            return state.from_fit("banner", lambda: Banner(frame, result, progress), inputs)
    except InputError as problem:
        show.warnings([f"The segments are left out. {problem}"])
        return None


def mends(offered: Sequence[Mend], key: str) -> None:
    """A button for each change of the model that would answer a warning."""
    if not offered:
        return
    with st.container(horizontal=True):
        for mend in offered:
            st.button(
                show.plain(mend.label),
                key=f"mend {key} {mend.label}",
                help=mend.help or None,
                on_click=state.change,
                kwargs=dict(mend.changes),
            )


def sections(found: Iterable[Section], after: Iterable[Section] = ()) -> None:
    """Sections of one topic are numbered in their charts' names, counting those that they come `after`."""
    topics = {each.topic for each in after}
    for section in found:
        topics.add(topic := unused(section.topic, topics))
        st.subheader(show.plain(section.title), anchor=False)
        st.markdown(show.plain(section.sentence))
        show.warnings(section.alerts)
        mends([m for a in section.alerts if isinstance(a, Mendable) for m in a.mends], topic)
        if section.chart:
            show.chart(section.chart, topic.lower().replace(" ", "-"), titled=False)
        for caveat in section.small_print:
            st.caption(show.plain(caveat))
        if section.tables:
            with st.expander("The figures", expanded=section.chart is None):
                for table in section.tables:
                    st.caption(show.plain(table.caption))
                    show.table(table.texts())
