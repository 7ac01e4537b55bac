"""The questions that the Decisions page asks: price, unit cost and profile."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from gai_core.design.forms import FORMS, form_of
from gai_core.design.terms import Attribute
from gai_core.insights.decisions.price import Price, possible_prices
from gai_core.insights.decisions.profiles import Profile, fixed_in, products_of, profile_of
from gai_core.interpret import columns
from gai_core.kinds.items.products import picked_item
from gai_core.kinds.items.ranking import items_of
from gai_core.methods import TITLES
from gai_core.reports.content.view import View
from pages.widgets import controls, needs, presenting, state
from pages.widgets.decisions import simulator
from pages.widgets.model.model_advanced import set_form

_SCALES = {"centred": "Zero-centred", "reference": "Against a reference level"}
_MOST_PRICE_LEVELS = 20
_PER_ROW = 4


def basics(view: View) -> None:
    if possible := possible_prices(view.result.design):
        presenting.control(
            st.selectbox,
            "Price column",
            "decisions",
            "price",
            view.price.name if view.price else "",
            options=[*possible, ""],
            format_func=lambda name: name or "There is no price",
            width=220,
            help="Every figure in money is worked out from it.",
        )
    if view.price:
        _price_form(view.price)
    if state.kind().has_money(view):
        currency()
    offered = (*view.result.methods, view.settings.method)
    # Pooled items are always quoted stabilised, if that method is shown.
    if "gai_stabilised" in offered and not view.result.estimator.pools:
        presenting.control(
            st.selectbox,
            "Beside human only",
            "decisions",
            "method",
            options=["gai", "gai_stabilised"],
            format_func=TITLES.get,
            width=220,
            help="The method that findings quote. Stabilised estimates trade some bias for less noise.",
        )


def currency() -> None:
    presenting.control(
        st.text_input,
        "Currency sign",
        "report",
        "currency",
        max_chars=5,
        live=True,
        placeholder="$, € or £",
        width=140,
        help="Written before each amount, here and in the exports.",
    )


def _part_worths(view: View) -> None:
    presenting.control(
        st.radio,
        "Show part-worths",
        "decisions",
        "part_worths",
        options=list(_SCALES),
        format_func=_SCALES.get,
        horizontal=True,
        help="Zero-centred part-worths add up to zero within each attribute.",
    )


def _sweep(view: View) -> None:
    names = [product.name for product in products_of(view.result)]
    presenting.control(
        st.selectbox,
        "Product to price",
        "decisions",
        "sweep",
        view.settings.sweep if view.settings.sweep in names else names[0],
        options=names,
        width=220,
        help="Its price is varied while the simulator's other products stay as they are.",
    )


def _item(view: View) -> None:
    result = items_of(view)
    presenting.control(
        st.selectbox,
        "Item",
        "decisions",
        "item",
        picked_item(view),
        options=result.item_names,
        width=320,
        help="The product or question that the figures below are for.",
    )


def _unit_cost(view: View) -> None:
    presenting.control(
        partial(st.number_input, value=None),
        "Unit cost",
        "decisions",
        "unit_cost",
        min_value=0.0,
        format="%g",
        placeholder="Add one to see profit",
        width=220,
        help="What it costs to supply one unit, in the price's currency.",
    )


def _profile(view: View) -> None:
    """In a pricing study, a covariate left blank keeps the sample's own mix."""
    given = fixed_in(view.features, view.settings.profile)
    _values(view, view.features, given if view.price else profile_of(view.result), bool(view.price))


def _segment(view: View) -> None:
    _values(view, view.traits, view.segment, optional=True)


def _values(view: View, attributes: Sequence[Attribute], values: Profile, optional: bool) -> None:
    def store(name: str, value: float | str | None) -> None:
        wanted = {**state.setting("decisions").profile, name: value}
        presenting.change("decisions", profile={k: v for k, v in wanted.items() if v is not None})

    for start in range(0, len(attributes), _PER_ROW):
        for column, each in zip(st.columns(_PER_ROW), attributes[start:], strict=False):
            with column:
                key, value = f"profile {each.name}", values.get(each.name)
                simulator.value_input(view, each, key, value, partial(store, each.name), optional)


_IN_A_ROW = {"item": _item, "part_worths": _part_worths, "sweep": _sweep, "unit_cost": _unit_cost}
_FULL_WIDTH = {"segment": _segment, "products": simulator.editor, "profile": _profile}


def render(view: View, inputs: tuple[str, ...]) -> None:
    """The controls that a kind's `Part` names."""
    for widgets in (_IN_A_ROW, _FULL_WIDTH):
        with st.container(horizontal=widgets is _IN_A_ROW):
            for name in filter(widgets.__contains__, inputs):
                widgets[name](view)


def _price_form(price: Price) -> None:
    name, column = price.name, needs.table().frame[price.name]
    is_numeric, distinct = state.from_table(
        "price column", lambda: (columns.is_numeric(column), column.nunique()), name
    )
    if not is_numeric:
        return
    current = form_of(state.draft(), name)
    fits = {
        "number": True,
        "logged": price.low > 0,
        "categorical": distinct <= _MOST_PRICE_LEVELS,
        "bent": distinct > 2,
    }

    controls.bound(
        st.selectbox,
        "Price enters the model",
        "price form",
        current,
        partial(set_form, name),
        options=[form for form in FORMS if fits[form] or form == current],
        format_func=FORMS.get,
        width=220,
        help="Levels and a flexible curve assume less, but need more answers. "
        "Changing this fits the model again.",
    )
