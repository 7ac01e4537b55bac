import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gai_core import Study, analyse, backtest, read_table
from gai_core.engine.stabilise import _Prior

STABILISED = ["gai_stabilised", "primary_stabilised"]
FAMILIES = ["linear", "logistic", "poisson", "choice", "multinomial"]


def simulate(family, humans, seed=0, ai_only=300):
    """A study with a three-level attribute and two numbers, and an AI that half knows the answer."""
    rng = np.random.default_rng(seed)
    k = 3 if family == "choice" else 1
    n = (humans + ai_only) * k
    frame = pd.DataFrame({"a": rng.normal(size=n), "b": rng.normal(size=n)})
    frame["brand"], frame["task"] = rng.choice(list("XYZ"), n), np.arange(n) // k
    effect = (0.4 * frame.a + 0.3 * (frame.brand == "Y")).to_numpy()

    def answers():
        if family == "choice":
            utility = (effect + rng.gumbel(size=n)).reshape(-1, k)
            return (utility == utility.max(axis=1, keepdims=True)).ravel()
        if family == "multinomial":
            return (np.outer(effect, [0, 1, -1]) + rng.gumbel(size=(n, 3))).argmax(axis=1)
        if family == "poisson":
            return rng.poisson(np.exp(effect))
        return effect + rng.normal(size=n) if family == "linear" else effect > rng.logistic(size=n)

    y = answers().astype(float)
    frame["ai"] = np.where((rng.random(n // k) < 0.5).repeat(k), y, answers())
    frame["y"] = np.where(frame.task < humans, y, np.nan)
    task = "task" if family == "choice" else None
    covariates = ["a", "b", "brand"]
    return frame, Study(
        family=family, outcome="y", covariates=covariates, ai_prediction="ai", task=task
    )


def test_the_posterior_equals_a_slow_average_over_the_prior():
    frame, study = simulate("logistic", 80)
    sample, rng = analyse(frame, study).design.sample, np.random.default_rng(1)
    estimate, pattern, root = rng.normal(size=5) / 3, rng.normal(size=5), rng.normal(size=(5, 9))
    variance, shape = root @ root.T / 300, sample.prior_shape[1:, 1:]
    u = pattern[1:] / np.sqrt(pattern[1:] @ np.linalg.solve(shape, pattern[1:]) / 4)
    weights, means, seconds = [], [], []
    for lean, chance in ((0, 0.25), (0.3, 0.75)):
        for s in np.geomspace(0.02, 3, 30):
            prior = s**2 * shape + lean**2 * np.outer(u, u)
            evidence = stats.multivariate_normal(cov=prior + variance[1:, 1:]).pdf(estimate[1:])
            weights.append(chance * s * stats.halfcauchy(scale=0.5).pdf(s) * evidence)
            covariance = np.linalg.inv(
                np.linalg.inv(variance) + np.pad(np.linalg.inv(prior), (1, 0))
            )
            means.append(covariance @ np.linalg.solve(variance, estimate))
            seconds.append(covariance + np.outer(means[-1], means[-1]))
    mean, second = (np.average(each, axis=0, weights=weights) for each in (means, seconds))
    found, covariance, _ = _Prior.of(sample, pattern).update(estimate, variance)
    np.testing.assert_allclose(found, mean, atol=1e-9)
    np.testing.assert_allclose(covariance, second - np.outer(mean, mean), atol=1e-9)


@pytest.mark.parametrize("family", FAMILIES)
def test_with_many_answers_stabilising_fades_away(family):
    result = analyse(*simulate(family, 20_000, ai_only=20_000))
    for plain in ("gai", "primary"):
        fit, stable = result.fit(plain), result.fit(f"{plain}_stabilised")
        assert (np.abs(stable.beta - fit.beta) < fit.std_error).all()
        assert (stable.std_error / fit.std_error).mean() == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("family", FAMILIES)
def test_with_few_answers_error_falls_and_intervals_hold(family):
    frame, study = simulate(family, 3000, ai_only=0)
    found = backtest(frame, study, sizes=[80], ai_only=300, trials=40, workers=1)
    summary = found.summary.set_index("method")
    assert (summary.error[STABILISED] < 0.97 * summary.error["primary"]).all()
    assert (summary.coverage[STABILISED] > 0.9).all()
    assert not summary.failed[[*STABILISED, "gai_clipped"]].any()


@pytest.mark.parametrize("family", FAMILIES)
def test_the_reference_level_and_the_units_do_not_matter(family):
    frame, study = simulate(family, 80)
    # With ids, the folds do not follow the rows' content.
    frame, study = frame.assign(person=frame.task), study.replace(respondent="person")
    recoded = frame.assign(a=frame.a * 100 + 7), study.replace(reference={"brand": "Z"})
    one, other = analyse(frame, study), analyse(*recoded)
    prefix = "1: " if family == "multinomial" else ""
    # The AI's pattern is fitted with a light ridge, which does follow the coding a little.
    for method, slack in zip(STABILISED, (0.025, 0.002), strict=True):
        old, new = (pd.Series(each.fit(method).beta, each.terms) for each in (one, other))
        assert -new[f"{prefix}brand[X]"] == pytest.approx(old[f"{prefix}brand[Z]"], abs=slack)
        assert 100 * new[f"{prefix}a"] == pytest.approx(old[f"{prefix}a"], abs=slack)


@pytest.mark.parametrize("whole", [False, True])
def test_there_is_an_estimate_where_human_only_separates(whole):
    frame, study = simulate("logistic", 40)
    separated = frame.a > 0 if whole else (frame.brand == "Y") | (frame.y == 1)
    result = analyse(frame.assign(y=separated.astype(float).where(frame.y.notna())), study)
    assert not result.fit("primary").ok
    for method in STABILISED:
        fit = result.fit(method)
        assert fit.beta[result.terms.index("a" if whole else "brand[Y]")] > 1
        assert np.abs(fit.beta).max() < 15 and (fit.std_error > 0.1).all()


def test_each_term_keeps_its_own_design_effect():
    """A trait of the respondent is far less certain than something that varies within them."""
    rng, person = np.random.default_rng(0), np.arange(400).repeat(20)
    frame = pd.DataFrame(rng.normal(size=(8000, 2)), columns=["a", "b"])
    frame["trait"], frame["person"] = rng.normal(size=400)[person], person
    frame["y"] = frame.a - frame.b + frame.trait + rng.normal(size=400)[person]
    study = Study(family="linear", outcome="y", covariates=["a", "b", "trait"], respondent="person")
    result = analyse(frame, study)
    plain, stable = (result.fit(name).std_error for name in ("primary", "primary_stabilised"))
    assert plain[3] > 3 * plain[1]
    np.testing.assert_allclose(stable, plain, rtol=0.05)


def test_two_slopes_are_not_shrunk():
    frame, study = simulate("linear", 60)
    result = analyse(frame, study.replace(covariates=["a", "b"]))
    assert "gai_stabilised" not in result.methods
    assert result.fit("gai_stabilised").beta.tolist() == result.fit("gai").beta.tolist()


def test_fifty_vaccine_answers_stabilised_beat_two_hundred_alone(public_data):
    frame = read_table(public_data / "vaccine_conjoint_complete.csv").frame
    study = Study.from_json((public_data / "vaccine_conjoint.json").read_bytes())
    found = backtest(frame, study, sizes=[10, 40], ai_only=200, trials=30, workers=1)
    summary = found.summary.set_index(["method", "humans"])
    assert summary.mape["gai_stabilised", 10] < summary.mape["primary", 40]
    assert (summary.coverage["gai_stabilised"] > 0.93).all()
    # Clipping gains as much, by shrinking nearly everything to zero.
    assert summary.mape["gai_clipped", 10] == pytest.approx(0.11, abs=0.02)
    assert not found.verdict(10).ai_helps


def test_intervals_hold_when_the_ais_pattern_is_right_and_shares_the_samples_luck():
    names, covered = [f"x{number}" for number in range(12)], []
    study = Study(family="linear", outcome="y", covariates=names, ai_prediction="ai")
    for seed in range(200):
        rng = np.random.default_rng(seed)
        X, truth = rng.normal(size=(300, 12)), rng.normal(0, 0.3, 12)
        y = X @ truth + rng.normal(size=300)
        frame = pd.DataFrame(X, columns=names).assign(ai=y + rng.normal(0, 0.7, 300))
        frame["y"] = np.where(frame.index < 120, y, np.nan)
        fit = analyse(frame, study.replace(methods="gai_stabilised")).fit("gai_stabilised")
        low, high = fit.interval(0.95)
        covered.append((low[1:] <= truth) & (truth <= high[1:]))
    assert np.mean(covered) >= 0.93
