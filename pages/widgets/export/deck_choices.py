"""The firm's template, and which slides the deck has."""

import streamlit as st

from gai_core import InputError
from gai_core.reports.deck.outline import slide_choices
from gai_core.reports.document import Document
from gai_core.reports.exports import TEMPLATE, check_template
from pages.widgets import controls, presenting, show, state

_UPLOAD = "template upload"


def render(document: Document) -> None:
    template, slides = st.columns(2, gap="large")
    with template:
        _template()
    with slides:
        _slides(slide_choices(document))


def _template() -> None:
    if TEMPLATE in state.attachments():
        st.markdown("The deck takes its layouts, fonts and colours from **your template**.")
        st.button("Remove the template", on_click=state.attach, args=(TEMPLATE, None))
        return
    upload = controls.upload(
        "Your firm's PowerPoint template",
        type=["pptx", "potx"],
        key=_UPLOAD,
        help="Its layouts, fonts and colours are used, and its own slides are left out.",
    )
    if upload is None:
        return
    try:
        check_template(upload.getvalue())
    except InputError as problem:
        show.error(problem)
        return
    state.attach(TEMPLATE, upload.getvalue())
    st.rerun()


def _slides(topics: list[str]) -> None:
    left_out = state.setting("report").slides_left_out

    def store(picked: list[str]) -> None:
        # A topic that this study lacks for now stays as it was chosen.
        absent = [topic for topic in left_out if topic not in topics]
        presenting.change("report", slides_left_out=absent + [t for t in topics if t not in picked])

    controls.bound(
        st.pills,
        "Slides in the deck",
        "slides",
        [topic for topic in topics if topic not in left_out],
        store,
        options=topics,
        format_func=show.plain,
        selection_mode="multi",
        help="Click one to leave it out. The cover and the caveats always stay.",
    )
