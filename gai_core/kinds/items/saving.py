"""What pooling the items saves, and how much of that is the AI's."""

import numpy as np

from gai_core.analysis import Result
from gai_core.engine.arrays import Floats
from gai_core.engine.pooled_error import PooledError
from gai_core.kinds.items.estimator import ItemEstimator, averages, item_model


def figures(result: Result) -> Floats:
    """The saving, its low end and its high end (3, 3): by pooling, with the AI too, and the AI's part.

    The saving is in the estimates' expected squared error. Its range comes from how uncertain the
    items' own spread is. The AI's part has the range of the spread that its pattern leaves.
    """
    assert isinstance(result.estimator, ItemEstimator)
    alone = result.fit("primary").covariance.diagonal()
    # Variance that was only added as a precaution is no error for pooling to save.
    real = 1 - result.estimator.shortfall / alone
    without, with_ai = (
        (real * (1 - result.estimator.pooled(uses).risk / alone)).mean(axis=1)
        for uses in (False, True)
    )
    pooled, both = without.mean(), with_ai.mean()
    tail = (1 - result.study.confidence) / 2
    draws = (without, with_ai, with_ai - pooled)
    ends = np.array([np.quantile(each, [tail, 1 - tail]) for each in draws]).clip(max=1)
    return np.array([[pooled, both, both - pooled], *ends.T])


def pooled_error(result: Result) -> PooledError:
    estimator = result.estimator
    assert isinstance(estimator, ItemEstimator)
    alone = result.fit("primary")
    return PooledError(
        figures(result),
        float(result.variance_ratio(estimator.direct(True)).mean()),
        float(np.sqrt(result.variance_ratio("gai_stabilised")).mean()),
        float(np.mean(alone.covariance / np.outer(alone.std_error, alone.std_error))),
        _pattern_noise(estimator),
    )


def _pattern_noise(estimator: ItemEstimator) -> float:
    sample, model, ai = estimator.sample, item_model(estimator.sample), estimator.consensus
    pattern = averages(sample, ai[:, None])[:, 0]
    gaps = (sample.weights * (ai - pattern[model.item]))[:, None]
    errors = model.summed_scores(gaps, sample.respondent) / model.per_item(sample.weights)
    # What moves all the items alike leaves the pattern as it is.
    noise = errors.var(axis=1, ddof=1).sum()
    return float(noise / max(pattern.var(ddof=1), noise, 1e-100))
