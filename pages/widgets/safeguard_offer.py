"""The offer to switch the safeguard on, for work that was saved without it."""

import streamlit as st

from gai_core import Study
from gai_core.analysis import options_of
from pages.widgets import state


def render(study: Study) -> None:
    if study.safeguard or options_of(study).learns_chances:
        return
    # The plain ridge was the default before there was a tuned learner.
    learner = "auto" if study.learner == "ridge" else study.learner
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**The safeguard is off**, as in work saved before it existed. With it, GAI uses only "
            "as much of the AI's output as helps in cross-validation. The estimates will move a little.",
            width="stretch",
        )
        st.button(
            "Switch the safeguard on",
            on_click=lambda: state.change(safeguard=True, learner=learner),
        )
