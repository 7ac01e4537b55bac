"""Means and shares by segment, by every method. One learner serves all the segments."""

from dataclasses import astuple, dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri, stdtrit

from gai_core.banner.segments import FEWEST_TO_TEST
from gai_core.caching import cached_property
from gai_core.engine.arrays import Flags, Floats, Integers
from gai_core.engine.by_item import ItemModel
from gai_core.engine.cell_pooling import FEWEST_ITEMS_TO_SPLIT, Posterior, pool_cells
from gai_core.engine.cells import Cells, Means, Weighted
from gai_core.engine.pooling import limit
from gai_core.engine.solver import NoEstimate
from gai_core.insights.decisions.comparisons import two_sided
from gai_core.methods import METHODS, NO_AI_ONLY_UNITS, Estimator

# The prior on the AI's pattern: its gaps may be right, or out by about half their size.
_DOUBT_OF_PATTERN = 0.5
# A cell's variance is shrunk towards its item's as if by this many answers.
_PRIOR_ANSWERS = 4
# The share of banner columns in which chance alone has some cell flagged.
_FALSE_ALARMS = 0.1
# With fewer gaps to learn from, shrinkage can raise the error (Stein, 1956).
_FEWEST_GAPS = 3
_TINY = 1e-100


class Answers:
    """One row for each answer and item (n,). A multinomial's categories are its items."""

    def __init__(self, estimator: Estimator) -> None:
        self.estimator, sample = estimator, estimator.sample
        units, self._each = sample.y.shape
        self.y = sample.y.ravel()
        self.respondent = self.by_row(sample.respondent)
        if isinstance(sample.model, ItemModel):
            self.item, self.items = sample.model.item, sample.model.items
        else:
            self.item, self.items = np.tile(np.arange(self._each), units), self._each
        self.repeats = bool(np.bincount(self.respondent * self.items + self.item).max() > 1)
        self.family = sample.model.family
        self.is_share = bool(np.isin(sample.humans.y, (0, 1)).all())
        self.prediction = None if sample.ai.prediction is None else sample.ai.prediction.ravel()

    def by_row(self, by_unit: np.ndarray) -> np.ndarray:
        return np.repeat(by_unit, self._each)

    def weights(self, whose: str) -> Floats:
        splits = self.estimator.splits_for("primary")
        return self.by_row(np.mean([getattr(each.weighting, whose) for each in splits], axis=0))

    @cached_property
    def gai_prediction(self) -> tuple[Floats, float]:
        """GAI's prediction, up to a constant for each item, and the allowance for its tuning."""
        splits = self.estimator.splits
        g = [each.blend.shift if each.blend else each.predictions.g for each in splits]
        allowances = [each.blend.allowance if each.blend else 1.0 for each in splits]
        return np.mean(g, axis=0).ravel(), float(np.mean(allowances))

    @cached_property
    def ai_answers(self) -> Floats:
        """The AI's answer (n, 1), less its item's average.

        With several items, a second column has the part that its first principal component gives,
        since a twin's general leaning is often truer than any one of its answers.
        """
        assert self.prediction is not None
        item, respondent = self.item, self.respondent
        own = (
            self.prediction - (np.bincount(item, self.prediction) / np.bincount(item).clip(1))[item]
        )
        if self.items < FEWEST_ITEMS_TO_SPLIT or self.family.by_category:
            return own[:, None]
        table = csr_array((own, (respondent, item)))
        loading = np.linalg.eigh((table.T @ table).toarray())[1][:, -1]
        return np.column_stack([own, (table @ loading)[respondent] * loading[item]])


@dataclass(frozen=True)
class CellFigures:
    """One method's figures (J, k). `risk` is their expected squared error."""

    value: Floats
    variance: Floats
    df: Floats
    risk: Floats
    contradicts: Flags
    is_pooled: Flags


class Averages:
    """The table for one banner column, whose `segment` (units,) runs from 0 to `count` - 1."""

    def __init__(self, answers: Answers, segment: Integers, count: int) -> None:
        self.answers = answers
        self.cells = Cells(
            answers.respondent,
            answers.item,
            answers.by_row(segment),
            (answers.items, count),
            answers.repeats,
        )
        self.humans = Weighted(self.cells, answers.weights("human"))
        self._own = self.humans.means(answers.y)
        self._direct: dict[str, Means] = {"primary": self._own}
        self._figures: dict[str, CellFigures] = {}

    def figures(self, method: str) -> CellFigures:
        """Raises `NoEstimate` if the study cannot have this method."""
        if method not in self._figures:
            work = self._pooled if METHODS[method].stabilised else self._plain
            self._figures[method] = work(method)
        return self._figures[method]

    def interval(self, method: str, confidence: float) -> tuple[Floats, Floats, Floats]:
        found, answers = self.figures(method), self.answers
        value, quantile = found.value, stdtrit(found.df, (1 + confidence) / 2)
        low, high = (value + side * quantile * np.sqrt(found.variance) for side in (-1, 1))
        if not answers.is_share:
            ends = np.array([value, low, high]).clip(answers.family.lowest)
            return ends[0], ends[1], ends[2]
        value = value.clip(0, 1)
        # Wilson's, at the number of people that the variance implies.
        share = self._smoothed_share
        pull = quantile**2 * found.variance / (share * (1 - share)) * (1 + 4 / self._count)
        middle = (value + pull / 2) / (1 + pull)
        reach = np.sqrt(pull * value * (1 - value) + pull**2 / 4) / (1 + pull)
        low, high = np.where(found.is_pooled, [low, high], [middle - reach, middle + reach])
        return value, low.clip(0, value), high.clip(value, 1)

    def p_values(self, method: str) -> Floats:
        """Welch's test of each pair of an item's cells (J, k, k), and NaN for the lower of the two.

        A few answers may be alike by chance, so no cell counts as less spread than its item is.
        """
        means = self.direct(self.unshrunk(method))
        covariance, base = self.cells.between_segments(means), self._base
        own = np.diagonal(covariance, axis1=1, axis2=2)
        variance = np.maximum(own, self.humans.spread(means) / base)
        variance = np.where(self.humans.people >= FEWEST_TO_TEST, variance, np.nan)
        noise = variance**2 / (base - 1).clip(1)
        both = variance[:, :, None] + variance[:, None]
        gap = means.value[:, :, None] - means.value[:, None]
        df = both**2 / (noise[:, :, None] + noise[:, None]).clip(1e-300)
        if (covariance != own[:, :, None] * np.eye(len(own.T))).any():
            df = (np.minimum(base[:, :, None], base[:, None]) - 1).clip(1)
        is_higher = gap > 1e-9 * np.abs(means.value).max()
        return np.where(is_higher, two_sided(gap, both - 2 * covariance, df), np.nan)

    def unshrunk(self, method: str) -> str:
        """The method whose cells are pooled and tested. The AI's pattern helps even without GAI."""
        if not METHODS[method].stabilised:
            return method
        plain = "gai" if METHODS[method].uses_ai else "primary"
        try:
            self.direct(plain)
        except NoEstimate:
            return "primary"
        return plain

    def direct(self, method: str) -> Means:
        if method not in self._direct:
            self._direct[method] = self._corrected(method)
        return self._direct[method]

    def _corrected(self, method: str) -> Means:
        answers, estimator = self.answers, self.answers.estimator
        sample = estimator.sample
        if sample.answered.all():
            raise NoEstimate(NO_AI_ONLY_UNITS)
        if method == "gai":
            g, allowance = answers.gai_prediction
            correction = self._correction(self._everyone, g)
            # An AI that knows only how the segments differ adds nothing but noise within one.
            tunes = estimator.options.blends and self.cells.shape[1] > 1
            found = self._own + correction * (self._power_tuning(correction) if tunes else 1)
            return Means(found.value, found.influence * np.sqrt(allowance))
        if method == "gai_clipped":
            raise NoEstimate("The paper's clipped recipe is for a model, not for a table of means.")
        prediction = estimator.first.ai_prediction.ravel()
        if method == "naive":
            weights = answers.by_row(sample.weights * (sample.answered | ~sample.ai.declined))
            filled = np.where(answers.by_row(sample.answered), answers.y, prediction)
            return Weighted(self.cells, weights).means(filled)
        correction = self._correction(self._ai_only, prediction)
        return self._own + correction * (self._power_tuning(correction) if method == "ppi++" else 1)

    def _correction(self, others: Weighted, values: Floats) -> Means:
        """How far the others' mean lies from the humans', where there are others."""
        gap, counts = others.means(values) - self.humans.means(values), 1.0 * (others.people > 1)
        return Means(gap.value * counts, gap.influence * self.cells.at_entries(counts))

    def _power_tuning(self, correction: Means) -> float:
        """The weight on a correction that minimises the cells' variance per person, as in PPI++."""
        weighted = correction.influence * self.cells.at_entries(self.humans.base) ** 2
        size = weighted @ correction.influence
        return float(np.clip(-(weighted @ self._own.influence) / size, 0, 1)) if size > 0 else 0.0

    def _plain(self, method: str) -> CellFigures:
        means, base = self.direct(method), self._base
        variance = self._variance(means)
        value = np.where(self.humans.people > 1, means.value, np.nan)
        risk = self.humans.spread(means) / base
        return CellFigures(
            value, variance + 0 * value, (base - 1).clip(1), risk, base < 0, base < 0
        )

    def _variance(self, means: Means) -> Floats:
        """Where a cell's answers are nearly all alike, their own spread says too little."""
        least = self.spread / self._base**2
        if self.answers.is_share:
            # Agresti and Coull's.
            least = self._smoothed_share * (1 - self._smoothed_share) / (self._count + 4)
        return self.cells.variance(means) + (least - self.cells.variance(self._own)).clip(0)

    def _pooled(self, method: str) -> CellFigures:
        means, humans = self.direct(self.unshrunk(method)), self.humans
        spread, base = humans.spread(means), self._base
        if not (spread > 0).all():
            raise NoEstimate("The answers do not vary within any segment.")
        uses_ai = METHODS[method].uses_ai and self.answers.prediction is not None
        found = self._with_pattern(means) if uses_ai else self._pool(humans, means)
        df = (base - 1).clip(0)
        variance = (df * self._variance(means) + _PRIOR_ANSWERS * spread / base) / (
            df + _PRIOR_ANSWERS
        )
        wanted, has_enough = found.mean - means.value, humans.people >= FEWEST_TO_TEST
        pull, least, cost = limit(wanted, variance, found.variance)
        # A figure that is mostly predicted is no surer than one that rests on the fewest answers.
        least = np.where(has_enough, least, found.variance + spread / FEWEST_TO_TEST / 2)
        residual_z = np.abs(wanted) / np.sqrt(np.maximum(variance, spread / base) / 2)
        by_chance = -ndtri(_FALSE_ALARMS / 2 / max((humans.people > 0).sum(), 1))
        value = np.where(has_enough, means.value + pull, found.mean)
        if self.answers.family.by_category:
            value = value.clip(0) / value.clip(0).sum(axis=0)
        # The pooling takes all of an item's cells to be equally spread. One that is more so keeps
        # the excess, as far as it rests on its own answers.
        kept = (found.variance * base / spread).clip(0, 1) * has_enough
        excess = kept**2 * (variance - spread / base).clip(0)
        pooled = CellFigures(
            np.where(self._everyone.people + humans.people > 0, value, np.nan),
            np.maximum(found.variance + excess, least),
            np.maximum(df, FEWEST_TO_TEST - 1) + _PRIOR_ANSWERS,
            found.variance + cost * has_enough,
            (residual_z > by_chance) & (humans.people > 0),
            np.ones_like(has_enough),
        )
        rows = has_enough[int(self.answers.family.by_category) :]
        if (rows.sum(axis=1) - 1).clip(0).sum() >= _FEWEST_GAPS:
            return pooled
        pairs = zip(astuple(self.figures(self.unshrunk(method))), astuple(pooled), strict=True)
        return CellFigures(*(np.where(has_enough, plain, own) for plain, own in pairs))

    def _with_pattern(self, means: Means) -> Posterior:
        """The AI's own averages have sampling error, which the humans' share. So the part of each
        answer that follows the AI's is pooled by itself, and only the rest leans on its pattern."""
        humans, everyone, columns = self.humans, self._everyone, self.answers.ai_answers
        within = np.array([humans.means(each).influence for each in columns.T]).T
        base = self.cells.at_entries(humans.base)
        slopes = np.linalg.lstsq(within * base[:, None], self._own.influence * base, 1e-6)[0]
        # The items share the slopes, which are too steep for one on which people nearly all agree.
        spread = humans.spread(humans.means(columns @ slopes)).clip(_TINY)
        # The AI may use another scale, so its gaps are measured in its own standard deviations.
        scale = np.sqrt(self.spread.mean() / max(columns[:, 0].var(), _TINY))
        columns = columns * np.sqrt(self.spread / spread).clip(0, 1)[self.answers.item]
        followed = everyone.means(columns @ slopes)
        rest = means - followed
        if self.answers.estimator.options.blends:
            unfollowed = self._own - humans.means(columns @ slopes)
            rest = min(rest, unfollowed, key=lambda each: humans.spread(each).sum())
        part, pattern = (
            self._pool(everyone, each) for each in (followed, everyone.means(columns[:, 0]))
        )
        found = self._pool(humans, rest, _DOUBT_OF_PATTERN * scale * pattern.mean)
        return Posterior(found.mean + part.mean, found.variance + part.variance)

    def _pool(self, whose: Weighted, means: Means, pattern: Floats | None = None) -> Posterior:
        pattern = 0 * means.value if pattern is None else pattern
        return pool_cells(
            means.value, whose.base, whose.spread(means), whose.correlation(means), pattern
        )

    @cached_property
    def spread(self) -> Floats:
        """The variance (J, 1) of people's answers within a segment."""
        return self.humans.spread(self._own)

    @cached_property
    def _everyone(self) -> Weighted:
        return Weighted(self.cells, self.answers.weights("everyone"))

    @cached_property
    def _ai_only(self) -> Weighted:
        return Weighted(self.cells, self.answers.weights("ai_only"))

    @cached_property
    def _base(self) -> Floats:
        return self.humans.base.clip(1)

    @cached_property
    def _count(self) -> Floats:
        """The effective number of answers, which is more than of people if they repeat."""
        weights = self.answers.weights("human")
        squares = self.cells.total(self.cells.entries(weights**2))
        return (self.humans.weight**2 / squares.clip(1e-300)).clip(1)

    @cached_property
    def _smoothed_share(self) -> Floats:
        """As if two more people had said yes, and two more no."""
        return (self._own.value * self._count + 2) / (self._count + 4)
