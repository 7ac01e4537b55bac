"""Each person's utilities as a table, and the library's view of the fit."""

from collections.abc import Callable
from itertools import accumulate

import numpy as np
import pandas as pd

from gai_core.caching import cached_property
from gai_core.design.terms import NONE, Attribute, attributes_in
from gai_core.engine.arrays import Floats
from gai_core.individual.fit import ALONE, Individuals
from gai_core.individual.quality import predicted, rlh
from gai_core.insights.decisions.effects import part_of
from gai_core.insights.decisions.profiles import attributes_of, points_of, row_of
from gai_core.interpret import columns

AVERAGE_RANGE = 100
_STRANGERS = 2000


class Contrasts:
    """`rows` (m, d) give each point of the products' attributes, centred within its attribute."""

    def __init__(self, fit: Individuals) -> None:
        terms, design = fit.tasks.terms, fit.result.design
        is_scored = fit.result.settled.item is not None
        self.attributes = design.attributes if is_scored else attributes_of(fit.result)
        blocks = [
            np.array([part_of(terms, a, at, {}) for at in points_of(a)]) for a in self.attributes
        ]
        self.rows = np.vstack(
            [np.zeros((0, len(terms))), *(each - each.mean(axis=0) for each in blocks)]
        )
        self.starts = [0, *accumulate(map(len, blocks))][:-1]

    def ranges(self, utility: Floats) -> Floats:
        """Each attribute's range, from the points' utilities along the last axis but one."""
        highest, lowest = (
            each.reduceat(utility, self.starts, axis=-2) for each in (np.maximum, np.minimum)
        )
        return np.maximum(highest - lowest, 1e-12)

    def importance(self, utility: Floats) -> Floats:
        ranges = self.ranges(utility)
        return ranges / ranges.sum(axis=-2, keepdims=True)

    def scale(self, utility: Floats) -> Floats:
        """What makes a person's ranges average 100, as zero-centred differences do."""
        return AVERAGE_RANGE / self.ranges(utility).mean(axis=-2, keepdims=True)


def raw_table(
    fit: Individuals, method: str, label: Callable[[Attribute, str], str]
) -> pd.DataFrame:
    """A product's utility is the sum of its levels', plus each number times its coefficient."""
    terms, beta = fit.tasks.terms, fit.means(method)
    of_term, found, shift = dict(zip(terms, beta.T, strict=True)), {}, np.zeros(len(beta))
    for attribute in attributes_in(terms):
        own = {term.level: of_term[term] for term in attribute.terms}
        if not attribute.labels:
            found[label(attribute, "")] = own[None]
            continue
        levels = np.array([own.get(level, 0 * shift) for level in attribute.labels])
        names = (label(attribute, level) for level in attribute.labels)
        found |= dict(zip(names, levels - levels.mean(axis=0), strict=True))
        shift = shift + levels.mean(axis=0)
    found |= {term.name: of_term[term] for term in terms if term.factors}
    if fit.result.design.has_none:
        found[NONE] = beta[:, 0] - shift
    return with_people(fit, method, pd.DataFrame(found))


def zero_centred(fit: Individuals, method: str) -> Floats:
    """Each human's `Contrasts`, and then "none" against the average product (N, m or m + 1)."""
    contrasts, terms, beta = Contrasts(fit), fit.tasks.terms, fit.means(method).T
    rows = contrasts.rows
    if fit.result.design.has_none:
        numbers = (each for each in contrasts.attributes if not each.levels)
        middle = {each.name: each.mean for each in numbers}
        average = row_of(terms, middle)
        for each in (each for each in contrasts.attributes if not each.levels):
            points = np.mean([part_of(terms, each, at, {}) for at in points_of(each)], axis=0)
            average += points - part_of(terms, each, each.mean, {})
        rows = np.vstack([rows, np.eye(len(terms))[0] - average])
    return (rows @ beta * contrasts.scale(contrasts.rows @ beta)).T


def with_people(fit: Individuals, method: str, table: pd.DataFrame) -> pd.DataFrame:
    """With each human's id and RLH first."""
    first = pd.DataFrame(
        {fit.ids.name: fit.ids.iloc[fit.humans].to_numpy(), "rlh": rlh(fit, method)}
    )
    return pd.concat([first, table], axis=1)


class Utilities:
    """Individual utilities, fitted by hierarchical Bayes. See docs/library.md.

    `table` has a row for each human respondent. `converged` is false if the longest run was not
    long enough.
    """

    def __init__(self, fit: Individuals, method: str) -> None:
        self._fit, self._method, self.converged = fit, method, fit.draws(method).has_converged

    @cached_property
    def table(self) -> pd.DataFrame:
        return raw_table(self._fit, self._method, _term_name)

    @cached_property
    def human_only(self) -> "Utilities":
        """The same model without the AI."""
        return Utilities(self._fit, ALONE)

    def predict(self, frame: pd.DataFrame) -> pd.Series:
        """Each row's chance of being chosen by its respondent. An unknown one gets the market's average."""
        fit, market = self._fit, self._fit.market(self._method)
        units, X = fit.tasks.read(frame)
        known = pd.Series(
            range(len(market.people)), fit.ids.iloc[market.people].map(columns.level_name)
        )
        ids = frame[fit.ids.name].iloc[units.rows.max(axis=1)]
        who = (
            ids.map(columns.level_name)
            .map(known[~known.index.duplicated()])
            .where(ids.notna())
            .to_numpy()
        )
        is_known, found = ~np.isnan(who), np.zeros(units.rows.shape)
        found[is_known] = predicted(
            X[is_known], units.shown[is_known], market.beta, who[is_known].astype(int)
        )
        if not is_known.all():
            rng, strangers = np.random.default_rng(fit.seed), ~is_known
            draw = rng.integers(len(market.beta), size=_STRANGERS)
            anyone = market.beta[draw, :, rng.choice(len(market.usual), _STRANGERS, p=market.usual)]
            first = np.zeros(strangers.sum(), dtype=int)
            found[strangers] = predicted(
                X[strangers], units.shown[strangers], anyone[..., None], first
            )
        by_row = np.empty(len(frame))
        by_row[units.rows[units.rows >= 0]] = found[units.rows >= 0]
        return pd.Series(by_row, frame.index, name="chance")


def _term_name(attribute: Attribute, level: str) -> str:
    return f"{attribute.name}[{level}]" if level else attribute.terms[0].name
