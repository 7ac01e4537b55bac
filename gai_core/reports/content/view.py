"""What every decision section draws on, and figures that are compared across methods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gai_core.analysis import Result
from gai_core.caching import cached_property
from gai_core.design.terms import Attribute
from gai_core.errors import listed
from gai_core.insights.checks.check import Mend
from gai_core.insights.decisions.effects import Held, held_at
from gai_core.insights.decisions.intervals import Coefficients, Interval
from gai_core.insights.decisions.price import Price, price_of
from gai_core.insights.decisions.profiles import (
    Profile,
    Value,
    attributes_of,
    fixed_in,
    points_of,
    untested,
    unusable,
)
from gai_core.insights.findings import lead_method, unshrunk
from gai_core.insights.numerals import percent_level
from gai_core.insights.phrases import contrasted
from gai_core.messages import Message
from gai_core.reports.charts import METHOD_STYLES, SERIES, Estimates, IntervalChart, Row
from gai_core.reports.display import Names
from gai_core.reports.document import Alert
from gai_core.reports.tables import Cell, Format, Number, ReportTable
from gai_core.settings.presentation import Decisions

_LONGEST_TITLE = 100
_MOST_DESCRIBED = 6
ONE_MODEL = (
    "These figures come from one model of the whole market, so they can hide groups with "
    "opposite tastes."
)


class Mendable(Alert):
    """An alert that the app can answer with one click."""

    mends: tuple[Mend, ...] = ()


@dataclass(frozen=True, eq=False)
class View:
    """A result as decisions see it. For a group, `whole` sets the names, products and methods.

    `only` gives methods to show in place of those that the settings ask for.
    """

    result: Result
    whole: "View | None" = None
    only: tuple[str, ...] = ()

    @property
    def top(self) -> "View":
        return self.whole or self

    @property
    def settings(self) -> Decisions:
        return self.top.result.study.decisions

    @cached_property
    def names(self) -> Names:
        return Names.of(self.top.result)

    @cached_property
    def attributes(self) -> tuple[Attribute, ...]:
        return attributes_of(self.result)

    @cached_property
    def traits(self) -> tuple[Attribute, ...]:
        """What a choice study's interactions know about who chooses."""
        return tuple(each for each in self.result.design.attributes if each.is_trait)

    @cached_property
    def segment(self) -> dict[str, Value]:
        """The traits of the people whom the figures are for. The others keep the sample's mix."""
        wanted = fixed_in(self.top.traits, self.settings.profile)
        return {each.name: wanted[each.name] for each in self.traits if each.name in wanted}

    @cached_property
    def held(self) -> Held:
        return held_at(self.result, self.segment)

    @property
    def whom(self) -> list[str]:
        """Whom the figures are for, where the model tells people apart."""
        found = self.doubts("The segment", self.settings.profile, self.segment, self.traits)
        if others := [n for n in self.settings.profile if n not in {t.name for t in self.traits}]:
            found.append(Alert(f"This model does not tell people apart by {listed(others)}."))
        if self.segment:
            found.append(Alert(f"For this segment only ({self.described(self.segment)})."))
        if mixed := [self.name(each) for each in self.traits if each.name not in self.segment]:
            found.append(f"Averaged over the sample's mix of {listed(mixed)}.")
        return found

    @cached_property
    def methods(self) -> tuple[str, ...]:
        """Human only and GAI, as far as they have estimates. Findings quote the last."""
        if self.only:
            return self.only
        if self.whole:
            if unusable(self.traits, self.segment):
                return ()
            return tuple(method for method in self.whole.methods if self.result.fit(method).ok)
        found = tuple(m for m in ("primary", self.settings.method) if self.result.fit(m).ok)
        return found or tuple(filter(None, [lead_method(self.result)]))

    @property
    def lead(self) -> str:
        return self.methods[-1]

    @cached_property
    def price(self) -> Price | None:
        if self.whole is None:
            return price_of(self.result)
        name = self.whole.price and self.whole.price.name
        return next((Price.of(each) for each in self.attributes if each.name == name), None)

    @property
    def features(self) -> list[Attribute]:
        """The attributes other than price."""
        return [a for a in self.attributes if not self.price or a.name != self.price.name]

    @property
    def level(self) -> str:
        return percent_level(self.top.result.study.confidence)

    @cached_property
    def money(self) -> Format:
        low, high = (self.top.price.low, self.top.price.high) if self.top.price else (0, 1)
        is_coarse = high - low >= 100 and not (low % 1 or high % 1)
        decimals = 3 if high < 1 else 0 if is_coarse else 2
        return Format(decimals, prefix=self.top.result.study.report.currency)

    @property
    def warnings(self) -> list[Message]:
        """The result's warnings, less those about methods that decisions do not show."""
        kept = (w for w in self.result.caveats if w.code not in ("no_estimate", "method_caution"))
        shown = ("primary",) if self.result.pooled_error else ("primary", self.settings.method)
        return [*self.result.failures(shown), *kept]

    def coefficients(self, method: str) -> Coefficients:
        confidence = self.top.result.study.confidence
        terms, fit = self.result.design.terms, self.result.fit(method)
        return Coefficients(terms, fit, confidence, self.held)

    def each(self, work: Callable[[Coefficients], Interval]) -> dict[str, Interval]:
        return {method: work(self.coefficients(method)) for method in self.methods}

    @property
    def tested(self) -> Coefficients:
        """What claims in words are tested on: the quoted method, before any shrinkage."""
        return self.coefficients(unshrunk(self.result, self.lead))

    def name(self, attribute: Attribute) -> str:
        return self.names.column(attribute.name)

    def text(self, attribute: Attribute, value: Value) -> str:
        """A level or a number, as it is shown."""
        if isinstance(value, str):
            return self.names.level(attribute.name, value)
        if self.price and attribute.name == self.price.name:
            return self.money(value) if value else "free"
        if attribute.is_flag and value in (0, 1):
            return "yes" if value else "no"
        # Not from 1,000, which would put a comma in a year.
        if abs(value) >= 10_000:
            return f"{value:,.0f}"
        return np.format_float_positional(value, 6, fractional=False, trim="-")

    def at_price(self, price: float) -> str:
        return f"at {self.money(price)}" if price else "when it is free"

    def rows(self, attributes: Sequence[Attribute], referenced: bool) -> tuple[Row, ...]:
        """Each attribute's levels, or the ends of its range, under its name."""
        return tuple(
            Row(
                self.text(each, point),
                self.name(each),
                referenced and point == (each.reference if each.levels else each.low),
            )
            for each in attributes
            for point in points_of(each)
        )

    def described(self, profile: Profile) -> str:
        given = (each for each in (*self.attributes, *self.traits) if each.name in profile)
        parts = [f"{self.name(each)}: {self.text(each, profile[each.name])}" for each in given]
        return "; ".join(
            parts if len(parts) <= _MOST_DESCRIBED else [*parts[:_MOST_DESCRIBED], "and more"]
        )

    def doubts(
        self, whose: str, given: Profile, used: Profile, among: Sequence[Attribute] | None = None
    ) -> list[str]:
        """What to say about a saved profile that strays from what was tested."""
        among = self.attributes if among is None else among
        found = [
            f"{whose} has {self.name(a)} at {self.text(a, used[a.name])}, outside the range tested "
            f"({self.text(a, a.low)} to {self.text(a, a.high)}), so its figures are an extrapolation."
            for a in untested(among, used)
        ]
        found += [
            f'{whose} was saved with "{given[a.name]}" for {self.name(a)}, which this model '
            "cannot use, so the default stands in."
            for a in unusable(among, given)
        ]
        return [Alert(text) for text in found]


@dataclass(frozen=True)
class Figures:
    """One figure and interval for each row, by method. Sentences quote the last method."""

    view: View
    name: str
    rows: tuple[Row, ...]
    by_method: dict[str, Interval]
    format: Format | None = None
    baseline: float | None = 0.0
    bars: bool = False

    @property
    def lead(self) -> Interval:
        return [*self.by_method.values()][-1]

    @cached_property
    def shown(self) -> Format:
        margins = ((each.high - each.low) / 2 for each in self.by_method.values())
        return self.format or Format.showing(np.concatenate([*margins]))

    def number(self, method: str, at: int) -> Number:
        value, low, high = self.by_method[method].at(at)
        return Number(value, self.shown, (low, high))

    def quote(self, at: int) -> str:
        """`41% (95% interval 35% to 47%)`. The chart and the table name the methods."""
        return f"{self.shown(self.lead.value[at])} {self.interval(at)}"

    def interval(self, at: int) -> str:
        _, low, high = map(self.shown, self.lead.at(at))
        return f"({self.view.level} interval {low} to {high})"

    def contrast(self, at: int, other: int) -> tuple[str, str]:
        """Two levels of one attribute, as the sides of a comparison."""
        row = self.rows[at]
        levels = [self.rows[each].label for each in self.places(row.group)]
        return contrasted(row.group, levels, row.label, self.rows[other].label)

    def places(self, group: str) -> list[int]:
        return [at for at, row in enumerate(self.rows) if row.group == group]

    @property
    def order(self) -> np.ndarray:
        """The rows' places, the largest first."""
        return np.argsort(-self.lead.value, kind="stable")

    def falling(self) -> "Figures":
        return self.taking(self.order)

    def taking(self, order: np.ndarray) -> "Figures":
        by_method = {m: Interval.of(map(each.at, order)) for m, each in self.by_method.items()}
        return replace(self, rows=tuple(self.rows[at] for at in order), by_method=by_method)

    def chart(self, title: str) -> IntervalChart | None:
        if not any(np.isfinite(each.value).any() for each in self.by_method.values()):
            return None
        series = tuple(
            Estimates(
                SERIES[method],
                METHOD_STYLES[method],
                *(figures.tolist() for figures in (each.value, each.low, each.high)),
                texts=[str(self.number(method, at)) for at in range(len(self.rows))],
            )
            for method, each in self.by_method.items()
        )
        axis = f"{self.name}, with {self.view.level} intervals"
        return IntervalChart(
            title,
            axis,
            self.rows,
            series,
            self.baseline,
            self.shown.percent,
            bars=self.bars,
            lead=series[-1].name,
            format=self.shown,
        )

    def table(self, *labels: str) -> ReportTable:
        """`labels` head the rows' labels, or their groups and then their labels."""
        lines = []
        for at, row in enumerate(self.rows):
            names = (row.group, row.label) if row.group else (row.label, "")
            cells: Sequence[Cell] = [
                "reference" if row.is_reference else self.number(method, at)
                for method in self.by_method
            ]
            lines.append((*names[: len(labels)], *cells))
        headers = (*labels, *(SERIES[method] for method in self.by_method))
        return ReportTable(headers, tuple(lines), f"{self.name}, with {self.view.level} intervals")


def set_aside(saved: str | None, used: str, role: str) -> list[Alert]:
    """What to say if the settings name a product that the study lacks."""
    text = f'"{saved}" was saved as {role}, but there is none of that name. It was set aside.'
    return [Alert(text)] if saved and saved != used else []


def briefest(*titles: str) -> str:
    """The first that is short enough for a slide, or else the shortest."""
    return next((each for each in titles if len(each) <= _LONGEST_TITLE), min(titles, key=len))


def capital(text: str) -> str:
    """For a name at the start of a title. Only a plain word is changed, and not eSIM or max_speed."""
    first = text.split(" ")[0].rstrip(",:")
    return text[0].upper() + text[1:] if first.isalpha() and first.islower() else text


@dataclass(frozen=True)
class Measure:
    """Figures that can be given by segment, and the `conditions` that they take for granted.

    The main ones make the banner table unless another is asked for. One that moves in steps, or
    stops at the end of a range, is not smooth. A plain average of the answers needs no model.
    """

    name: str
    work: Callable[[View], Figures]
    conditions: Sequence[str] = ()
    is_smooth: bool = True
    is_main: bool = False
    is_average: bool = False
