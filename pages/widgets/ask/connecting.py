"""The address, the key and the limits. They live in this tab's memory, and in no study."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from gai_core import InputError
from gai_core.asking.endpoint import PRESETS, Endpoint, host_endpoints
from gai_core.asking.running import MOST_AT_ONCE, Limits, try_connection
from pages.widgets import controls, hosting, show
from pages.widgets.ask import work

_KEPT = "the endpoint"
_OTHER = "Another compatible server"


@dataclass
class _Choices:
    provider: str | None = None
    address: str = ""
    key: str = field(default="", repr=False)
    key_is_for: str = ""
    at_once: int = Limits.at_once
    cap: int = 5000
    timeout: int = int(Limits.timeout)


def _choices() -> _Choices:
    if _KEPT not in st.session_state:
        st.session_state[_KEPT] = _Choices()
    return st.session_state[_KEPT]


def _field(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
    kept = _choices()
    store = lambda new: setattr(kept, name, new)  # noqa: E731
    controls.bound(widget, label, f"endpoint {name}", getattr(kept, name), store, **options)


def limits() -> Limits:
    kept = _choices()
    return Limits(kept.at_once, kept.cap, kept.timeout)


def panel() -> Endpoint | None:
    """The endpoint, once there is one that this visitor may use."""
    kept, (left, right) = _choices(), st.columns(2, gap="large")
    try:
        with left:
            address = _listed_address(kept) if hosting.is_shared() else _own_address(kept)
    except InputError as problem:
        show.error(problem)
        address = ""
    if kept.key_is_for != address:
        kept.key, kept.key_is_for = "", address
    with right:
        controls.bound(
            st.text_input,
            "Model name",
            "asking model",
            work.asking().model,
            lambda name: work.change(model=name.strip()),
            help="Exactly as the provider writes it. On Azure, the deployment's name.",
        )
        controls.bound(
            st.text_input,
            "Key",
            f"endpoint key for {address}",
            kept.key,
            lambda key: setattr(kept, "key", key),
            type="password",
            autocomplete="off",
            disabled=not address,
            help="It is never saved, and is forgotten if the address changes. A model on this "
            "computer needs none.",
        )
    _limit_fields()
    if not address:
        return None
    try:
        endpoint = Endpoint.at(address, kept.key)
        if endpoint.is_unencrypted:
            show.warnings(["This address is http://, so the data and any key travel unencrypted."])
        _tester(endpoint)
    except InputError as problem:
        show.error(problem)
        return None
    return endpoint


def _own_address(kept: _Choices) -> str:
    def pick(provider: str | None) -> None:
        kept.provider = provider
        kept.address = PRESETS.get(provider, "") if provider else kept.address

    controls.bound(
        st.selectbox,
        "Provider",
        "endpoint provider",
        kept.provider,
        pick,
        options=[*PRESETS, _OTHER],
        index=None,
        placeholder="Pick one",
        help="It fills in the address. Ollama and LM Studio run a model on this computer.",
    )
    _field(st.text_input, "Address", "address", help="Any server that speaks OpenAI's chat API.")
    return kept.address.strip()


def _listed_address(kept: _Choices) -> str:
    listed = host_endpoints()
    if not listed:
        st.info(
            "This is a shared server, and its host has listed no address that it may send to. You "
            "can still download the prompts as a batch file, and bring the results back."
        )
        return ""
    if kept.address not in listed:
        kept.address = listed[0]
    _field(
        st.selectbox,
        "Address",
        "address",
        options=listed,
        help="The addresses that this server's host allows.",
    )
    return kept.address


def _limit_fields() -> None:
    with st.expander("Limits"):
        cap, at_once, timeout = st.columns(3)
        with cap:
            about = "A run stops after sending this many, retries included."
            _field(st.number_input, "Cap on requests", "cap", min_value=1, step=100, help=about)
        with at_once:
            about = "More is faster, up to the provider's rate limit. A local model may want 1."
            most: dict[str, Any] = {"min_value": 1, "max_value": MOST_AT_ONCE}
            _field(st.number_input, "Requests at once", "at_once", help=about, **most)
        with timeout:
            about = "A request with no reply by then is tried again."
            _field(st.number_input, "Time-out in seconds", "timeout", min_value=1, help=about)


def _tester(endpoint: Endpoint) -> None:
    model = work.asking().model
    about = "Sends one fixed question, with none of your data."
    if st.button("Test the connection", disabled=not model, help=about):
        try:
            with st.spinner("Waiting for the model"):
                learnt = try_connection(endpoint, model, _choices().timeout)
            st.success(show.plain(" ".join(learnt)))
        except InputError as problem:
            show.error(problem)
