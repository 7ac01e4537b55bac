"""Step 3: the finding, the methods side by side, and the checks."""

from dataclasses import replace

import streamlit as st

from gai_core.ai_alone import ai_against_people, fit_to_the_ai
from gai_core.methods import METHODS
from gai_core.reports.csv_file import as_csv
from gai_core.reports.display import displayed
from gai_core.reports.estimates import side_by_side, stabilised_trade
from pages.widgets import controls, needs, presenting, safeguard_offer, show, state, steps
from pages.widgets.results import checks_view, headline, method_picker

steps.begin("results")
result = needs.result()
kind, shown = state.kind(), displayed(result)

headline.render(result, kind.finding(shown))
for note in kind.method_note(result):
    st.caption(note)
saving = st.container()
safeguard_offer.render(result.study)
needs.remind_of_guess()
needs.remind_of_questions()
checks_view.alerts(result)
show.warnings(result.caveats)

method_picker.picker(result)
if any(METHODS[name].stabilised for name in result.methods):
    st.caption(stabilised_trade(result))
# The true values are known by the terms' own names.
true = dict(state.truth() or {})
truth = {new: true[old] for old, new in zip(result.terms, shown.terms, strict=True) if old in true}
chart, whole = (kind.chart(shown, baseline=on, truth=true | truth) for on in (False, True))
if chart.series:
    place = st.container()
    if chart.rows != whole.rows and controls.view(
        st.toggle,
        'Show the "none" option' if result.design.has_none else "Show the baseline",
        "baseline",
        False,
        help="It is always in the table. In the chart it can dwarf the effects.",
    ):
        chart = whole
    with place:
        # More than two bars to a row would hide the intervals.
        chart = replace(chart, bars=chart.bars and len(chart.series) <= 2)
        show.chart(chart, "estimates", titled=False)
    st.subheader("Side by side", anchor=False)
    show.full_table(side_by_side(whole))
st.download_button(
    "Download the estimates as CSV",
    as_csv(result.estimates).encode("utf-8-sig"),
    "estimates.csv",
    "text/csv",
    icon=":material/download:",
    on_click="ignore",
    help="A row for each figure and method, with standard errors and p-values.",
)
# The slower parts come last, so that the finding and the chart do not wait for them.
with saving:
    headline.key_figures(result)
of_the_ai = state.from_fit("the AI alone", lambda: fit_to_the_ai(result))
if compared := ai_against_people(result, of_the_ai):
    presenting.sections([compared])
for note in result.design.notes:
    st.caption(show.plain(note))
checks_view.render(result)
steps.button("decisions")
