"""Human-only estimates equal statsmodels'. Our covariance is its plain sandwich times
G / (G - 1) x (m - 1) / (m - d), for G respondents with m answers and d terms."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.stats import t
from statsmodels.discrete.conditional_models import ConditionalLogit
from statsmodels.tools.numdiff import approx_hess

from tests.studies import column, run, small

GLMS = {
    "linear": sm.families.Gaussian,
    "logistic": sm.families.Binomial,
    "poisson": sm.families.Poisson,
}


def correction(groups, m, d):
    return groups / (groups - 1) * (m - 1) / (m - d)


def design(frame):
    return np.column_stack([np.ones(len(frame)), frame.x, frame.tier == "premium"])


@pytest.mark.parametrize("family", GLMS)
@pytest.mark.parametrize("clustered", [True, False])
def test_glm(family, clustered):
    frame = small(family)
    humans = frame.dropna()
    errors = {"cov_type": "HC0"}
    if clustered:
        errors = {
            "cov_type": "cluster",
            "cov_kwds": {"groups": humans.person, "use_correction": False},
        }
    peer = sm.GLM(humans.y.to_numpy(), design(humans), GLMS[family]()).fit(tol=1e-13, **errors)
    result = run(
        frame, family, methods="primary", respondent="person" if clustered else None, confidence=0.9
    )
    groups = 60 if clustered else 180
    covariance = peer.cov_params() * correction(groups, 180, 3)
    std_error = np.sqrt(covariance.diagonal())
    assert result.terms == ["Intercept", "x", "tier[premium]"]
    assert_allclose(column(result), peer.params, atol=1e-8)
    assert_allclose(result.covariance("primary"), covariance, rtol=1e-5)
    assert_allclose(
        column(result, "ci_high"), peer.params + t.ppf(0.95, groups - 1) * std_error, atol=1e-6
    )
    assert_allclose(
        column(result, "p_value"), 2 * t.sf(abs(peer.params / std_error), groups - 1), atol=1e-6
    )


@pytest.mark.filterwarnings("ignore:cov_type not fully supported")
def test_weights():
    frame = small("logistic").assign(weight=lambda frame: 1 + frame.person % 3)
    humans = frame.dropna()
    model = sm.GLM(
        humans.y.to_numpy(), design(humans), sm.families.Binomial(), var_weights=humans.weight
    )
    peer = model.fit(tol=1e-13, cov_type="cluster", cov_kwds={"groups": humans.person})
    result = run(frame, "logistic", methods="primary", weights="weight")
    assert_allclose(column(result), peer.params, atol=1e-8)
    assert_allclose(column(result, "std_error"), peer.bse, rtol=1e-5)


def test_naive_is_the_pooled_fit():
    frame = small("poisson")
    peer = sm.GLM(frame.y.fillna(frame.ai).to_numpy(), design(frame), sm.families.Poisson()).fit()
    assert_allclose(column(run(frame, "poisson", methods="naive")), peer.params, atol=1e-7)


def test_multinomial():
    frame = small("multinomial")
    humans = frame.dropna()
    model = sm.MNLogit(pd.Categorical(humans.y).codes, design(humans))
    peer = model.fit(
        disp=0,
        tol=1e-12,
        cov_type="cluster",
        cov_kwds={"groups": humans.person.to_numpy(), "use_correction": False},
    )
    result = run(frame, "multinomial", methods="primary")
    assert result.terms[:4] == [
        "car: Intercept",
        "car: x",
        "car: tier[premium]",
        "train: Intercept",
    ]
    assert_allclose(column(result), peer.params.T.ravel(), atol=1e-8)
    assert_allclose(
        column(result, "std_error"), peer.bse.T.ravel() * correction(60, 180, 6) ** 0.5, rtol=1e-5
    )


def conditional_logit(humans, X):
    model = ConditionalLogit(
        humans.y.to_numpy(), X, groups=(humans.person * 10 + humans.task).to_numpy()
    )
    return model, model.fit(method="newton", disp=0).params


def test_choice_with_unequal_tasks_and_constants():
    frame = small("choice")
    frame = frame[~((frame.option == 3) & (frame.task == 0) & (frame.y != 1))]
    humans = frame.dropna()
    X = np.column_stack([humans.option == 2, humans.option == 3, design(humans)[:, 1:]])
    model, beta = conditional_logit(humans, X)
    result = run(frame, "choice", methods="primary", constants=True)
    assert result.terms == ["option[2]", "option[3]", "x", "tier[premium]"]
    assert_allclose(column(result), beta, atol=1e-6)
    scores = (
        np.array([model.score_grp(task, beta) for task in range(180)]).reshape(60, 3, 4).sum(axis=1)
    )
    bread = np.linalg.inv(approx_hess(beta, model.loglike))
    assert_allclose(
        result.covariance("primary"),
        bread @ scores.T @ scores @ bread * correction(60, 180, 4),
        rtol=1e-3,
    )


@pytest.mark.parametrize("written", ["named row", "blank row", "own dummy", "nothing chosen"])
def test_none_option_however_written(written):
    frame = small("choice").assign(x=lambda frame: frame.x + 10)
    none = frame.option == 3
    frame.loc[none, ["x", "tier"]] = [0.0, "basic"]
    humans = frame.dropna()
    _, beta = conditional_logit(
        humans, np.column_stack([humans.option == 3, design(humans)[:, 1:]])
    )
    changes = {}
    if written == "blank row":
        frame.loc[none, ["x", "tier"]] = np.nan
    elif written == "nothing chosen":
        frame, changes = frame[~none], {"none_option": True}
    else:
        frame["option"] = frame.option.astype(str).where(~none, "None")
    if written == "own dummy":
        frame["opt_out"], changes = none.astype(int), {"covariates": ("x", "tier", "opt_out")}
    assert_allclose(column(run(frame, "choice", methods="primary", **changes)), beta, atol=1e-6)
