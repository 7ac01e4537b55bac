"""One measure's figures under one banner column, from averages or from a model in each segment."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import comb

import numpy as np

from gai_core.analysis import Result
from gai_core.banner.averages import Answers, Averages
from gai_core.banner.refits import Refits
from gai_core.banner.segments import FEWEST_RESPONDENTS, FEWEST_TO_TEST, Segments
from gai_core.engine.arrays import Flags, Floats
from gai_core.engine.solver import NoEstimate
from gai_core.insights.decisions.intervals import Interval
from gai_core.insights.findings import unshrunk
from gai_core.methods import METHODS, NO_AI_ONLY_UNITS
from gai_core.reports.charts import Row
from gai_core.reports.content.view import Measure, View

ONE_PERSON = "Fewer than two people gave human answers."
UNDETERMINED = "This figure can't be determined here."


@dataclass(frozen=True)
class CellTable:
    """One method's `figures` for J rows by k segments, with a `reason` for each that is missing."""

    figures: Interval
    std_error: Floats
    reason: np.ndarray
    predicted: Flags
    contradicts: Flags


class BySegment(ABC):
    """`humans` (J, k) counts the people behind each cell, and `tested` the segments with enough."""

    def __init__(self, segments: Segments, confidence: float, humans: Floats, tested: int) -> None:
        self.segments, self.confidence, self.humans = segments, confidence, humans
        self.pairs = comb(tested, 2)
        self._tables: dict[str, CellTable] = {}

    def table(self, method: str) -> CellTable:
        if method not in self._tables:
            self._tables[method] = self._table(method)
        return self._tables[method]

    def higher(self, method: str, comparisons: int | None = None) -> Flags:
        """Whether each cell is clearly above each other of its row (J, k, k).

        It is Bonferroni's test over this many `comparisons`, by default a row's own, on unshrunk
        figures. A biased method has no test.
        """
        value = self.table(method).figures.value
        is_above = value[:, :, None] > value[:, None]
        if METHODS[method].caution or not (self.pairs and is_above.any()):
            return is_above & False
        return is_above & self._apart(method, (1 - self.confidence) / (comparisons or self.pairs))

    @abstractmethod
    def _table(self, method: str) -> CellTable: ...

    @abstractmethod
    def _apart(self, method: str, alpha: float) -> Flags: ...

    @abstractmethod
    def effect_scale(self, method: str) -> Floats:
        """What a row's gaps are measured against (J,), to tell which are large."""

    @abstractmethod
    def error_ratio(self, method: str) -> Floats:
        """Each segment's expected squared error over human-only's (k,), on average over its rows."""


class ByAverage(BySegment):
    def __init__(self, answers: Answers, segments: Segments, rows: int, confidence: float) -> None:
        k = len(segments.labels)
        # Those in no segment make one more, which is not shown.
        codes = np.where(segments.codes < 0, k, segments.codes)
        self.averages, self._shape = Averages(answers, codes, k + bool(segments.blank)), (rows, k)
        humans = self._shown(self.averages.humans.people, 0)
        super().__init__(segments, confidence, humans, (segments.humans >= FEWEST_TO_TEST).sum())

    def _shown(self, cells: np.ndarray, missing: float = np.nan) -> np.ndarray:
        """Items that no person answered come last, and have no cells."""
        rows, k = self._shape
        own = cells[:, :k, :k] if cells.ndim == 3 else cells[:, :k]
        return np.concatenate([own, np.full((rows - len(own), *own.shape[1:]), missing, own.dtype)])

    def _table(self, method: str) -> CellTable:
        try:
            found = self.averages.figures(method)
        except NoEstimate as failure:
            unknown, no = np.full(self._shape, np.nan), np.zeros(self._shape, dtype=bool)
            reason = np.full(self._shape, str(failure))
            return CellTable(Interval(unknown, unknown, unknown), unknown, reason, no, no)
        figures = Interval(*map(self._shown, self.averages.interval(method, self.confidence)))
        is_known = np.isfinite(figures.value)
        return CellTable(
            figures,
            np.where(is_known, self._shown(np.sqrt(found.variance)), np.nan),
            np.where(is_known, "", ONE_PERSON),
            self._shown(found.is_pooled, False) & is_known & (self.humans < FEWEST_RESPONDENTS),
            self._shown(found.contradicts, False),
        )

    def _apart(self, method: str, alpha: float) -> Flags:
        return self._shown(self.averages.p_values(method)) < alpha

    def effect_scale(self, method: str) -> Floats:
        return np.sqrt(self._shown(self.averages.spread)[:, 0])

    def error_ratio(self, method: str) -> Floats:
        is_known = np.isfinite(self.table(method).figures.value) & (self.humans >= FEWEST_TO_TEST)
        if not is_known.any():
            return np.full(self._shape[1], np.nan)
        own, alone = (self._shown(self.averages.figures(m).risk) for m in (method, "primary"))
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.where(is_known, own / alone, 0).sum(axis=0) / is_known.sum(axis=0)


class ByModel(BySegment):
    """`measure_in` gives the measure for a segment, if its model has it."""

    def __init__(
        self,
        whole: Result,
        segments: Segments,
        refits: Refits,
        rows: tuple[Row, ...],
        measure_in: Callable[[View], Measure | None],
        is_smooth: bool,
    ) -> None:
        humans = np.tile(segments.humans, (len(rows), 1)).astype(float)
        super().__init__(segments, whole.study.confidence, humans, len(refits.results))
        self.whole, self.refits, self.rows, self._measure_in = whole, refits, rows, measure_in
        self._are_independent = is_smooth and not segments.overlap

    def _table(self, method: str) -> CellTable:
        found, quantiles, reasons = self._figures(method, self.confidence), [], []
        for label in self.segments.labels:
            own = self.refits.results.get(label)
            quantiles.append(own.fit("primary").quantile(self.confidence) if own else np.nan)
            reasons.append(own.reason(_fitted(own, method)) if own else self.refits.left_out[label])
        reason = np.where(np.isfinite(found.value), "", [each or UNDETERMINED for each in reasons])
        no = np.zeros(reason.shape, dtype=bool)
        return CellTable(found, (found.high - found.low) / 2 / np.array(quantiles), reason, no, no)

    def _figures(self, method: str, confidence: float) -> Interval:
        found, whole = np.full((3, *self.humans.shape), np.nan), _at(self.whole, confidence)
        for at, label in enumerate(self.segments.labels):
            if (own := self.refits.results.get(label)) is None:
                continue
            view = View(_at(own, confidence), View(whole, only=(_fitted(own, method),)))
            if view.methods and (measure := self._measure_in(view)):
                figures = measure.work(view)
                place = {row: number for number, row in enumerate(figures.rows)}
                for number, row in enumerate(self.rows):
                    if row in place:
                        found[:, number, at] = figures.lead.at(place[row])
        return Interval(*found)

    def _apart(self, method: str, alpha: float) -> Flags:
        """The two margins add in squares for independent segments (Newcombe's method). Their plain
        sum holds at any correlation, and for figures that move in steps."""
        wide = self._figures(unshrunk(self.whole, method), 1 - alpha)
        margins = (wide.value - wide.low)[:, :, None], (wide.high - wide.value)[:, None]
        margin = (np.hypot if self._are_independent else np.add)(*margins)
        gap = wide.value[:, :, None] - wide.value[:, None]
        return gap > margin + 1e-9 * np.abs(wide.value[:, None])

    def effect_scale(self, method: str) -> Floats:
        """Half the range of all the measure's figures."""
        value = self.table(method).figures.value
        known = value[np.isfinite(value)]
        return np.full(len(value), np.ptp(known) / 2 if len(known) else np.nan)

    def error_ratio(self, method: str) -> Floats:
        ratios = np.full(len(self.segments.labels), np.nan)
        for label, own in self.refits.results.items():
            if not own.fits_exactly:
                ratio = own.variance_ratio(_fitted(own, unshrunk(self.whole, method))).mean()
                ratios[self.segments.labels.index(label)] = ratio
        return ratios


def _fitted(result: Result, method: str) -> str:
    """With nothing but human answers in a segment, every method there is human-only."""
    return "primary" if result.fit(method).reason == NO_AI_ONLY_UNITS else method


def _at(result: Result, confidence: float) -> Result:
    return replace(result, study=result.study.model_copy(update={"confidence": confidence}))
