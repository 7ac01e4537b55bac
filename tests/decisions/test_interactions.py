"""Interactions: the fit against statsmodels, and each decision against brute force."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy.optimize import brentq, minimize
from scipy.special import expit, log_softmax, softmax

from gai_core import InputError, Study, analyse, backtest
from gai_core.insights.findings import main_finding
from gai_core.kinds import kind_of
from gai_core.kinds.conjoint import market, preferences, willingness
from gai_core.kinds.pricing.offer import OneProduct
from gai_core.reports.content.view import View
from gai_core.reports.display import displayed
from gai_core.reports.estimates import estimates_chart
from tests.banner.helpers import banner_of, cells, refits

PRODUCTS = [
    {"name": "Ours", "profile": {"brand": "B", "price": 6}},
    {"name": "Theirs", "profile": {"brand": "C", "price": 8}},
]
CONJOINT = Study(
    family="choice",
    outcome="chosen",
    ai_prediction="ai",
    covariates=["brand", "price"],
    interactions=[("brand", "price"), ("price", "segment")],
    respondent="who",
    task="task",
    none_option=True,
    weights="weight",
    decisions={"products": PRODUCTS},
)
SURVEY = Study(
    family="logistic",
    outcome="y",
    covariates=["price", "segment", "age"],
    interactions=[("price", "segment"), ("age", "price"), ("segment", "age")],
)


@cache
def tasks():
    rng, rows = np.random.default_rng(0), np.arange(3600)
    frame = pd.DataFrame({"who": rows // 18, "task": rows // 3})
    frame["brand"], frame["price"] = rng.choice([*"ABC"], 3600), rng.choice([2, 4, 6, 8, 10], 3600)
    frame["segment"] = np.where(frame.who % 4 == 0, "thrifty", "easy")
    frame["weight"], frame["region"] = 1 + frame.who % 8 / 4, frame.who % 3
    slope = -0.3 + 0.12 * (frame.brand == "B") - 0.35 * (frame.segment == "thrifty")
    utility = (2 + 0.6 * (frame.brand == "C") + slope * frame.price).to_numpy().reshape(-1, 3)
    felt = np.column_stack([utility, np.zeros(1200)]) + rng.gumbel(size=(1200, 4))
    for name, own in (("chosen", felt), ("ai", felt + rng.normal(size=felt.shape))):
        frame[name] = (own.argmax(axis=1)[:, None] == np.arange(3)).ravel() * 1.0
    return frame.assign(chosen=frame.chosen.where(frame.who < 120))


@cache
def survey():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"price": rng.uniform(1, 9, 900), "age": rng.uniform(20, 70, 900)})
    frame["segment"] = rng.choice([*"abc"], 900, p=[0.6, 0.3, 0.1])
    slope = -0.5 - 0.4 * (frame.segment == "b") + 0.004 * frame.age
    return frame.assign(y=1.0 * (rng.random(900) < expit(2.5 + slope * frame.price)))


@cache
def conjoint():
    return analyse(tasks(), CONJOINT)


def view_of(result, **decisions):
    wanted = result.study.decisions.replace(**decisions)
    return View(result.shown_as(result.study.replace(decisions=wanted)))


def utility(beta, brand, price, thrifty):
    """Written out by hand, from the terms' names."""
    own = beta.get(f"brand[{brand}]", 0) + beta["segment[thrifty]"] * thrifty
    slope = beta["price"] + beta.get(f"brand[{brand}]:price", 0)
    return own + (slope + beta["price:segment[thrifty]"] * thrifty) * price


def estimates(result, method="gai"):
    return dict(zip(result.terms, result.fit(method).beta, strict=True))


def thrifty_share():
    return np.average(tasks().segment == "thrifty", weights=tasks().weight)


@pytest.mark.parametrize(
    ("family", "fit"), [("logistic", smf.logit), ("poisson", smf.poisson), ("linear", smf.ols)]
)
def test_the_fit_agrees_with_statsmodels(family, fit):
    found = analyse(survey(), SURVEY.replace(family=family))
    peer = fit("y ~ price*segment + age*price + segment*age", survey()).fit(cov_type="HC0")
    place = {
        frozenset(n.replace("T.", "").split(":")): at for at, n in enumerate(peer.params.index)
    }
    order = [place[frozenset(name.split(":"))] for name in found.terms]
    assert len(order) == len(place)
    assert found.fit("primary").beta == approx(peer.params.to_numpy()[order], rel=1e-5)
    errors = peer.bse.to_numpy()[order] * np.sqrt(900 / (900 - len(order)))
    assert found.fit("primary").std_error == approx(errors, rel=1e-4)


def test_a_conjoint_agrees_with_a_slow_conditional_logit():
    names, humans = conjoint().terms, tasks().dropna()
    picks = humans.chosen.to_numpy().reshape(-1, 3)
    picks = np.column_stack([picks, 1 - picks.sum(axis=1)]) * humans.weight.to_numpy()[::3, None]
    rows = list(zip(humans.brand, humans.price, humans.segment == "thrifty", strict=True))
    units = [dict(zip(names, unit, strict=True)) for unit in np.eye(len(names))]
    X = np.array([[utility(unit, *row) for unit in units] for row in rows]).reshape(
        -1, 3, len(names)
    )
    X = np.concatenate([X, np.tile(np.eye(len(names))[0], (len(X), 1, 1))], axis=1)
    peer = minimize(lambda b: -(picks * log_softmax(X @ b, axis=1)).sum(), np.zeros(len(names)))
    assert conjoint().fit("primary").beta == approx(peer.x, abs=1e-3)


@pytest.mark.parametrize("segment", [None, "thrifty", "easy"])
def test_shares_the_sweep_and_the_best_price_follow_the_segments(segment):
    view, beta = (
        view_of(conjoint(), profile={"segment": segment} if segment else {}),
        estimates(conjoint()),
    )
    mix = thrifty_share() if segment is None else float(segment == "thrifty")

    def shares(price):
        each = [
            softmax([utility(beta, "B", price, t), utility(beta, "C", 8, t), beta["None of these"]])
            for t in (0, 1)
        ]
        return (1 - mix) * each[0] + mix * each[1]

    assert market.shares(view).lead.value == approx(shares(6))
    demand, prices = market.AmongRivals(view).demand("gai"), np.linspace(2, 10, 401)
    swept = np.array([shares(price)[0] for price in prices])
    assert demand.share(prices).value == approx(swept)
    assert demand.share(np.array([6.0])).at(0) == approx(market.shares(view).lead.at(0))
    assert demand.best_price(1)[0] == approx(prices[((prices - 1) * swept).argmax()], abs=0.02)


def test_willingness_to_pay_is_the_rise_that_cancels_a_brands_gain():
    beta, base = estimates(conjoint()), tasks().price.mean()
    for profile, thrifty in (({"segment": "thrifty"}, 1), ({}, thrifty_share())):
        found = willingness.willingness(view_of(conjoint(), profile=profile)).lead.value
        for at, brand in enumerate("ABC"):

            def gain(rise, brand=brand, thrifty=thrifty):
                return utility(beta, brand, base + rise, thrifty) - utility(
                    beta, "A", base, thrifty
                )

            assert found[at] == approx(brentq(gain, -50, 50))


def test_importance_and_the_chart_take_average_effects():
    beta, base, mix = estimates(conjoint()), tasks().price.mean(), thrifty_share()
    brands = np.array([utility(beta, brand, base, mix) for brand in "ABC"])
    price = np.mean([utility(beta, b, 2, mix) - utility(beta, b, 10, mix) for b in "ABC"])
    ranges = np.array([np.ptp(brands), price])
    assert preferences.importances(View(conjoint())).lead.value == approx(ranges / ranges.sum())
    chart = estimates_chart(conjoint())
    assert chart.rows[1].group == "brand (on average)"
    drawn = next(series.value for series in chart.series if series.name == "GAI")
    assert drawn[:4] == approx([*(brands - brands[0]), -price / 8])
    assert "instead of easy, averaged over price" in main_finding(conjoint()).sentence


@pytest.mark.parametrize("profile", [{}, {"segment": "b"}])
def test_demand_is_the_average_of_statsmodels_predictions(profile):
    peer = smf.logit("y ~ price*segment + age*price + segment*age", survey()).fit(disp=0)
    result, prices = analyse(survey(), SURVEY), np.array([2.0, 5, 8])
    demand = OneProduct(view_of(result, profile=profile)).demand("primary")

    def share(price):
        return peer.predict(survey().assign(price=price, **profile)).mean()

    assert demand.share(prices).value == approx([*map(share, prices)], abs=3e-4)
    rises = [np.log(share(p * 1.0001) / share(p)) / np.log(1.0001) for p in prices]
    assert demand.elasticity(prices)[1].value == approx(rises, rel=5e-3)


def test_no_reference_level_or_origin_changes_what_the_learner_and_the_prior_give():
    moved = tasks().assign(price=tasks().price + 100)
    other = analyse(moved, CONJOINT.replace(reference={"brand": "C", "segment": "thrifty"}))
    for method in ("gai", "primary_stabilised"):
        chances = [
            each.design.sample.model.mean(
                np.linalg.solve(each.design.sample.unscale, each.fit(method).beta)
            )
            for each in (conjoint(), other)
        ]
        assert np.sort(chances[0]) == approx(np.sort(chances[1]), abs=1e-3), method


def test_display_names_groups_and_backtests_follow():
    names = {"names": {"brand": "Make", "segment": "Type"}, "levels": {"brand": {"B": "Bolt"}}}
    renamed = displayed(conjoint().shown_as(CONJOINT.replace(report=names)))
    assert {"Make[Bolt]:price", "price:Type[thrifty]"} <= set(renamed.terms)
    for column in ("segment", "region"):
        groups = refits(tasks(), conjoint(), column)
        assert not groups.left_out
        for own in groups.results.values():
            assert ("price:segment[thrifty]" in own.terms) == (column == "region")
        for compare in kind_of(CONJOINT).measures(View(conjoint()), column):
            found = cells(banner_of(tasks(), conjoint(), column, compare=compare))
            assert np.isfinite(found).any(axis=0).all(), compare
    found = backtest(tasks(), CONJOINT, sizes=[40], ai_only=40, trials=20, workers=1)
    assert "brand[B]:price" in set(found.by_term.term)


@pytest.mark.parametrize("family", ["linear", "logistic", "poisson", "multinomial"])
def test_every_section_can_be_written(family):
    frame = survey().assign(y=survey().y + (family == "multinomial") * (survey().index % 2))
    study = SURVEY.replace(family=family, interactions=[*SURVEY.interactions, ("age", "age")])
    result = analyse(frame, study)
    parts = kind_of(study).parts(View(result)).values()
    tables = [table for part in parts for section in part.sections() for table in section.tables]
    assert any("segment b" in row for table in tables for row in table.rows)
    assert len(estimates_chart(result).rows) >= len(result.terms) - 2


@pytest.mark.parametrize(
    ("change", "pairs", "says"),
    [
        ({}, [("price", "nothing")], 'no column "nothing"'),
        ({}, [("price", "brand"), ("brand", "price")], "listed twice"),
        ({}, [("segment", "region")], "Neither"),
        ({}, [("price", "who")], "an answer or an id"),
        ({}, [("brand", "brand")], "paired with itself"),
        ({"size": lambda f: f.index % 2}, [("price", "size")], "not among the covariates"),
        (
            {"segment": lambda f: f.segment.where(f.who > 0)},
            [("price", "segment")],
            "blank in 6 tasks",
        ),
        ({"region": 1}, [("price", "region")], "never varies"),
        (
            {"price": lambda f: f.price.where(f.brand != "B", 4)},
            [("brand", "price")],
            '"brand × price" cannot',
        ),
    ],
)
def test_a_faulty_interaction_is_explained(change, pairs, says):
    with pytest.raises(InputError, match=says):
        analyse(tasks().assign(**change), CONJOINT.replace(interactions=pairs))


def test_a_brand_called_none_is_the_none_option():
    shown = tasks().assign(slot=tasks().index % 3)
    picked = shown.groupby("task")[["chosen", "ai"]].transform("sum", min_count=1)
    none = shown.assign(brand="none", price=0, slot=3, **(1 - picked))[::3]
    study = CONJOINT.replace(none_option=False, alternative="slot")
    found = analyse(pd.concat([shown, none], ignore_index=True), study)
    assert estimates(found, "primary") == approx(estimates(conjoint(), "primary"))


def test_a_price_that_puts_people_off_raises_no_warning_under_interactions():
    assert not conjoint().warnings
