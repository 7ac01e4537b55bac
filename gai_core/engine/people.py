"""Each person's own logit, for all people at once. Arrays have the people on their last axis."""

import numpy as np

from gai_core.engine.arrays import Flags, Floats, Integers, group_starts, sum_by_group

# Twice as fast, and its rounding is far below the noise of sampling.
REAL = np.float32
_LONGEST_STEP = 2.0
# Larger steps mix as well on average, but now and then leave someone stuck in a tail.
_ACCEPTANCE = 0.55


class Choices:
    """`y` (n, k) shares each task among its `shown` alternatives, whose columns are `X` (n, k, d).

    Tasks lie in runs by `person` (n,), numbered from zero with none missing. They are stored in
    blocks of equal length, so that people may have any number.
    """

    def __init__(self, X: Floats, y: Floats, shown: Flags, person: Integers) -> None:
        n, k, d = X.shape
        self.counts = np.bincount(person)
        length = int(np.quantile(self.counts, 0.75, method="lower"))
        blocks = -(-self.counts // length)
        self._owner = np.repeat(np.arange(len(blocks)), blocks)
        self._starts = None if blocks.max() == 1 else group_starts(self._owner)
        place = np.arange(n) - group_starts(person)[person]
        block, slot = (np.cumsum(blocks) - blocks)[person] + place // length, place % length
        # Against the chosen alternative, a task's log-likelihood is minus its log-sum-exp.
        self._X = np.zeros((d, k, length, len(self._owner)), REAL)
        self._X[:, :, slot, block] = (
            (X - np.einsum("nk,nkd->nd", y, X)[:, None]) * shown[..., None]
        ).T
        self._shown = np.zeros(self._X.shape[1:], REAL)
        self._shown[0] = 1
        self._shown[:, slot, block] = shown.T
        self.shape = d, len(blocks)

    def utility(self, beta: Floats) -> Floats:
        return np.einsum("dktb,db->ktb", self._X, self.by_block(beta))

    def log_likelihood(self, utility: Floats) -> Floats:
        """For each person (N,). It is minus infinity where the utilities are absurd."""
        with np.errstate(over="ignore"):
            return -self._summed(np.log((np.exp(utility) * self._shown).sum(axis=0)).sum(axis=0))

    def derivatives(self, beta: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's gradient (d, N), and minus its Hessian (N, d, d)."""
        utility = self.utility(beta.astype(REAL))
        chances = np.exp(utility - utility.max(axis=0)) * self._shown
        chances /= chances.sum(axis=0)
        mean = np.einsum("dktb,ktb->dtb", self._X, chances)
        rows = ((self._X - mean[:, None]) * np.sqrt(chances)).reshape(
            len(beta), -1, len(self._owner)
        )
        rows = np.ascontiguousarray(rows.transpose(2, 0, 1))
        hessian = sum_by_group((rows @ rows.transpose(0, 2, 1)).astype(float), self._owner)
        return -self._summed(mean.sum(axis=1)), hessian

    def by_block(self, by_person: np.ndarray) -> np.ndarray:
        return by_person if self._starts is None else by_person[..., self._owner]

    def _summed(self, by_block: Floats) -> Floats:
        return (
            by_block if self._starts is None else np.add.reduceat(by_block, self._starts, axis=-1)
        )


def newton_step(
    choices: Choices, beta: Floats, mean: Floats, precision: Floats
) -> tuple[Floats, Floats]:
    """Towards each person's posterior mode (d, N) under a normal prior, with its covariance (N, d, d)."""
    gradient, hessian = choices.derivatives(beta)
    covariance = np.linalg.inv(hessian + precision)
    pull = gradient - precision @ (beta - mean)
    step = np.einsum("nde,en->dn", covariance, pull)
    size = np.sqrt((step * pull).sum(axis=0).clip(1e-12))
    return beta + step * np.minimum(1, _LONGEST_STEP / size), covariance


class Metropolis:
    """Metropolis-Hastings for everyone's `beta` (d, N), given their normal prior.

    A proposal is a preconditioned Crank-Nicolson step around a normal approximation to the person's
    posterior, so it would always be accepted if the log-likelihood were quadratic.
    """

    def __init__(self, choices: Choices, beta: Floats, rng: np.random.Generator) -> None:
        self.choices, self.rng, self.beta = choices, rng, beta.astype(REAL)
        self._utility = choices.utility(self.beta)
        self.log_likelihood = choices.log_likelihood(self._utility)
        self._stride = np.full(beta.shape[1], 0.7, REAL)
        self._accepted, self._steps = np.zeros(beta.shape[1]), 0

    def tune(self, centre: Floats, precision: Floats) -> None:
        """Approximate the log-likelihood at `centre`, and set each person's step size. For burn-in only."""
        if self._steps:
            rate = self._accepted / self._steps
            self._stride = (
                (self._stride * np.exp(1.5 * (rate - _ACCEPTANCE))).clip(0.05, 1).astype(REAL)
            )
        self._accepted, self._steps = 0 * self._accepted, 0
        gradient, hessian = self.choices.derivatives(centre)
        inverse = np.linalg.cholesky(hessian + precision).transpose(0, 2, 1)
        self._root, self._inverse = (
            np.ascontiguousarray(each.transpose(1, 2, 0), REAL)
            for each in (np.linalg.inv(inverse), inverse)
        )
        self._centre, self._gradient = centre.astype(REAL), gradient.astype(REAL)
        self._white_centre = np.einsum("den,en->dn", self._inverse, self._centre)
        self._white = np.einsum("den,en->dn", self._inverse, self.beta)

    def step(self, mean: Floats, precision: Floats) -> None:
        mean, precision = mean.astype(REAL), precision.astype(REAL)
        pull = self._gradient - precision @ (self._centre - mean)
        middle = self._white_centre + np.einsum("edn,en->dn", self._root, pull)
        old = self._white - middle
        new = np.sqrt(1 - self._stride**2) * old + self._stride * self.rng.standard_normal(
            old.shape, REAL
        )
        white = new + middle
        beta = np.einsum("den,en->dn", self._root, white)
        log_likelihood = self.choices.log_likelihood(utility := self.choices.utility(beta))
        prior = (beta - self.beta) * (precision @ (beta + self.beta - 2 * mean))
        ratio = (
            log_likelihood - self.log_likelihood + (new * new - old * old - prior).sum(axis=0) / 2
        )
        takes = ratio > -self.rng.standard_exponential(len(ratio), REAL)
        # Multiplying is quicker than choosing with a random mask.
        moves = takes.astype(REAL)
        self.beta = self.beta + moves * (beta - self.beta)
        self._white += moves * (white - self._white)
        self.log_likelihood = np.where(takes, log_likelihood, self.log_likelihood)
        self._utility += self.choices.by_block(moves) * (utility - self._utility)
        self._accepted += takes
        self._steps += 1

    def rescale(self, scale: float, log_odds: float) -> bool:
        """Multiply everyone's utilities, if the likelihood and these further `log_odds` accept it."""
        log_likelihood = self.choices.log_likelihood(self._utility * scale)
        gain = float((log_likelihood - self.log_likelihood).sum(dtype=float))
        if takes := bool(gain + log_odds > -self.rng.standard_exponential()):
            self.beta, self._white, self._utility = (
                each * scale for each in (self.beta, self._white, self._utility)
            )
            self.log_likelihood = log_likelihood
        return takes
