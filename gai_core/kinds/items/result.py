"""The result of a study of many items."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from gai_core.caching import cached_property
from gai_core.engine.arrays import Flags, Floats
from gai_core.engine.fit import Fit
from gai_core.engine.pooled_error import PooledError
from gai_core.errors import quoted
from gai_core.insights.decisions.intervals import Interval
from gai_core.kinds.item_result import RankedResult
from gai_core.kinds.items import saving
from gai_core.kinds.items.design import ItemDesign
from gai_core.kinds.items.estimator import ItemEstimator
from gai_core.messages import Message, message
from gai_core.methods import METHODS

# The share of studies in which chance alone has some item flagged.
_FALSE_ALARMS = 0.1


@dataclass(frozen=True, eq=False)
class ItemsResult(RankedResult):
    design: ItemDesign = field(repr=False)
    estimator: ItemEstimator = field(repr=False)

    @property
    def methods(self) -> tuple[str, ...]:
        if self.study.methods:
            return super().methods
        usual = super().methods if self.counts.ai_only_answers else ("primary",)
        return tuple(dict.fromkeys([*usual, self.pooling]))

    @property
    def pooling(self) -> str:
        """The best method that this study has: pooled, and with the AI if there is one."""
        if not METHODS["gai_stabilised"].is_distinct(self.design.sample):
            return self.estimator.direct(bool(self.study.ai_columns))
        return "gai_stabilised" if self.study.ai_columns else "primary_stabilised"

    @property
    def lead(self) -> str:
        """The method that findings quote."""
        wanted = (self.pooling, "gai", "primary_stabilised")
        return next(
            (name for name in wanted if name in self.methods and self.fit(name).ok), "primary"
        )

    @property
    def item_names(self) -> tuple[str, ...]:
        return tuple(str(term.level) for term in self.design.terms)

    def with_unrated(self, name: str) -> Fit:
        """A method's fit, and after it the items that only the AI rated, if it can predict them."""
        fit, method, extra = self.fit(name), METHODS[name], len(self.design.unrated_terms)
        if self._pools(name) and method.uses_ai:
            pooled = self.estimator.pooled(True)
            return replace(fit, beta=pooled.estimate, covariance=pooled.covariance)
        beta, covariance = (
            np.pad(each, (0, extra), constant_values=np.nan) for each in (fit.beta, fit.covariance)
        )
        return replace(fit, beta=beta, covariance=covariance)

    def contradicting(self, name: str) -> Flags:
        """The items whose own answers lie far from what a pooled method expected of them."""
        if not self._pools(name):
            return np.zeros(len(self.terms), dtype=bool)
        residual_z = np.abs(self.estimator.pooled(METHODS[name].uses_ai).residual_z)
        return np.asarray(residual_z > -ndtri(_FALSE_ALARMS / 2 / len(residual_z)))

    @property
    def listed_items(self) -> tuple[str, ...]:
        # By place, since only `terms` are given their display names.
        shown, unrated = self.design.attributes[0].levels, self.design.unrated_terms
        return (*self.item_names, *(shown[t.owner.levels.index(str(t.level))] for t in unrated))

    def item_figures(self, method: str) -> Interval:
        """Each item's average answer. A share and its interval are kept within 0 and 1."""
        fit, family = self.with_unrated(method), self.study.traits
        ends = (fit.beta, *fit.interval(self.study.confidence))
        return Interval(*np.clip(ends, family.lowest, family.highest))

    def item_errors(self, method: str) -> Floats:
        return self.with_unrated(method).std_error

    def item_flags(self, method: str) -> dict[str, Flags]:
        predicted = np.arange(len(self.listed_items)) >= len(self.terms)
        contradicts = np.pad(self.contradicting(method), (0, predicted.sum()))
        return {"predicted": predicted, "contradicts": contradicts}

    @cached_property
    def caveats(self) -> tuple[Message, ...]:
        odd = np.array(self.item_names)[self.contradicting(self.lead)]
        flag = message(
            "contradicting_items",
            "People's own answers for {items} lie far from what the other items suggest. Pooling may "
            "misstate such an item, so quote its human-only figure.",
            items=quoted(odd),
        )
        # Plain GAI's width says nothing of the pooled estimates that findings quote.
        kept = (c for c in super().caveats if c.code != "gai_wider" or not self._pools(self.lead))
        return (*kept, *([flag] if len(odd) else []))

    @cached_property
    def pooled_error(self) -> PooledError | None:
        if self.lead != "gai_stabilised" or not self._pools(self.lead):
            return None
        return (
            saving.pooled_error(self) if self.fit("primary").ok and not self.fits_exactly else None
        )

    @property
    def ai_use(self) -> Message | None:
        if self.lead != "gai_stabilised" or not self._pools(self.lead):
            return super().ai_use
        return message("ai_use", "Pooling follows the AI's ranking as far as people agree with it.")

    def _pools(self, name: str) -> bool:
        method = METHODS[name]
        return method.stabilised and method.is_distinct(self.design.sample) and self.fit(name).ok
