"""The Model page's main controls: the kind of study, and each column's role."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from gai_core.design.answers import likely_yes
from gai_core.design.catalogue import Catalogue, level_names
from gai_core.engine.families import FAMILIES
from gai_core.interpret.columns import is_answer
from gai_core.kinds.clues import Clues
from gai_core.kinds.guess import guess
from gai_core.kinds.path import price_in
from gai_core.settings.names import LEARNERS
from pages.widgets import controls, needs, state
from pages.widgets.model import model_kind

_HALF_A_TITLE = 40
_MOST_POINTS = 20
_OF_A_CHOICE = ("task", "alternative", "constants", "none_option")


def catalogue() -> Catalogue:
    return state.from_table("catalogue", lambda: Catalogue.of(needs.table().frame))


def levels_of(name: str) -> tuple[str, ...]:
    return state.from_table(f"levels of {name}", lambda: level_names(needs.table().frame[name]))


def titled() -> Callable[[str], str]:
    """Shows a column with its question's text, whose end tells a grid's rows apart."""
    labels = needs.table().labels

    def title(name: str) -> str:
        text = " ".join(labels.get(name, "").split())
        if len(text) > 2 * _HALF_A_TITLE:
            text = f"{text[:_HALF_A_TITLE]}…{text[-_HALF_A_TITLE:]}"
        return f"{name}: {text}" if text and labels[name] not in name else name

    return title


def column(
    label: str, name: str, help: str, store: Callable[[str | None], None] | None = None
) -> None:
    """A picker of one column, which can be cleared."""
    value = state.setting(name)
    controls.bound(
        st.selectbox,
        label,
        f"setting {name}",
        value,
        store or (lambda picked: state.change(**{name: picked})),
        options=_offered([value] if value else []),
        index=None,
        format_func=titled(),
        placeholder="None",
        help=help,
    )


def _offered(picked: list[str]) -> list[str]:
    """The table's columns, and any picked one that it lacks, so that the error can name it."""
    return list(dict.fromkeys([*catalogue().single, *picked]))


def _spare(picked: list[str], *taken: str) -> list[str]:
    """For a list of columns, where "Select all" must not bring in the answer or an id."""
    roles = ("outcome", "worst", "ai_prediction", "ai_worst", "respondent", "task")
    used = {*map(state.setting, (*roles, "would_buy", "ai_would_buy")), *taken}
    return [name for name in _offered(picked) if name in picked or name not in used]


def human_answer() -> None:
    st.subheader("The question", anchor=False)
    family = state.setting("family")
    offered = list(dict.fromkeys([*(each.name for each in state.kind().families), family]))
    if len(offered) > 1:
        titles = {name: state.kind().family_title(FAMILIES[name]) for name in offered}
        controls.bound(
            st.selectbox,
            "Kind of answer (family)",
            "setting family",
            family,
            _pick_family,
            options=offered,
            format_func=titles.get,
            help="What a person gave. It decides the model, and the units of the effects.",
        )
    column(
        "Human answer (outcome)",
        "outcome",
        "Blank on the rows that only the AI answered.",
        _pick_outcome,
    )
    _top_box()
    _which_is_yes()
    role = state.kind().covariates
    controls.bound(
        st.multiselect,
        role.label,
        "setting covariates",
        list(state.setting("covariates")),
        _pick_covariates,
        options=_spare(list(state.setting("covariates"))),
        format_func=titled(),
        placeholder="None",
        help=role.help,
    )
    _price()


def _pick_family(name: str) -> None:
    """A conjoint stays one, and going back to choices finds its tasks again."""
    study, kind = state.draft(), state.kind()
    fields: dict[str, Any] = {"family": name}
    if study.has_products and FAMILIES[name] in kind.families:
        fields["kind"] = kind.name
        if FAMILIES[name].in_tasks:
            own = {
                role: value for role in ("outcome", "respondent") if (value := state.setting(role))
            }
            found = guess(needs.table(), own | fields).fields
            fields |= {role: found[role] for role in _OF_A_CHOICE if role in found}
    state.change_model(**fields)


def _pick_covariates(names: list[str]) -> None:
    gone = set(state.setting("covariates")) - set(names)
    pairs = tuple(pair for pair in state.setting("interactions") if gone.isdisjoint(pair))
    state.change_model(covariates=tuple(names), interactions=pairs)


def current_price() -> str:
    study = state.draft()
    inputs = (state.kind(), study.covariates, study.decisions.price)
    return state.from_table("price", lambda: price_in(needs.table().frame, study), inputs)


def _price() -> None:
    study, kind = state.draft(), state.kind()
    has_demand = kind.takes("decisions.unit_cost") and study.traits.is_share
    if not ((has_demand or study.rates_profiles) and study.covariates):
        return
    controls.bound(
        st.selectbox,
        "Which of them is the price",
        "setting price",
        current_price(),
        lambda name: state.change_model(decisions=state.setting("decisions").replace(price=name)),
        options=[*study.covariates, ""],
        format_func=lambda name: name or "There is no price",
        help="Every figure in money is worked out from it.",
    )


def _pick_outcome(name: str | None) -> None:
    others = tuple(each for each in state.setting("covariates") if each != name)
    state.change(outcome=name, outcome_yes=None, top_box=(), covariates=others)
    _suit_the_family()
    model_kind.propose_ai_answer()


def _suit_the_family() -> None:
    outcome = state.setting("outcome")
    # A chosen option's number looks like a rating, so only the user moves a conjoint between the two.
    if outcome not in catalogue().single or state.draft().has_products:
        return
    family = Clues.of(needs.table().frame[[outcome]], {"outcome": outcome}).family
    if FAMILIES[family] in state.kind().families:
        state.change_model(family=family)


def _top_box() -> None:
    outcome, picked = state.setting("outcome"), list(state.setting("top_box"))
    if not state.kind().takes("top_box") or outcome not in catalogue().single:
        return
    answers = list(filter(is_answer, levels_of(outcome)))
    if picked or 2 < len(answers) <= _MOST_POINTS:
        controls.bound(
            st.multiselect,
            "Answers that count as yes (top box)",
            "setting top_box",
            picked,
            _pick_top_box,
            options=list(dict.fromkeys([*answers, *picked])),
            placeholder="None: use the answers as they are",
            help="Pick the top two answers of a scale, say, to study the share who gave them.",
        )


def _pick_top_box(answers: list[str]) -> None:
    if answers:
        state.change(top_box=tuple(answers), family="logistic", outcome_yes=None)
    else:
        state.change(top_box=())
        _suit_the_family()


def _which_is_yes() -> None:
    outcome, family = state.setting("outcome"), state.draft().traits
    if not (family.is_yes_or_no or family.in_tasks) or outcome not in catalogue().single:
        return
    answers = tuple(filter(is_answer, levels_of(outcome)))
    if len(answers) != 2 or answers == ("0", "1"):
        return
    picked = state.setting("outcome_yes")
    controls.bound(
        st.selectbox,
        "Which answer counts as yes, or chosen",
        "setting outcome_yes",
        picked if picked in answers else likely_yes(answers),
        lambda answer: state.change(outcome_yes=answer),
        options=answers,
        help="A positive effect makes this answer more likely.",
    )


def ai_output() -> None:
    st.subheader("The AI", anchor=False)
    column(
        "The AI's answer",
        "ai_prediction",
        "Its answer to the same question, or its probability. PPI needs one; GAI does not.",
    )
    picked = catalogue().grouped(tuple(state.setting("ai_features")))
    controls.bound(
        st.multiselect,
        "Other AI output",
        "setting ai_features",
        picked,
        lambda picks: state.change(ai_features=catalogue().ungrouped(picks)),
        options=list(
            dict.fromkeys([*catalogue().groups, *_spare(picked, *state.setting("covariates"))])
        ),
        format_func=titled(),
        placeholder="None",
        help="Other models' answers, a confidence, a persona or an embedding. They only help to predict.",
    )
    texts = [name for name in catalogue().single if name not in catalogue().numeric]
    controls.setting(
        st.multiselect,
        "The AI's reasoning, as text",
        "ai_text",
        options=list(dict.fromkeys([*texts, *state.setting("ai_text")])),
        format_func=titled(),
        placeholder="None",
        help="Free text. Its words become predictors on this computer, and nothing is sent anywhere.",
    )
    controls.setting(
        st.selectbox,
        "How the AI's output becomes a prediction (nuisance learner)",
        "learner",
        options=LEARNERS,
        format_func=LEARNERS.get,
        help="The intervals hold with any of them. Flexible ones need several hundred human answers.",
    )


def ids() -> None:
    roles = state.kind().roles
    for place, role in zip(st.columns(max(len(roles), 2), gap="large"), roles, strict=False):
        with place:
            column(role.label, role.field, role.help)
    if not state.kind().takes("none_option"):
        return
    if state.setting("constants"):
        st.caption(
            "Each alternative gets a part-worth of its own. You can turn that off under Advanced."
        )
    controls.setting(
        st.checkbox,
        'A task with nothing chosen means "none of these"',
        "none_option",
        help='Not needed if "none" has a row of its own.',
    )
    controls.setting(
        st.checkbox,
        "The answers are ranks, with 1 the best",
        "ranked",
        help="People ranked the alternatives of each task, or only their top few.",
    )
