"""What people did at each price, set beside the model's curve."""

import numpy as np

from gai_core.engine.arrays import Flags
from gai_core.insights.decisions.observed import Observed
from gai_core.kinds.pricing.offer import Offer
from gai_core.kinds.pricing.shape import FEWEST_TO_DRAW
from gai_core.methods import TITLES
from gai_core.reports import colours
from gai_core.reports.charts import METHOD_STYLES, Curve, CurveChart, Style
from gai_core.reports.content.view import Mendable, View, capital
from gai_core.reports.document import Alert, Section
from gai_core.reports.tables import COUNT, FINE_PERCENT, Number, ReportTable

OBSERVED = "Observed"


def _drawn(seen: Observed) -> Flags:
    """The whiskers of a share that rests on a few answers would fill the chart."""
    return np.asarray((seen.people >= FEWEST_TO_DRAW) & (np.median(seen.people) >= FEWEST_TO_DRAW))


def dots(seen: Observed) -> list[Curve]:
    figures = (seen.price, seen.share.value, seen.share.low, seen.share.high)
    x, y, low, high = (each[_drawn(seen)].tolist() for each in figures)
    style = Style(colours.INK, "diamond")
    return [Curve(OBSERVED, style, x, y, low, high, joined=False)] if x else []


def table(view: View, seen: Observed, name: str, **fitted: list[float]) -> ReportTable:
    rows = tuple(
        (
            _band(view, seen, at) if seen.is_banded else Number(seen.price[at], view.money),
            Number(seen.share.value[at], FINE_PERCENT, seen.share.at(at)[1:]),
            *(Number(own[at], FINE_PERCENT) for own in fitted.values()),
            Number(float(seen.people[at]), COUNT),
        )
        for at in range(len(seen.price))
    )
    headers = ("Price", OBSERVED, *fitted, "People")
    return ReportTable(headers, rows, f"{name}, with {view.level} intervals")


def note(offer: Offer) -> str:
    """How to read the observed shares on a demand curve, or why there are none."""
    view, seen = offer.view, offer.observed
    if offer.product:
        return "Nobody was shown just this market, so it has no observed shares to draw."
    if seen is None:
        return "No human answer has this profile, so there are no observed shares to draw."
    text = _reading(view, seen, "the share of people who would buy")
    if not _drawn(seen).any():
        return text
    if len(seen.band) < len(offer.shape.observed.band):
        return f"{text} They are for the people who match this profile, or come nearest to it."
    if view.features:
        text += " Each is for those shown that price, whose mix may differ from the curve's."
    return text


def misfit(offer: Offer) -> list[Alert]:
    shape = offer.shape
    if not shape.verdict.misses:
        return []
    where = _where(offer.view, shape.observed, shape.verdict.worst)
    whole = "Over everyone, the" if offer.view.settings.profile else "The"
    alert = Mendable(
        f"{whole} model misses what people did by more than chance. "
        f"{shape.gap(where)} {shape.advice}"
    )
    alert.mends = shape.mends
    return [alert]


def reminder(offer: Offer) -> list[Alert]:
    text = "This rests on a curve that misses what people did at some prices."
    return [Alert(text)] if offer.shape.verdict.misses else []


def tasks_section(offer: Offer) -> Section:
    """For a conjoint: observed against fitted, over the tasks that people really had."""
    view, shape = offer.view, offer.shape
    seen, name = shape.observed, "Share chosen, of the products shown"
    fitted = {TITLES[method]: shape.fitted_by(method).tolist() for method in view.methods}
    x = seen.price.tolist()
    lines = (
        Curve(
            TITLES[method], METHOD_STYLES[method], x, fitted[TITLES[method]], marked=[x[0], x[-1]]
        )
        for method in view.methods
    )
    title = "The model follows people's choices at each price"
    if shape.verdict.misses:
        title = "The model misses people's choices at some prices"
    elif offer.price.levels:
        title = "The model has a part-worth for each price, so it follows people's choices"
    x_title = capital(view.name(offer.price.attribute))
    x_title += f" ({view.money.prefix})" if view.money.prefix else ""
    chart = CurveChart(title, x_title, name, (*lines, *dots(seen)), percent=True, from_zero=True)
    where = _where(view, seen, shape.verdict.worst)
    return Section(
        "Observed and fitted, by price",
        title,
        shape.gap(where) + ("" if shape.verdict.misses else " That is the largest gap."),
        chart,
        (table(view, seen, name, **fitted),),
        ("These are the choices in the survey's own tasks, and not a demand curve for a market.",),
        chart_note=_reading(view, seen, "how often a product at that price was chosen"),
    )


def _reading(view: View, seen: Observed, what: str) -> str:
    study, drawn = view.result.study, _drawn(seen)
    if not drawn.any():
        return "Too few people answered at each price to draw the observed shares."
    is_weighted = study.weights or study.target_shares or study.labelling != "random"
    how = [", weighted"] if is_weighted else []
    how += [", in bands of price"] if seen.is_banded else []
    rest = "" if drawn.all() else f" Those from fewer than {FEWEST_TO_DRAW} people are left out."
    return f"Diamonds show {what}{''.join(how)}, with {view.level} intervals.{rest}"


def _where(view: View, seen: Observed, at: int) -> str:
    return f"a price of {_band(view, seen, at)}" if seen.highest[at] else "no charge"


def _band(view: View, seen: Observed, at: int) -> str:
    return " to ".join(dict.fromkeys(map(view.money, (seen.lowest[at], seen.highest[at]))))
