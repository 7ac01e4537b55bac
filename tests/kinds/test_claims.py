"""Claims in words: each allows for what else it might have named, at the study's own level."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit
from statsmodels.stats.multitest import multipletests

from benchmarks.claims import ITEMS, answers, given, sections, template
from gai_core import Study, analyse
from gai_core.banner.sections import clear_gaps
from gai_core.engine.fit import Fit
from gai_core.insights.decisions.comparisons import behind_leader, holm
from gai_core.kinds import kind_of
from gai_core.reports.content.view import View
from gai_core.reports.display import displayed
from sample_data.maxdiff import app_maxdiff
from tests.banner.helpers import banner_of, cells, refits


def test_holms_test_is_statsmodels():
    # 0.03 passes only by stepping down, and 0.09 would pass if 0.06 had.
    p = np.array([0.09, 0.001, 0.06, 0.03, 0.024])
    expected = multipletests(p, 0.1, "holm")[0]
    assert holm(np.append(np.nan, p), 0.9).tolist() == [False, *expected]


@pytest.mark.parametrize(("tied", "spread"), [(2, 1), (3, 1), (8, 1), (3, 30), (8, 30)])
def test_a_tied_item_is_seldom_called_behind(tied, spread):
    errors, truth, trials = np.geomspace(1, spread, 8), 1000.0 * (np.arange(8) < tied), 2000
    draws = np.random.default_rng(0).normal(truth, errors, (trials, 8))
    wrong = [behind_leader(Fit(b, np.diag(errors**2), 10**6), 0.9)[:tied].any() for b in draws]
    assert np.mean(wrong) < 0.1 + 3 * np.sqrt(0.09 / trials)


def test_a_pair_has_the_degrees_of_freedom_of_its_thinner_item():
    fit = Fit(np.array([2.3, 0]), np.eye(2) / 2, 1000)
    assert behind_leader(fit, 0.95)[1]
    assert not behind_leader(replace(fit, own_df=np.array([1000, 4])), 0.95)[1]


def changed(result, **settings):
    return result.shown_as(result.study.replace(**settings))


def titles(result, part):
    if not part:
        return [kind_of(result.study).finding(result).title]
    return [each.title for own in sections(result, part) for each in (own, *own.details)]


def one(size, at, value):
    return np.eye(size)[at] * value


def level_prices(z):
    """At a price of 4, log revenue is `z` standard errors above that at 6."""
    shares = np.array([0.8, 0.6, 0.4 * np.exp(-z * 0.04), 0.1])
    return np.append(logit(0.8), logit(shares[1:]) - logit(0.8))


# For each claim: a study whose estimates have standard errors of 0.1, its estimates when the claim's
# gap is z standard errors, and a z that is enough at 80% but not at 95%. Where the claim might have
# named other things, that z would pass at 95% but for the allowance.
CLAIMS = {
    "leads all": ("items", "Ranking", lambda z: one(10, 0, 0.1414 * z), 1.8),
    "wins": ("unpriced", "Market simulator", lambda z: np.r_[-0.1 * z, -9, np.zeros(6)], 1.8),
    "is the most common": ("answers", "", lambda z: [-0.1 * z, -9], 1.8),
    "A matters most": (
        "unpriced",
        "Importance",
        lambda z: [1 + 0.1414 * z, 0.5, 1, 0.5, 0, 0, 0, 0],
        2.2,
    ),
    "is preferred to": ("unpriced", "Part-worths", lambda z: np.r_[0.1 * z, 0.01, [0] * 6], 2.6),
    "is worth": ("conjoint", "Willingness to pay", lambda z: np.r_[0.1 * z, [0] * 7, -2], 2.5),
    "higher when": ("question", "", lambda z: one(9, 1, 0.1 * z), 2.5),
    "multiplies": ("question", "Ratios", lambda z: one(9, 1, 0.1 * z), 2.5),
    "The effect of": ("crossed", "Interactions", lambda z: one(20, 8, 0.1 * z), 3.25),
    "peaks at": ("prices", "Price", level_prices, 3.0),
}


@pytest.mark.parametrize("words", CLAIMS)
def test_a_claim_needs_more_than_chance_at_the_studys_level(words):
    name, part, beta, z = CLAIMS[words]

    def is_said(z, confidence):
        result = given(template(name), beta(z), 0.01 * np.eye(len(beta(z))))
        return any(words in each for each in titles(changed(result, confidence=confidence), part))

    assert [is_said(z, 0.95), is_said(z, 0.8), is_said(3 * z, 0.95)] == [False, True, True]


@pytest.mark.parametrize("words", [words for words in CLAIMS if CLAIMS[words][1]])
def test_no_claim_rests_on_shrunk_estimates(words):
    name, part, beta, z = CLAIMS[words]
    size = len(beta(z))
    shrunk = Fit(np.array(beta(3 * z), dtype=float), 0.01 * np.eye(size), 10**6)
    result = given(template(name), beta(z), 0.01 * np.eye(size), gai_stabilised=shrunk)
    result = changed(result, decisions=result.study.decisions.replace(method="gai_stabilised"))
    if name == "items":
        assert not result.behind("gai_stabilised").any()
    else:
        assert not any(words in each for each in titles(result, part))


@pytest.mark.parametrize(("name", "part"), [("items", "Ranking"), ("maxdiff", "Scores")])
def test_being_behind_allows_for_every_pair(name, part):
    def behind(z, confidence):
        # One item is z errors below nine that tie. 2.9 would do for the leader's nine pairs alone.
        size = len(template(name).terms)
        covariance = (np.eye(size) + (name == "maxdiff")) / 2
        result = given(template(name), one(size, -1, -z), covariance)
        (section,) = sections(changed(result, confidence=confidence), part)
        assert section.title.startswith("No clear leader")
        return [row[-1] for row in section.tables[0].rows].count("Clearly behind")

    assert [behind(3.1, 0.95), behind(3.1, 0.8), behind(3.4, 0.95)] == [0, 1, 1]


def test_a_leader_that_pooling_made_is_no_leader():
    frame = answers(8).query("who < 40")
    frame = frame.assign(y=frame.y + 3 * frame.item.isin(["I01", "I02"]))
    result = analyse(frame, ITEMS.replace(methods=()))
    pooled = result.fit(result.lead)
    own = np.where(np.arange(8) == 5, 9, pooled.beta)
    (section,) = sections(given(result, own, **{result.lead: pooled}), "Ranking")
    assert section.title.startswith("No clear leader")
    assert "I05 may match" in section.sentence
    assert "I05 has the highest estimate" in section.alerts[0]


def test_an_attribute_is_not_called_ahead_of_one_that_it_cannot_be_told_from():
    def title(*ranges):
        beta = np.repeat(ranges, 2) * np.tile([1, 0.5], 4)
        return titles(given(template("unpriced"), beta, 0.01 * np.eye(8)), "Importance")[0]

    assert title(3, 2.9, 1, 1) == "A and b matter most"
    assert title(3, 3, 2.64, 1) == "A, b and c matter most"
    assert title(3, 2.7, 2.4, 2.1) == "No attribute clearly matters most"


def is_said(monkeypatch, results, *, shared=False, **settings):
    """Whether a gap in price's effect is named, given the two groups' results."""
    frame, result = buying()
    frame = frame.assign(who=frame.groupby("group").cumcount() if shared else frame.index)
    result = analyse(frame, result.study.replace(respondent="who", **settings))
    real = refits(frame, result, "group")
    own = {
        label: each(real.results[label]) for label, each in zip(real.results, results, strict=True)
    }
    monkeypatch.setattr("gai_core.banner.table.refit", lambda *_: replace(real, results=own))
    return bool(clear_gaps(banner_of(frame, given(result, [3, -0.5]), "group", compare="effects")))


@pytest.mark.parametrize(("shared", "errors"), [(False, np.sqrt(2)), (True, 2)])
def test_groups_margins_allow_for_shared_respondents(monkeypatch, shared, errors):
    def said(z, confidence):
        results = [
            partial(given, beta=[3, -gap], covariance=1e-12 * np.eye(2))
            for gap in (0, 1e-6 * z * errors)
        ]
        return is_said(monkeypatch, results, shared=shared, confidence=confidence)

    assert [said(1.9, 0.95), said(1.9, 0.8), said(2.0, 0.95)] == [False, True, True]


def test_groups_are_compared_before_shrinkage(monkeypatch):
    def said(gap):
        errors = 1e-4 * np.eye(2)
        results = [
            partial(
                given,
                beta=[3, gap * at],
                covariance=errors,
                gai_stabilised=Fit(np.array([3, at / 10]), errors, 99),
            )
            for at in (0, 1)
        ]
        return is_said(monkeypatch, results, decisions={"method": "gai_stabilised"})

    assert [said(0.02), said(0.04)] == [False, True]


def test_display_names_apply_once_to_every_item():
    frame = answers(4).assign(ai=lambda f: f.y.round())
    frame["y"] = (frame.y + (frame.item == "I00")).where((frame.who < 99) & (frame.item != "I03"))
    levels = {"item": {"I00": "I01", "I01": "I00", "I03": "New"}}
    for names in ({}, {"item": "Product"}):
        study = ITEMS.replace(ai_prediction="ai", report={"names": names, "levels": levels})
        result = analyse(frame, study.replace(methods=()))
        chart, (section,) = kind_of(study).chart(displayed(result)), sections(result, "Ranking")
        assert chart.title == section.title == "I01 leads both other items"
        assert chart.rows == section.chart.rows
        assert "New (predicted)" in [row.label for row in chart.rows]


def test_a_maxdiff_without_an_estimate_still_has_a_finding_and_a_chart():
    result = given(template("maxdiff"), [])
    result.estimator.fit = lambda name: Fit.failed(9, "Separated.")
    assert kind_of(result.study).finding(result).title == "No method has an estimate"
    assert not kind_of(result.study).chart(result).series


def test_maxdiffs_net_count_is_best_less_worst():
    frame = app_maxdiff(np.random.default_rng(0), people=100).frame
    net = (frame.best.astype(int) - frame.worst.astype(int)).groupby(frame["item"]).mean()
    (section,) = sections(template("maxdiff"), "Counts")
    assert {row[0]: row[4].value for row in section.tables[0].rows} == pytest.approx(dict(net))
    assert f"{net.idxmax()} first" in section.title


COST, GRID = 3, np.linspace(2, 12, 2001)


@cache
def buying():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"price": rng.integers(2, 13, 1200), "group": np.tile([*"AB"], 600)})
    frame["y"] = (rng.random(1200) < expit(3 - 0.5 * frame.price)).astype(int)
    study = Study(family="logistic", outcome="y", covariates=["price"])
    return frame, analyse(frame, study.replace(decisions={"unit_cost": COST}))


def most_profitable(result):
    level, slope = result.fit("primary").beta
    return pytest.approx(GRID[((GRID - COST) * expit(level + slope * GRID)).argmax()], abs=0.01)


def best_for_profit(result):
    parts = kind_of(result.study).parts(View(result)).values()
    found = (own for part in parts for own in part.sections())
    return next(s for s in found if s.topic == "Best price for profit").tables[0].rows[0][1].value


def test_the_best_price_for_profit_counts_the_unit_cost():
    assert best_for_profit(buying()[1]) == most_profitable(buying()[1])


def test_each_groups_best_price_counts_the_unit_cost():
    frame, result = buying()
    result = changed(result, decisions={"unit_cost": COST, "compare": "best_price"})
    groups = refits(frame, result, "group")
    assert cells(banner_of(frame, result, "group"), "primary")[0].tolist() == [
        most_profitable(own) for own in groups.results.values()
    ]


def test_the_best_price_among_rivals_counts_the_unit_cost():
    products = [{"name": name, "profile": {"price": 5}} for name in ("Ours", "Theirs")]
    result = given(template("conjoint"), one(9, 8, -0.8))
    result = changed(result, decisions={"unit_cost": COST, "products": products})
    expected = GRID[((GRID - COST) * expit(-0.8 * (GRID - 5))).argmax()]
    assert best_for_profit(result) == pytest.approx(expected, abs=0.01)


def test_the_best_level_of_price_counts_the_unit_cost():
    # Prices of 4 and 6 tie on revenue.
    result = given(template("prices"), level_prices(0), 1e-4 * np.eye(4))
    found = titles(changed(result, decisions={"unit_cost": COST}), "Price")
    assert found[-2].startswith("Revenue may peak")
    assert found[-1] == "Profit peaks at a price of 6.00"


def test_demand_is_said_to_fall_only_if_it_does_before_shrinkage():
    def found(slope):
        shrunk = Fit(np.array([3, -0.5]), 1e-4 * np.eye(2), 10**6)
        result = given(buying()[1], [3, slope], 0.01 * np.eye(2), gai_stabilised=shrunk)
        result = changed(result, decisions={"method": "gai_stabilised"})
        parts = kind_of(result.study).parts(View(result)).values()
        return " ".join(own.title for part in parts for own in part.sections())

    assert [word in found(-0.5) for word in ("falls", "loses")] == [True, True]
    assert [word in found(-0.1) for word in ("falls", "loses")] == [False, False]


def test_the_acceptable_range_runs_between_the_outer_crossings():
    # Each answer is a person's own amount plus a step, so two curves cross midway between steps.
    steps = {"Too cheap": 0, "Cheap": 10, "Expensive": 30, "Too expensive": 50}
    rows = [(who, q, who + step) for who in range(10, 111) for q, step in steps.items()]
    frame = pd.DataFrame(rows, columns=["who", "item", "y"])
    result = analyse(frame, ITEMS.replace(kind="van_westendorp"))
    assert titles(result, "") == ["Prices from 65 to 100 are acceptable"]
