"""What each level is worth in money."""

import numpy as np

from gai_core.errors import listed
from gai_core.insights.decisions.effects import partners_of
from gai_core.kinds.conjoint import worths
from gai_core.kinds.conjoint.preferences import averaging
from gai_core.kinds.pricing.sections import price_doubt
from gai_core.reports.content.view import Figures, View, briefest, capital
from gai_core.reports.document import Detail, Section

_UNDETERMINED = "Willingness to pay can't be determined"


def willingness(view: View) -> Figures:
    price, whole, valued = view.price, view.top.price, view.features
    assert price is not None and whole is not None
    base = whole.attribute.mean
    by_method = view.each(lambda fit: worths.willingness_to_pay(fit, valued, price, base))
    return Figures(view, "Willingness to pay", view.rows(valued, True), by_method, view.money)


def willingness_section(view: View) -> Section:
    found = willingness(view)
    levels = [at for at, row in enumerate(found.rows) if not row.is_reference]
    gains = np.vstack([worths.contrasts(view.tested, each) for each in view.features])
    signs = view.tested.signs(gains)
    clear = [at for at in levels if signs[at] * found.lead.value[at] > 0]
    # Gains are of more use than losses, and large figures than small.
    clear.sort(key=lambda at: (found.lead.value[at] < 0, -abs(found.lead.value[at])))
    details = [_detail(found, at) for at in clear]
    unclear = "Allowing for the number of levels, no amount is clearly above or below zero."
    if not np.isfinite(found.lead.value[levels]).any():
        why = price_doubt(view) or "Price's effect is too weak to turn part-worths into money."
        details = [Detail("", _UNDETERMINED, why)]
    elif not details:
        details = [Detail("", "No level is clearly worth more than its reference", unclear)]
    else:
        title = "None of these levels clearly differs from its reference"
        details += [Detail(view.name(each), title, unclear) for each in view.features]
    lead = details[0]
    chart = found.chart(lead.title)
    return Section(
        found.name,
        lead.title,
        lead.sentence,
        chart,
        (found.table("Attribute", "Level"),) if chart else (),
        _caveats(view, found) if chart else (),
        lead.headline,
        is_key=True,
        details=tuple(details),
    )


def _detail(found: Figures, at: int) -> Detail:
    row, value = found.rows[at], found.lead.value[at]
    reference = next(each for each in found.places(row.group) if found.rows[each].is_reference)
    one, other = found.contrast(at, reference)
    amount, way = found.shown(abs(value)), "more" if value > 0 else "less"
    title = briefest(
        capital(f"{one} is worth {amount} {way} than {other}"),
        f"{capital(row.group)}: one level is worth {amount} {way} than the reference",
    )
    level = one.removeprefix(f"{row.group}: ")
    sentence = f"Against {other}, willingness to pay for {level} is {found.quote(at)}."
    if other.endswith("having it"):
        sentence = f"Willingness to pay for {level} is {found.quote(at)}."
    return Detail(row.group, title, sentence, found.shown(value))


def _caveats(view: View, found: Figures) -> tuple[str, ...]:
    price = view.price
    assert price is not None
    caveats = [
        "This is the rise in price that would cancel a level's appeal. Against competitors, the "
        "premium that can be charged is usually smaller."
    ]
    if (np.abs(found.lead.value) > price.high - price.low).any():
        caveats.append(
            f"Amounts beyond {view.money(price.high - price.low)}, the span of the prices tested, "
            "are extrapolations."
        )
    if price.attribute.labels:
        caveats.append("It uses the straight line that best fits the price levels' part-worths.")
    partners = partners_of(view.result.design.terms, price.attribute)
    if own := [view.name(each) for each in partners if not each.is_trait]:
        caveats.append(f"Each level of {listed(own)} is valued at its own sensitivity to price.")
    if any(each.is_trait and each.name not in view.segment for each in partners):
        caveats.append(
            "It is the average gain over the average sensitivity to price, and not the average of "
            "what each segment would pay. Pick a segment to see its own."
        )
    if price.attribute.logged or (own and not price.levels):
        caveats.append(
            f"It starts from the average price tested, {view.money(price.attribute.mean)}."
        )
    if any(np.isnan(each.value).any() for each in found.by_method.values()):
        caveats.append("A figure is left out where price's effect is too weak to determine it.")
    return (*caveats, *averaging(view))
