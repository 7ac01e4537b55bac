"""What a finished backtest found."""

import streamlit as st

from gai_core.insights.backtest.run import Backtest
from gai_core.insights.backtest.trials import NAMES
from gai_core.reports import backtest as reports
from gai_core.reports.csv_file import as_csv
from gai_core.reports.tables import ReportTable
from pages.widgets import controls, show, state

_C = "backtest c"
_MAPE_C = 1.0


def mape_constant() -> float:
    return state.view(_C, _MAPE_C)


def render(found: Backtest, labels: dict[str, str]) -> None:
    headline = st.container()
    with st.container(horizontal=True):
        humans = controls.view(
            st.selectbox,
            "For a study of",
            "backtest size",
            found.middle_size,
            options=found.setup.sizes,
            format_func=lambda size: f"{size:,} people",
            width=200,
            help="The size that the sentence, the marked gap and the tables describe.",
        )
        measure = controls.view(
            st.selectbox,
            "Measure",
            "backtest measure",
            "error",
            options=list(reports.MEASURE_NAMES),
            format_func=reports.MEASURE_NAMES.get,
            width=200,
            help="Error is free of units. The others are the paper's.",
        )
        if measure == "mape":
            controls.view(
                st.number_input,
                "MAPE's constant (c)",
                _C,
                _MAPE_C,
                min_value=0.0,
                step=0.5,
                width=200,
                help="It is added to each true value's size, so that those near zero don't dominate.",
            )
    methods = controls.view(
        st.pills,
        "Methods in the charts",
        "backtest methods",
        list(reports.usual_methods(found)),
        options=found.methods,
        format_func=NAMES.get,
        selection_mode="multi",
        help="The tables always have them all.",
    )
    verdict = found.verdict(humans)
    with headline:
        st.subheader(show.plain(verdict.title), anchor=False)
        st.markdown(f"**{show.plain(verdict.finding)}** {show.plain(verdict.support)}")
        show.warnings(found.warnings)
    picked = tuple(name for name in found.methods if name in methods)
    show.chart(reports.error_chart(found, humans, measure, picked), "backtest", titled=False)
    st.caption(show.plain(reports.description(found)))
    st.subheader("Where the saving comes from", anchor=False)
    _table(reports.split_table(found, humans))
    _details(found, humans, labels)
    _spread(found, picked, labels)


def _details(found: Backtest, humans: int, labels: dict[str, str]) -> None:
    st.subheader("Every method", anchor=False)
    _table(reports.measures_table(found, humans))
    with st.expander("Paired t-tests against GAI"):
        _table(reports.tests_table(found, humans))
    with st.expander("Coverage of each estimate"):
        _table(reports.coverage_table(found, humans, labels))
    st.download_button(
        "Download every size as CSV",
        as_csv(found.summary).encode("utf-8-sig"),
        "backtest.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
    )


def _spread(found: Backtest, picked: tuple[str, ...], labels: dict[str, str]) -> None:
    st.subheader("The spread of the estimates", anchor=False)
    term = controls.view(
        st.selectbox,
        "Of",
        "backtest term",
        reports.strongest_term(found),
        options=[term.name for term in found.terms],
        format_func=labels.get,
        width=340,
        help="The strongest effect comes first, as stabilising pulls it in the most.",
    )
    show.chart(reports.spread_chart(found, term, picked), "backtest-spread", titled=False)


def _table(table: ReportTable) -> None:
    show.table(table.texts())
    st.caption(show.plain(table.caption))
