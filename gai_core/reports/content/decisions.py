"""Which decision sections a study has, in the parts that the Decisions page offers."""

from collections.abc import Callable, Container

from gai_core.analysis import CLIPPED_WARNING, NAIVE_WARNING
from gai_core.names import METHODS
from gai_core.reports.content import conjoint, market, outcomes, pricing, willingness
from gai_core.reports.content.view import View
from gai_core.reports.document import Section

IMPORTANCE, PART_WORTHS, WILLINGNESS = "Importance", "Part-worths", "Willingness to pay"
SIMULATOR, PRICE, PREDICTION, RATIOS = "Market simulator", "Price", "Predicted outcome", "Ratios"


def parts(view: View) -> dict[str, Callable[[], list[Section]]]:
    """Each part is worked out only when it is called."""
    if not view.methods:
        return {}
    family, count, has_price = view.result.study.family, len(view.attributes), bool(view.price)
    is_choice = family == "choice"
    offered: dict[str, tuple[bool, Callable[[], list[Section]]]] = {
        IMPORTANCE: (is_choice and count > 1, lambda: [conjoint.importance_section(view)]),
        PART_WORTHS: (is_choice and count > 0, lambda: [conjoint.part_worth_section(view)]),
        WILLINGNESS: (
            is_choice and has_price and count > 1,
            lambda: [willingness.willingness_section(view)],
        ),
        SIMULATOR: (
            is_choice and count > 0,
            lambda: [market.products_section(view), market.shares_section(view)],
        ),
        PRICE: (has_price, lambda: pricing.pricing_sections(view)),
        PREDICTION: (not is_choice and not has_price, lambda: [outcomes.prediction_section(view)]),
        RATIOS: (
            family in outcomes.RATIOS and count > has_price,
            lambda: [outcomes.ratio_section(view)],
        ),
    }
    return {name: build for name, (fits, build) in offered.items() if fits}


def absent_methods(view: View, among: Container[str] = METHODS) -> list[str]:
    """Why the figures are not side by side, where they are not."""
    absent = (m for m in ("primary", view.settings.method) if m in among and m not in view.methods)
    return [
        f"No estimate from {METHODS[method]}. {view.result.reason(method)}" for method in absent
    ]


def warnings_for(view: View) -> list[str]:
    """The result's warnings, less those about methods that decisions do not show."""
    others = ("No estimate from", NAIVE_WARNING, CLIPPED_WARNING)
    return [*absent_methods(view), *(w for w in view.result.warnings if not w.startswith(others))]
