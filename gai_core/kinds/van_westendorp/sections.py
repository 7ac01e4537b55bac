"""The acceptable range of prices, and the four curves that it comes from."""

import numpy as np

from gai_core.insights.decisions.intervals import Interval
from gai_core.kinds.item_sections import item_figures
from gai_core.kinds.van_westendorp.design import HIGHEST, INDIFFERENCE, LOWEST, OPTIMAL
from gai_core.kinds.van_westendorp.result import PriceMeterResult
from gai_core.kinds.van_westendorp.wording import QUESTIONS
from gai_core.methods import TITLES
from gai_core.reports.charts import Curve, CurveChart, Guide, Style
from gai_core.reports.content.view import Figures, View
from gai_core.reports.document import Section
from gai_core.reports.tables import PERCENT, Format, Number, ReportTable

# Cool for cheap and warm for expensive, in tones that no method has.
_STYLES = (
    Style("#2B5C8A", "circle"),
    Style("#4FA3A5", "square"),
    Style("#D9982B", "diamond"),
    Style("#B5403C", "triangle-up"),
)
_CHART_POINTS, _TABLE_ROWS = 80, 10
_STATED = "These are prices that people call cheap or expensive, not what they would buy at."
_OPTIMAL = (
    " At the optimal price as many say too cheap as too expensive. It need not earn the most."
)


def meter_of(view: View) -> PriceMeterResult:
    assert isinstance(view.result, PriceMeterResult)
    return view.result


def _money(view: View) -> Format:
    prices = meter_of(view.top).prices
    return Format(2 if (prices % 1).any() else 0, prefix=view.top.result.study.report.currency)


def points(view: View) -> Figures:
    return item_figures(view, "Price", _money(view))


def range_section(view: View) -> Section:
    found = points(view)
    names = meter_of(view).item_names
    price = dict(zip(names, map(found.shown, found.lead.value), strict=True))
    lowest, highest = price.get(LOWEST), price.get(HIGHEST)
    if lowest and highest:
        span, figure = f"from {lowest} to {highest}", f"{lowest}–{highest}"
    else:
        span = figure = f"from {lowest}" if lowest else f"up to {highest}"
    title, told = f"Prices {span} are acceptable", []
    if OPTIMAL in price:
        told.append(f"The optimal price is {found.quote(names.index(OPTIMAL))}.")
    if INDIFFERENCE in price:
        told.append(f"At {price[INDIFFERENCE]}, as many find it cheap as expensive.")
    return Section(
        "Acceptable prices",
        title,
        " ".join(told),
        found.chart(title),
        (found.table("Figure"),),
        (_STATED + _OPTIMAL * (OPTIMAL in price),),
        figure,
        is_key=True,
    )


def curves_section(view: View) -> Section:
    result, found = meter_of(view), points(view)
    # A few wild answers would squeeze the crossings into a corner.
    low, high = np.quantile(result.design.asked.humans.y, [0.01, 0.98], method="nearest")
    inside = np.flatnonzero((result.prices >= low) & (result.prices <= high))
    crossings = np.searchsorted(result.prices, found.lead.value)
    places = np.union1d(_evenly(inside, _CHART_POINTS), crossings)
    x, curves = result.prices[places].tolist(), []
    for question in result.design.questions:
        share = _curve(view, question, places)
        curves.append(
            Curve(
                QUESTIONS[question],
                _STYLES[question],
                x,
                *(v.tolist() for v in (share.value, share.low, share.high)),
            )
        )
    # The ends of the range are where these two meet the outer curves.
    curves += [
        Curve(f"Not {each.name.lower()}", each.style, x, [1 - y for y in each.y], dashed=True)
        for each in curves
        if each.name in QUESTIONS[1:3]
    ]
    price = dict(zip(result.item_names, found.lead.value, strict=True))
    guides = {name.split()[0]: own for name, own in price.items() if name != INDIFFERENCE}
    middle = OPTIMAL if OPTIMAL in price else INDIFFERENCE
    pair, at = result.crossings[middle], np.searchsorted(result.prices, [price[middle]])
    cheap, dear = (QUESTIONS[question].lower() for question in pair)
    title = f"At {found.shown(price[middle])}, as many say {cheap} as {dear}"
    either = sum(_curve(view, question, at).value[0] for question in pair)
    chart = CurveChart(
        title,
        f"Price ({found.shown.prefix})" if found.shown.prefix else "Price",
        f"Share who call it so, with {view.level} bands",
        tuple(curves),
        tuple(Guide(f"{name}: {found.shown(own)}", x=own) for name, own in guides.items()),
        percent=True,
        y_range=(0, 1),
    )
    return Section(
        "The four price curves",
        title,
        f"At that price {PERCENT(either)} find it {cheap} or {dear}.",
        chart,
        (_table(view, _evenly(inside, _TABLE_ROWS)),),
        chart_note='The range runs from where "too cheap" meets "not cheap" to where "too '
        'expensive" meets "not expensive". Each band holds for one price at a time.',
    )


def _evenly(places: np.ndarray, most: int) -> np.ndarray:
    return np.unique(places[np.linspace(0, len(places) - 1, most).round().astype(int)])


def _curve(view: View, question: int, places: np.ndarray) -> Interval:
    """The cheap curves fall: they are the share whose own price lies above this one."""
    result = meter_of(view)
    share = result.cumulative(view.lead, question)[places]
    share = 1 - share if question < 2 else share
    margin = result.margin(view.lead, (question,), result.prices[places])
    return Interval(*np.clip([share, share - margin, share + margin], 0, 1))


def _table(view: View, places: np.ndarray) -> ReportTable:
    asked = meter_of(view).design.questions
    shares = [_curve(view, question, places) for question in asked]
    rows = tuple(
        (
            Number(price, _money(view)),
            *(Number(each.value[at], PERCENT, each.at(at)[1:]) for each in shares),
        )
        for at, price in enumerate(meter_of(view).prices[places])
    )
    return ReportTable(
        ("Price", *(QUESTIONS[question] for question in asked)),
        rows,
        f"{TITLES[view.lead]}, with {view.level} intervals",
    )
