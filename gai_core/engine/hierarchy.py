"""Hierarchical Bayes: each person's logit has beta ~ N(mu + D z + c u, Sigma).

The columns are scaled so that Sigma's prior is IW(d + 3, (d + 3) I). docs/method.md has the rest.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgesv, dpotrf, dtrtri

from gai_core.engine.arrays import Floats, Integers, Progress, no_progress
from gai_core.engine.people import REAL, Choices, Metropolis, newton_step

BURN_IN, FIRST_RUN, LONGEST_RUN = 300, 3000, 24_000
FEWEST_EFFECTIVE = 50
_MOST_DRAWS, _FEWEST_DRAWS, _MOST_NUMBERS = 400, 100, 20_000_000
_TUNED_EVERY = 50
_MEAN_PRECISION = 0.01
# The gamma prior on a trait's precision expects effects of a fifth of the spread between people.
_TRAIT_RATE = 0.05


@dataclass(frozen=True)
class Predictors:
    """What is known of N people: `traits` (q, N), each row of one `source` (q,), and their `twins`'
    utilities (d, N), if any."""

    traits: Floats
    source: Integers
    twins: Floats | None = None

    def take(self, people: Integers) -> "Predictors":
        twins = None if self.twins is None else self.twins[:, people]
        return Predictors(self.traits[:, people], self.source, twins)

    def adding(self, trait: Floats) -> "Predictors":
        """With one more trait (N,), if it varies."""
        if np.ptp(trait) < 1e-6:
            return self
        source = np.append(self.source, self.source.max(initial=-1) + 1)
        return Predictors(np.vstack([self.traits, trait - trait.mean()]), source, self.twins)

    def at(self, effects: Floats, c: float) -> Floats:
        """Everyone's prior mean (d, N or 1), from mu and D side by side (d, 1 + q)."""
        mean = effects[:, :1] + (effects[:, 1:] @ self.traits if len(self.source) else 0)
        return mean if self.twins is None else mean + c * self.twins


@dataclass(frozen=True)
class Draws:
    """S draws of everyone's `beta` (S, d, N), of `effects` (S, d, 1 + q) and `c` (S,), and Sigma's
    mean `precision`. `effective` is the effective sample size of the parameter that mixed worst."""

    beta: Floats
    effects: Floats
    c: Floats
    precision: Floats
    iterations: int
    effective: float

    @property
    def has_converged(self) -> bool:
        return self.effective >= FEWEST_EFFECTIVE


def modes(choices: Choices, rounds: int = 12) -> tuple[Floats, Floats, Floats]:
    """A quick fit by Laplace's approximation and EM: each person's mode (d, N) and covariance
    (N, d, d), and Sigma's inverse."""
    d, people = choices.shape
    beta: Floats = np.zeros((d, people))
    precision, df = np.eye(d), d + 3
    for _ in range(rounds):
        beta, covariance = newton_step(choices, beta, beta.mean(axis=1, keepdims=True), precision)
        gaps = beta - beta.mean(axis=1, keepdims=True)
        squares = gaps @ gaps.T + covariance.sum(axis=0) + df * np.eye(d)
        precision = np.linalg.inv(squares / (people + df))
    return beta, covariance, precision


class _Chain:
    def __init__(self, choices: Choices, predictors: Predictors, rng: np.random.Generator) -> None:
        centre, covariance, self.precision = modes(choices)
        noise = np.einsum(
            "nde,en->dn", np.linalg.cholesky(covariance), rng.normal(size=centre.shape)
        )
        self.metropolis = Metropolis(choices, centre + noise, rng)
        self.predictors = predictors
        self.rng = rng
        self.metropolis.tune(centre, self.precision)
        d, people = choices.shape
        self.c, self._df, self._below = 0.0, d + 3, np.tri(d, k=-1)
        self._regressors = np.vstack([np.ones(people), predictors.traits])
        self._gram = self._regressors @ self._regressors.T
        self._shrinkage = np.append(
            _MEAN_PRECISION, np.full(len(predictors.source), 1 / _TRAIT_RATE)
        )
        self._reach = 3 / np.sqrt(choices.counts.sum())
        self._draw_population()

    def step(self) -> None:
        self.metropolis.step(self.predictors.at(self.effects, self.c), self.precision)
        self._draw_population()
        self._rescale()

    def _draw_population(self) -> None:
        """Sigma, mu, D, the traits' precisions and c, each from its conditional."""
        beta, twins, rng = self.metropolis.beta.astype(float), self.predictors.twins, self.rng
        d, people = beta.shape
        left = beta if twins is None else beta - self.c * twins
        unsure = _inverse_root(self._gram + np.diag(self._shrinkage))
        projected = left @ self._regressors.T @ unsure
        squares = left @ left.T - projected @ projected.T + self._df * np.eye(d)
        self.spread = float(squares.trace())
        # Bartlett's decomposition of the Wishart distribution.
        chi = np.sqrt(rng.chisquare(self._df + people - np.arange(d)))
        root = _inverse_root(squares) @ (rng.normal(size=(d, d)) * self._below + np.diag(chi))
        self.precision = root @ root.T
        noise = dgesv(root.T, rng.normal(size=projected.shape))[2]
        self.effects = (projected + noise) @ unsure.T
        if len(source := self.predictors.source):
            sizes = np.bincount(source, ((root.T @ self.effects[:, 1:]) ** 2).sum(axis=0))
            shape = 1 + d * np.bincount(source) / 2
            self._shrinkage[1:] = (rng.gamma(shape) / (_TRAIT_RATE + sizes / 2))[source]
        if twins is not None:
            weighted = self.precision @ twins
            information = 1 + np.sum(weighted * twins)
            agreement = np.sum(weighted * (beta - self.effects @ self._regressors))
            self.c = float(agreement / information + rng.normal() / np.sqrt(information))

    def _rescale(self) -> None:
        """The scale of the utilities mixes slowest, so it gets a Metropolis step of its own."""
        log_scale = self._reach * self.rng.normal()
        scale, d = float(np.exp(log_scale)), len(self.precision)
        log_odds = -self._df * (d * log_scale + self.precision.trace() * (scale**-2 - 1) / 2)
        if self.predictors.twins is not None:
            log_odds += log_scale - self.c**2 * (scale**2 - 1) / 2
        if self.metropolis.rescale(scale, log_odds):
            self.effects, self.c = self.effects * scale, self.c * scale
            self.precision = self.precision / scale**2


def sample(
    choices: Choices,
    predictors: Predictors,
    seed: int,
    progress: Progress = no_progress,
    *,
    extends: bool = True,
) -> Draws:
    """If it `extends`, the run doubles until mu, c and the spread between people have all mixed."""
    chain = _Chain(choices, predictors, np.random.default_rng(seed))
    for _ in range(BURN_IN // _TUNED_EVERY):
        progress(0, "")
        centre, precision = np.zeros(choices.shape), np.zeros_like(chain.precision)
        for _ in range(_TUNED_EVERY):
            chain.step()
            centre += chain.metropolis.beta / _TUNED_EVERY
            precision += chain.precision / _TUNED_EVERY
        chain.metropolis.tune(centre, precision)
    count = np.clip(_MOST_NUMBERS // np.prod(choices.shape), _FEWEST_DRAWS, _MOST_DRAWS)
    every, length, remark = -(-FIRST_RUN // int(count)), FIRST_RUN, ""
    watched: list[list[float]] = []
    kept = []
    while True:
        for done in range(len(watched), length):
            if done % 100 == 0:
                progress(done / length, remark)
            chain.step()
            watched.append([*chain.effects[:, 0], chain.c, chain.spread])
            if done % every == 0:
                kept.append((chain.metropolis.beta, chain.effects, chain.c, chain.precision))
        effective = float(effective_sizes(np.array(watched)).min())
        if effective >= FEWEST_EFFECTIVE or length >= LONGEST_RUN or not extends:
            break
        kept, every, length = kept[::2], 2 * every, 2 * length
        remark = "They have not settled yet, so the fit runs longer."
    beta, effects, c, precisions = map(np.array, zip(*kept, strict=True))
    return Draws(beta, effects, c, precisions.mean(axis=0), BURN_IN + length, effective)


def posterior_means(
    choices: Choices, mean: Floats, precision: Floats, rng: np.random.Generator
) -> Floats:
    """Further people's utilities (d, N), under a prior that their answers do not change."""
    beta = mean
    for _ in range(8):
        beta, _ = newton_step(choices, beta, mean, precision)
    metropolis, total = Metropolis(choices, beta, rng), np.zeros(choices.shape, REAL)
    metropolis.tune(beta, precision)
    for done in range(_TUNED_EVERY + BURN_IN):
        metropolis.step(mean, precision)
        total += metropolis.beta * (done >= _TUNED_EVERY)
    return total / BURN_IN


def effective_sizes(chains: Floats) -> Floats:
    """For each column that varies (S, p), by Geyer's initial positive sequence. A drift counts as
    autocorrelation, so a chain that has not settled has few."""
    chains = chains[:, np.ptp(chains, axis=0) > 0]
    length, gaps = len(chains), chains - chains.mean(axis=0)
    lagged = np.fft.irfft(np.abs(np.fft.rfft(gaps, 2 * length, axis=0)) ** 2, axis=0)
    pairs = (lagged[0:length:2] + lagged[1 : length + 1 : 2]) / lagged[0]
    return length / (2 * (pairs * np.logical_and.accumulate(pairs > 0)).sum(axis=0) - 1).clip(1)


def _inverse_root(matrix: Floats) -> Floats:
    """R, such that R R' is the inverse."""
    # LAPACK is called directly, since on such small matrices numpy's checks take most of the time.
    return np.asarray(dtrtri(dpotrf(matrix)[0])[0])
