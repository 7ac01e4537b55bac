"""GAI is never worse than human-only, and says how much of the AI it used."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from benchmarks import safeguard, scenarios
from gai_core import analyse, guess_study, read_table
from gai_core.engine import crossfit
from gai_core.insights.planner.margins import margins_of
from gai_core.insights.saving import labels_saved
from tests.studies import run, small, told, width

CASES = {case.name: case for case in safeguard.simulated_cases()}


def with_noise(frame, columns=15):
    names = [f"noise_{letter}" for letter in "abcdefghijklmnopqrst"[:columns]]
    values = np.random.default_rng(1).standard_normal((frame.person.max() + 1, columns))
    return frame.join(pd.DataFrame(values, columns=names), on="person"), names


@pytest.mark.parametrize(
    ("name", "least_saved"),
    [
        ("rare and unseen levels, a useless AI", -0.03),
        ("rare and unseen levels", 0.15),
        ("weights", 0.2),
        ("an outlier in the AI's answer", 0.2),
        ("an outlier in a covariate", 0.2),
    ],
)
def test_what_hurts_plain_gai_does_not_hurt_the_default(name, least_saved):
    plain, own = safeguard.scores(replace(CASES[name], effort=1), 100)
    assert 1 - own.error + own.error_se > least_saved
    assert own.error < plain.error
    assert own.width < 1.02
    assert own.coverage > own.human_coverage - 0.03
    assert not own.failed


@pytest.mark.parametrize("weights", [None, "weight"])
@pytest.mark.parametrize("family", scenarios.FAMILIES)
def test_with_the_ai_set_aside_gai_is_human_only(family, weights):
    frame = small(family).assign(weight=lambda f: 1 + f.person % 3)
    constant = "bus" if family == "multinomial" else 1 / 3
    result = run(frame.assign(ai=constant), family, weights=weights)
    assert_allclose(result.fit("gai").beta, result.fit("primary").beta)
    assert_allclose(result.fit("gai").covariance, result.fit("primary").covariance)
    assert "set aside" in told(result)


def test_a_linear_blend_is_three_regressions():
    frame = small("linear", humans=150, people=600, answers=1)
    result = run(frame, "linear")
    split, rows = result.estimator.first, frame.iloc[result.design.units.rows[:, 0]]
    X = sm.add_constant(np.column_stack([rows.x, rows.tier == "premium"]))
    signal, human = split.signal[:, 0], rows.y.notna().to_numpy()
    alone, own = (sm.OLS(y[human], X[human]).fit().params for y in (rows.y.to_numpy(), signal))
    expected = alone + split.blend.share * (sm.OLS(signal, X).fit().params - own)
    assert 0.5 < split.blend.share <= 1
    assert_allclose(result.fit("gai").beta, expected)


@pytest.mark.parametrize("family", scenarios.FAMILIES)
def test_the_blend_solves_algorithm_ones_equation(family):
    split = run(small(family, humans=200, people=600), family).estimator.first
    sample, (beta, _) = split.sample, split.safeguarded[1]
    mean = sample.model.mean(beta)
    loss = split.weighting.gai(sample.y, mean + split.blend.shift)
    assert split.blend.share > 0
    assert_allclose(sample.model.total_score(loss.residual(mean)), 0, atol=1e-6)


def test_useless_columns_are_set_aside_and_a_useful_one_among_them_is_not():
    frame, names = with_noise(small("linear", humans=150, people=600, answers=1))
    lean, padded = run(frame, "linear"), run(frame, "linear", ai_features=names)
    assert_allclose(width(padded), width(lean), rtol=0.02)
    assert "set aside" in padded.ai_use
    swapped = run(frame, "linear", ai_prediction=names[0], ai_features=[*names[1:], "ai"])
    assert_allclose(width(swapped), width(lean), rtol=0.05)
    assert "The other columns help too" in labels_saved(swapped).ai_use


def test_an_ai_that_is_reliably_backwards_still_saves():
    frame = small("linear", humans=150, people=600)
    assert_allclose(
        width(run(frame.assign(ai=-frame.ai), "linear")), width(run(frame, "linear")), rtol=0.02
    )


def test_a_mistyped_covariate_is_reported():
    frame = small("linear")
    frame.loc[frame.index[-1], "x"] = 999
    assert "leaves out 1 AI-only answer whose covariates" in told(run(frame, "linear"))


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"labelling": "estimated"}, "GAI is still the one to report"),
        ({"safeguard": False}, "less precise than they could be"),
    ],
)
def test_without_the_blend_a_wider_gai_is_called_so(changes, verdict):
    frame, names = with_noise(small("linear", humans=40, answers=1, insight=0))
    result = run(frame, "linear", learner="ridge", ai_features=names, **changes)
    excess = (width(result) / width(result, "primary")).mean() - 1
    assert f"{excess:.0%} wider than human-only's" in told(result)
    assert verdict in told(result)
    assert "wider" not in told(run(frame, "linear", learner="ridge", ai_features=names))


@pytest.mark.parametrize("guarded", [True, False])
@pytest.mark.parametrize("family", ["linear", "choice"])
def test_headline_curve_table_and_planner_tell_one_story(family, guarded):
    result = run(small(family, humans=40, answers=6), family, safeguard=guarded)
    saved, shown = labels_saved(result), result.estimates.set_index(["method", "term"])
    today = saved.curves[saved.curves.humans == 40].set_index(["method", "term"]).width
    for method in ("ppi", "ppi++", "gai"):
        assert_allclose(today[method][result.terms], shown.relative_width[method])
    assert saved.overall.share == pytest.approx(1 - (shown.relative_width["gai"] ** 2).mean())
    for at, term in enumerate(result.terms):
        planned = margins_of(result, term).margin(40, [40, 200])
        assert_allclose(2 * planned, [width(result, "primary")[at], width(result)[at]], rtol=1e-3)


def test_the_savings_range_refits_the_learner_that_was_used(monkeypatch):
    fits, lasso = [], crossfit.LEARNERS["lasso"]
    result = run(small("linear"), "linear", learner="lasso")
    monkeypatch.setitem(crossfit.LEARNERS, "lasso", lambda each: fits.append(1) or lasso(each))
    labels_saved(result)
    assert len(fits) >= 25


def test_every_trait_of_the_purchase_study_does_no_harm(public_data):
    table = read_table(public_data / "purchase_traits.csv")
    study = guess_study(table).replace(ai_features=tuple(table.frame.columns[2:]))
    result = analyse(table.frame, study)
    assert result.terms == ["Intercept"]
    assert width(result) <= width(result, "primary")
