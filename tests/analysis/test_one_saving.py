"""The headline, the curve, the planner, the checks and the notes speak of one saving."""

import re

import numpy as np
import pytest

from gai_core import analyse, backtest, plan
from gai_core.assembly import Evidence, assemble
from gai_core.insights.planner.margins import margins_of
from gai_core.insights.saving import labels_saved
from gai_core.kinds import KINDS
from gai_core.reports.plan import ai_chart, cost_chart
from tests.kinds.samples import small
from tests.kinds.test_many_items import RATED, items, ratings

AVERAGE = RATED.replace(item=None)


def report(frame, study):
    return assemble(Evidence.gather(analyse(frame, study), frame))


def test_pooled_items_have_one_saving_and_no_check_denies_it():
    document = report(ratings(items=40)[0], RATED)
    (section,) = document.labels_saved
    assert section.topic == "Labels saved"
    assert section.title.startswith("Pooling and the AI save about")
    assert [row[0] for row in section.tables[0].rows][::2] == [
        "Pooling with no AI",
        "The AI's part",
    ]
    assert not any("AI?" in warning or "gain" in warning for warning in document.warnings)


@pytest.mark.parametrize("people", [30, 150])
def test_the_curve_and_the_planner_pass_through_the_pooled_headline(people):
    result = analyse(ratings(items=40, people=people)[0], RATED)
    saved, margins = labels_saved(result), margins_of(result)
    curve = saved.curves[saved.curves.method == "gai_stabilised"].set_index("humans").width
    assert 1 - curve[30] ** 2 == pytest.approx(saved.overall.share)
    shares = 1 - curve**2 * curve.index / 30
    assert (np.diff(shares) < 0).all()
    planned = float(margins.margin(30, max(people, 31))) / margins.human_only(30)
    assert planned == pytest.approx(curve[30], abs=0.02)


@pytest.mark.parametrize("goal", [{"margin": 0.6}, {"budget": 500}])
@pytest.mark.parametrize("ai_cost", [0.1, 50])
def test_a_plan_for_pooled_items_counts_against_human_only(goal, ai_cost):
    found = plan(ratings(items=40)[0], RATED, human_cost=10, ai_cost=ai_cost, **goal)
    assert bool(found.recommended.ai_only) == (ai_cost < 10)
    assert ("Pooling and the AI save" if ai_cost < 10 else "Pooling saves") in found.sentence
    # Human-only's margin falls with the root of the sample, from 1 at 30 people.
    assert found.human_only.humans == pytest.approx(30 / found.recommended.margin**2, rel=0.1)
    assert "intervals that the study shows will be wider" in found.warnings[0]
    assert cost_chart(found).gaps
    assert ai_chart(found).curves


@pytest.mark.simulation
def test_a_plan_for_a_larger_study_of_pooled_items_comes_true():
    planned, errors, widths = [], [], []
    for seed in range(30):
        margins = margins_of(analyse(ratings(items=40, seed=seed)[0], RATED))
        own = [float(margins.margin(60, 150)), margins.interval(60, 150)]
        planned.append(np.array(own) / margins.human_only(60))
        frame, truth = ratings(items=40, humans=60, seed=100 + seed)
        result, methods = analyse(frame, RATED), ("primary", "gai_stabilised")
        errors.append([((items(result, m).estimate - truth) ** 2).mean() for m in methods])
        widths.append(np.sqrt(result.variance_ratio("gai_stabilised")).mean())
    (error, width), (alone, pooled) = np.mean(planned, axis=0), np.mean(errors, axis=0)
    assert error == pytest.approx(np.sqrt(pooled / alone), abs=0.06)
    assert width == pytest.approx(np.mean(widths), abs=0.03)


def test_an_ai_that_does_not_help_is_not_praised_and_is_warned_of_once():
    frame, _ = ratings(items=1, humans=40)
    frame["ai"] += 3 * np.random.default_rng(1).standard_normal(len(frame))
    document = report(frame, AVERAGE)
    assert document.labels_saved[0].title == "The AI saves no measurable human answers"
    assert not any("weight" in note for note in document.notes)
    assert sum("AI" in warning for warning in document.warnings) == 1


def test_findings_quote_stabilised_estimates_throughout_when_asked_to():
    study = AVERAGE.replace(covariates=("item",))
    study = study.replace(decisions=study.decisions.replace(method="gai_stabilised"))
    document = report(ratings(items=6)[0], study)
    assert document.estimates.chart.lead == "GAI, stabilised"
    assert "before stabilising" in document.labels_saved[0].caveats[0]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_item_that_one_person_bought_gives_no_numpy_warning():
    # The refit that leaves that person out has no variance for the item.
    frame, _ = ratings(items=6, humans=20)
    bought = (frame.y > 4).where(frame.item != "Item 0", frame.respondent == 0)
    frame["y"] = bought.astype(float).where(frame.y.notna())
    table = labels_saved(analyse(frame, RATED.replace(methods=("primary", "gai")))).table
    assert np.isfinite(table[["equivalent", "low", "high"]]).all(axis=None)


def test_the_backtest_judges_the_method_that_findings_quote():
    frame, quick = ratings(items=6)[0], {"sizes": [15], "trials": 20, "workers": 1}
    assert backtest(frame, RATED, **quick).verdict().method == "gai_stabilised"
    found = backtest(frame, AVERAGE.replace(covariates=("item",)), **quick)
    assert "gai_stabilised" in found.methods
    assert found.verdict().method == "gai"


def test_no_check_credits_the_ai_with_a_saving_that_cannot_be_told_from_zero():
    document = report(*small(next(kind for kind in KINDS if kind.name == "pricing")))
    assert document.labels_saved[0].title == "The AI saves no measurable human answers"
    assert not any("saves" in finding for *_, finding in document.checks.rows)


def test_an_ai_that_knows_only_the_items_is_credited_once_and_the_parts_add_up():
    frame, truth = ratings(items=40)
    frame["ai"] = frame.item.map(truth)
    document = report(frame, RATED)
    both, pooling, ai = re.findall(r"(\d+)(?:%| points)", document.labels_saved[0].sentence)
    assert int(both) == int(pooling) + int(ai)
    assert not any("AI?" in warning for warning in document.warnings)


def test_pooled_items_leave_the_source_of_the_gain_to_labels_saved():
    assert not any("saves" in row[2] for row in report(ratings()[0], RATED).checks.rows)


def test_pooling_does_not_lend_its_saving_to_a_useless_ai():
    frame, _ = ratings()
    frame["ai"] = np.random.default_rng(1).standard_normal(len(frame))
    assert labels_saved(analyse(frame, RATED)).overall.title.endswith("the AI's part is unclear")
