"""Many items, against plain pandas, statsmodels, a slow posterior and simulation."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import expit

from benchmarks import many_items
from benchmarks.many_items import PRICED, SIMULATED, drawn, population, priced
from gai_core import InputError, Study, analyse, backtest, guess_study, plan, read_table
from gai_core.assembly import Evidence, assemble
from gai_core.engine import pooling
from gai_core.engine.by_item import ItemModel
from gai_core.engine.families import LOGISTIC
from gai_core.engine.model import Model
from gai_core.insights.backtest import measures, trials
from gai_core.insights.saving import labels_saved
from gai_core.kinds import kind_of
from gai_core.kinds.items import products, ranking, saving
from gai_core.kinds.items.curves import Curves
from gai_core.reports.content.view import View
from tests.studies import told

RATED = Study(
    family="linear", outcome="y", item="item", respondent="respondent", ai_prediction="ai"
)


def ratings(items=20, humans=30, people=150, seed=0):
    rng = np.random.default_rng(seed)
    appeal = rng.normal(4, 0.4, items)
    person, item = np.divmod(np.arange(people * items), items)
    level = appeal[item] + rng.normal(0, 0.5, people)[person]
    frame = pd.DataFrame({"respondent": person, "item": [f"Item {each}" for each in item]})
    frame["y"] = np.where(person < humans, level + rng.standard_normal(len(item)), np.nan)
    frame["ai"] = (
        1 + 1.3 * level + rng.normal(0, 0.15, items)[item] + rng.standard_normal(len(item))
    )
    return frame, pd.Series(appeal, [f"Item {each}" for each in range(items)])


def items(result, method):
    return result.items[result.items.method == method].set_index("item")


def test_the_item_model_equals_one_with_a_column_for_each_item():
    rng = np.random.default_rng(0)
    item, X = rng.integers(4, size=60), np.dstack([np.ones((60, 1)), rng.standard_normal((60, 1))])
    slopes, beta, residual = (
        np.ones(8, dtype=bool),
        rng.standard_normal(8),
        rng.standard_normal((60, 1)),
    )
    lean = ItemModel(LOGISTIC, X, slopes, item=item)
    dense = Model(
        LOGISTIC, np.hstack([np.eye(4)[item] * X[:, :, at] for at in (0, 1)])[:, None], slopes
    )
    mean, groups = dense.mean(beta), np.arange(60) // 7
    assert_allclose(lean.mean(beta), mean)
    assert_allclose(
        lean.hessian(mean, residual[:, 0] ** 2), dense.hessian(mean, residual[:, 0] ** 2)
    )
    assert_allclose(lean.total_score(residual), dense.total_score(residual))
    assert_allclose(lean.summed_scores(residual, groups), dense.summed_scores(residual, groups))


@pytest.mark.parametrize("level", [0.8, 0.95, 0.99])
@pytest.mark.parametrize("seen", [1.0, 0.3])
def test_human_only_is_each_items_mean_with_its_t_interval(seen, level):
    frame = ratings()[0].sample(frac=seen, random_state=0).assign(y=lambda f: f.y - 4)
    groups = frame.dropna().groupby("item").y
    own = groups.agg(["mean", "sem", "count"])
    result = analyse(frame, RATED).shown_as(RATED.replace(confidence=level))
    found = items(result, "primary").loc[own.index]
    margin = own["sem"] * stats.t.ppf((1 + level) / 2, own["count"] - 1)
    assert_allclose(found.estimate, own["mean"])
    assert_allclose(found.std_error, own["sem"])
    assert_allclose(found.ci_high - found.estimate, margin)
    order, fit = list(result.item_names), result.fit("primary")
    assert_allclose(fit.p_value, groups.apply(lambda y: stats.ttest_1samp(y, 0).pvalue)[order])
    kept = trials.fit_all(result.estimator, ("primary",), np.random.default_rng(0))
    assert_allclose(measures.margins(kept, level)[0], margin[order])


def test_an_items_degrees_of_freedom_count_people_and_not_answers():
    frame = ratings()[0].sample(frac=0.4, random_state=0)
    once, thrice = (analyse(pd.concat([frame] * n), RATED).fit("primary") for n in (1, 3))
    assert_allclose(thrice.interval(0.95), once.interval(0.95))


def test_ppi_is_right_for_each_item_when_their_human_shares_differ():
    frame = ratings()[0]
    frame.loc[(frame.item == "Item 3") & (frame.respondent > 11), "y"] = np.nan
    gap = (frame.y - frame.ai).groupby(frame.item).mean()
    expected = frame[frame.y.isna()].groupby("item").ai.mean() + gap
    assert_allclose(items(analyse(frame, RATED), "ppi").estimate[expected.index], expected)


def test_pooling_equals_a_slow_posterior():
    rng = np.random.default_rng(0)
    pattern, noise = rng.standard_normal((13, 1)), np.diag(rng.uniform(0.5, 2, 12)) + 0.3
    direct = 2 * pattern[:12, 0] + rng.normal(0, 1.5, 12)
    regressors, means, variances, weights = sm.add_constant(pattern), [], [], []
    for spread in 0.05 * 1.3 ** np.arange(25):
        between = spread**2 * np.median(np.linalg.eigvalsh(noise))
        prior = 1e6 * regressors @ regressors.T + between * np.eye(13)
        gain = prior[:, :12] @ np.linalg.inv(prior[:12, :12] + noise)
        means.append(gain @ direct)
        variances.append(np.diag(prior - gain @ prior[:12]))
        weights.append(
            spread
            * stats.cauchy.pdf(spread, scale=3)
            * stats.multivariate_normal.pdf(direct, cov=prior[:12, :12] + noise)
        )
    mean = np.average(means, axis=0, weights=weights)
    variance = np.average(np.array(variances) + (means - mean) ** 2, axis=0, weights=weights)
    found = pooling.pool(direct, noise, pattern)
    assert_allclose(found.estimate, mean, atol=1e-3)
    assert_allclose(found.covariance.diagonal(), variance, rtol=1e-2)


@pytest.mark.parametrize("gap", [1, 2, 3, 5])
def test_an_item_unlike_forty_equal_ones_is_still_covered(gap):
    rng, truth, noise = np.random.default_rng(0), np.append(gap, np.zeros(40)), np.ones(41)
    covered = []
    for direct in truth + rng.standard_normal((150, 41)):
        found = pooling.pool(direct, np.diag(noise)).limited(direct, noise)
        assert np.abs(found.estimate - direct).max() <= 1 + 1e-9
        covered.append(abs(found.estimate[0] - gap) <= 1.96 * found.covariance[0, 0] ** 0.5)
    assert np.mean(covered) > 0.85


def test_items_that_lie_far_apart_keep_their_own_estimates_and_noise():
    frame, _ = ratings(humans=150)
    size = 1 + frame.item.str[5:].astype(int) % 3
    result = analyse(frame.assign(y=frame.y * size + 500 * size), RATED)
    alone, pooled = result.fit("primary"), result.fit("primary_stabilised")
    assert_allclose(pooled.beta, alone.beta, atol=0.05 * alone.std_error.min())
    assert_allclose(pooled.std_error, alone.std_error, rtol=0.05)


@pytest.mark.parametrize("kind", ["counts", "spending", "shares"])
@pytest.mark.simulation
def test_the_leading_items_are_covered(kind):
    found = many_items.leaders(kind, 15, 60, 100)
    assert min(found["Top two, pooled"], found["Top two, with the AI"]) >= 0.88


@pytest.mark.parametrize("people", [30, 150], ids=["no AI-only rows", "with them"])
@pytest.mark.simulation
def test_pooled_intervals_cover_and_the_ai_adds_to_pooling(people):
    errors, covered = [], []
    for seed in range(40):
        frame, truth = ratings(people=people, seed=seed)
        frame.loc[frame.item == "Item 0", "y"] = np.nan
        methods = ("primary", "primary_stabilised", "gai_stabilised")
        result = analyse(frame, RATED.replace(methods=methods))
        errors.append(
            [
                ((items(result, name).estimate - truth)[truth.index[1:]] ** 2).mean()
                for name in methods
            ]
        )
        own = items(result, "gai_stabilised").loc[truth.index]
        covered.append((own.ci_low <= truth) & (truth <= own.ci_high))
    alone, pooled, both = np.mean(errors, axis=0)
    assert both < 0.9 * pooled < 0.9 * alone
    assert np.mean(covered) > 0.93
    assert np.mean(covered, axis=0)[0] > 0.87


def test_an_item_that_only_the_ai_rated_is_predicted_and_marked():
    frame, _ = ratings()
    frame.loc[frame.item == "Item 5", "y"] = np.nan
    result = analyse(frame, RATED)
    own = items(result, "gai_stabilised")
    assert own.predicted[own.predicted].index.tolist() == ["Item 5"]
    assert own.std_error["Item 5"] > own.std_error.median()
    assert np.isnan(items(result, "primary").estimate["Item 5"])
    assert "Item 5 (predicted)" in [row.label for row in ranking.section(View(result)).chart.rows]
    assert "No person answered for 1 item" in told(result)


def test_an_item_that_contradicts_the_pool_is_flagged():
    frame, _ = ratings()
    studies = (analyse(ratings(people=30, seed=seed)[0], RATED) for seed in range(20))
    assert sum(each.items.contradicts.any() for each in studies) <= 4
    result = analyse(frame.assign(y=frame.y + 1.5 * (frame.item == "Item 7")), RATED)
    own = items(result, "gai_stabilised")
    assert own.index[own.contradicts].tolist() == ["Item 7"]
    assert 'own answers for "Item 7"' in told(result)


def test_a_useless_ai_gives_pooling_alone_and_no_credit():
    frame, _ = ratings()
    result = analyse(frame.assign(ai=np.random.default_rng(0).standard_normal(len(frame))), RATED)
    assert_allclose(
        result.fit("gai_stabilised").beta, result.fit("primary_stabilised").beta, atol=0.02
    )
    assert "can't be told from zero" in labels_saved(result).overall.sentence


@pytest.mark.simulation
def test_the_saving_shown_is_that_of_the_errors():
    shown, errors = [], []
    for seed in range(60):
        frame, truth = ratings(items=40, seed=seed)
        result = analyse(frame, RATED)
        shown.append(saving.figures(result)[0, 1])
        methods = ("primary", "gai_stabilised")
        errors.append([((items(result, m).estimate - truth) ** 2).mean() for m in methods])
    alone, pooled = np.mean(errors, axis=0)
    assert np.mean(shown) == pytest.approx(1 - pooled / alone, abs=0.08)
    section = labels_saved(result).overall
    assert section.title == f"Pooling and the AI save about {shown[-1]:.0%} of the human answers"


def test_the_ranking_names_the_leader_and_its_rivals():
    frame, _ = ratings(humans=100)
    frame["y"] += 3 * frame.item.isin(["Item 4"])
    section = ranking.section(View(analyse(frame, RATED)))
    assert section.title == "Item 4 leads all 19 other items"
    assert section.chart.rows[0].label == "Item 4"
    assert list(section.chart.series[-1].value) == sorted(section.chart.series[-1].value)[::-1]
    twin = frame[frame.item == "Item 4"].assign(
        item="Twin", y=lambda f: f.y.to_numpy()[np.r_[99:-1:-1, 100:150]]
    )
    title = ranking.section(View(analyse(pd.concat([frame, twin]), RATED))).title
    assert title.startswith("No clear leader between") and "Twin" in title and "Item 4" in title


def test_an_item_that_everyone_buys_still_has_an_interval():
    frame = drawn(population(8, 500), SIMULATED, 20, 60, 0)
    frame.loc[(frame.item == 2) & frame.y.notna(), "y"] = 1
    result = analyse(frame, SIMULATED)
    assert items(result, "primary").loc["2", ["estimate", "ci_high"]].tolist() == pytest.approx(
        [1, 1]
    )
    assert items(result, "primary").ci_low["2"] < 0.9
    assert len(products.every_product(View(result)).tables[0].rows) == 8


def test_top_two_box():
    frame = ratings()[0].round()
    study = RATED.replace(family="logistic", top_box=("5", "6", "7", "8"))
    expected = frame.dropna().y.between(5, 8).groupby(frame.item).mean()
    assert_allclose(items(analyse(frame, study), "primary").estimate[expected.index], expected)


def test_each_products_curve_is_its_own_logit_whatever_the_scale_of_its_prices():
    frame = population(6, 1500)
    scaled = frame.assign(price=(frame.price + 1) * 10.0**frame.item)
    result, plain = (analyse(each, SIMULATED) for each in (scaled, frame))
    for at, fit in enumerate(Curves(result.estimator, result.design.prices).fits("primary")):
        own = scaled[scaled.item == at]
        peer = sm.Logit(own.y, sm.add_constant(own.price)).fit(disp=0)
        assert_allclose(fit.beta, peer.params, rtol=0.005)
        assert_allclose(fit.std_error, peer.bse, rtol=0.05)
    slopes = [
        [fit.beta[1] for fit in Curves(each.estimator, each.design.prices).fits("gai_stabilised")]
        for each in (result, plain)
    ]
    assert_allclose(np.array(slopes[0]) * 10.0 ** np.arange(6), slopes[1], rtol=1e-6)


def test_a_product_with_one_price_has_no_curve_and_spoils_no_other():
    frame = drawn(population(8, 500), SIMULATED, 40, 60, 0)
    frame.loc[frame.item == 0, "price"] = 0.5
    section = products.every_product(View(analyse(frame, SIMULATED)))
    assert [row[0] for row in section.tables[0].rows] == list("1234567")
    assert "Left out 1 product that had only one price." in section.caveats


@pytest.mark.simulation
def test_curves_cover_in_simulation():
    for found in many_items.compared(population(20, 3000, odd=2), SIMULATED, (25, 75), 40):
        assert min(found["Human only covers"], found["Pooled covers"]) > 0.92
        assert found["Covers the worst item"] >= 0.8
        assert found["Saved with the AI too"] > 0.3


def curves_of(result, method):
    return np.array(
        [fit.beta for fit in Curves(result.estimator, result.design.prices).fits(method)]
    )


def test_a_straight_price_on_logged_curves_is_noticed_and_mended():
    frame = priced(4, 3000, 0, logged=True)
    straight = analyse(frame, PRICED)
    (check,) = kind_of(PRICED).checks(straight)
    assert not check.passed
    for section in (products.every_product(View(straight)), *products.one_product(View(straight))):
        assert any("miss" in each for each in section.caveats)
    logged = analyse(frame, PRICED.replace(**check.mends[0].changes))
    assert logged.study.logged == ("price",)
    assert products.checks(logged)[0].passed
    assert not any("miss" in each for each in products.every_product(View(logged)).caveats)
    for name, offer in products.offers(View(logged)).items():
        own, demand = frame[frame.item == int(name)], offer.demands["primary"]
        peer = sm.Logit(own.y, sm.add_constant(np.log(own.price))).fit(disp=0)
        assert_allclose(demand.coefficients.beta, peer.params, rtol=0.005)
        assert offer.demands[logged.lead].best_price()[0] == pytest.approx(3.5, abs=0.35)


def test_a_step_in_demand_is_noticed_and_no_refused_form_is_offered():
    frame = priced(4, 1500, 0)
    frame["y"] = 1.0 * (
        np.random.default_rng(1).random(len(frame)) < np.where(frame.price < 4, 0.8, 0.2)
    )
    result = analyse(frame, PRICED)
    (check,) = products.checks(result)
    assert not check.passed
    assert not check.mends
    assert not any(offer.shape.mends for offer in products.offers(View(result)).values())


def with_a_flat_best_seller(people, **decisions):
    """Nine in ten buy product 0 at any price, and product 1 sells best of the others."""
    frame, draw = priced(4, people, 0), np.random.default_rng(2)
    chance = np.where(frame.item == 0, 0.9, expit(2 + (frame.item == 1) - 0.8 * frame.price))
    frame["y"] = 1.0 * (draw.random(len(frame)) < chance)
    return View(analyse(frame, PRICED.replace(decisions=PRICED.decisions.replace(**decisions))))


@pytest.mark.parametrize(("saved", "shown"), [(None, "1"), ("0", "0"), ("Gone", "1")])
def test_the_product_shown_has_a_clear_price_effect_unless_another_is_named(saved, shown):
    view = with_a_flat_best_seller(400, **({"item": saved} if saved else {}))
    demand = products.one_product(view)[0]
    assert demand.title.startswith(f"{shown}: ")
    for section in (demand, ranking.section(view)):
        assert any('"Gone"' in each for each in section.alerts) == (saved == "Gone")


@pytest.mark.parametrize(("people", "is_drawn"), [(16, False), (200, True)])
def test_observed_shares_are_drawn_only_from_enough_answers(people, is_drawn):
    demand = products.one_product(with_a_flat_best_seller(people, item="1"))[0]
    assert ("Observed" in [curve.name for curve in demand.chart.curves]) == is_drawn
    assert demand.chart_note.startswith("Too few people") != is_drawn


def test_two_prices_leave_no_shape_to_check():
    assert not products.checks(analyse(priced(4, 300, 0).query("price in (2, 5)"), PRICED))


def test_a_logged_price_of_zero_is_refused():
    with pytest.raises(InputError, match="no logarithm"):
        analyse(priced(4, 50, 0).eval("price = price - 1"), PRICED.replace(logged=("price",)))


@pytest.mark.simulation
def test_shape_and_counts_hold_their_error_rates():
    found = many_items.alarms(8, 150, 30)
    assert found["False alarm on shape"] <= 1 / 30
    assert found["Any product wrongly counted"] <= 0.1
    assert found["Logged curves noticed"] > 0.5


def test_intervals_that_lie_apart_with_no_claim_are_explained():
    result = analyse(ratings(items=40, humans=12)[0], RATED)
    found, section = items(result, result.lead), ranking.section(View(result))
    apart = found.ci_high.to_numpy() < found.ci_low.iloc[found.estimate.argmax()]
    count = (apart & ~result.behind(result.lead)).sum()
    assert count > 1 and "strict" in section.sentence
    assert any(f"put {count} more items behind" in each for each in section.caveats)
    clear = ranking.section(View(analyse(ratings(items=2, humans=140)[0], RATED)))
    assert "strict" not in clear.sentence


def test_pooling_with_no_ai_only_rows_is_not_told_as_a_failure():
    frame = ratings()[0].dropna()
    result = analyse(frame, RATED)
    assert result.lead == "gai_stabilised" and not result.fit("gai").ok
    said = " ".join([*assemble(Evidence.gather(result, frame)).method, *View(result).warnings])
    assert "The items are pooled" in said and "no estimate" not in said.lower()


def test_products_with_no_best_price_are_counted():
    section = products.every_product(View(analyse(priced(12, 8, 0), PRICED)))
    count = sum(not row[4].is_known for row in section.tables[0].rows)
    assert count > 1
    assert f"No best price can be determined for {count} products." in section.caveats


def test_only_clear_products_are_counted():
    # Revenue peaks at 3.50, so it is still rising at 2, and falls all the way from 5.
    frame = priced(6, 3000, 0)
    cheap, dear = frame.query("item < 2 and price <= 2"), frame.query("item == 5 and price >= 5")
    result = analyse(pd.concat([cheap, dear, frame.query("2 <= item < 5")]), PRICED)
    assert products.every_product(View(result)).sentence.endswith(
        "buyers. A rise from the average price would clearly lose revenue for 1 product. "
        "The best price clearly lies outside the range tested for 3 products."
    )
    assert "clearly" not in products.every_product(View(analyse(frame, PRICED))).sentence


@pytest.mark.parametrize(
    "settings",
    [
        {"weights": "weight"},
        {"labelling": "known", "label_probability": "chance"},
        {"labelling": "estimated", "ai_features": ("keen",), "repeats": 2},
        {"labelling": "panel", "ai_features": ("keen",)},
    ],
    ids=["weights", "known", "estimated", "panel"],
)
def test_curves_are_for_the_population_and_not_for_those_who_answered(settings):
    rng = np.random.default_rng(0)
    person, item = np.divmod(np.arange(4000 * 3), 3)
    keen, price = (rng.random(4000) < 0.5)[person], rng.random(len(item))
    chance = np.where(keen, 0.6, 0.15)
    frame = pd.DataFrame({"respondent": person, "item": item, "price": price, "keen": 1 * keen})
    frame["y"] = 1.0 * (rng.random(len(item)) < expit(2 * keen - 2 * price))
    frame["ai"] = 1.0 * (rng.random(len(item)) < expit(1 - 2 * price))
    asked = rng.random(4000)[person] < chance
    market = frame[~asked] if settings.get("labelling") == "panel" else frame
    frame = frame.assign(
        y=frame.y.where(asked), chance=chance, weight=np.where(asked, 0.375 / chance, 1)
    )
    result = analyse(frame, SIMULATED.replace(**settings))
    # Unweighted, those who answered buy 14 points more often.
    truth = expit(2 * market.keen - 1).mean()
    for method in ("primary", "gai", "gai_stabilised"):
        assert_allclose(expit(curves_of(result, method) @ [1, 0.5]), truth, atol=0.05)
    assert products.checks(result)[0].passed


def test_curves_draw_on_every_split_into_folds():
    frame = drawn(population(6, 500), SIMULATED, 60, 200, 0)
    frame["ai"] = frame.ai.where(frame.y.isna() | (frame.index % 2 == 0), frame.y)
    once, thrice = (analyse(frame, SIMULATED.replace(repeats=n)) for n in (1, 3))
    assert_allclose(curves_of(thrice, "primary"), curves_of(once, "primary"))
    together, splits, each = curves_of(thrice, "gai"), thrice.estimator.splits, []
    for split in splits:
        thrice.estimator.splits = [split]
        each.append(curves_of(thrice, "gai"))
    assert np.abs(together - np.mean(each, axis=0)).max() < 0.1 * np.abs(together - each[0]).max()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f.assign(item=f.item.where(f.index != 3)), '"item" is blank on row 4'),
        (lambda f: f.assign(item="One"), "only one item"),
    ],
)
def test_bad_items_are_explained(change, message):
    with pytest.raises(InputError, match=message):
        analyse(change(ratings()[0]), RATED)


def test_the_grocery_products(public_data):
    study = guess_study(read_table(public_data / "grocery_pricing.csv"))
    assert (study.item, study.covariates) == ("category", ("price",))
    frame = pd.read_csv(public_data / "grocery_pricing_complete.csv")
    found = backtest(frame, study, sizes=[20], ai_only=80, trials=20, workers=1)
    verdict = found.verdict()
    assert verdict.ai_helps
    assert verdict.coverage.mean() > 0.92


@pytest.mark.parametrize("family", ["linear", "poisson"])
def test_an_item_that_every_human_gave_zero_leaves_the_saving_finite(family):
    rng = np.random.default_rng(0)
    who, item = np.divmod(np.arange(600), 6)
    said = np.where(who < 30, rng.poisson(item), np.nan)
    frame = pd.DataFrame({"who": who, "item": item, "y": said, "twin": rng.poisson(1 + item)})
    study = Study(family=family, outcome="y", item="item", respondent="who", ai_prediction="twin")
    saved = Evidence.gather(analyse(frame, study), frame).saved
    assert np.isfinite([saved.overall.low, saved.overall.high]).all()
    assert 30 < plan(frame, study, human_cost=5, ai_cost=1, margin=0.8).human_only.humans < 60
