"""Which utilities the decisions rest on, and the controls that individual ones add."""

from functools import partial

import streamlit as st

from gai_core import InputError, Result
from gai_core.banner.segments import usable_columns
from gai_core.individual.basis import Basis
from gai_core.individual.fit import why_not
from gai_core.individual.scenario import Scenario
from gai_core.individual.simulator import RULES, new_product
from gai_core.individual.traits import is_trait, trait_names
from gai_core.individual.turf import top_count
from gai_core.insights.decisions.profiles import products_of
from pages.widgets import controls, needs, presenting, show, state

_BASES = {
    "auto": "Whichever predicts better",
    "individual": "Individual utilities",
    "market": "One model of the whole market",
}


def choices(result: Result) -> None:
    settings = result.study.decisions
    if not result.study.traits.in_tasks or (why_not(result) and settings.utilities != "individual"):
        return
    presenting.control(
        st.selectbox,
        "Work from",
        "decisions",
        "utilities",
        options=list(_BASES),
        format_func=_BASES.get,
        width=270,
        help="Individual utilities (hierarchical Bayes) give each respondent their own part-worths.",
    )
    frame = needs.table().frame
    possible = state.from_fit(
        "possible traits",
        lambda: [name for name in usable_columns(frame, result) if is_trait(frame, result, name)],
    )
    if settings.utilities != "market" and (possible or settings.traits):
        presenting.control(
            st.multiselect,
            "Traits of the respondent",
            "decisions",
            "traits",
            list(settings.traits),
            options=list(dict.fromkeys([*possible, *settings.traits])),
            placeholder="None",
            width=300,
            help="They help to predict each person's utilities, and give segments to simulate.",
        )


def basis(result: Result) -> Basis | None:
    """Fitted by now, if the study uses individual utilities or has to find out whether to."""
    if not Basis.is_wanted(result):
        return None
    frame, settings = needs.table().frame, result.study.decisions
    names = state.from_fit(
        "trait names",
        lambda: trait_names(frame, result),
        (settings.traits, settings.banner_columns),
    )
    try:
        inputs = [(name, settings.banner_columns.get(name)) for name in dict.fromkeys(names)]
        found = state.from_fit("basis", lambda: Basis(frame, result), inputs)
        with show.progress_bar() as progress:
            found.prepare(settings, progress)
    except InputError as problem:
        show.warnings([f"One model of the whole market is in use. {problem}"])
        if settings.drop_random:
            st.button(
                "Keep everyone", on_click=partial(presenting.change, "decisions", drop_random=False)
            )
        return None
    return found


def _rule(_: Scenario) -> None:
    presenting.control(
        st.selectbox,
        "Rule",
        "decisions",
        "rule",
        options=list(RULES),
        format_func=RULES.get,
        width=220,
        help=(
            "Share of preference splits each person among the products. First choice "
            "gives them whole to their favourite."
        ),
    )


def _new_product(scenario: Scenario) -> None:
    presenting.control(
        st.selectbox,
        "New product",
        "decisions",
        "new_product",
        new_product(scenario),
        options=[each.name for each in products_of(scenario.view.result)],
        width=220,
        help="The second chart shows where its share comes from.",
    )


def _reach(scenario: Scenario) -> None:
    presenting.control(
        st.number_input,
        "Reached by any of their top",
        "decisions",
        "reach",
        top_count(scenario),
        min_value=1,
        max_value=len(scenario.contrasts.rows) - 1,
        width=220,
        help="How many of a person's favourite items count as reaching them.",
    )


def _drop_random(_: Scenario) -> None:
    presenting.control(
        st.toggle,
        "Leave out those who answered no better than chance",
        "decisions",
        "drop_random",
        help="The utilities are fitted again without them. Results keeps everyone.",
    )


def _people(scenario: Scenario) -> None:
    def store(name: str, level: str) -> None:
        wanted = {**state.setting("decisions").profile, name: level}
        kept = {k: v for k, v in wanted.items() if v != "" and k in scenario.fit.traits.segments}
        presenting.change("decisions", profile=kept)

    for name, levels in scenario.fit.traits.segments.items():
        controls.bound(
            st.selectbox,
            show.plain(scenario.view.names.column(name)),
            f"people {name}",
            scenario.segment.get(name, ""),
            partial(store, name),
            options=["", *levels.names],
            format_func=lambda level: level or "Everyone",
            width=200,
        )
    # A column that is no longer a trait has no box to clear it in.
    if set(scenario.view.settings.profile) != set(scenario.segment):
        forget = partial(presenting.change, "decisions", profile=scenario.segment)
        st.button("Forget the saved segment", on_click=forget)


_CONTROLS = {
    "rule": _rule,
    "new_product": _new_product,
    "reach": _reach,
    "drop_random": _drop_random,
    "people": _people,
}


def render(scenario: Scenario, inputs: tuple[str, ...]) -> None:
    with st.container(horizontal=True):
        for name in filter(_CONTROLS.__contains__, inputs):
            _CONTROLS[name](scenario)
