"""What matters to people, and how far they disagree."""

from math import comb

import numpy as np

from gai_core.engine.arrays import Floats
from gai_core.individual.market import Market, chances, clearly_above
from gai_core.individual.scenario import Scenario
from gai_core.insights.decisions.profiles import points_of
from gai_core.insights.phrases import mention
from gai_core.kinds.conjoint.preferences import preference, preferences_section
from gai_core.reports.charts import METHOD_STYLES, Estimates, IntervalChart, Row
from gai_core.reports.content.view import briefest, capital
from gai_core.reports.document import Detail, Section
from gai_core.reports.tables import COUNT, PERCENT, Cell, Format, Number, ReportTable

_SPREAD, _DRAWS_FOR_SPREAD = (0.5, 0.1, 0.9), 40
_PERSONAL = (
    "A personal score is one person's chance in 100 of picking the item as best. Its median is "
    "not the market score."
)
_SCALE = "Each person's part-worths are scaled so that their attributes' ranges average 100."


def importance_section(scenario: Scenario) -> Section:
    view, contrasts = scenario.view, scenario.contrasts
    rows = [Row(view.name(each)) for each in contrasts.attributes]
    drawn = scenario.drawn(
        "Importance", rows, lambda m: m.average(contrasts.rows, contrasts.importance), PERCENT
    )
    found, first = drawn.figures.falling(), drawn.figures.order[0]
    title = "No attribute clearly matters most"
    if clearly_above(drawn.draws, scenario.confidence)[first].sum() == len(rows) - 1:
        title = f"{capital(found.rows[0].label)} matters most"
    caveat = (
        "Importance is how far an attribute's levels sway a person, on average over people. "
        "It depends on the levels tested: a wider range of prices would make price matter more."
    )
    return Section(
        "Attribute importance",
        title,
        f"The importance of {found.rows[0].label} is {found.quote(0)}. "
        f"Next comes {found.rows[1].label}, with {PERCENT(found.lead.value[1])}.",
        found.chart(title),
        (found.table("Attribute"),),
        (caveat, *scenario.caveats),
        PERCENT(found.lead.value[0]),
        is_key=True,
    )


def part_worth_section(scenario: Scenario) -> Section:
    view, contrasts = scenario.view, scenario.contrasts
    is_centred = view.settings.part_worths == "centred"
    rows = view.rows(contrasts.attributes, not is_centred)
    reference = {row.group: at for at, row in enumerate(rows) if row.is_reference}

    def scaled(utility: Floats) -> Floats:
        zero = 0 if is_centred else utility[:, [reference[row.group] for row in rows]]
        return (utility - zero) * contrasts.scale(utility)

    name = f"Average part-worth, {'zero-centred' if is_centred else 'against the reference level'}"
    drawn = scenario.drawn(name, rows, lambda m: m.average(contrasts.rows, scaled), Format(0))
    found, pairs = drawn.figures, sum(comb(len(points_of(a)), 2) for a in contrasts.attributes)
    above, details = clearly_above(drawn.draws, 1 - (1 - scenario.confidence) / pairs), []
    # That people like a low price is no news, so price comes last.
    places = {view.name(each): found.places(view.name(each)) for each in contrasts.attributes}
    price = view.price and view.name(view.price.attribute)
    for _, own in sorted(
        places.items(), key=lambda g: (g[0] == price, -np.ptp(found.lead.value[g[1]]))
    ):
        best, worst = own[found.lead.value[own].argmax()], own[found.lead.value[own].argmin()]
        details.append(preference(found, best, worst, bool(above[best, worst])))
    return preferences_section(found, tuple(details), (_SCALE, *scenario.caveats))


def disagreement_section(scenario: Scenario) -> Section:
    view = scenario.view
    contrasts = scenario.contrasts
    is_scored = bool(scenario.view.result.settled.item)
    rows = view.rows(contrasts.attributes, False)
    name = "personal score" if is_scored else "part-worth"
    middle, low, high = _spread(scenario, scenario.lead, is_scored)
    order = np.argsort(-middle) if is_scored else np.arange(len(rows))
    rows = tuple(Row(rows[at].label, "" if is_scored else rows[at].group) for at in order)
    shown = Format(1) if is_scored else COUNT
    middle, low, high = (each[order] for each in (middle, low, high))
    details = []
    for at in np.argsort(low - high, kind="stable"):
        row = rows[at]
        what = f"{row.group} ({row.label})" if row.group else mention(row.label)
        sentence = f"For eight in ten people, the {name} of {what} lies between {shown(low[at])} and {shown(high[at])}."
        details.append(
            Detail(
                row.group,
                briefest(f"People differ widely on {what}", "How far people differ"),
                sentence,
            )
        )
    numbers = [Number(m, shown, (a, b)) for m, a, b in zip(middle, low, high, strict=True)]
    axis = f"Median {name}, and the range of eight in ten people"
    series = Estimates(
        "People",
        METHOD_STYLES[scenario.fit.lead],
        middle.tolist(),
        low.tolist(),
        high.tolist(),
        texts=[*map(str, numbers)],
    )
    lines: tuple[tuple[Cell, ...], ...] = tuple(
        (*filter(None, (row.group, row.label)), n) for row, n in zip(rows, numbers, strict=True)
    )
    headers = ("Item",) if is_scored else ("Attribute", "Level")
    scale = _PERSONAL if is_scored else _SCALE
    return Section(
        "How far people disagree",
        details[0].title,
        details[0].sentence,
        IntervalChart(details[0].title, axis, rows, (series,), lead=series.name, format=shown),
        (ReportTable((*headers, "Median"), lines, axis),),
        (
            f"The lines show how people differ, not a margin of error. {scale}",
            *scenario.caveats,
        ),
        details=tuple(details),
    )


def _spread(scenario: Scenario, market: Market, is_scored: bool) -> Floats:
    """Over draws, since posterior means are less spread than true utilities."""
    beta = market.beta[:: max(len(market.beta) // _DRAWS_FOR_SPREAD, 1)]
    utility = scenario.contrasts.rows @ beta
    values = 100 * chances(utility) if is_scored else utility * scenario.contrasts.scale(utility)
    weights = np.tile(market.usual, len(beta))
    return np.quantile(
        np.hstack(list(values)), _SPREAD, axis=1, weights=weights, method="inverted_cdf"
    )
