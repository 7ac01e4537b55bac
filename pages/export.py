"""Step 6: a deck, a workbook and a web page for the client, and a project file for later."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from gai_core import InputError
from gai_core.assembly import Evidence, assemble
from gai_core.individual.client_simulator import client_simulator
from gai_core.individual.scenario import Scenario
from gai_core.individual.utilities_book import utilities_book
from gai_core.project import ENDING
from gai_core.reports.content.view import View
from gai_core.reports.deck.outline import topics_left_out
from gai_core.reports.exports import MEDIA_TYPES, TEMPLATE, export, file_stem
from pages.widgets import needs, presenting, show, state, steps
from pages.widgets.data import saved_work
from pages.widgets.decisions import decision_inputs, individuals
from pages.widgets.export import deck_choices, renaming
from pages.widgets.labels_saved import backtest_view

REPORTS = {
    ".pptx": ("Deck", "PowerPoint, ready to present, with charts that you can edit."),
    ".xlsx": ("Workbook", "Excel, with every figure as a number and the checks."),
    ".html": ("Web page", "One file with interactive charts. It opens offline."),
}


def card(name: str, about: str, build: Callable[[], bytes], ending: str, suffix: str = "") -> None:
    st.markdown(f"**{name}**")
    st.caption(about)
    st.space("stretch")
    st.download_button(
        f"Download the {name.lower()}",
        build,
        file_stem(document.title) + suffix + ending,
        MEDIA_TYPES.get(ending, "application/octet-stream"),
        type="primary" if ending == ".pptx" else "secondary",
        icon=":material/download:",
        on_click="ignore",
    )


steps.begin("export")
result = needs.result()
banner, basis = presenting.banner(result), individuals.basis(result)
with st.container(horizontal=True):
    presenting.control(
        st.text_input,
        "Title",
        "report",
        "title",
        placeholder=state.kind().title,
        max_chars=150,
        # Otherwise a click on a download, straight after typing, would get the old title.
        live=True,
        help="On the cover, and in the files' names.",
    )
    if state.kind().has_money(View(result)):
        decision_inputs.currency()
    presenting.control(
        st.color_picker,
        "Accent colour",
        "report",
        "accent",
        help="For the cover and headings. Each method keeps its own colour in the charts.",
    )
with st.expander("Rename attributes and levels"):
    renaming.editor(result, banner)

project = state.from_fit("project", saved_work.current_project, (result.study, state.attachments()))
evidence = Evidence(
    result,
    needs.table().frame,
    needs.checks(result),
    needs.saving(result),
    banner,
    simulated=bool(project.simulated),
    doubts=(*needs.unconfirmed_guess(), *needs.open_questions()),
    left_out=needs.table().left_out,
    basis=basis,
    backtest=backtest_view.finished(),
    backtest_size=state.view("backtest size"),
)
inputs = (result.study, evidence.backtest, evidence.backtest_size, evidence.doubts)
document = state.from_fit("report", lambda: assemble(evidence), inputs)

with st.expander("The deck: your firm's template, and which slides"):
    deck_choices.render(document)
template, left_out = (
    state.attachments().get(TEMPLATE),
    topics_left_out(document, result.study.report),
)

st.subheader("For the client", anchor=False)
for column, (ending, (name, about)) in zip(
    st.columns(3, border=True), REPORTS.items(), strict=True
):
    with column:
        card(
            name,
            about,
            partial(export, document, ending, template=template, left_out=left_out),
            ending,
        )
fit = basis.in_use(result.study.decisions) if basis else None
if fit and View(result).attributes and not result.settled.item:
    with st.container(border=True):
        about = "Excel, with drop-downs and live formulas, for the client to try their own products. It has no macros."
        build = partial(
            client_simulator, Scenario(View(result), fit), document.title, document.stamp
        )
        card("Simulator", about, build, ".xlsx", "-simulator")
st.caption(
    "Each records the seed, version and sample sizes. None holds respondents' answers or ids."
)
show.picture_format()
with st.expander("The findings and caveats in these files"):
    show.bullets(f"{section.topic}. {section.title}" for section in document.findings)
    show.warnings(document.warnings)

st.subheader("For later", anchor=False)
left, right = st.columns(2, border=True)
with left:
    about = (
        "The data and every setting. It holds respondents' answers, so keep it as safe as the data."
    )
    try:
        card("Project", about, saved_work.download(project), ENDING)
    except InputError as problem:
        show.error(f"The project cannot be saved. {problem}")
with right:
    about = "No data. Apply them to the next wave's file on the Data page."
    card("Settings", about, result.study.to_json().encode, ".json")
if basis and fit:
    with st.container(border=True):
        about = "Excel, with a row for each respondent: their id, fit (RLH), and raw and zero-centred utilities."
        card(
            "Utilities", about, partial(utilities_book, View(result), basis), ".xlsx", "-utilities"
        )
