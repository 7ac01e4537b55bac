"""Widgets whose values live in the app's state, and so outlast leaving the page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from gai_core.files import limits
from pages.widgets import state

Widget = Callable[..., Any]


def bound(
    widget: Widget, label: str, key: str, value: Any, store: Callable[[Any], None], **options: Any
) -> Any:
    """Draw a widget that shows `value` and hands each change to `store`."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return widget(label, key=key, on_change=lambda: store(st.session_state[key]), **options)


def setting(widget: Widget, label: str, name: str, **options: Any) -> Any:
    """A widget for one field of the study."""
    value = state.setting(name)
    value = list(value) if isinstance(value, tuple) else value
    return bound(
        widget, label, f"setting {name}", value, lambda new: state.change(**{name: new}), **options
    )


def view(widget: Widget, label: str, name: str, default: Any, **options: Any) -> Any:
    """A widget for a display choice. One that is no longer on offer falls back to `default`."""
    value = state.view(name, default)
    if "options" in options:
        picked = value if isinstance(value, list) else [value]
        value = value if all(each in options["options"] for each in picked) else default
    return bound(
        widget, label, f"view {name}", value, lambda new: state.change_view(name, new), **options
    )


def upload(label: str, *, most_bytes: int = limits.MOST_BYTES, **options: Any) -> Any:
    return st.file_uploader(label, max_upload_size=most_bytes // limits.MEGABYTE, **options)
