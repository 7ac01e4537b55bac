"""Recent studies: reopen or delete them, see where they are kept, and switch saving off."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial

import streamlit as st

from gai_core import InputError
from gai_core.asking.derived import TRANSCRIPT
from gai_core.insights.backtest import stored
from pages.widgets import controls, show, visitor
from pages.widgets.keeping import tab
from pages.widgets.keeping.disk import Entry
from pages.widgets.keeping.shelf import HOURS_IN_MEMORY, Shelf

_PROBLEM = "recent studies' problem"
_AT_FIRST = 8


def render() -> None:
    shelf = tab.shelf()
    entries, is_empty = shelf.entries(), tab.workspace().files is None
    with st.container():
        if problem := st.session_state.pop(_PROBLEM, None):
            show.error(problem)
    with st.expander("Recent studies", expanded=is_empty and bool(entries)):
        for entry in entries[:_AT_FIRST]:
            _line(shelf, entry)
        if (older := entries[_AT_FIRST:]) and st.toggle(f"Show {len(older)} older"):
            for entry in older:
                _line(shelf, entry)
        st.caption(_whereabouts(shelf))
        with st.container(horizontal=True, vertical_alignment="center"):
            if shelf.folder:
                controls.bound(
                    st.toggle,
                    "Save my work on disk",
                    "saving",
                    shelf.writes,
                    lambda on: _attempt("Saving could not be switched", shelf.switch_saving, on),
                    help="Switching it off deletes nothing that is already saved.",
                )
            if (
                entries
                or shelf.has_replies
                or (shelf.folder and shelf.writes and shelf.folder.exists())
            ):
                _deleter(
                    "Delete all saved work",
                    "all",
                    "This closes your study, and deletes all that the app keeps for this browser, "
                    "with any answers that you paid the AI for.",
                    shelf.delete_all,
                )


def _line(shelf: Shelf, entry: Entry) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{show.plain(entry.title)}**  \n:gray[{_about(shelf, entry)}]", width="stretch"
        )
        if entry.key == tab.workspace().key:
            st.button("Close", key="close study", on_click=tab.close, width=90)
        else:
            st.button(
                "Resume", f"resume {entry.key}", on_click=_open, args=(shelf, entry), width=90
            )
        warning = "This deletes the app's copy of the data, your choices and any backtest."
        if TRANSCRIPT in entry.index.get("attachments", ()) or shelf.job_of(entry.key):
            warning += ' The answers that you paid the AI for stay until "Delete all saved work".'
        _deleter("Delete", entry.key, warning, partial(shelf.delete, entry.key))


def _about(shelf: Shelf, entry: Entry) -> str:
    behind = st.context.timezone_offset
    when = datetime.fromtimestamp(entry.used, UTC)
    when = when.astimezone() if behind is None else when - timedelta(minutes=behind)
    facts = [f"{when.day} {when:%b %Y, %H:%M}", f"{max(entry.size / 1e6, 0.1):,.1f} MB"]
    if stored.NAME in entry.index.get("attachments", ()):
        facts.append("with a backtest")
    if shelf.job_of(entry.key):
        facts.append("asking the AI")
    if shelf.folder and not entry.is_on_disk:
        facts.append("not on disk")
    return " · ".join(facts)


def _whereabouts(shelf: Shelf) -> str:
    if not visitor.is_known():
        return (
            "This browser refuses the app's cookie, so a reload starts afresh. Allow the cookie, "
            "or download the project from the Export page."
        )
    if shelf.folder is None:
        return (
            "This server writes nothing to disk. Its memory holds your work, for this browser "
            f"alone, for up to {HOURS_IN_MEMORY} hours after your last visit or until it restarts. "
            "To keep it longer, download the project from the Export page."
        )
    place = (
        f"on {'the server' if shelf.expires else 'this computer'}, in {show.plain(shelf.folder)}"
    )
    if shelf.writes:
        return f"Your data and choices are saved as you go, for this browser alone, {place}"
    return (
        f"Saving is off, so new work lasts until the app stops. Anything saved earlier is {place}"
    )


def _deleter(label: str, key: str, warning: str, delete: Callable[[], None]) -> None:
    with st.popover(label, type="tertiary", key=f"ask to delete {key}"):
        st.markdown(f"{warning} Your own files stay as they are.")
        st.button(
            "Delete for good",
            f"delete {key}",
            type="primary",
            on_click=_attempt,
            args=("Not everything could be deleted", delete),
        )


def _open(shelf: Shelf, entry: Entry) -> None:
    try:
        tab.switch_to(shelf.open(entry.key))
    except InputError as problem:
        st.session_state[_PROBLEM] = f"{entry.title} could not be reopened. {problem}"


def _attempt(failure: str, action: Callable[..., None], *arguments: object) -> None:
    try:
        action(*arguments)
    except OSError as error:
        st.session_state[_PROBLEM] = f'{failure}: {error.strerror} ("{error.filename}").'
