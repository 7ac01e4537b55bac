"""The markets that a study's settings ask about, and their figures as reports show them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gai_core.banner.segments import FEWEST_RESPONDENTS
from gai_core.caching import cached_property
from gai_core.engine.arrays import Flags, Floats
from gai_core.errors import counted, listed
from gai_core.individual.fit import Individuals
from gai_core.individual.market import Market, summary
from gai_core.individual.table import Contrasts
from gai_core.insights.decisions.intervals import Interval
from gai_core.interpret.columns import level_name
from gai_core.reports.charts import Row
from gai_core.reports.content.view import Figures, View
from gai_core.reports.document import Alert
from gai_core.reports.tables import Format

ON_A_MODEL = (
    "These figures come from individual utilities (hierarchical Bayes). Their intervals assume "
    "that this model is about right."
)
Work = Callable[[Market], Floats]


@dataclass(frozen=True)
class Drawn:
    """Figures, and the `draws` (S, m) of the method that is quoted."""

    figures: Figures
    draws: Floats


@dataclass(frozen=True, eq=False)
class Scenario:
    view: View
    fit: Individuals

    @property
    def confidence(self) -> float:
        return self.view.result.study.confidence

    @cached_property
    def contrasts(self) -> Contrasts:
        return Contrasts(self.fit)

    @cached_property
    def segment(self) -> dict[str, str]:
        """The levels that the settings ask for, if some human who counts has them all."""
        segments, profile = self.fit.traits.segments, self.view.settings.profile
        given = {name: level_name(value) for name, value in profile.items() if name in segments}
        found = {name: level for name, level in given.items() if level in segments[name].names}
        return found if self.humans_in(found) else {}

    def inside(self, segment: dict[str, str]) -> Flags:
        """For every respondent."""
        traits = self.fit.traits
        own = [
            traits.segments[n].codes == traits.segments[n].names.index(at)
            for n, at in segment.items()
        ]
        return np.all([np.ones(len(self.fit.ids), dtype=bool), *own], axis=0)

    def humans_in(self, segment: dict[str, str]) -> int:
        return int((self.inside(segment) & (self.fit.weights("human") > 0))[self.fit.humans].sum())

    def market(self, method: str, part: dict[str, str] | None = None) -> Market | None:
        whole, segment = self.fit.market(method), self.segment | (part or {})
        wanted = self.inside(segment)[whole.people] & (whole.usual > 0)
        return None if not wanted.any() else whole if wanted.all() else whole.among(wanted)

    @cached_property
    def lead(self) -> Market:
        """A panel's segment may have nobody in the market, and then its humans stand in."""
        return next(filter(None, map(self.market, self.fit.methods[::-1])))

    def drawn(
        self,
        name: str,
        rows: Sequence[Row],
        work: Work,
        shown: Format | None = None,
        part: dict[str, str] | None = None,
    ) -> Drawn:
        is_share, by_method = bool(shown and shown.percent), {}
        draws: Floats = np.zeros((2, len(rows)))
        for method in self.fit.methods:
            if market := self.market(method, part):
                draws = work(market)
                by_method[method] = summary(draws, self.confidence, is_share=is_share)
        by_method = by_method or {self.fit.lead: Interval.unknown(len(rows))}
        return Drawn(Figures(self.view, name, tuple(rows), by_method, shown, bars=is_share), draws)

    @property
    def caveats(self) -> list[str]:
        view, fit, found = self.view, self.fit, []
        if not all(fit.draws(method).has_converged for method in fit.methods):
            found.append(
                "The fit had not converged after its longest run, so these figures are rough."
            )
        if self.segment:
            whom = (
                f"{view.names.column(n)}: {view.names.level(n, at)}"
                for n, at in self.segment.items()
            )
            count = self.humans_in(self.segment)
            few = ", so the figures are mostly predicted" * (count < FEWEST_RESPONDENTS)
            found.append(
                f"For this segment only ({'; '.join(whom)}). It has {counted(count, 'human respondent')}{few}."
            )
        if unused := [name for name in view.settings.profile if name not in self.segment]:
            found.append(
                f"The segment saved for {listed(unused)} matches no human respondent, so it was set aside."
            )
        if fit.left_out:
            found.append(
                f"Left out {counted(fit.left_out, 'respondent')} who answered no better than chance."
            )
        return [*map(Alert, found), ON_A_MODEL]
