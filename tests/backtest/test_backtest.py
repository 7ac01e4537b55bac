import gc
import multiprocessing
import re
import threading

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from gai_core import InputError, Study, analyse, backtest
from gai_core.insights.backtest.run import run_backtest
from gai_core.insights.backtest.setup import Setup, read_sizes, setup_for
from gai_core.reports import backtest as reports
from gai_core.reports.backtest import error_chart
from gai_core.reports.figures import figure
from pages.widgets.labels_saved.backtest_job import BacktestJob
from tests.backtest.studies import RATING, RATING_WITH_SLOPES, ratings

QUICK = {"sizes": [30, 60, 200], "ai_only": 300, "trials": 50, "workers": 1}


@pytest.fixture(scope="module")
def helped():
    return backtest(ratings(), RATING, **QUICK | {"trials": 100})


@pytest.fixture(scope="module")
def only_shrunk():
    return backtest(ratings(knows=0, effects=(0, 0, 0, 0)), RATING_WITH_SLOPES, **QUICK)


def test_a_good_ai_saves_what_theory_says(helped):
    verdict = helped.verdict()
    # 1 / (0.81 / 360 + 0.19 / 60) people.
    assert verdict.matches["gai"].equivalent == pytest.approx(185, rel=0.25)
    assert verdict.ai_helps and not verdict.cut("gai_shuffled").is_clear
    assert verdict.title.startswith("The AI saves")
    assert "60 people plus the AI were as accurate as" in helped.sentence


def test_intervals_cover_the_reference_since_it_is_the_truth(helped):
    coverage = helped.summary.groupby("method").coverage.mean()
    assert coverage[["primary", "ppi++", "gai"]].between(0.92, 0.98).all()
    assert coverage["naive"] < 0.7


def test_a_gain_from_shrinkage_is_not_credited_to_the_ai(only_shrunk):
    verdict = only_shrunk.verdict(method="gai_stabilised")
    assert verdict.saves and not verdict.ai_helps
    assert verdict.title.startswith("Stabilising, not the AI, saves")
    assert re.search("the AI adds nothing|does better without the AI", verdict.sentence)


def test_a_useless_ai_is_said_to_save_nothing():
    found = backtest(ratings(knows=0), RATING, **QUICK)
    assert "no saving" in found.verdict().title
    assert not reports.error_chart(found).gaps


def test_the_gap_stops_at_the_largest_size(helped):
    (gap,) = reports.error_chart(helped, 60).gaps
    assert gap.start == 60 and gap.end <= 200
    assert helped.match("gai", 200).people == "more than 200"
    assert "A larger size must be run" in helped.verdict(200).sentence


def test_the_default_error_is_free_of_units():
    frame, quick = ratings(), QUICK | {"sizes": [30], "trials": 20}
    one, other = (
        backtest(each, RATING, **quick).summary
        for each in (frame, frame.assign(a=frame.a * 1000, y=frame.y / 50, ai=frame.ai / 50))
    )
    np.testing.assert_allclose(one.error, other.error, rtol=1e-5)
    assert not np.allclose(one.mape, other.mape)


def test_weights_carry_into_the_reference_and_the_draws():
    frame = ratings(300).assign(w=lambda f: np.where(f.y > 0, 3.0, 1.0))
    found = backtest(frame, RATING.replace(weights="w"), **QUICK | {"sizes": [150], "trials": 100})
    weighted = sm.WLS(frame.y, sm.add_constant(frame.a), frame.w).fit().params
    gai = found.by_term[found.by_term.method == "gai"]
    np.testing.assert_allclose(gai.reference, weighted)
    np.testing.assert_allclose(gai["median"], weighted, atol=0.03)
    assert weighted["const"] > 0.25


def test_failed_fits_are_reported_and_every_view_still_draws():
    frame = ratings(120).assign(y=lambda f: (f.y > 0) * 1, ai=lambda f: (f.ai > 0) * 1)
    frame["rare"] = np.where(frame.index < 6, "<b>$5</b>", "usual")
    frame.loc[:5, "y"] = [0, 1] * 3
    study = Study(family="logistic", outcome="y", covariates=["a", "b", "rare"], ai_prediction="ai")
    found = backtest(frame, study, **QUICK | {"sizes": [12, 120], "trials": 20})
    failed = found.summary.set_index(["humans", "method"]).failed
    assert failed[12, "primary"] > 10 and failed[12, "gai_stabilised"] == 0
    assert any("gave no estimate" in warning for warning in found.warnings)
    assert "too few to compare" in found.verdict(12).title
    for humans in found.setup.sizes:
        charts = [reports.error_chart(found, humans, name) for name in reports.MEASURE_NAMES]
        assert all(figure(each).data for each in [*charts, reports.spread_chart(found)])
        for table in (reports.split_table, reports.measures_table, reports.tests_table):
            assert "nan" not in table(found, humans).texts().to_csv()
    assert len(reports.full_table(found).rows) == 2 * len(found.methods)


def test_any_number_of_workers_gives_the_same_numbers(only_shrunk):
    frame, seen = ratings(knows=0, effects=(0, 0, 0, 0)), []
    shared = backtest(
        frame, RATING_WITH_SLOPES, **QUICK | {"workers": 2}, progress=lambda *now: seen.append(now)
    )
    pd.testing.assert_frame_equal(shared.summary, only_shrunk.summary, check_exact=True)
    assert seen[-1][0] == 1 and any(doing.endswith(" left") for _, doing in seen)


def test_stopping_ends_the_workers():
    before, working = set(multiprocessing.active_children()), set()

    def stop(done, doing):
        if done:
            working.update(set(multiprocessing.active_children()) - before)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        backtest(ratings(), RATING, trials=10_000, workers=2, progress=stop)
    assert len(working) == 2 and not any(worker.is_alive() for worker in working)


def test_a_background_backtest_ends_when_nothing_holds_it():
    before = set(threading.enumerate())
    job = BacktestJob.start(analyse(ratings(), RATING), Setup((100, 200), 100_000, 10_000), ())
    started = [each for each in set(threading.enumerate()) - before if "_work" in each.name]
    assert job.is_running
    del job
    gc.collect()
    started[0].join(60)
    assert not started[0].is_alive()


def test_only_those_with_a_human_answer_are_drawn_and_too_few_are_said_to_be():
    frame = ratings(400).assign(y=lambda f: f.y.where(f.index < 30))
    found = backtest(frame, RATING, trials=20, workers=1)
    assert (found.people, found.setup.sizes[-1], found.setup.ai_only) == (30, 30, 370)
    assert "too few for a backtest" in found.warnings[0]


@pytest.mark.parametrize(
    ("people", "changes", "settings", "message"),
    [
        (12, {}, {}, "too few to draw"),
        (50, {"labelling": "estimated"}, {}, "not picked at random"),
        (50, {"labelling": "panel"}, {}, "not picked at random"),
        (50, {}, {"sizes": [2]}, "from 5 to"),
        (50, {}, {"sizes": [20.5]}, "whole number"),
        (50, {}, {"sizes": []}, "at least one"),
        (50, {}, {"sizes": 20}, "must be a list"),
        (50, {}, {"ai_only": 0}, "AI-only respondents cannot be 0"),
        (50, {}, {"trials": 1}, "trials cannot be 1"),
        (50, {}, {"c": -1}, "constant c"),
        (50, {}, {"workers": 0}, "workers"),
    ],
)
def test_refusals_name_the_cause(people, changes, settings, message):
    with pytest.raises(InputError, match=message):
        backtest(ratings(people), RATING.replace(**changes), **settings)


def test_sizes_as_typed():
    result = analyse(ratings(), RATING)
    assert setup_for(result, read_sizes("80; 20,40 20")).sizes == (20, 40, 80)
    with pytest.raises(InputError, match="whole numbers"):
        read_sizes("20, forty")


def test_a_backtest_can_be_watched_as_its_first_trials_come_in():
    result, seen = analyse(ratings(60), RATING), []
    whole = run_backtest(result, setup_for(result, [20, 40], 80, 20), workers=1, watch=seen.append)
    assert [each.setup.trials for each in seen] == list(range(3, 21))
    np.testing.assert_array_equal(seen[0].fits, whole.fits[:, :3])
    assert len(error_chart(seen[0]).curves[0].x) == 2
