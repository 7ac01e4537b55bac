"""Numbers and terms as they are written in sentences, tables and charts."""

import math

from gai_core.design.terms import Attribute, Term
from gai_core.engine.families import Family


def units_of(family: Family, terms: tuple[Term, ...]) -> str:
    """With no covariates an estimate is a level, not an effect."""
    scale = family.words.scale
    if family.in_tasks:
        return "Part-worth"
    return f"Effect on the {scale}" if any(t.attribute for t in terms) else scale.capitalize()


def number(value: float, digits: int = 3) -> str:
    """Significant digits without an exponent, and a dash for no value."""
    if not math.isfinite(value):
        return "–"
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:,.{min(max(decimals, 0), 12)}f}"


def to_precision_of(value: float, margin: float) -> str:
    """A value with as many decimals as show its margin of error to two digits."""
    if not (math.isfinite(value) and math.isfinite(margin) and margin > 0):
        return number(value)
    return f"{value:z,.{min(max(1 - math.floor(math.log10(margin)), 0), 12)}f}"


def p_value(value: float) -> str:
    if not math.isfinite(value):
        return "–"
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def percent_level(confidence: float) -> str:
    return f"{100 * confidence:g}%"


def step_of(attribute: Attribute | None) -> float:
    """A round change in a numeric attribute, so that its effect shows beside those of levels."""
    if attribute is None or attribute.levels or attribute.logged:
        return 1.0
    return 10.0 ** math.floor(math.log10(attribute.high - attribute.low) + 1e-9)
