"""Every method on a study of many items. The stabilised ones pool the items."""

from dataclasses import replace

import numpy as np

from gai_core.caching import cached_property
from gai_core.engine.arrays import Flags, Floats, Progress, no_progress
from gai_core.engine.by_item import ItemModel
from gai_core.engine.fit import Fit
from gai_core.engine.pooling import Pooled, pool, skewness, smoothed
from gai_core.engine.sample import Sample
from gai_core.methods import METHODS, Estimator

# An AI column has a pattern if its item averages vary this many times more than chance would have it.
_PATTERN = 2.0
_MOST_FOLLOWED = 0.95
_TINY = 1e-100


def item_model(sample: Sample) -> ItemModel:
    assert isinstance(sample.model, ItemModel)
    return sample.model


def averages(sample: Sample, columns: Floats) -> Floats:
    """Each item's weighted average (J, q) of the columns (n, q)."""
    model = item_model(sample)
    sums = np.array([model.per_item(sample.weights * each) for each in columns.T])
    return (sums.reshape(-1, model.items) / model.per_item(sample.weights).clip(1e-100)).T


def _cross_covariance(rest: Pooled, part: Pooled, followed: Floats, noise: Floats) -> Floats:
    """Twice the covariance (J,) of the two parts' errors. An error in the AI's average moves the
    `part` that follows it, and the `rest` too, as far as that is pulled towards the pattern."""
    known, centred = len(followed), followed - followed.mean()
    left, unsure = rest.covariance.diagonal()[:known], part.covariance.diagonal()
    slope = centred @ rest.estimate[:known] / max(centred @ part.estimate, _TINY)
    pulled = (1 - left / noise.diagonal()).clip(0)
    return 2 * np.clip(pulled * slope * unsure, 0, np.sqrt(left * unsure))


class AveragesEstimator(Estimator):
    """Each item's average, by the ordinary methods, with intervals that suit its own count."""

    answers_per_term = 10

    def fit(self, name: str, progress: Progress = no_progress) -> Fit:
        fit = super().fit(name, progress)
        if not fit.ok:
            return fit
        covariance = self.for_own_count(fit.covariance) + np.diag(self.shortfall)
        return replace(fit, covariance=covariance, own_df=self.people - 1)

    @cached_property
    def counts(self) -> Floats:
        return item_model(self.sample.humans).per_item()

    @cached_property
    def seen(self) -> Floats:
        """How many answers each human respondent gave for each item (G, J)."""
        humans = self.sample.humans
        return humans.model.summed_scores(np.ones_like(humans.y), humans.respondent)

    @cached_property
    def people(self) -> Floats:
        return (self.seen > 0).sum(axis=0).clip(2).astype(float)

    @cached_property
    def is_share(self) -> bool:
        return bool(np.isin(self.sample.humans.y, (0, 1)).all())

    def for_own_count(self, covariance: Floats) -> Floats:
        """The engine counts all the human respondents, but an item may have had only a few."""
        everyone, own = self.sample.humans.respondents, self.people
        factor = np.sqrt(own / (own - 1) * (everyone - 1) / everyone)
        return covariance * np.outer(factor, factor)

    @cached_property
    def shortfall(self) -> Floats:
        """Where an item's answers are nearly all alike, their own spread says too little."""
        alone, counts = super().fit("primary"), self.counts
        variance = self.for_own_count(alone.covariance).diagonal()
        if self.is_share:
            # Agresti and Coull's: as if two more people had said yes, and two more no.
            share = (alone.beta * counts + 2) / (counts + 4)
            least = share * (1 - share) / (counts + 4)
        else:
            # As if one answer had lain a typical item's spread away from the others.
            spreads = (variance * counts)[variance > 1e-18 * alone.beta**2]
            least = (np.median(spreads) if len(spreads) else 0) / counts**2
        return np.nan_to_num(least - variance).clip(0)


class ItemEstimator(AveragesEstimator):
    """`unrated` are the units of the items that only the AI answered, numbered from zero."""

    pools = True
    unrated: Sample | None = None

    def fit(self, name: str, progress: Progress = no_progress) -> Fit:
        method = METHODS[name]
        if not method.stabilised:
            return super().fit(name, progress)
        direct = self.fit(self.direct(method.uses_ai), progress)
        if not (direct.ok and method.is_distinct(self.sample)):
            return direct
        pooled, known = self.pooled(method.uses_ai), len(direct.beta)
        return replace(
            direct, beta=pooled.estimate[:known], covariance=pooled.covariance[:known, :known]
        )

    def direct(self, with_ai: bool) -> str:
        """The method whose estimates are pooled. The AI's pattern helps even where GAI has none."""
        return "gai" if with_ai and self.fit("gai").ok else "primary"

    def pooled(self, with_ai: bool) -> Pooled:
        return self._with_ai if with_ai else self._alone

    @cached_property
    def _alone(self) -> Pooled:
        direct = self.fit("primary")
        own = direct.covariance.diagonal().clip(_TINY)
        pooled = pool(direct.beta, smoothed(direct.covariance, own, self.overlap))
        return pooled.limited(direct.beta, own, self._skew)

    @cached_property
    def _with_ai(self) -> Pooled:
        """The AI's item means come from the same respondents, so their sampling errors are
        correlated with the humans'. So the part of each answer that follows the AI's is pooled by
        itself, and only the rest is shrunk towards the AI's pattern."""
        sample, model, human = self.sample, item_model(self.sample), self.sample.human_units
        direct, known = self.fit(self.direct(True)), len(self.counts)
        parts = filter(None, (sample, self.unrated))
        pattern = np.vstack([averages(each, self.ai_columns(each)) for each in parts])
        gaps = self.ai_columns(sample) - pattern[model.item]
        slopes = np.linalg.lstsq(gaps[human], sample.y[human, 0] - direct.beta[model.item[human]])[
            0
        ]
        followed = pattern @ slopes
        influence = model.summed_scores(
            (sample.weights * (gaps @ slopes))[:, None], sample.respondent
        )
        shared = influence.T @ influence / np.outer(*[model.per_item(sample.weights)] * 2)
        own = direct.covariance.diagonal().clip(_TINY)
        # A perfect AI would leave nothing, and there would be no noise left to pool by.
        share = min(_MOST_FOLLOWED, np.mean(shared.diagonal() / own))
        noise = smoothed(direct.covariance - shared, own * (1 - share), self.overlap)
        rest = pool(direct.beta - followed[:known], noise, pattern)
        if share > 0:
            part = pool(followed[:known], smoothed(shared, own * share, self.overlap))
            added = part.covariance + np.diag(
                _cross_covariance(rest, part, followed[:known], noise)
            )
            followed[:known] = part.estimate
            rest.covariance[:known, :known] += added
            rest = replace(rest, risk=rest.risk + added.diagonal())
        return replace(rest, estimate=rest.estimate + followed).limited(
            direct.beta, own, self._skew
        )

    @cached_property
    def _skew(self) -> Floats | float:
        """Agresti and Coull's variance already allows for a share's."""
        if self.is_share:
            return 0.0
        humans, loss = self.sample.humans, self.first.human_loss
        mean = humans.model.mean(self.fit("primary").beta)
        return skewness(
            humans.model.summed_scores(loss.residual(mean), humans.respondent), self.people
        )

    @cached_property
    def overlap(self) -> Floats:
        """How far each two items were answered by the same people (J, J), from 0 to 1."""
        seen = self.seen / np.linalg.norm(self.seen, axis=0)
        return seen.T @ seen

    def ai_columns(self, sample: Sample) -> Floats:
        """The AI's answer and any other output of it that tells the items apart (n, q)."""
        return sample.ai.features.own[:, 0, self._telling]

    @property
    def consensus(self) -> Floats:
        """The AI's columns as one (n,), each counting as far as its item averages follow people's."""
        columns = self.ai_columns(self.sample)
        people, pattern = Estimator.fit(self, "primary").beta, averages(self.sample, columns)
        pattern -= pattern.mean(axis=0)
        return columns @ (people @ pattern / (pattern**2).sum(axis=0).clip(1e-100))

    @cached_property
    def _telling(self) -> Flags:
        columns, model = self.sample.ai.features.own[:, 0], item_model(self.sample)
        gaps = averages(self.sample, columns) - columns.mean(axis=0)
        between = model.per_item() @ gaps**2 / max(model.items - 1, 1)
        return np.asarray(between > _PATTERN * columns.var(axis=0) + 1e-12)
