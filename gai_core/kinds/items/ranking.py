"""Each item's average answer, and the items in order."""

from dataclasses import replace

import numpy as np

from gai_core.errors import quoted
from gai_core.insights.phrases import average_of
from gai_core.kinds.item_sections import item_figures, ranking
from gai_core.kinds.items.result import ItemsResult
from gai_core.reports.content.view import Figures, View, set_aside
from gai_core.reports.document import Alert, Section
from gai_core.reports.tables import PERCENT

_UNRATED = 'An item marked "predicted" has no human answers, and a wider interval.'


def items_of(view: View) -> ItemsResult:
    assert isinstance(view.result, ItemsResult)
    return view.result


def figures(view: View) -> Figures:
    result = items_of(view)
    study, outcome = result.study, view.names.column(result.study.outcome)
    name = average_of(study.traits, outcome)
    if not study.traits.is_share:
        return item_figures(view, name)
    name = f"Share answering {quoted(study.top_box)}" if study.top_box else name
    return item_figures(view, "Share who buy" if result.design.price else name, PERCENT, bars=True)


def compared(result: ItemsResult) -> tuple[str, ...]:
    return tuple(dict.fromkeys(["primary", result.lead]))


def section(view: View) -> Section:
    result = items_of(view)
    saved = view.settings.item
    odd = np.flatnonzero(result.contradicting(result.lead)).tolist()
    return ranking(
        figures(replace(view, only=compared(result))),
        "Items, ranked",
        [
            *([Alert(_UNRATED)] if result.design.unrated_terms else []),
            *([] if saved in result.item_names else set_aside(saved, "", "the item to show")),
        ],
        dict.fromkeys(odd, "; its own answers disagree"),
    )
