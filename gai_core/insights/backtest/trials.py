"""One trial: draw a study from the people who answered, and run every method on it."""

from dataclasses import dataclass, replace

import numpy as np

from gai_core.caching import cached_property
from gai_core.engine.arrays import Flags, Floats, Integers, group_starts, take
from gai_core.engine.fit import Fit
from gai_core.engine.sample import AIOutput, Sample
from gai_core.engine.split import Options
from gai_core.methods import METHODS, TITLES, Estimator

PLACEBOS = {f"{name}_shuffled": name for name, m in METHODS.items() if m.learns and m.by_default}
"""Each placebo, and the method that it runs on shuffled AI output."""
NAMES = TITLES | {name: f"{TITLES[real]}, AI shuffled" for name, real in PLACEBOS.items()}


@dataclass(frozen=True)
class Pool:
    """The units with a human answer, as the population that studies are drawn from."""

    sample: Sample
    options: Options
    estimator: type[Estimator] = Estimator

    @cached_property
    def reference(self) -> Fit:
        """The human-only fit on the whole pool. For draws with replacement it is the truth."""
        return self.estimator(self.sample, self.options).fit("primary")

    @property
    def methods(self) -> tuple[str, ...]:
        """Every method and placebo that can run here and is not a copy of another."""
        predicts = self.sample.ai.prediction is not None
        real = {name: METHODS[PLACEBOS.get(name, name)] for name in NAMES}
        return tuple(
            name
            for name, method in real.items()
            if method.is_distinct(self.sample) and (predicts or not method.needs_answer)
            if not (self.sample.stages and name == "gai_clipped")
        )

    def study_of(self, humans: Integers, ai_only: Integers) -> Sample:
        """A study of these respondents, with the human answers of `ai_only` hidden.

        Each copy of a respondent counts as a new one for the variance, but keeps its `person`, so
        that copies share a fold and a flexible learner cannot memorise them.
        """
        units, respondent = self.units_of(np.concatenate([humans, ai_only]))
        answered = respondent < len(humans)
        y = take(self.sample.y, units)
        y[~answered] = 0
        return replace(self.sample.take(units), y=y, answered=answered, respondent=respondent)

    def units_of(self, picked: Integers) -> tuple[Integers, Integers]:
        """These respondents' units, and the place among them of each one's respondent."""
        starts, sizes = (values[picked] for values in self._runs)
        respondent = np.repeat(np.arange(len(picked)), sizes)
        return np.arange(len(respondent)) + (starts - sizes.cumsum() + sizes)[
            respondent
        ], respondent

    @cached_property
    def _runs(self) -> tuple[Integers, Integers]:
        starts = group_starts(self.sample.respondent)
        return starts, np.diff(starts, append=len(self.sample.y))


def run_trial(
    pool: Pool, humans: int, ai_only: int, number: int, methods: tuple[str, ...] | None = None
) -> Floats:
    """Each method's estimates, standard errors and degrees of freedom: (methods, 3, d).

    The draw depends only on the seed and the trial's `number`. A larger study of the same number
    contains the smaller one, which steadies the comparison between sizes.
    """
    streams = np.random.default_rng([pool.options.seed, number]).spawn(3)
    picked = (
        (stream.random(count) * pool.sample.respondents).astype(int)
        for stream, count in zip(streams, (humans, ai_only), strict=False)
    )
    options = replace(pool.options, seed=int(streams[2].integers(2**32)))
    return fit_all(
        pool.estimator(pool.study_of(*picked), options), methods or pool.methods, streams[2]
    )


def fit_all(real: Estimator, methods: tuple[str, ...], rng: np.random.Generator) -> Floats:
    """`run_trial`, for a study that is already drawn. A failed fit is NaN."""
    fits, placebo = [], None
    for name in methods:
        if name in PLACEBOS:
            placebo = placebo or _placebo_of(real, rng)
            fits.append(placebo.fit(PLACEBOS[name]))
        else:
            fits.append(real.fit(name))
    return np.array([[fit.beta, fit.std_error, fit.term_df] for fit in fits])


def _placebo_of(real: Estimator, rng: np.random.Generator) -> Estimator:
    placebo = type(real)(shuffled(real.sample, rng), real.options)
    for split, other in zip(placebo.splits, real.splits, strict=True):
        split.share_human_work(other)
    return placebo


def shuffled(sample: Sample, rng: np.random.Generator) -> Sample:
    """The AI's output dealt out at random, among tasks that show the same alternatives."""
    ai = _dealt(sample, sample.model.shown, rng)
    if sample.stages:
        # What is left at a later stage tells the AI's order, so features move in the whole task.
        ai = replace(ai, features=_dealt(sample, sample.stages.whole, rng).features)
    return replace(sample, ai=ai)


def _dealt(sample: Sample, shown: Flags | None, rng: np.random.Generator) -> AIOutput:
    n = len(sample.y)
    layout = np.zeros(n) if shown is None else np.unique(shown, axis=0, return_inverse=True)[1]
    source = np.empty(n, dtype=int)
    source[np.argsort(layout, kind="stable")] = np.lexsort((rng.random(n), layout))
    ai = sample.ai.take(source)
    return _among_alternatives(ai, shown, rng) if sample.model.family.in_tasks else ai


def _among_alternatives(ai: AIOutput, shown: Flags | None, rng: np.random.Generator) -> AIOutput:
    """Alternatives may be sorted by their content, so a position too can give an answer away."""
    n, k, _ = ai.features.own.shape
    hidden = np.zeros((n, k)) if shown is None else ~shown
    source = np.empty((n, k), dtype=int)
    places = np.argsort(hidden, axis=1, kind="stable")
    np.put_along_axis(source, places, np.argsort(hidden + rng.random((n, k)), axis=1), axis=1)

    def moved(values: Floats) -> Floats:
        return np.asfortranarray(values[np.arange(n)[:, None], source])

    prediction = None if ai.prediction is None else moved(ai.prediction)
    features = replace(ai.features, own=moved(ai.features.own))
    return replace(ai, features=features, prediction=prediction)
