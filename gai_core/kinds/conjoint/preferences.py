"""What matters in a conjoint: attribute importance and part-worths."""

from dataclasses import replace

import numpy as np

from gai_core.design.terms import Attribute, pairs_in
from gai_core.engine.arrays import Floats
from gai_core.errors import listed
from gai_core.insights.decisions.intervals import Interval
from gai_core.kinds.conjoint import worths
from gai_core.reports.charts import Row
from gai_core.reports.content.view import Figures, Measure, View, briefest, capital
from gai_core.reports.document import Detail, Section
from gai_core.reports.tables import PERCENT


def averaging(view: View) -> list[str]:
    """What a figure for one attribute assumes of those that it interacts with."""
    pairs = [
        f"{view.name(one)} × {view.name(other)}"
        for one, other in pairs_in(view.result.design.terms)
        if not (one.is_trait or other.is_trait)
    ]
    rule = "each attribute is averaged over the other's levels, or taken at its average number."
    return [*view.whom, *([f"In {listed(pairs)}, {rule}"] if pairs else [])]


def importances(view: View) -> Figures:
    seed = view.result.study.seed
    by_method = view.each(lambda fit: worths.importance(fit, view.attributes, seed))
    rows = tuple(Row(view.name(each)) for each in view.attributes)
    return Figures(view, "Importance", rows, by_method, PERCENT, bars=True)


def importance_section(view: View) -> Section:
    unsorted = importances(view)
    found, order = unsorted.falling(), unsorted.order
    first, second = found.rows[0].label, found.rows[1].label
    if np.isnan(found.lead.value[0]):
        title = "Importance can't be determined"
        sentence = "No attribute has a clear effect. More human answers would help."
    else:
        wider = worths.matters_more(view.tested, [view.attributes[at] for at in order])
        # The fewest attributes that each matter more than all the rest.
        count = next((n for n in range(1, min(4, len(order))) if wider[:n, n:].all()), 0)
        title = "No attribute clearly matters most"
        if top := [row.label for row in found.rows[:count]]:
            title = f"{capital(listed(top))} {'matter' if top[1:] else 'matters'} most"
        sentence = (
            f"The importance of {first} is {found.quote(0)}. "
            f"Next comes {second}, with {PERCENT(found.lead.value[1])}."
        )
    caveat = (
        "Importance is how far an attribute's levels sway people, as a share of the total. "
        "It depends on the levels tested: a wider range of prices would make price matter more."
    )
    return Section(
        "Attribute importance",
        title,
        sentence,
        found.chart(title),
        (found.table("Attribute"),),
        (caveat, *averaging(view)),
        PERCENT(found.lead.value[0]) if np.isfinite(found.lead.value[0]) else "",
        is_key=True,
    )


def part_worths(view: View) -> Figures:
    """A segment's numbers are taken at the ends of the whole study's range."""
    centred, whole = (
        view.settings.part_worths == "centred",
        {a.name: a for a in view.top.attributes},
    )
    name = f"Part-worth, {'zero-centred' if centred else 'against the reference level'}"
    # Centred on other levels, a segment's part-worths would not compare with the whole's.
    attributes = [
        replace(each, low=whole[each.name].low, high=whole[each.name].high)
        for each in view.attributes
        if each.labels == whole[each.name].labels
    ]
    by_method = view.each(
        lambda fit: (
            worths.part_worths(fit, attributes, centred) if attributes else Interval.unknown(0)
        )
    )
    return Figures(view, name, view.rows(attributes, not centred), by_method)


def measure(view: View) -> dict[str, Measure]:
    return (
        {"part_worths": Measure("Part-worth", part_worths, is_main=True)} if view.attributes else {}
    )


def part_worth_section(view: View) -> Section:
    found = part_worths(view)
    # That people like a low price is no news, so price comes last.
    ranked = sorted(
        view.attributes,
        key=lambda a: (
            a not in view.features,
            -np.ptp(found.lead.value[found.places(view.name(a))]),
        ),
    )
    # Any two levels of any attribute might have been named.
    gaps = np.vstack([worths.differences(view.tested, each) for each in ranked])
    signs = view.tested.signs(gaps)
    preferred = (signs[:, None] * gaps)[signs != 0]
    details = tuple(_preference(found, attribute, preferred) for attribute in ranked)
    unit = "are in rating points" if view.result.study.rates_profiles else "measure appeal"
    caveats = [f"Part-worths {unit}. Compare them within an attribute."]
    if not all(each.labels or each.is_flag for each in view.attributes):
        caveats.append("A number, such as price, is shown at the two ends of the range tested.")
    return preferences_section(found, details, (*caveats, *averaging(view)))


def preferences_section(
    found: Figures, details: tuple[Detail, ...], caveats: tuple[str, ...]
) -> Section:
    """Part-worths from either model, led by the first attribute's finding."""
    return Section(
        "Part-worths",
        details[0].title,
        details[0].sentence,
        found.chart(details[0].title),
        (found.table("Attribute", "Level"),),
        caveats,
        details=details,
    )


def _preference(found: Figures, attribute: Attribute, preferred: Floats) -> Detail:
    """`preferred` are the contrasts (n, d) between levels that are clearly above zero."""
    view, name = found.view, found.view.name(attribute)
    places = found.places(name)
    best, worst = found.lead.value[places].argmax(), found.lead.value[places].argmin()
    contrasts = worths.contrasts(view.tested, attribute)
    is_clear = (preferred == contrasts[best] - contrasts[worst]).all(axis=1).any()
    return preference(found, places[best], places[worst], bool(is_clear))


def preference(found: Figures, best: int, worst: int, is_clear: bool) -> Detail:
    """From the places of one attribute's best and worst levels."""
    name, (one, other) = found.rows[best].group, found.contrast(best, worst)
    title = briefest(
        capital(f"{one} is preferred to {other}"), f"The levels of {name} differ clearly in appeal"
    )
    at, against = (worst, best) if found.rows[best].is_reference else (best, worst)
    level = found.contrast(at, against)[0].removeprefix(f"{name}: ")
    return Detail(
        name,
        title if is_clear else f"No level of {name} is clearly preferred",
        f"The part-worth of {level} is {found.quote(at)}.",
    )
