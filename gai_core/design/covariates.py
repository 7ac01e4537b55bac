"""Code the covariates as the model's columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from gai_core.design.answers import reference_code
from gai_core.design.interactions import Factor, bent, pairs_of, trait_rows
from gai_core.design.terms import INTERCEPT, NONE, Attribute, Term, crossed
from gai_core.design.units import Units
from gai_core.engine.arrays import Flags, Floats, Integers
from gai_core.errors import InputError, example_rows, quoted
from gai_core.interpret import columns
from gai_core.interpret.columns import Levels
from gai_core.settings.study import Study

MOST_TERMS = 500
ID_NAME = re.compile(
    r"(?i:(.*[\W_])?(id|uuid|guid)|id[\W_].*|respondent|resp_?(id|num)|respondent_?(id|num(ber)?)|record"
    r"|case_?id|response_?id|participant|subject|serial|row|index|unnamed: 0)|.*[a-z]I[dD]"
)
_MANY_LEVELS = 20


@dataclass(frozen=True)
class Coded:
    """`X` (n, k, d) in the columns' own units, with constants first. `references` (n, k, r) let a
    learner treat every level alike: the dummies left out of `X`, then every cell of the `pairs`."""

    X: Floats
    terms: tuple[Term, ...]
    slopes: Flags
    references: Floats
    pairs: tuple[tuple[Factor, Factor], ...] = ()


def code_covariates(frame: pd.DataFrame, study: Study, units: Units, answered: Flags) -> Coded:
    product_rows = np.where(units.products, units.rows, -1)
    pairs, traits = pairs_of(study), trait_rows(frame, study, units)
    terms: list[Term] = []
    blocks: list[np.ndarray] = []
    references: list[np.ndarray] = []
    attributes: dict[str, Attribute] = {}
    names = list(dict.fromkeys([*study.covariates, *traits]))
    if not study.traits.in_tasks:
        terms, blocks = [Term(INTERCEPT)], [units.shown]
    elif units.none.any():
        marker = next((name for name in names if _marks_none(frame[name], units)), None)
        terms, blocks = [Term(marker or NONE)], [units.none]
        names = [name for name in names if name != marker]

    def add(attribute: Attribute, values: np.ndarray) -> None:
        name = attribute.name
        if (name, name) in study.interactions:
            attribute = bent(attribute, values[answered][units.products[answered]], answered.sum())
        if study.traits.in_tasks or any(name in pair for pair in pairs):
            attribute = replace(attribute, values=values, is_trait=name in traits)
        attributes[name] = attribute
        # By itself, a trait can only sway whether any product is chosen at all.
        if name in traits and study.traits.in_tasks and not units.none.any():
            return
        check_term_count(len(terms) + len(attribute.terms))
        terms.extend(attribute.terms)
        blocks.extend(on_products(attribute.column(t.level, values)) for t in attribute.terms)
        if attribute.reference is not None:
            references.append(attribute.column(attribute.reference, values))

    def on_products(column: np.ndarray) -> np.ndarray:
        return column * units.products if study.traits.in_tasks else column

    def add_levels(name: str, found: Levels) -> None:
        _check_levels(name, found, answered, len(terms))
        reference = found.names[reference_code(found, study, name)]
        add(Attribute(name, found.names, reference), found.codes)

    if study.traits.in_tasks and study.constants and study.alternative not in names:
        codes = np.where(units.products, units.alternative, -1)
        add_levels(
            study.alternative or "position", Levels(codes, units.alternative_names).keeping()
        )
    constants = len(terms)
    for name in names:
        column, rows = frame[name], traits.get(name, product_rows)
        _refuse_id(column, study)
        if name in study.categorical or not _is_amount(column, study):
            add_levels(name, columns.levels(column).at(rows))
        else:
            add(*_amount(column, rows, name in study.logged))
    if not terms:
        raise InputError("A choice study needs at least one attribute. Pick the attribute columns.")
    sides = [
        (_factor(attributes, first, units), _factor(attributes, second, units))
        for first, second in pairs
    ]
    for one, other in sides:
        check_term_count(len(terms) + one.has_term.sum() * other.has_term.sum())
        own = crossed(one.attribute, other.attribute)
        terms.extend(own)
        blocks.extend(on_products(t.factors[0].kept_column * t.factors[1].kept_column) for t in own)
        references.extend(a * b for a, b in product(one.centred, other.centred))
    shape, slopes = units.rows.shape, np.arange(len(terms)) >= constants
    X = stacked(blocks, shape)
    return Coded(X, tuple(terms), slopes, stacked(references, shape), tuple(sides))


def _factor(attributes: dict[str, Attribute], name: str, units: Units) -> Factor:
    if name not in attributes or attributes[name].low == attributes[name].high:
        raise InputError(
            f'"{name}" never varies among the products or people, so it cannot be in an '
            "interaction. Remove that interaction."
        )
    return Factor.of(attributes[name], units.products)


def stacked(blocks: Sequence[Floats | Flags], shape: tuple[int, ...]) -> Floats:
    """Columns of one shape, side by side on a new last axis."""
    X = np.empty((*shape, len(blocks)), order="F")
    for number, block in enumerate(blocks):
        X[..., number] = block
    return X


def by_category(terms: tuple[Term, ...], categories: tuple[str, ...]) -> tuple[Term, ...]:
    """A multinomial model's terms: one block for each category but the first."""
    check_term_count(len(terms) * (len(categories) - 1))
    return tuple(
        replace(term, name=f"{category}: {term.name}", category=category)
        for category in categories[1:]
        for term in terms
    )


def check_term_count(count: int) -> None:
    if count > MOST_TERMS:
        raise InputError(
            f"The model would have {count:,} effects to estimate, and the limit is {MOST_TERMS}. "
            "Use fewer covariates or interactions, or group their levels."
        )


def _marks_none(column: pd.Series, units: Units) -> bool:
    """Whether the file brings its own dummy for the "none" rows."""
    values = np.nan_to_num(units.gather(columns.numbers_or_blank(column)))
    return bool((values == units.none).all())


def _is_amount(column: pd.Series, study: Study) -> bool:
    """A column of numbers with a few stray words is a mistake, not a set of levels."""
    if column.name in study.logged or columns.is_numeric(column):
        return True
    if isinstance(column.dtype, pd.CategoricalDtype):
        return False
    numeric = ~np.isnan([columns.as_number(name) for name in columns.levels(column).names])
    return bool(numeric.sum() > _MANY_LEVELS and numeric.mean() > 0.8)


def _amount(column: pd.Series, rows: Integers, logged: bool) -> tuple[Attribute, Floats]:
    values = columns.numbers(column, "Correct those cells, or treat the column as levels.")
    values, present = values.take(rows.T).T, rows >= 0
    seen = values.ravel(order="F") if present.all() else values[present]
    low, high = float(seen.min()), float(seen.max())
    if logged and low <= 0:
        raise InputError(
            f'"{column.name}" is zero or less on {example_rows(rows[present & (values <= 0)])}, '
            "which has no logarithm. Use it as it is, or as levels."
        )
    is_flag = (low, high) == (0, 1) and not (seen % 1).any()
    attribute = Attribute(
        str(column.name),
        logged=logged,
        low=low,
        high=high,
        mean=float(seen.mean()),
        is_flag=is_flag,
    )
    if not present.all():
        values = np.where(present, values, 1.0 if logged else 0.0)
    return attribute, values


def _refuse_id(column: pd.Series, study: Study) -> None:
    name = str(column.name)
    if name == study.alternative or columns.holds_lists(column):
        return
    named = ID_NAME.fullmatch(name) is not None and name not in study.categorical
    if not named and pd.api.types.is_numeric_dtype(column):
        return
    distinct = column.nunique()
    mostly_unique = distinct > len(column) / 2 and not _is_amount(column, study)
    if distinct > _MANY_LEVELS and (named or mostly_unique):
        raise InputError(
            f'"{name}" looks like an id or free text: it has {distinct:,} different values. '
            "Take it out of the covariates. If it says who answered, pick it as the respondent."
        )


def _check_levels(name: str, found: Levels, answered: Flags, terms_so_far: int) -> None:
    if len(found.names) < 2:
        raise InputError(
            f'"{name}" is always {quoted(found.names)}, so its effect cannot be estimated. '
            "Take it out of the covariates."
        )
    check_term_count(terms_so_far + len(found.names) - 1)
    seen = np.bincount(found.codes[answered].ravel() + 1, minlength=len(found.names) + 1)[1:] > 0
    if not seen.all():
        unseen = (level for level, was_seen in zip(found.names, seen, strict=True) if not was_seen)
        raise InputError(
            f'No human answer has {quoted(unseen)} in "{name}", so nothing can correct the AI '
            "there. Merge it with another level, take the column out, or collect human answers for it."
        )
