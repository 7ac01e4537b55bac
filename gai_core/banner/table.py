"""A study's figures down the side, and its segments across the top."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.banner.averages import Answers, Averages
from gai_core.banner.figures import ByAverage, ByModel, BySegment
from gai_core.banner.refits import Refits, refit
from gai_core.banner.segments import Segments, segments_of
from gai_core.caching import cached_property
from gai_core.engine.arrays import Progress, no_progress
from gai_core.engine.solver import NoEstimate
from gai_core.errors import InputError, quoted
from gai_core.insights.decisions.intervals import Interval
from gai_core.kinds import kind_of
from gai_core.methods import in_order
from gai_core.reports.charts import Row
from gai_core.reports.content.view import Figures, Measure, View


@dataclass(frozen=True, eq=False)
class Block:
    """One measure: its `total` for everyone, and its cells under each banner column.

    `methods` are human-only and the best that the study has, which findings quote.
    """

    measure: Measure
    total: Figures
    methods: tuple[str, ...]
    columns: tuple[BySegment, ...]

    @property
    def lead(self) -> str:
        return self.methods[-1]

    @property
    def labels(self) -> list[str]:
        return [f"{row.group}: {row.label}" if row.group else row.label for row in self.total.rows]


class Banner:
    """Raises `InputError` if a column makes no segments, or the study has no figures."""

    def __init__(
        self,
        frame: pd.DataFrame,
        result: Result,
        progress: Progress = no_progress,
    ) -> None:
        self.view, self._frame, self._progress = View(result), frame, progress
        if not self.view.methods:
            raise InputError(f"The whole study has no estimate. {result.reason('primary')}")
        columns = self.view.settings.banner_columns.values()
        self.segments = tuple(segments_of(frame, result, each) for each in columns)
        self.refits: dict[str, Refits] = {}
        self.blocks = tuple(self._block(*each) for each in _chosen_measures(self.view).items())

    @property
    def result(self) -> Result:
        return self.view.result

    @cached_property
    def answers(self) -> Answers:
        return Answers(self.result.estimator)

    def methods_of(self, block: Block) -> list[str]:
        """The study's methods. Unless it names them, averages get the stabilised ones too."""
        if self.result.study.methods or not block.measure.is_average:
            return list(self.result.methods)
        return in_order([*self.result.methods, block.lead])

    def as_frame(self) -> pd.DataFrame:
        """One row for each column, method, figure and segment."""
        tables = []
        for block in self.blocks:
            several = len(self.blocks) > 1
            items = [f"{block.measure.name}, {each}" if several else each for each in block.labels]
            tables += [
                _long(column, method, items).assign(figure=block.total.name)
                for column in block.columns
                for method in self.methods_of(block)
            ]
        return pd.concat(tables, ignore_index=True)

    def _block(self, key: str, measure: Measure) -> Block:
        result, confidence = self.result, self.result.study.confidence
        methods = self._for_averages if measure.is_average else self.view.methods
        total = measure.work(View(result, only=methods))
        total = total.taking(np.flatnonzero([not row.is_reference for row in total.rows]))
        if not measure.is_average:
            by_model = (self._by_model(each, key, total.rows, measure) for each in self.segments)
            return Block(measure, total, methods, tuple(by_model))
        if not total.by_method:
            total.by_method.update(self._overall(methods))
        columns = (ByAverage(self.answers, s, len(total.rows), confidence) for s in self.segments)
        return Block(measure, total, methods, tuple(columns))

    @property
    def _for_averages(self) -> tuple[str, ...]:
        study = self.result.study
        best = "gai_stabilised" if study.ai_columns else "primary_stabilised"
        named = [name for name in (best, "gai", "primary_stabilised") if name in study.methods]
        lead = best if not study.methods else next(iter(named), "primary")
        if lead == "gai" and not self.result.counts.ai_only_answers:
            lead = "primary"
        return tuple(dict.fromkeys(["primary", lead]))

    def _overall(self, methods: tuple[str, ...]) -> dict[str, Interval]:
        whole = Averages(self.answers, np.zeros_like(self.result.design.sample.respondent), 1)
        found = {}
        for method in methods:
            try:
                ends = whole.interval(whole.unshrunk(method), self.result.study.confidence)
                found[method] = Interval(*(each[:, 0] for each in ends))
            except NoEstimate:
                found[method] = Interval.unknown(self.answers.items)
        return found

    def _by_model(
        self, segments: Segments, key: str, rows: tuple[Row, ...], measure: Measure
    ) -> ByModel:
        if (name := segments.column) not in self.refits:
            at, count = self.segments.index(segments), len(self.segments)
            progress = partial(_part_of, self._progress, at, count)
            self.refits[name] = refit(self._frame, self.result, segments, progress)
        kind = kind_of(self.result.settled)

        def measure_in(view: View) -> Measure | None:
            found = kind.measures(view, name).get(key)
            # A segment's model may be left with no covariates, and then predicts its own average.
            return measure if found and found.is_average else found

        return ByModel(
            self.result, segments, self.refits[name], rows, measure_in, measure.is_smooth
        )


def offered_measures(view: View) -> dict[str, Measure]:
    return kind_of(view.result.settled).measures(view, "")


def unusable_choice(view: View) -> str:
    """Why the figures that the settings ask for cannot be given, or ""."""
    offered, wanted = offered_measures(view), view.settings.compare
    is_average = wanted == "average" and any(each.is_average for each in offered.values())
    if wanted is None or wanted in offered or is_average:
        return ""
    return (
        f'This study has no "{wanted}" to give by segment (the setting "decisions.compare"). It '
        f"has {quoted(offered, 10)}."
    )


def _chosen_measures(view: View) -> dict[str, Measure]:
    offered, settings = offered_measures(view), view.settings
    if not offered:
        raise InputError("This study has no figures to give by segment. Add an attribute.")
    key = settings.compare if settings.compare in offered else None
    if settings.split and not (settings.banner or key):
        first = kind_of(view.result.settled).measures(view, settings.split)
        return {name: offered[name] for name in [*first, *offered][:1]}
    return {name: each for name, each in offered.items() if (name == key if key else each.is_main)}


def _long(column: BySegment, method: str, items: list[str]) -> pd.DataFrame:
    found, labels = column.table(method), np.array(column.segments.labels, dtype=object)
    higher = column.higher(method).reshape(-1, len(labels))
    cells = {
        "estimate": found.figures.value,
        "std_error": found.std_error,
        "ci_low": found.figures.low,
        "ci_high": found.figures.high,
        "humans": column.humans.astype(int),
    }
    flags = {"predicted": found.predicted, "contradicts": found.contradicts, "reason": found.reason}
    return pd.DataFrame(
        {
            "column": column.segments.column,
            "group": np.tile(labels, len(items)),
            "item": np.repeat(items, len(labels)),
            "method": method,
            **{name: values.ravel() for name, values in cells.items()},
            "higher_than": [tuple(labels[each]) for each in higher],
            **{name: values.ravel() for name, values in flags.items()},
        }
    )


def _part_of(progress: Progress, part: int, parts: int, done: float, doing: str) -> None:
    progress((part + done) / parts, doing)
