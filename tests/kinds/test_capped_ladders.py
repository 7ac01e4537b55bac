"""Gabor-Granger ladders that end before they find each person's limit. All data are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import expit, softmax

from gai_core import InputError, Study, analyse
from gai_core.engine.turnbull import Turnbull
from gai_core.insights.checks.balance import balance
from gai_core.insights.decisions.price import price_of
from gai_core.kinds.pricing.shape import Shape
from tests.banner.helpers import refits

PRICES = np.arange(6.0, 19, 2)
STUDY = Study(
    kind="gabor_granger", family="logistic", outcome="buy", covariates=["price"], respondent="id"
)
WITH_AI = STUDY.replace(ai_prediction="twin", methods=("primary", "ppi", "ppi++", "gai"))
NEXT = {
    "step": lambda at, low, high, rng: low if low > at else high - 1,
    "leap": lambda at, low, high, rng: min(at + 2, high - 1) if low > at else max(at - 2, low),
    "halve": lambda at, low, high, rng: (low + high - 1) // 2,
    "any": lambda at, low, high, rng: rng.integers(low, high),
}


def answers(limits, starts, cap, rule="step"):
    """Each person's answers in a row, blank where they were not asked."""
    said, rng = np.full((len(limits), len(PRICES)), np.nan), np.random.default_rng(0)
    for own, limit, at in zip(said, limits, np.broadcast_to(starts, len(limits)), strict=True):
        low, high = 0, len(PRICES)
        for _ in range(cap):
            own[at] = limit >= PRICES[at]
            low, high = (at + 1, high) if own[at] else (low, at)
            if low == high:
                break
            at = NEXT[rule](at, low, high, rng)
    return said


def table(said, **others):
    people, rungs = said.shape
    frame = {"id": np.repeat(range(people), rungs), "price": np.tile(PRICES, people)}
    others = {n: v.ravel() if v.ndim > 1 else np.repeat(v, rungs) for n, v in others.items()}
    return pd.DataFrame(frame | {"buy": said.ravel()} | others)


def people(count, seed=0):
    """Members would pay 3 more. Among the rest, the slope is -0.5 and the intercept 6."""
    rng = np.random.default_rng(seed)
    return rng.logistic(12, 2, count), rng.integers(7, size=count), rng.integers(2, size=count), rng


def by_likelihood(said, *traits):
    """An interval-censored logistic fit, and its standard errors."""
    low = np.where(said == 1, PRICES, -1e3).max(axis=1)
    high = np.where(said == 0, PRICES, 1e3).min(axis=1)

    def each(beta):
        level = beta[0] + sum(b * trait for b, trait in zip(beta[2:], traits, strict=True))
        return np.log(np.abs(expit(level + beta[1] * low) - expit(level + beta[1] * high)) + 1e-300)

    start = np.array([4, -0.3, *[0] * len(traits)])
    beta = minimize(lambda b: -each(b).mean(), start, method="BFGS", tol=1e-7).x
    scores = np.array([(each(beta + 1e-6 * s) - each(beta)) / 1e-6 for s in np.eye(len(beta))])
    return beta, np.sqrt(np.linalg.inv(scores @ scores.T).diagonal())


def remark(result, code):
    return next((each for each in (*result.warnings, *result.notes) if each.code == code), None)


def holds(fit, truth):
    return (np.abs(fit.beta - truth) < 3 * fit.std_error).all()


@pytest.mark.parametrize(
    ("cap", "rule", "start"),
    [
        *((cap, "step", None) for cap in (2, 3, 4)),
        *((3, "step", 3), (2, "halve", 3), (2, "halve", None)),
        *((2, "leap", None), (2, "any", None), (3, "any", None)),
    ],
)
def test_it_agrees_with_an_interval_censored_likelihood(cap, rule, start):
    limits, starts, _, _ = people(3000)
    said = answers(limits, starts if start is None else start, cap, rule)
    result = analyse(table(said).dropna(), STUDY)
    fit, (beta, error) = result.fit("primary"), by_likelihood(said)
    assert (np.abs(fit.beta - beta) < error).all()
    np.testing.assert_allclose(fit.std_error, error, rtol=0.15)
    assert holds(fit, [6, -0.5])
    assert bool(remark(result, "bounded_answers")) == (start is None)
    assert not result.design.warnings


def test_the_shares_are_the_nonparametric_maximum_likelihood_ones():
    limits, starts, _, _ = people(3000)
    said = answers(limits, starts, 2)
    buys = np.arange(8)[:, None] > np.arange(7)
    fits = (np.isnan(said)[:, None] | (said[:, None] == buys)).all(axis=2)
    best = minimize(lambda x: -np.log(fits @ softmax(x)).mean(), np.zeros(8), tol=1e-9).x
    result = analyse(table(said), STUDY)
    shape = Shape(result, price_of(result))
    np.testing.assert_allclose(shape.observed.share.value, softmax(best) @ buys, atol=0.001)
    assert not shape.verdict.misses


def test_known_limits_are_their_own_pseudo_observations():
    limits = np.array([0, 1, 1, 3])
    found = Turnbull.of(limits, limits, 3).pseudo_observations
    np.testing.assert_array_equal(found, limits[:, None] > np.arange(3))


def test_a_covariate_keeps_its_whole_effect_and_the_rows_order_has_none():
    limits, starts, member, _ = people(3000)
    said, study = answers(limits + 3 * member, starts, 2), STUDY.replace(covariates=["price", "m"])
    frame = table(said, m=member).dropna()
    result, (beta, error) = analyse(frame, study), by_likelihood(said, member)
    assert (np.abs(result.fit("primary").beta - beta) < 2 * error).all()
    assert remark(result, "bounded_answers").values["apart"] == ""
    shuffled = analyse(frame.sample(frac=1, random_state=0), study)
    pd.testing.assert_frame_equal(shuffled.estimates, result.estimates)
    groups = refits(frame, result, "m").results
    assert holds(groups["0"].fit("primary"), [6, -0.5])
    assert holds(groups["1"].fit("primary"), [7.5, -0.5])


def test_a_start_that_depends_on_a_column_is_allowed_for_or_warned_of():
    limits, starts, member, rng = people(3000)
    said = answers(limits + 3 * member, starts // 2 + 3 * member, 2)
    frame = table(said, m=member, income=member + rng.normal(0, 0.3, 3000)).dropna()
    result = analyse(frame, STUDY.replace(covariates=["price", "m"]))
    assert holds(result.fit("primary"), [6, -0.5, 1.5])
    assert 'separately by "m"' in remark(result, "bounded_answers")
    assert remark(result, "start_depends") is None
    result = analyse(frame, STUDY.replace(covariates=["price", "income"]))
    assert '"income"' in remark(result, "start_depends")


def test_each_product_may_have_its_own_prices():
    limits, starts, _, rng = people(1500)
    plain = table(answers(limits, starts, 3)).assign(product="A")
    dear = table(answers(limits, rng.permutation(starts), 3)).assign(product="B")
    frame = pd.concat([plain, dear.assign(price=dear.price + 4)]).dropna()
    result = analyse(frame, STUDY.replace(covariates=["price", "product"]))
    assert holds(result.fit("primary"), [6, -0.5, 2])


def twins(count=4000):
    limits, starts, member, rng = people(count)
    return limits, limits + rng.normal(1, 1, count), starts, member, rng


@pytest.mark.parametrize("own", ["whole", "capped", "capped from the same start"])
def test_every_method_is_right_and_the_ai_helps(own):
    limits, twin, starts, _, rng = twins()
    said = answers(limits, starts, 3)
    said[1000:] = np.nan
    ai = answers(twin, starts if "same" in own else rng.permutation(starts), 3)
    frame = table(said, twin=(twin[:, None] >= PRICES) * 1.0 if own == "whole" else ai)
    result = analyse(frame.dropna(subset=["buy", "twin"], how="all"), WITH_AI)
    assert all(holds(result.fit(method), [6, -0.5]) for method in WITH_AI.methods)
    assert (result.variance_ratio("gai") < 1).all()
    assert remark(result, "declined") is None


@pytest.mark.parametrize("role", [{"ai_prediction": "twin"}, {"ai_features": ["twin"]}])
def test_an_ai_that_met_only_its_persons_prices_is_refused(role):
    limits, twin, starts, _, _ = twins(300)
    said = answers(limits, starts, 3)
    frame = table(said, twin=(twin[:, None] >= PRICES) * 1.0).dropna()
    with pytest.raises(InputError, match="give their answers away"):
        analyse(frame.assign(buy=frame.buy.where(frame.id < 100)), STUDY.replace(**role))


def test_prices_that_nobody_reached_are_left_out_for_the_ai_too():
    limits, twin, _, _, _ = twins()
    said = answers(limits, 3, 3)
    said[1000:] = np.nan
    frame = table(said, twin=(twin[:, None] >= PRICES) * 1.0)
    result = analyse(frame, WITH_AI)
    whole = frame.assign(buy=(frame.price <= limits[frame.id]).where(frame.id < 1000).astype(float))
    expected = analyse(whole[whole.price.between(8, 16)], WITH_AI)
    pd.testing.assert_frame_equal(result.estimates, expected.estimates)
    assert remark(result, "unreached_prices").values["prices"] == "6 and 18"


@pytest.mark.parametrize(
    "setting",
    [
        {"labelling": "known", "label_probability": "chance"},
        {"labelling": "estimated", "ai_features": ["m"]},
        {"labelling": "known", "label_probability": "chance", "weights": "weight"},
        {
            "labelling": "known",
            "label_probability": "chance",
            "target_shares": {"m": {0: 9, 1: 91}},
        },
    ],
)
def test_weights_and_chances_give_what_the_whole_ladder_would(setting):
    limits, twin, starts, member, rng = twins()
    limits, chance = limits + 3 * member, np.where(member, 0.6, 0.2)
    is_asked = (rng.random(len(limits)) < chance)[:, None]
    others = {"m": member, "chance": chance, "weight": 1 + 9 * member}
    capped, whole = (
        analyse(
            table(np.where(is_asked, said, np.nan), twin=(twin[:, None] >= PRICES) * 1.0, **others),
            WITH_AI.replace(methods=("gai",), **setting),
        ).fit("gai")
        for said in (answers(limits, starts, 3), limits[:, None] >= PRICES)
    )
    assert (capped.std_error > whole.std_error).all()
    assert (
        np.abs(capped.beta - whole.beta) < 3 * np.sqrt(capped.std_error**2 - whole.std_error**2)
    ).all()


@pytest.mark.parametrize("design", ["any two", "any three", "three in a row"])
def test_prices_picked_beforehand_with_noisy_answers_are_taken_as_given(design):
    _, starts, _, rng = people(300)
    said = (rng.logistic(12, 2, (300, 7)) >= PRICES) * 1.0
    place = rng.random((300, 7)).argsort(axis=1)
    place = (np.arange(7) - starts[:, None] % 5) % 7 if design == "three in a row" else place
    frame = table(said)[place.ravel() < (2 if design == "any two" else 3)]
    plain = analyse(frame, STUDY.replace(kind="pricing"))
    pd.testing.assert_frame_equal(analyse(frame, STUDY).estimates, plain.estimates)


def test_a_price_at_which_all_said_yes_gets_no_confident_term_of_its_own():
    limits, starts, _, _ = people(60)
    frame = table(answers(np.maximum(limits, 6), starts, 2))
    assert analyse(frame, STUDY).fit("primary").ok
    levelled = analyse(frame, STUDY.replace(categorical=["price"]))
    assert not levelled.fit("primary").ok
    assert remark(levelled, "thin_prices").values["prices"].startswith("6")


def test_the_intervals_of_a_small_study_cover():
    slope, shares = [], []
    for seed in range(100):
        limits, starts, _, _ = people(100, seed)
        result = analyse(table(answers(limits, starts, 2)), STUDY)
        low, high = result.fit("primary").interval(0.95)
        seen, true = Shape(result, price_of(result)).observed.share, expit(6 - PRICES / 2)
        slope.append(low[1] <= -0.5 <= high[1])
        shares.append((seen.low <= true) & (true <= seen.high))
    assert np.mean(slope) >= 0.89
    assert np.mean(shares, axis=0).min() >= 0.89


def test_people_who_met_the_same_logged_prices_look_alike():
    limits, twin, starts, _, _ = twins(1000)
    said = answers(limits, starts, 3)
    said[200:] = np.nan
    frame = table(said, twin=(twin[:, None] >= PRICES) * 1.0)
    details = balance(analyse(frame, WITH_AI.replace(logged=["price"]))).details
    assert details.Column.tolist() == ["the AI's output"]
