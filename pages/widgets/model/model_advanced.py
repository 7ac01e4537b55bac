"""The Model page's controls for coding covariates, and those that few need."""

from functools import partial
from itertools import chain

import streamlit as st

from gai_core.design.forms import FORMS, form_of, with_form
from gai_core.design.interactions import possible_traits
from gai_core.interpret.columns import is_answer
from pages.widgets import controls, needs, show, state
from pages.widgets.model.model_roles import catalogue, current_price, levels_of


def coding() -> None:
    """For each covariate: how a number enters, and which level is the reference."""
    study, kind = state.draft(), state.kind()
    used = dict.fromkeys([*study.covariates, *chain(*study.interactions)])
    names, price = [name for name in used if name in catalogue().single], current_price()
    with st.container(horizontal=True):
        if study.traits.by_category and study.outcome in catalogue().single:
            _reference(study.outcome, tuple(filter(is_answer, levels_of(study.outcome))))
        for name in names:
            forms = kind.forms(study, name, price)
            is_levels = name not in catalogue().numeric or _form(name, forms) == "categorical"
            if is_levels and kind.takes("interactions"):
                _reference(name, levels_of(name))
    if not names:
        st.caption("Pick some covariates above first.")
    elif kind.takes("interactions"):
        _interactions()


def _interactions() -> None:
    study = state.draft()
    pairs = [tuple(pair) for pair in study.interactions if pair[0] != pair[1]]
    st.markdown(
        "**Interactions**",
        help="They let one column's effect depend on another, such as price on brand or on "
        "segment. Each needs more human answers.",
    )
    for at, pair in enumerate(pairs):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(show.plain(" × ".join(pair)), width="content")
            others = tuple(each for each in study.interactions if tuple(each) != pair)
            st.button(
                "Remove",
                key=f"remove interaction {at}",
                type="tertiary",
                on_click=state.change,
                kwargs={"interactions": others},
            )
    covariates = list(study.covariates)
    with st.container(horizontal=True):
        first = controls.view(
            st.selectbox,
            "Let the effect of",
            "interaction",
            current_price() or next(iter(covariates), None),
            options=covariates,
            width=250,
        )
        taken = {first, *(name for pair in pairs if first in pair for name in pair)}
        controls.bound(
            st.selectbox,
            "depend on",
            "interaction with",
            None,
            partial(_add_interaction, first),
            options=[
                name for name in dict.fromkeys([*covariates, *_traits()]) if name not in taken
            ],
            index=None,
            placeholder="Pick a column to add it",
            disabled=first is None,
            width=250,
        )


def _add_interaction(first: str, second: str | None) -> None:
    """Clearing the picker, or picking twice before the page has run again, adds nothing."""
    if second is not None and (first, second) not in state.setting("interactions"):
        state.change(interactions=(*state.setting("interactions"), (first, second)))


def _traits() -> list[str]:
    """In a conjoint, the columns that stay the same within each task, or each person's ratings."""
    study, frame = state.draft(), needs.table().frame
    ids = [name for name in (study.respondent, study.task) if name and name in frame.columns]
    if not study.has_products or (study.task or study.respondent) not in ids:
        return []
    roles = {study.outcome, study.weights, *study.ai_columns, *ids}
    names = [name for name in catalogue().single if name not in roles]
    return state.from_table("traits", lambda: possible_traits(frame, ids, names), (ids, names))


def _form(name: str, forms: tuple[str, ...]) -> str:
    current = form_of(state.draft(), name)
    return controls.bound(
        st.selectbox,
        show.plain(f"Treat {name}"),
        f"form of {name}",
        current,
        partial(set_form, name),
        options=list(dict.fromkeys([*forms, current])),
        format_func=FORMS.get,
        width=250,
        help="As a number, each extra unit has the same effect. As a logarithm, each extra percent "
        "does. As levels, each value has its own effect. A flexible curve joins a few points with straight lines.",
    )


def set_form(name: str, picked: str) -> None:
    references = {key: level for key, level in state.setting("reference").items() if key != name}
    state.change(**with_form(state.draft(), name, picked), reference=references)


def _reference(name: str, levels: tuple[str, ...]) -> None:
    if not levels:
        return
    current = state.setting("reference").get(name, levels[0])
    controls.bound(
        st.selectbox,
        show.plain(f"{name}: reference level"),
        f"reference of {name}",
        current,
        lambda level: state.change(reference={**state.setting("reference"), name: level}),
        options=list(dict.fromkeys([*levels, current])),
        width=250,
        help="The other levels are compared with this one.",
    )


def advanced() -> None:
    if state.kind().takes("constants"):
        controls.setting(
            st.checkbox,
            "A constant for each alternative",
            "constants",
            help="For named alternatives such as bus and train, or to allow for position on the screen.",
        )
    controls.setting(
        st.checkbox,
        "Safeguard: use the AI only as far as it helps",
        "safeguard",
        help="Cross-validation decides how much weight the AI gets. Turn it off and pick the ridge "
        "learner to get the paper's plain Algorithm 1.",
    )
    places = st.columns(4)
    controls.bound(
        places[0].number_input,
        "Confidence level (%)",
        "setting confidence",
        round(100 * state.setting("confidence"), 6),
        lambda level: state.change(confidence=round(level / 100, 8)),
        step=1.0,
        format="%g",
        min_value=min(50.0, 100 * state.setting("confidence")),
        max_value=max(99.99, 100 * state.setting("confidence")),
        help="How often an interval should hold the true value.",
    )
    whole_numbers = (
        (
            "Folds",
            "folds",
            2,
            100,
            "For cross-validation. Respondents are split into this many groups, and each is predicted from the rest.",
        ),
        (
            "Repeated splits",
            "repeats",
            1,
            100,
            "Repeat the random split and average the results. The intervals allow for their spread.",
        ),
        (
            "Seed",
            "seed",
            0,
            2**32 - 1,
            "Fixes the random split. Don't try seeds until you like the result.",
        ),
    )
    for place, (label, name, low, high, explanation) in zip(places[1:], whole_numbers, strict=True):
        controls.setting(
            place.number_input, label, name, min_value=low, max_value=high, step=1, help=explanation
        )
