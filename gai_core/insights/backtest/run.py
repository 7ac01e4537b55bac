"""Run a backtest, and hold what it found."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gai_core.analysis import Result, options_of
from gai_core.caching import cached_property
from gai_core.design.terms import Term
from gai_core.engine.arrays import Floats, Progress, no_progress
from gai_core.engine.fit import Fit
from gai_core.errors import InputError, listed
from gai_core.insights.backtest import measures
from gai_core.insights.backtest.setup import Setup, cautions
from gai_core.insights.backtest.trials import NAMES, Pool
from gai_core.insights.backtest.verdict import MOST_FAILED, Match, Verdict
from gai_core.insights.backtest.workers import run_all
from gai_core.settings.study import Study

_FEWEST_TO_WATCH = 3


@dataclass(frozen=True, eq=False)
class Backtest:
    """Every method on studies drawn from `people` respondents. See docs/labels-saved.md.

    `fits` (sizes, trials, methods, 3, d), `reference` and `terms` are internal.
    """

    study: Study
    setup: Setup
    people: int
    answers: int
    methods: tuple[str, ...]
    terms: tuple[Term, ...] = field(repr=False)
    reference: Fit = field(repr=False)
    fits: Floats = field(repr=False)
    cautions: tuple[str, ...] = field(repr=False)
    c: float = 1.0
    pools: bool = field(default=False, repr=False)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row per size and method: `failed` fits, and each measure over the others, with its
        simulation error (`_se`) and the p-value of a paired t-test against GAI (`_p`)."""
        return measures.summarise(self.per_trial, self.setup.sizes, self.methods)

    @cached_property
    def by_term(self) -> pd.DataFrame:
        """One row per size, method and term: the `reference`, the 5th, 50th and 95th percentiles
        of the estimates (`low`, `median`, `high`), and the intervals' `coverage` and `width`."""
        names = [term.name for term in self.terms]
        margin = measures.margins(self.fits, self.study.confidence)
        tables = []
        for at, humans in enumerate(self.setup.sizes):
            for column, method in enumerate(self.methods):
                worked = np.isfinite(self.fits[at, :, column, 0, 0])
                table = {"humans": humans, "method": method, "term": names}
                table["reference"] = self.reference.beta
                if worked.any():
                    beta, reach = self.fits[at, worked, column, 0], margin[at, worked, column]
                    low, median, high = np.percentile(beta, [5, 50, 95], axis=0)
                    held = (np.abs(beta - self.reference.beta) <= reach).mean(axis=0)
                    table |= {"low": low, "median": median, "high": high}
                    table |= {"coverage": held, "width": 2 * reach.mean(axis=0)}
                tables.append(pd.DataFrame(table))
        return pd.concat(tables, ignore_index=True)

    @property
    def sentence(self) -> str:
        """The result at the middle size, as an analyst could read it to a client."""
        return self.verdict().sentence

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = list(self.cautions)
        if self.setup.sizes[-1] > self.people:
            found.append(
                f"Sizes above {self.people:,} repeat the same people many times. They show how "
                "error would fall if further people were just like these."
            )
        failures = self.summary[self.summary.failed > 0].groupby("method", sort=False).failed.sum()
        if len(failures):
            each = listed((f"{count:,} for {NAMES[name]}" for name, count in failures.items()), 10)
            found.append(
                f"Of {self.setup.trials * len(self.setup.sizes):,} fits per method, some gave no "
                f"estimate: {each}. A method's measures cover only its other fits, which flatters it."
            )
        return tuple(found)

    @cached_property
    def per_trial(self) -> dict[str, Floats]:
        """Each measure (sizes, trials, methods), with NaN for a failed fit."""
        return measures.measure(self.fits, self.reference, self.study.confidence, self.c)

    @property
    def middle_size(self) -> int:
        """The size to report by default. The smallest would flatter stabilising."""
        return self.setup.sizes[(len(self.setup.sizes) - 1) // 2]

    def curve(self, method: str, measure: str = "error") -> tuple[Floats, Floats]:
        """A measure by size, and its simulation error. Both are NaN where most fits failed."""
        rows = self.summary[self.summary.method == method]
        usable = rows.failed <= MOST_FAILED * self.setup.trials
        return rows[measure].where(usable).to_numpy(), rows[f"{measure}_se"].where(
            usable
        ).to_numpy()

    def match(self, method: str, humans: int, measure: str = "error") -> Match:
        """How many people alone have the error that `method` has with this many."""
        error = self.curve(method, measure)[0][self._position(humans)]
        return Match.on_curve(humans, error, self.setup.sizes, self.curve("primary", measure)[0])

    @property
    def lead(self) -> str:
        """The method that the study's findings quote."""
        is_shown = not self.study.methods or "gai_stabilised" in self.study.methods
        shrinks = is_shown if self.pools else self.study.decisions.method == "gai_stabilised"
        return "gai_stabilised" if shrinks and "gai_stabilised" in self.methods else "gai"

    def verdict(self, humans: int | None = None, method: str | None = None) -> Verdict:
        """For "gai" or "gai_stabilised", and by default for the one that findings quote."""
        humans = self.middle_size if humans is None else humans
        at, method = self._position(humans), method or self.lead
        return Verdict(
            humans,
            method,
            dict(zip(self.methods, self.per_trial["error"][at].T, strict=True)),
            {name: self.match(name, humans) for name in self.methods},
            self.per_trial["coverage"][at, :, self.methods.index(method)],
            self.study.confidence,
            "Pooling" if self.pools else "Stabilising",
        )

    def _position(self, humans: int) -> int:
        if humans not in self.setup.sizes:
            raise InputError(
                f"The size {humans} was not run. Pick from {listed(self.setup.sizes, 12)}."
            )
        return self.setup.sizes.index(humans)


def pool_of(result: Result) -> Pool:
    return Pool(result.design.sample.labelled, options_of(result.study), type(result.estimator))


def run_backtest(
    result: Result,
    setup: Setup,
    c: float = 1.0,
    workers: int | None = None,
    progress: Progress = no_progress,
    watch: Callable[[Backtest], None] | None = None,
) -> Backtest:
    """`backtest`, for a study that is already analysed and settings from `setup_for`.

    `watch` is given the backtest of the trials so far, each time that every size has one more.
    """
    pool, counts, sizes = pool_of(result), result.counts, len(setup.sizes)

    def of(fits: list[Floats]) -> Backtest:
        trials = len(fits) // sizes
        return Backtest(
            result.study,
            replace(setup, trials=trials),
            counts.human_respondents,
            counts.human_answers,
            pool.methods,
            result.design.terms,
            pool.reference,
            np.reshape(fits[: trials * sizes], (trials, sizes, *fits[0].shape)).swapaxes(0, 1),
            cautions(result),
            c,
            result.estimator.pools,
        )

    # Sizes take turns, so that the pace so far predicts the time left.
    wanted = [(size, setup.ai_only, n) for n in range(setup.trials) for size in setup.sizes]
    fits: list[Floats] = []
    watched = _FEWEST_TO_WATCH - 1
    with closing(run_all(pool, wanted, workers, progress)) as batches:
        for fits in batches:
            if watch and len(fits) // sizes > watched:
                watch(of(fits))
                watched = len(fits) // sizes
    return of(fits)
