"""The firm's template, and which slides the deck has."""

import streamlit as st

from gai_core import InputError
from gai_core.reports.deck.outline import on_request, slide_choices, topics_left_out
from gai_core.reports.document import Document
from gai_core.reports.exports import TEMPLATE, check_template
from pages.widgets import controls, presenting, show, state

_UPLOAD = "template upload"
_LENGTHS = {"short": "The main findings", "full": "Every slide"}


def render(document: Document) -> None:
    template, slides = st.columns(2, gap="large")
    with template:
        _template()
    with slides:
        _slides(document)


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


def _slides(document: Document) -> None:
    topics, report = slide_choices(document), state.setting("report")
    left_out = topics_left_out(document, report)

    def store(picked: list[str]) -> None:
        # A topic that this study lacks for now stays as it was chosen.
        added, gone = (
            [t for t in own if t not in topics]
            for own in (report.slides_added, report.slides_left_out)
        )
        unasked = on_request(document, report.slides_added) if report.deck == "short" else []
        added += [topic for topic in unasked if topic in picked]
        gone += [topic for topic in topics if topic not in (*picked, *unasked)]
        presenting.change("report", slides_added=added, slides_left_out=gone)

    controls.bound(
        st.radio,
        "Start from",
        "deck length",
        report.deck,
        lambda new: presenting.change("report", deck=new, slides_added=(), slides_left_out=()),
        options=list(_LENGTHS),
        format_func=_LENGTHS.get,
        horizontal=True,
    )
    controls.bound(
        st.pills,
        "Slides in the deck",
        "slides",
        [topic for topic in topics if topic not in left_out],
        store,
        options=topics,
        format_func=show.plain,
        selection_mode="multi",
        help="Click one to add it or to leave it out. The cover and the caveats always stay.",
    )
