"""Which methods are shown. Every page and export follows this choice."""

import streamlit as st

from gai_core import Result
from gai_core.methods import METHODS, TITLES, in_order
from pages.widgets import controls, state

_USUAL = [name for name, method in METHODS.items() if not method.aside]
_ADVANCED = {name: method.aside for name, method in METHODS.items() if method.aside}


def picker(result: Result) -> None:
    shown = set(result.methods)

    def store(methods: set[str]) -> None:
        state.change(methods=tuple(in_order(methods)) or ("primary",))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.bound(
            st.pills,
            "Methods to show",
            "methods",
            [method for method in _USUAL if method in shown],
            lambda picked: store(shown - set(_USUAL) | set(picked)),
            options=_USUAL,
            format_func=TITLES.get,
            selection_mode="multi",
            help="Human only is the paper's Primary. PPI and PPI++ are earlier ways to add AI "
            "answers. With nothing picked, Human only is shown.",
        )
        with st.popover("Advanced", type="tertiary"):
            for method, explanation in _ADVANCED.items():
                controls.bound(
                    st.checkbox,
                    TITLES[method],
                    f"method {method}",
                    method in shown,
                    lambda _, method=method: store(shown ^ {method}),  # type: ignore[misc]
                )
                st.caption(explanation)
