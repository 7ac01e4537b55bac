"""How often a claim in words is false, where it is likeliest: `python -m benchmarks.claims`."""

import argparse
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit

from benchmarks.public import machine, print_table
from gai_core import Study, analyse
from gai_core.analysis import Result
from gai_core.banner.sections import clear_gaps
from gai_core.banner.table import Banner
from gai_core.engine.fit import Fit
from gai_core.kinds import kind_of
from gai_core.reports.content.view import View
from gai_core.reports.document import Section
from sample_data.maxdiff import app_maxdiff

Rng = np.random.Generator
Case = Callable[[Rng], bool]
"""Simulates a study, and says whether it made the false claim."""

_PEOPLE = 240
ITEMS = Study(family="linear", outcome="y", item="item", respondent="who", methods=("primary",))


def answers(items: int) -> pd.DataFrame:
    who, item = np.divmod(np.arange(_PEOPLE * items), items)
    y = np.random.default_rng(0).normal(size=len(who))
    return pd.DataFrame({"who": who, "item": [f"I{at:02}" for at in item], "y": y})


@cache
def template(name: str) -> Result:
    """A study whose design is kept, and whose estimates are then replaced."""
    rng, count = np.random.default_rng(0), 12 * _PEOPLE
    if name == "items":
        return analyse(answers(10), ITEMS)
    if name == "maxdiff":
        made = app_maxdiff(rng, people=100)
        return analyse(made.frame, made.study.replace(methods=("primary",)))
    frame = pd.DataFrame({each: rng.choice(list("ABC"), count) for each in "abcd"})
    frame = frame.assign(price=rng.choice([2, 4, 6, 8], count), y=rng.integers(2, size=count))
    frame = frame.assign(task=np.arange(count) // 3, pick=np.arange(count) % 3 == 0)
    choice: dict[str, Any] = {"family": "choice", "outcome": "pick", "task": "task"}
    products = [
        {"name": level, "profile": dict.fromkeys("bcd", "A") | {"a": level}} for level in "ABC"
    ]
    studies: dict[str, dict[str, Any]] = {
        "conjoint": choice | {"covariates": [*"abcd", "price"]},
        "unpriced": choice | {"covariates": [*"abcd"], "decisions": {"products": products}},
        "crossed": choice | {"covariates": [*"abcd"], "interactions": [("a", b) for b in "bcd"]},
        "question": {"family": "logistic", "outcome": "y", "covariates": [*"abcd"]},
        "answers": {"family": "multinomial", "outcome": "a"},
        "prices": {"family": "logistic", "outcome": "y", "covariates": ["price"]},
    }
    studies["prices"]["categorical"] = ["price"]
    return analyse(frame, Study(**studies[name]))


def given(result: Result, beta: Any, covariance: Any = None, **by_method: Fit) -> Result:
    """With these estimates from every method but those named."""
    covariance = result.fit("primary").covariance if covariance is None else covariance
    fit = Fit(np.array(beta, dtype=float), covariance, 10**6)
    estimator: Any = copy(result.estimator)
    estimator.fit = lambda name, progress=None: by_method.get(name, fit)
    return replace(result, estimator=estimator)


def drawn(result: Result, truth: Any, rng: Rng, covariance: Any = None) -> Result:
    covariance = result.fit("primary").covariance if covariance is None else covariance
    noise = np.linalg.cholesky(covariance) @ rng.normal(size=len(covariance))
    return given(result, truth + noise, covariance)


def sections(result: Result, part: str) -> list[Section]:
    return kind_of(result.study).parts(View(result))[part].sections()


def _is_behind(section: Section, tied: int) -> bool:
    """Whether any of the first `tied` items, which are truly the best, is called behind."""
    rows = sorted(section.tables[0].rows, key=lambda row: str(row[0]))[:tied]
    return any(str(row[-1]).startswith(("Clearly behind", "Behind")) for row in rows)


def _counts(tied: int, rng: Rng) -> bool:
    """A whole analysis with pooling. Counts with a higher mean vary more."""
    frame = answers(20).query("who < 60")
    means = np.where(np.arange(20) < tied, 8, np.linspace(2, 0.3, 20))
    y = rng.poisson(np.tile(means, 60) * rng.gamma(2, 0.5, len(frame)))
    result = analyse(frame.assign(y=y), ITEMS.replace(family="poisson", methods=()))
    return _is_behind(sections(result, "Ranking")[0], tied)


def _items(tied: int, spread: float, rng: Rng) -> bool:
    covariance = np.diag(np.geomspace(1, spread, 10) ** 2)
    result = drawn(template("items"), 100.0 * (np.arange(10) < tied), rng, covariance)
    return _is_behind(sections(result, "Ranking")[0], tied)


def _maxdiff(rng: Rng) -> bool:
    return _is_behind(sections(drawn(template("maxdiff"), 0, rng), "Scores")[0], 10)


def _says(name: str, truth: Any, part: str, words: str, rng: Rng) -> bool:
    """Whether any title has these words, other than to deny them."""
    result = drawn(template(name), truth, rng)
    if not part:
        titles = [kind_of(result.study).finding(result).title]
    else:
        found = sections(result, part)
        titles = [each.title for own in found for each in own.details or (own,)]
    return any(words in t and not t.startswith(("No ", "Price:")) for t in titles)


def _best_price(rng: Rng) -> bool:
    """Prices of 4 and 6 earn the same."""
    log_odds = logit(np.array([0.8, 0.6, 0.4, 0.1]))
    result = drawn(template("prices"), np.append(log_odds[0], log_odds[1:] - log_odds[0]), rng)
    parts = kind_of(result.study).parts(View(result)).values()
    return any("no other price" in own.sentence for part in parts for own in part.sections())


def _segments(rng: Rng) -> bool:
    """A whole analysis of ten items by six equal segments."""
    frame = answers(10).assign(segment=lambda f: f.who % 6, y=lambda f: rng.normal(size=len(f)))
    result = analyse(frame, ITEMS.replace(decisions={"banner": ["segment"]}))
    return bool(clear_gaps(Banner(frame, result)))


_PRICE_ALONE = np.append(np.zeros(8), -0.5)
CASES: dict[tuple[str, str], Case] = {
    ("Leads, is behind", "20 counts, 2 tied far ahead (whole analyses)"): partial(_counts, 2),
    ("Leads, is behind", "20 counts, 5 tied far ahead (whole analyses)"): partial(_counts, 5),
    ("Leads, is behind", "10 items, 2 tied far ahead"): partial(_items, 2, 1),
    ("Leads, is behind", "10 items, all tied"): partial(_items, 10, 1),
    ("Leads, is behind", "The same, with errors from 1 to 30"): partial(_items, 10, 30),
    ("Leads, is behind", "MaxDiff, 10 items, all tied"): _maxdiff,
    ("Wins", "3 products, 2 tied"): partial(
        _says, "unpriced", np.eye(8)[1] * -2, "Market simulator", "wins"
    ),
    ("Is the most common", "3 answers, 2 tied"): partial(_says, "answers", [0, -2], "", "is the"),
    ("Matters most", "4 attributes with equal ranges"): partial(
        _says, "unpriced", 1.0, "Importance", "most"
    ),
    ("Is preferred to", "4 attributes, no effects"): partial(
        _says, "unpriced", 0, "Part-worths", "preferred"
    ),
    ("Is worth more", "8 levels worth nothing"): partial(
        _says, "conjoint", _PRICE_ALONE, "Willingness to pay", "is worth"
    ),
    ("The clearest effect", "8 terms, no effects"): partial(_says, "question", 0, "", "when"),
    ("Multiplies the odds", "8 terms, no effects"): partial(
        _says, "question", 0, "Ratios", "multiplies"
    ),
    ("Depends on", "3 interactions, none real"): partial(
        _says, "crossed", 0, "Interactions", "depends"
    ),
    ("No other price can match", "4 prices, 2 tied"): _best_price,
    ("Is higher for", "6 equal segments, 10 items (whole analyses)"): _segments,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    trials, lines = parser.parse_args().trials, []
    for seed, ((claim, study), case) in enumerate(CASES.items()):
        rng = np.random.default_rng(seed)
        rate = np.mean([case(rng) for _ in range(trials)])
        lines.append({"Claim": claim, "Simulated study": study, "False": f"{rate:.1%}"})
    print_table(f"False claims at 95% confidence, in {trials} trials on {machine()}", lines)


if __name__ == "__main__":
    main()
