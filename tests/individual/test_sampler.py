"""The sampler against a slow second implementation, quadrature and known utilities."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from scipy.special import log_softmax
from scipy.stats import invwishart

from gai_core.engine import hierarchy
from gai_core.engine.hierarchy import Predictors, effective_sizes, posterior_means, sample
from gai_core.engine.people import Choices


def tasks(people=12, d=2, seed=0):
    """One to nine tasks each, of two or three alternatives."""
    rng = np.random.default_rng(seed)
    person = np.repeat(np.arange(people), 1 + np.arange(people) * 5 % 9)
    X, shown = rng.normal(size=(len(person), 3, d)), np.ones((len(person), 3), dtype=bool)
    shown[::3, 2] = False
    beta = 1 + rng.normal(size=(people, d))
    utility = np.where(
        shown, np.einsum("nkd,nd->nk", X, beta[person]) + rng.gumbel(size=shown.shape), -np.inf
    )
    return X, 1.0 * (utility == utility.max(axis=1, keepdims=True)), shown, person


def plain_likelihood(X, y, shown, person, beta):
    utility = np.where(shown, np.einsum("nkd,dn->nk", X, beta[:, person]), -np.inf)
    return np.bincount(person, log_softmax(utility, axis=1)[y == 1])


def test_the_likelihood_and_its_derivatives_allow_for_unequal_tasks():
    data, beta = tasks(), np.random.default_rng(1).normal(size=(2, 12))
    choices, step = Choices(*data), 1e-3 * np.eye(2)[:, :, None]
    assert_allclose(
        choices.log_likelihood(choices.utility(beta)), plain_likelihood(*data, beta), rtol=1e-5
    )
    gradient, hessian = choices.derivatives(beta)
    slopes = [
        (plain_likelihood(*data, beta + h) - plain_likelihood(*data, beta - h)) / 2e-3 for h in step
    ]
    assert_allclose(gradient, slopes, atol=1e-4)
    bends = [
        (choices.derivatives(beta - h)[0] - choices.derivatives(beta + h)[0]) / 2e-3 for h in step
    ]
    assert_allclose(hessian, np.transpose(bends, (2, 0, 1)), atol=2e-3)


def test_peoples_posterior_means_are_those_by_quadrature():
    X, y, shown, person = data = tasks(d=1)
    grid = np.linspace(-8, 9, 400)
    weights = np.exp(
        [plain_likelihood(*data, np.full((1, 12), b)) - (b - 0.5) ** 2 / 8 for b in grid]
    )
    many = (
        *(np.concatenate([each] * 40) for each in (X, y, shown)),
        (person + 12 * np.arange(40)[:, None]).ravel(),
    )
    found = posterior_means(
        Choices(*many), np.full((1, 480), 0.5), np.eye(1) / 4, np.random.default_rng(0)
    )
    assert_allclose(
        found.reshape(40, 12).mean(axis=0), grid @ weights / weights.sum(axis=0), atol=0.08
    )


def random_walk(data, predictors, draws=12_000):
    """The textbook Gibbs sampler, for one trait and a twin."""
    rng, (d, people) = np.random.default_rng(0), predictors.twins.shape
    Z, beta, c, shrinkage, found = (
        np.vstack([np.ones(people), predictors.traits]),
        np.zeros((d, people)),
        0,
        20,
        [],
    )
    likelihood = plain_likelihood(*data, beta)
    for _ in range(draws):
        left, A = beta - c * predictors.twins, np.diag([0.01, shrinkage])
        V = np.linalg.inv(Z @ Z.T + A)
        B = left @ Z.T @ V
        S = (left - B @ Z) @ (left - B @ Z).T + B @ A @ B.T + (d + 3) * np.eye(d)
        P = np.linalg.inv(sigma := invwishart.rvs(d + 3 + people, S, random_state=rng))
        B = B + np.linalg.cholesky(sigma) @ rng.normal(size=B.shape) @ np.linalg.cholesky(V).T
        shrinkage = rng.gamma(1 + d / 2) / (0.05 + B[:, 1] @ P @ B[:, 1] / 2)
        information = 1 + np.trace(predictors.twins.T @ P @ predictors.twins)
        c = rng.normal(
            np.trace(predictors.twins.T @ P @ (beta - B @ Z)) / information, information**-0.5
        )
        for _ in range(2):
            new = beta + rng.normal(size=beta.shape)
            own = plain_likelihood(*data, new)
            prior = [
                ((gap := b - B @ Z - c * predictors.twins) * (P @ gap)).sum(axis=0) / 2
                for b in (beta, new)
            ]
            takes = np.log(rng.random(people)) < own - likelihood + prior[0] - prior[1]
            beta, likelihood = np.where(takes, new, beta), np.where(takes, own, likelihood)
        found.append([*B.ravel(), c, *np.log(beta.var(axis=1))])
    return np.array(found[500:])


@pytest.mark.simulation
def test_the_posterior_is_that_of_a_plain_random_walk(monkeypatch):
    data, rng = tasks(30), np.random.default_rng(2)
    predictors = Predictors(
        rng.normal(size=(1, 30)), np.zeros(1, dtype=int), rng.normal(size=(2, 30))
    )
    monkeypatch.setattr(hierarchy, "FIRST_RUN", 8000)
    monkeypatch.setattr(hierarchy, "_MOST_DRAWS", 2000)
    draws, slow = sample(Choices(*data), predictors, 0), random_walk(data, predictors)
    ours = np.column_stack([draws.effects.reshape(-1, 4), draws.c, np.log(draws.beta.var(axis=2))])
    assert_allclose((ours.mean(axis=0) - slow.mean(axis=0)) / slow.std(axis=0), 0, atol=0.2)
    assert_allclose(ours.std(axis=0), slow.std(axis=0), rtol=0.12)


def test_the_effective_size_of_an_autoregression_is_known():
    chains = lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(20_000, 3)), axis=0)
    assert_allclose(effective_sizes(chains), 20_000 * 0.2 / 1.8, rtol=0.2)
    assert effective_sizes(chains + np.linspace(0, 5, 20_000)[:, None]).max() < 20


def test_a_run_that_has_not_settled_goes_on_and_then_says_so(monkeypatch):
    choices, predictors, told = (
        Choices(*tasks()),
        Predictors(np.zeros((0, 12)), np.zeros(0, dtype=int)),
        [],
    )
    monkeypatch.setattr(hierarchy, "FIRST_RUN", 50)
    settled = sample(choices, predictors, 0, lambda _, remark: told.append(remark))
    assert settled.has_converged and settled.iterations > 400 and "runs longer" in told[-1]
    monkeypatch.setattr(hierarchy, "LONGEST_RUN", 100)
    assert not sample(choices, predictors, 0).has_converged
