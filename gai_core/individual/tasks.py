"""A choice study as each person's tasks, on columns whose prior treats every level alike."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from gai_core.design.build import Design
from gai_core.design.interactions import Factor
from gai_core.design.rows import with_columns
from gai_core.design.terms import Attribute, Term, attributes_in, pairs_in
from gai_core.design.units import Units, find_units
from gai_core.engine.arrays import Flags, Floats, Integers
from gai_core.engine.people import Choices
from gai_core.errors import InputError, example_rows, quoted
from gai_core.interpret import columns
from gai_core.messages import Remarks
from gai_core.settings.study import Study

# Prior standard deviations, where that of one level's effect is 1.
_NONE, _INTERACTION = 2.0, 0.5


@dataclass(frozen=True, eq=False)
class Tasks:
    """`terms` are the model's, less any with a trait. `X` (n, k, d) is in the sampler's coordinates,
    which `root` (d, d) turns into the terms' coefficients."""

    design: Design
    terms: tuple[Term, ...]
    root: Floats
    X: Floats

    @classmethod
    def of(cls, design: Design) -> "Tasks":
        is_own = [
            not any(each.is_trait for each in attributes_in((term,))) for term in design.terms
        ]
        terms = tuple(term for term, own in zip(design.terms, is_own, strict=True) if own)
        root, sample = _prior_root(terms, design.units), design.sample
        return cls(
            design, terms, root, sample.model.X @ (np.linalg.inv(sample.unscale)[:, is_own] @ root)
        )

    @property
    def human_units(self) -> Integers:
        """Those in which a human made a choice."""
        sample = self.design.sample
        return np.flatnonzero(sample.answered & (self.offered.sum(axis=1) > 1))

    @property
    def offered(self) -> Flags:
        stages = self.design.sample.stages
        return stages.remaining if stages else self.design.units.shown

    def of_humans(self, units: Integers) -> Choices:
        sample = self.design.sample
        person = np.unique(sample.respondent[units], return_inverse=True)[1]
        return Choices(self.X[units], sample.y[units], self.offered[units], person)

    def of_twins(self, people: Integers) -> tuple[Choices, Integers] | None:
        """The AI's choices for these respondents, and the places among them of those who have any."""
        sample = self.design.sample
        shown = self.design.units.shown if sample.model.shown is None else sample.model.shown
        wanted = np.isin(sample.respondent, people) & ~sample.ai.declined & (shown.sum(axis=1) > 1)
        if sample.ai.prediction is None or not wanted.any():
            return None
        who, person = np.unique(sample.respondent[wanted], return_inverse=True)
        choices = Choices(self.X[wanted], sample.ai.prediction[wanted], shown[wanted], person)
        return choices, np.searchsorted(people, who)

    def read(self, frame: pd.DataFrame) -> tuple[Units, Floats]:
        """Other tasks that are laid out like the study's, and the terms' columns (n, k, d)."""
        study, attributes = self.design.study, attributes_in(self.terms)
        ids = filter(None, (study.respondent, study.task, study.alternative))
        frame = with_columns(
            frame, [*ids, *filter(None, [study.item]), *_attribute_columns(study, attributes)]
        )
        # Traits only help to predict, so they need not be there.
        bare = study.model_copy(update={"covariates": tuple(_attribute_columns(study, attributes))})
        units = find_units(frame, bare, Remarks(), with_none=self.design.has_none)
        units = units.with_none() if self.design.has_none and not study.would_buy else units
        values = {each: _values(frame, each, units) for each in attributes}
        return units, _term_columns(self.terms, values, units)


def _attribute_columns(study: Study, attributes: tuple[Attribute, ...]) -> list[str]:
    return [each.name for each in attributes if each.name in study.covariates]


def _values(frame: pd.DataFrame, attribute: Attribute, units: Units) -> np.ndarray:
    """Its level codes or numbers (n, k). Without a column, it is the alternatives' position."""
    if not attribute.levels:
        values = units.gather(columns.numbers(frame[attribute.name], "Correct those cells."))
        is_known = values > 0 if attribute.logged else np.isfinite(values)
    else:
        found = columns.Levels(units.alternative, units.alternative_names)
        if attribute.name in frame:
            found = columns.levels(frame[attribute.name]).at(units.rows)
        place = {level: at for at, level in enumerate(attribute.levels)}
        values = found.mapped(lambda level: place.get(level, np.nan))
        is_known = np.isfinite(values)
    if (faulty := units.products & ~is_known).any():
        allowed = f"one of {quoted(attribute.levels, 8)}" if attribute.levels else "a usable number"
        raise InputError(
            f'"{attribute.name}" is not {allowed} on {example_rows(units.rows[faulty])}, so the '
            "utilities say nothing of it. Correct those rows."
        )
    return np.where(units.products, values, 1)


def _term_columns(
    terms: tuple[Term, ...], values: dict[Attribute, np.ndarray], units: Units
) -> Floats:
    def column(term: Term) -> np.ndarray:
        if term.attribute is None:
            return units.none
        parts = [own.owner.column(own.level, values[own.owner]) for own in term.factors or (term,)]
        return np.prod(parts, axis=0) * units.products

    return np.stack([*map(column, terms)], axis=-1).astype(float)


def _prior_root(terms: tuple[Term, ...], units: Units) -> Floats:
    """Every level has an effect of its own, the reference too, as in effects coding. A number's
    effect over two standard deviations varies as the gap between two levels does. So no result
    depends on a reference level, or on a number's unit or origin."""

    def effects(attribute: Attribute) -> list[Floats]:
        side = Factor.of(attribute, units.products)
        size = (
            1
            if attribute.labels
            else np.sqrt(2) / (1 if attribute.is_flag else 2 * side.spreads[0])
        )
        return [size * column * units.products for column in side.centred]

    own = {each: effects(each) for each in attributes_in(terms)}
    cells = (a * b for one, other in pairs_in(terms) for a, b in product(own[one], own[other]))
    sources = [_NONE * units.none, *(c for each in own.values() for c in each)]
    sources += [_INTERACTION * each for each in cells]
    X = _term_columns(terms, {each: np.asarray(each.values) for each in own}, units)[units.shown]
    X, wanted = X - X.mean(axis=0), np.stack(sources, axis=-1)[units.shown]
    scale = X.std(axis=0)
    loadings = np.linalg.lstsq(X / scale, wanted)[0] / scale[:, None]
    # Any root would give the same posterior. With this one, a seed gives the same draws too.
    axes = np.linalg.svd(loadings * scale[:, None], full_matrices=False)[2]
    fixed = np.random.default_rng(0).normal(size=(len(sources), len(terms)))
    left, _, right = np.linalg.svd(axes @ fixed)
    return loadings @ axes.T @ left @ right
