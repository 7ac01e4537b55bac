"""The share of people who really bought at each price, with no model."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from gai_core.engine.arrays import Floats, Integers
from gai_core.insights.decisions.intervals import Interval

MOST_PRICES = 15
FEWEST_BANDS, _MOST_BANDS = 4, 10
_ANSWERS_PER_BAND = 40
_FEWEST_FREE = 10
_FEWEST_OF_EACH = 5


@dataclass(frozen=True)
class Observed:
    """For each band of prices (b,): its average `price`, its `lowest` and `highest`, the `share`
    who bought, and how many `people` it rests on.

    `band` (n,) says which one each answer is in, and `weights` (n,) add up to one in each.
    """

    price: Floats
    lowest: Floats
    highest: Floats
    share: Interval
    people: Integers
    band: Integers
    weights: Floats

    @property
    def is_banded(self) -> bool:
        return bool((self.lowest < self.highest).any())

    def average(self, values: Floats) -> Floats:
        """Any figure of the same answers (n,), such as a model's chances, by band."""
        return np.bincount(self.band, self.weights * values).astype(float)


def observed_shares(
    prices: Floats,
    bought: Floats,
    respondent: Integers,
    weights: Floats | None = None,
    confidence: float = 0.95,
    most: int = MOST_PRICES,
) -> Observed:
    """From one or more human answers (n,), in any order, with weights above zero.

    More than `most` different prices are put in bands.
    """
    band = _bands(prices, most)
    weights = np.ones(len(prices)) if weights is None else weights
    weights = weights / np.bincount(band, weights)[band]
    members = [band == at for at in range(band.max() + 1)]
    share, worth, people = np.array(
        [_worth(bought[own], respondent[own], weights[own]) for own in members]
    ).T
    if not np.isin(bought, (0, 1)).all():
        # A capped ladder's pseudo-observations show how little is known of a rare answer only
        # when somebody gave it. So such a price is taken to be as ill known as the worst.
        is_rare = worth * np.minimum(share, 1 - share) < _FEWEST_OF_EACH
        worth = np.where(is_rare, people * (worth / people).min(), worth)
    shares = [_wilson(*each, confidence) for each in zip(share, worth, people, strict=True)]
    lowest, highest = np.array([(prices[own].min(), prices[own].max()) for own in members]).T
    return Observed(
        np.bincount(band, weights * prices).clip(lowest, highest),
        lowest,
        highest,
        Interval.of(shares),
        people.astype(int),
        band,
        weights,
    )


def clustered_share(
    hits: Floats, respondent: Integers, weights: Floats, confidence: float
) -> tuple[float, float, float]:
    """A weighted share with Wilson's interval, at the number of answers that these are worth."""
    return _wilson(*_worth(hits, respondent, weights), confidence)


def _worth(hits: Floats, respondent: Integers, weights: Floats) -> tuple[float, float, float]:
    """The share, its effective sample size, and the number of people.

    One person's answers resemble each other, so they are worth fewer than they number.
    """
    person, weights = np.unique(respondent, return_inverse=True)[1], weights / weights.sum()
    share, people = float(np.clip(weights @ hits, 0, 1)), person.max() + 1
    if people < 2:
        return share, 1.0, people
    variance = (np.bincount(person, weights * (hits - share)) ** 2).sum() * people / (people - 1)
    if np.ptp(hits) and 0 < share < 1:
        worth = share * (1 - share) / max(variance, share * (1 - share) * (weights @ weights))
    else:
        worth = 1 / (np.bincount(person, weights) ** 2).sum()
    return share, worth, people


def _wilson(
    share: float, worth: float, people: float, confidence: float
) -> tuple[float, float, float]:
    if people < 2:
        return share, 0.0, 1.0
    pull = stdtrit(people - 1, (1 + confidence) / 2) ** 2 / worth
    middle = (share + pull / 2) / (1 + pull)
    reach = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return share, float(np.clip(middle - reach, 0, share)), float(np.clip(middle + reach, share, 1))


def _bands(prices: Floats, most: int) -> Integers:
    """Bands hold about as many answers each. People treat "free" apart, so it is kept apart."""
    distinct, band = np.unique(prices, return_inverse=True)
    if len(distinct) <= most:
        return band
    is_free = (prices == 0) & ((prices == 0).sum() >= _FEWEST_FREE)
    count = np.clip(len(prices) // _ANSWERS_PER_BAND, FEWEST_BANDS, _MOST_BANDS)
    edges = np.quantile(prices[~is_free], np.arange(1, count) / count)
    return np.unique(np.where(is_free, -1, np.searchsorted(edges, prices)), return_inverse=True)[1]
