"""Whether decisions rest on individual utilities or on one model of the whole market."""

import pandas as pd

from gai_core.analysis import Result
from gai_core.caching import cached_property
from gai_core.engine.arrays import Integers, Progress, no_progress
from gai_core.individual.fit import Individuals, why_not
from gai_core.individual.quality import WHOLE_MARKET, HoldOut, no_better_than_chance
from gai_core.individual.traits import trait_names
from gai_core.reports.tables import PERCENT
from gai_core.settings.presentation import Decisions


class Basis:
    """The slow work for one set of traits. No scenario changes it."""

    def __init__(
        self, frame: pd.DataFrame, result: Result, progress: Progress = no_progress
    ) -> None:
        self.everyone = Individuals(frame, result, trait_names(frame, result), progress)

    @classmethod
    def is_wanted(cls, result: Result) -> bool:
        """A study that insists on them is told why it can't have them, when they are fitted."""
        wanted = result.settled.decisions.utilities if result.study.traits.in_tasks else "market"
        return wanted == "individual" or (wanted == "auto" and not why_not(result))

    @cached_property
    def hold_out(self) -> HoldOut:
        return HoldOut.of(self.everyone)

    @cached_property
    def random(self) -> Integers:
        return no_better_than_chance(self.everyone)

    @cached_property
    def _careful(self) -> Individuals:
        return self.everyone.without(self.random) if len(self.random) else self.everyone

    @property
    def predicts_better(self) -> bool:
        return self.hold_out.log_likelihood(self.everyone.lead) > self.hold_out.log_likelihood(
            WHOLE_MARKET
        )

    def fit(self, settings: Decisions) -> Individuals:
        return self._careful if settings.drop_random else self.everyone

    def in_use(self, settings: Decisions) -> Individuals | None:
        is_used = settings.utilities == "individual" or self.predicts_better
        return self.fit(settings) if is_used else None

    def prepare(self, settings: Decisions, progress: Progress) -> None:
        """Do the fits that these settings need now, so that their `progress` can be shown."""
        fits = [self.everyone]
        try:
            self.everyone.progress = progress
            self.hold_out  # noqa: B018
            if fit := self.in_use(settings):
                fits.append(fit)
                fit.progress = progress
                for method in fit.methods:
                    fit.market(method)
        finally:
            for each in fits:
                each.progress = no_progress

    @property
    def hit_rate_misleads(self) -> str:
        """What to say if the hit rates, as shown, favour the model with the worse log-likelihood."""
        own, whole = self._hit_rates
        if PERCENT(own) == PERCENT(whole) or (own > whole) == self.predicts_better:
            return ""
        better = "individual utilities" if self.predicts_better else "the whole-market model"
        return (
            f"Despite the lower hit rate, the probabilities from {better} fit those choices "
            "better (log-likelihood)."
        )

    def sentence(self, settings: Decisions) -> str:
        own, whole = map(PERCENT, self._hit_rates)
        rates = f"predict {own} of held-out choices, and one model of the whole market {whole}."
        if self.in_use(settings):
            return f"Individual utilities are in use. They {rates} {self.hit_rate_misleads}".strip()
        start = "One model of the whole market is in use"
        if self.hit_rate_misleads:
            return f"{start}. Individual utilities {rates} {self.hit_rate_misleads}"
        return f"{start}, since individual utilities predict held-out choices no better."

    @property
    def _hit_rates(self) -> list[float]:
        models = (self.everyone.lead, WHOLE_MARKET)
        return [self.hold_out.hit_rate(each, 0.95)[0] for each in models]
