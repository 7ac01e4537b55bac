"""The main finding, in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gai_core.analysis import Result
from gai_core.design.terms import Term
from gai_core.engine.fit import Fit
from gai_core.errors import listed
from gai_core.insights.decisions.comparisons import behind_leader
from gai_core.insights.decisions.effects import (
    average_effects,
    held_at,
    oriented,
    partners_of,
    step_in,
)
from gai_core.insights.decisions.intervals import Coefficients
from gai_core.insights.decisions.profiles import category_rows
from gai_core.insights.numerals import number, percent_level, step_of, to_precision_of
from gai_core.insights.phrases import average_of, mention, presence, uncapitalised
from gai_core.methods import METHODS


@dataclass(frozen=True)
class Finding:
    """A short `title` for a chart or slide, and the `sentence` with its figures."""

    title: str
    sentence: str


def lead_method(result: Result) -> str | None:
    """The method that findings quote: the one asked for, or the nearest one that has an estimate."""
    order = (
        result.study.decisions.method,
        "gai",
        "primary",
        "gai_stabilised",
        "primary_stabilised",
    )
    return next((method for method in order if result.fit(method).ok), None)


def unshrunk(result: Result, method: str) -> str:
    """The method that tests a claim about this one's figures. Shrinkage would break the test."""
    if not METHODS[method].stabilised:
        return method
    return "gai" if METHODS[method].uses_ai and result.fit("gai").ok else "primary"


def main_finding(result: Result, among: Sequence[int] | None = None) -> Finding:
    """The clearest effect, or the clearest `among` some terms."""
    method = lead_method(result)
    if method is None:
        return Finding(
            "No method has an estimate", f"No method has an estimate. {result.reason('primary')}"
        )
    fit, study, terms = result.fit(method), result.study, result.design.terms
    contrasts = average_effects(terms, held_at(result))
    found = Coefficients(terms, fit, study.confidence).linear(contrasts)
    value, low, high = found.value, found.low, found.high
    source = f"{percent_level(study.confidence)} interval"
    effects = np.flatnonzero([term.attribute is not None for term in terms])
    tested = Coefficients(terms, result.fit(unshrunk(result, method)), study.confidence)
    # The allowance is for every effect, however few of them this finding is about.
    clear = effects[tested.signs(contrasts[effects]) * value[effects] > 0]
    allowing = f", allowing for the {len(effects)} tested" if len(effects) > 1 else ""
    if among is not None:
        effects, clear = np.intersect1d(effects, among), np.intersect1d(clear, among)
    if not len(effects):
        return _baseline(result, fit, tested, source)
    if not len(clear):
        return Finding(
            "No effect stands out from chance",
            f"No effect is clear at {percent_level(study.confidence)} confidence{allowing}. "
            "More human answers would narrow the intervals.",
        )
    # That a higher price puts people off is no news, so any other effect comes first.
    price = result.design.study.price
    is_expected = [terms[at].owner.name == price and value[at] < 0 for at in clear]
    news = clear if all(is_expected) else clear[np.logical_not(is_expected)]
    best = news[np.abs(value[news] / (high - low)[news].clip(1e-300)).argmax()]
    term, change = terms[best], np.array(found.at(best))
    change *= np.prod([_rise(own) for own in term.factors or (term,)])
    way, target = "higher" if change[0] > 0 else "lower", _target(result, term)
    if study.traits.quadratic:
        sizes = [to_precision_of(size, abs(change[2] - change[1]) / 2) for size in np.abs(change)]
        amount, ends = f"{sizes[0]} {way}", sizes[1:]
    elif change[0] > np.log(2):
        sizes = [number(size, 2) for size in np.exp(change.clip(max=30))]
        amount, ends = f"{sizes[0]} times as high", sizes[1:]
    else:
        sizes = [f"{number(100 * abs(size), 2)}%" for size in np.expm1(change.clip(max=30))]
        amount, ends = f"{sizes[0]} {way}", sizes[1:]
    ends = ends if change[0] > 0 else ends[::-1]
    verb = study.traits.words.verb
    interval, tally = f"({source} {ends[0]} to {ends[1]})", _tally(len(clear), len(effects))
    if term.factors:
        one, other = (each.name for each in oriented(*(own.owner for own in term.factors)))
        both = " and ".join(_conditions(own)[1] for own in term.factors)
        return Finding(
            f"The effect of {one} depends on {other}",
            f"Beyond what each does alone, {target} {verb} {amount} {both} {interval}.{tally}",
        )
    subject, condition = _conditions(term)
    if partners := partners_of(terms, term.owner):
        condition += f", averaged over {listed(each.name for each in partners)}"
    if term.owner.is_trait and study.traits.in_tasks:
        target = 'the odds of choosing a product over "none"'
    claim = f"{amount} {condition}" if all(is_expected) else f"{way} {subject}"
    aside = " apart from price" if len(news) < len(clear) else ""
    start = f"{target[0].upper()}{target[1:]}"
    opening = f"The clearest effect{aside}: {target}" if len(clear) > 1 else start
    return Finding(
        f"{start} {verb} {claim}", f"{opening} {verb} {amount} {condition} {interval}.{tally}"
    )


def _tally(clear: int, effects: int) -> str:
    if clear == effects:
        return f" All {effects} effects are clear." if effects > 2 else ""
    return f" {clear} of the {effects} effects {'are' if clear > 1 else 'is'} clear."


def _rise(term: Term) -> float:
    return float(np.log(1.1)) if term.owner.logged else step_in(term)


def _target(result: Result, term: Term) -> str:
    outcome = result.study.outcome
    if term.category is not None:
        return f"the odds of {mention(term.category)} over {mention(result.design.categories[0])}"
    return result.study.traits.words.target.format(outcome)


def _conditions(term: Term) -> tuple[str, str]:
    """When the effect applies: briefly, and with its size."""
    attribute = term.attribute
    assert attribute is not None
    name = attribute.name
    has = (
        (attribute.is_flag or None)
        if term.level is None
        else presence(attribute.labels, term.level)
    )
    if has is not None:
        own, other = ("with", "without") if has else ("without", "with")
        return f"{own} {name}", f"{own} {name} rather than {other}"
    if term.level is not None:
        when = f"when {name} is {mention(term.level)}"
        return when, f"{when} instead of {mention(str(attribute.reference))}"
    rise = "10%" if attribute.logged else number(step_of(attribute), 1)
    return f"as {attribute.name} rises", f"for each rise of {rise} in {attribute.name}"


def _baseline(result: Result, fit: Fit, tested: Coefficients, source: str) -> Finding:
    """The finding of a model without covariates."""
    values = np.array([fit.beta, *fit.interval(result.study.confidence)])
    family, outcome = result.study.traits, result.study.outcome
    if family.by_category:
        return _commonest(result, fit, tested, source)
    if family.in_tasks:
        return Finding(
            "Only the none option is modelled", "Pick attributes to see what drives choice."
        )
    means = family.mean(values)[:, 0]
    subject = f"The {uncapitalised(average_of(family, outcome))}"
    margin = (means[2] - means[1]) / 2
    texts = [f"{v:.1%}" if family.is_share else to_precision_of(v, margin) for v in means]
    return Finding(
        f"{subject} is {texts[0]}", f"{subject} is {texts[0]} ({source} {texts[1]} to {texts[2]})."
    )


def _commonest(result: Result, fit: Fit, tested: Coefficients, source: str) -> Finding:
    names, terms = result.design.categories, result.design.terms
    coefficients = Coefficients(terms, fit, result.study.confidence)
    rows = category_rows(terms, names, {})
    shares = coefficients.shares(rows)
    first, second = np.argsort(-shares.value)[:2]
    title, log_odds = "No answer is clearly the most common", rows @ tested.beta
    if (
        behind_leader(tested.derived(log_odds, rows), tested.confidence, first).sum()
        == len(rows) - 1
    ):
        title = f"{mention(names[first])} is the most common answer"
    share, low, high = shares.at(first)
    return Finding(
        title,
        f"{share:.0%} answer {mention(names[first])} ({source} {low:.0%} to {high:.0%}). "
        f"Next comes {mention(names[second])}, with {shares.value[second]:.0%}.",
    )
