import numpy as np
import pytest
from scipy import stats

from gai_core.engine.fit import Fit
from gai_core.insights.backtest.measures import measure, paired_p, summarise
from gai_core.insights.backtest.verdict import Match

Z = stats.norm.ppf(0.975)


def intervals(*ends):
    low, high = np.array(ends, dtype=float).T
    return np.array([(low + high) / 2, (high - low) / 2 / Z, np.full(len(low), 1e12)])


def test_each_measure_by_hand():
    reference = Fit(np.array([1.0, -3.0]), np.diag([0.25, 4.0]), 99)
    found = measure(intervals((1, 5), (-2, 0)) - np.array([[0.5], [0], [0]]), reference, 0.95, c=1)
    assert found["mape"] == pytest.approx((1.5 / 2 + 1.5 / 4) / 2)
    assert found["error"] == pytest.approx(np.sqrt((3**2 + 0.75**2) / 2))
    assert found["coverage"] == 0.5
    assert found["width"] == pytest.approx(3)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("ends", "misleads"),
    [((1, 3), 0), ((-1, 3), 0), ((0.5, 1), 0), ((3, 4), 0), ((-1, 1), 1), ((-3, -1), 1)],
)
def test_decision_errors_follow_the_papers_footnote(ends, misleads, sign):
    reference = Fit(np.array([2.0 * sign]), np.eye(1), 99)
    fit = intervals(sorted(sign * end for end in ends))
    assert measure(fit, reference, 0.95, 1)["decision_errors"] == misleads


def test_failed_fits_are_counted_and_the_paired_test_is_scipys():
    rng = np.random.default_rng(0)
    fits = np.abs(rng.normal(size=(1, 40, 2, 3, 2))) + np.array([[0], [0], [30]])
    fits[0, :7, 0, :2] = np.nan
    values = measure(fits, Fit(np.ones(2), np.eye(2), 99), 0.95, 1)
    alone, gai = (row for _, row in summarise(values, [20], ["primary", "gai"]).iterrows())
    mape = values["mape"][0, 7:]
    assert (alone.failed, gai.failed) == (7, 0)
    assert alone.mape == pytest.approx(mape[:, 0].mean())
    assert alone.mape_se == pytest.approx(stats.sem(mape[:, 0]))
    assert alone.mape_p == pytest.approx(stats.ttest_rel(*mape.T).pvalue)
    assert np.isnan(paired_p(mape[:, 0], mape[:, 0]))


@pytest.mark.parametrize(
    ("error", "people", "saved"),
    [
        (150**-0.5, "about 150", "about 33%"),
        (50**-0.5, "about 50", "about -100%"),
        (0.001, "more than 400", "more than 75%"),
        (1.0, "fewer than 50", "less than -100%"),
        (np.nan, "–", "–"),
    ],
)
def test_the_gap_is_interpolated_and_never_extrapolated(error, people, saved):
    sizes = [25, 50, 100, 400]
    alone = np.array([np.nan, *np.power(sizes[1:], -0.5)])
    match = Match.on_curve(100, error, sizes, alone)
    assert (match.people, match.saved) == (people, saved)
