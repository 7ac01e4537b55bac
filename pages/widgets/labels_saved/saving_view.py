"""Labels saved by precision: the headline, the curves and the table."""

import streamlit as st

from gai_core import Result
from gai_core.insights.saving import OVERALL, LabelsSaved, why_no_saving
from gai_core.reports.content.labels_saved import saving_section
from gai_core.reports.display import plain_terms
from gai_core.reports.savings import saving_chart, saving_of, saving_table
from pages.widgets import controls, needs, presenting, show


def render(result: Result) -> None:
    if (saved := needs.saving(result)) is None:
        st.info(show.plain(why_no_saving(result)))
        return
    section = saving_section(result, saved)
    if result.pooled_error:
        presenting.sections([section])
        _advise(saved)
        return
    headline, labels = st.container(), plain_terms(result)
    term = controls.view(
        st.selectbox,
        "For",
        "saving term",
        OVERALL,
        options=saved.table.term.unique().tolist(),
        format_func=lambda name: labels.get(name, name),
        width=340,
        help="Overall is the average over all the estimates.",
    )
    saving = saving_of(saved, term)
    headline.subheader(saving.title, anchor=False)
    headline.markdown(f"**{show.plain(saving.sentence)}**")
    if saved.ai_use and term == OVERALL:
        headline.markdown(show.plain(saved.ai_use))
    show.chart(saving_chart(saved, term), "labels-saved", titled=False)
    st.caption(show.plain(" ".join(section.small_print)))
    _advise(saved)
    show.table(saving_table(saved, labels))


def _advise(saved: LabelsSaved) -> None:
    if saved.advice:
        st.markdown("**What would help**")
        show.bullets(saved.advice)
