"""The finding, the few figures that matter, and what the AI saved."""

import streamlit as st

from gai_core import Result
from gai_core.assembly import key_findings
from gai_core.individual.basis import Basis
from gai_core.insights.findings import Finding
from pages.widgets import needs, show, state

_MOST_FIGURES = 3
_UNCLEAR = "No clear saving"


def render(result: Result, finding: Finding) -> None:
    """A decision's finding comes before the model's own `finding`, where there is one."""
    key = state.from_fit("key findings", lambda: key_findings(result), result.study)
    lead = key[0] if key else finding
    st.subheader(show.plain(lead.title), anchor=False)
    st.markdown(show.plain(lead.sentence))


def key_figures(result: Result) -> None:
    key = state.from_fit("key findings", lambda: key_findings(result), result.study)
    figures = [(each.topic, each.headline, each.title) for each in key[1:] if each.headline]
    if key and Basis.is_wanted(result):
        st.caption("From one model of the whole market. Decisions may use individual utilities.")
    figures = figures[:_MOST_FIGURES]
    if saved := needs.saving(result):
        overall = saved.overall
        share = (
            f"{overall.share:.0%}" if overall.is_clear else "None" if overall.is_nil else _UNCLEAR
        )
        figures.append(("Human answers saved", share, overall.title))
    if len(figures) > 1:
        for column, (topic, figure, title) in zip(
            st.columns(len(figures), border=True), figures, strict=True
        ):
            column.metric(show.plain(topic), show.plain(figure))
            column.caption(show.plain(title))
    if saved:
        st.markdown(f"**{show.plain(saved.overall.sentence)}** {show.plain(saved.ai_use)}")
