"""The pilot, its verdict, and the rest."""

from collections.abc import Sequence

import streamlit as st

from gai_core import InputError
from gai_core.asking import pilot
from gai_core.asking.endpoint import Endpoint
from gai_core.asking.prompts import Request, digest
from gai_core.errors import counted
from pages.widgets import controls, hosting, show, state
from pages.widgets.ask import batch_panel, connecting, job
from pages.widgets.ask.work import Work
from pages.widgets.streamlit_internals import DeltaGenerator

_PRICES = "prices of tokens"


def stages(work: Work, endpoint: Endpoint | None, top: DeltaGenerator) -> None:
    """A run ends with the page at its `top`, so the finding is told there too."""
    prompts, journal = work.prompts, work.journal
    st.subheader("Pilot: the humans' rows first", anchor=False)
    waiting = journal.waiting(prompts.pilot)
    if waiting:
        st.markdown(
            "The AI answers what people have answered already. GAI needs that to correct it, and "
            "it shows whether the rest is worth paying for."
        )
        _offer(work, waiting, endpoint, "Run the pilot", primary=True)
        if not all(request.id in journal.failures for request in waiting):
            return
        if not work.filled.replied:
            return
        st.caption(
            f"{counted(len(waiting), 'request')} failed. If they keep failing you can go on. A row "
            "with a prompt of its own is then left out of the analysis, with its human answer."
        )
    is_worth = _verdict(work, top)
    if rest := journal.waiting(prompts.rest):
        st.subheader("The rest", anchor=False)
        label = "Ask the rest" if is_worth is not False else "Ask the rest anyway"
        _offer(work, rest, endpoint, label, primary=bool(is_worth))


def _offer(
    work: Work, requests: Sequence[Request], endpoint: Endpoint | None, label: str, *, primary: bool
) -> None:
    prompts, limits = work.prompts, connecting.limits()
    if not prompts.asking.model:
        st.info(f"This takes {counted(len(requests), 'request')}. Name the model first.")
        return
    if endpoint is None:
        st.info(f"This takes {counted(len(requests), 'request')}, and there is no address yet.")
    else:
        told = pilot.disclosure(prompts, len(requests), endpoint.address)
        if limits.cap is not None and limits.cap < len(requests):
            told += f" The run will stop at your cap of {limits.cap:,}."
        with st.container(border=True):
            st.markdown(show.plain(told))
            if hosting.data_folder() is None:
                st.caption(
                    "Nothing is kept on this server's disk. To keep the answers, save the project."
                )
            # A click made before a change took effect belongs to another key, and sends nothing.
            key = f"send {digest(told, label, prompts.fingerprint)}"
            if st.button(label, key=key, type="primary" if primary else "secondary"):
                job.start(work, requests, endpoint, limits)
                st.rerun()
    batch_panel.render(work, requests, endpoint, label)


def _verdict(work: Work, top: DeltaGenerator) -> bool | None:
    """Whether going on is worth it, or None if that cannot be told."""
    prompts, filled = work.prompts, work.filled
    usage = state.from_table("usage", lambda: pilot.Usage.of(prompts, work.journal), work.stamp)
    show.warnings(filled.cautions)
    place = st.container()
    price_in, price_out, human_cost = _prices()
    cost = usage.to_come(price_in, price_out)
    used = usage.sentence
    if price_in or price_out:
        used += f" At your prices they cost about {_money(usage.spent(price_in, price_out))}."
    if usage.waiting:
        used += (
            f" The other {usage.waiting:,} would use about {usage.rest_in:,.0f} and "
            f"{usage.rest_out:,.0f}"
        )
        used += f", and cost about {_money(cost)}." if price_in or price_out else "."
    st.markdown(show.plain(used))

    def judge() -> pilot.Outlook | str:
        try:
            return pilot.outlook(prompts, filled)
        except InputError as problem:
            return f"No saving can be worked out. {problem}"

    with place:
        with st.spinner("Working out the likely saving"):
            found = state.from_table("outlook", judge, work.stamp)
        if isinstance(found, str):
            show.warnings([found])
            return None
        if found.already:
            st.markdown(show.plain(found.already))
        st.markdown(f"**{show.plain(found.sentence)}**")
        is_worth = found.is_worth(cost, human_cost)
        if usage.waiting or not prompts.rest:
            (st.success if is_worth else st.warning)(show.plain(found.verdict(cost, human_cost)))
            top.markdown(f"{show.plain(found.sentence)} The verdict is at the foot of this page.")
    return is_worth


def _prices() -> list[float]:
    """They outlast the change of data that new answers bring."""
    kept = st.session_state.setdefault(_PRICES, {})
    fields = {
        "Price per million input tokens": "From the provider's price list, in any currency.",
        "Price per million output tokens": "From the provider's price list, in the same currency.",
        "Cost of one more human respondent": "Optional. To weigh the AI against asking more people.",
    }
    for place, (label, about) in zip(st.columns(3), fields.items(), strict=True):
        with place:
            controls.bound(
                st.number_input,
                label,
                f"asking {label}",
                kept.get(label, 0.0),
                lambda price, label=label: kept.update({label: price}),  # type: ignore[misc]
                min_value=0.0,
                step=0.05,
                help=about,
            )
    return [kept.get(label, 0.0) for label in fields]


def _money(amount: float) -> str:
    return f"{amount:,.2f}" if amount >= 0.1 else f"{amount:.4f}"
