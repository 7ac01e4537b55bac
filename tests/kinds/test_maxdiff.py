"""MaxDiff: the model against an independent one, the ways picks are written, and the scores."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from gai_core import InputError, Study, analyse, plan, read_table
from gai_core.kinds import guess_roles, kind_of
from gai_core.kinds.maxdiff.design import tasks_of
from gai_core.reports.content.view import View
from gai_core.reports.display import displayed
from sample_data.maxdiff import UTILITIES, app_maxdiff
from sample_data.simulating import hide_answers
from tests.banner.helpers import banner_of, cells, refits

TASK = ["respondent", "task"]


@cache
def sample():
    made = app_maxdiff(np.random.default_rng(1), people=150, tasks=5)
    hide_answers(made.frame, made.study, 60, np.random.default_rng(1))
    frame = made.frame.astype({"best": float, "worst": float})
    return frame, made.study.replace(methods=("primary", "gai"))


@cache
def reference():
    return analyse(*sample())


def conditional_logit(frame, picks):
    """Each item's utility, from the likelihood as the textbook writes it."""
    frame = frame.dropna(subset="best")
    item, names = pd.factorize(frame["item"])

    def loss(free):
        shown = np.append(0, free)[item].reshape(-1, 4)
        chances = {"best": log_softmax(shown, axis=1), "worst": log_softmax(-shown, axis=1)}
        return -sum(chances[pick].ravel() @ frame[pick].to_numpy() for pick in picks)

    return pd.Series([0, *minimize(loss, np.zeros(len(names) - 1)).x], names)


def human_scores(result):
    return result.items.query("method == 'primary'").set_index("item")


@pytest.mark.parametrize("picks", [("best", "worst"), ("best",)])
def test_human_only_is_a_conditional_logit(picks):
    frame, study = sample()
    study = study if "worst" in picks else study.replace(worst=None, ai_worst=None)
    expected = conditional_logit(frame, picks)
    found = human_scores(analyse(frame, study)).estimate[expected.index]
    np.testing.assert_allclose(found, 100 * softmax(expected), rtol=1e-3)


def test_the_public_study_is_recognised_and_ranked(public_data):
    table = read_table(public_data / "maxdiff_issues.csv")
    study = Study(**guess_roles(table))
    assert (study.outcome, study.worst, study.item) == ("best", "worst", "item")
    ranked = human_scores(analyse(table.frame, study)).estimate.sort_values()
    assert (ranked.index[-1], ranked.index[0]) == ("healthcare", "biasmedia")


def test_scores_do_not_depend_on_the_reference_item():
    frame, study = sample()
    other = analyse(frame, study.replace(reference={"item": "Themes"}))
    pd.testing.assert_frame_equal(human_scores(other), human_scores(reference()), rtol=1e-5)
    assert reference().items.groupby("method").estimate.sum().tolist() == pytest.approx([100, 100])
    assert other.item_names == tuple(UTILITIES)


def test_a_scores_error_is_that_of_resampled_coefficients():
    fit = reference().fit("primary")
    draws = np.random.default_rng(0).multivariate_normal(fit.beta, fit.covariance, 20_000)
    spread = 100 * softmax(np.pad(draws, ((0, 0), (1, 0))), axis=1).std(axis=0)
    np.testing.assert_allclose(human_scores(reference()).std_error, spread, rtol=0.06)


def signed(frame):
    marks = frame.assign(bw=frame.best - frame.worst, twin_bw=frame.twin_best - frame.twin_worst)
    return marks[[*TASK, "item", "bw", "twin_bw"]]


def in_words(frame):
    marks = signed(frame).rename(columns={"bw": "answer", "twin_bw": "twin_answer"})
    words = {1: "Most important", -1: "Least important"}
    return marks.assign(answer=marks.answer.map(words), twin_answer=marks.twin_answer.map(words))


def by_name(frame):
    picks = ("best", "worst", "twin_best", "twin_worst")
    tasks = [frame[name] for name in TASK]
    return frame.assign(
        **{n: frame["item"].where(frame[n] == 1).groupby(tasks).transform("first") for n in picks}
    )


def with_zeros(frame):
    return frame.fillna(0).rename(columns={"best": "most", "worst": "least", "task": "block"})


@pytest.mark.parametrize("rewrite", [signed, in_words, by_name, with_zeros])
def test_picks_mean_the_same_however_they_are_written(rewrite):
    frame = rewrite(sample()[0]).sample(frac=1, random_state=0)
    study = Study(**guess_roles(frame), methods=("primary", "gai"))
    pd.testing.assert_frame_equal(analyse(frame, study).items, reference().items)


def test_a_conjoint_with_best_and_worst_is_no_maxdiff():
    frame = sample()[0].rename(columns={"item": "brand"})
    frame["price"] = np.random.default_rng(0).choice([5, 7, 9], len(frame))
    assert guess_roles(frame).get("item") is None


def test_an_ai_that_gave_only_its_best_still_helps():
    frame, study = sample()
    result = analyse(frame, study.replace(ai_worst=None))
    assert "no_ai_worst" in [note.code for note in result.notes]
    assert result.fit("gai").ok


def test_without_respondents_a_tasks_two_picks_count_together():
    frame, study = sample()
    frame = frame.assign(task=frame.groupby(TASK).ngroup())
    assert analyse(frame, study.replace(respondent=None)).counts.human_respondents == 300


def test_the_leader_is_told_only_from_items_that_are_far_behind():
    behind = dict(zip(UTILITIES, reference().behind("gai"), strict=True))
    assert not behind["Cashback"]
    assert not behind["Fraud alerts"]
    assert all(behind[name] for name, utility in UTILITIES.items() if utility < 0.1)


def test_counts_are_the_humans_own():
    frame, study = sample()
    (section,) = kind_of(study).parts(View(reference()))["Counts"].sections()
    expected = frame.dropna().groupby("item").agg({"task": "size", "best": "sum", "worst": "sum"})
    for name, *counts in (row[:4] for row in section.tables[0].rows):
        assert [count.value for count in counts] == expected.loc[name].tolist()


@pytest.mark.parametrize("with_ai", [False, True])
def test_a_task_with_only_a_worst_pick_was_shown(with_ai):
    frame, study = sample()
    frame = frame.assign(best=frame.best.mask(frame.task <= 2))
    study = study if with_ai else study.replace(ai_prediction=None, ai_worst=None, methods=())
    tasks = tasks_of(analyse(frame, study).design)
    expected = frame.dropna(subset="worst").groupby("item").size()
    assert (tasks.count, tasks.shown.tolist()) == (300, expected.tolist())


def test_a_group_has_the_scores_of_its_own_rows():
    frame, study = sample()
    groups = refits(frame, reference(), "age")
    own = analyse(frame[frame.age == "40+"], study)
    assert groups.results["40+"].fit("primary").beta == pytest.approx(own.fit("primary").beta)
    assert cells(banner_of(frame, reference(), "age")).sum(axis=0) == pytest.approx([100, 100])


def test_the_planner_and_display_names_work():
    frame, study = sample()
    assert plan(frame, study, human_cost=5, ai_cost=0.05, budget=2000)
    report = {"levels": {"item": {name: name.upper() for name in UTILITIES}}}
    shown = displayed(reference().shown_as(study.replace(report=report)))
    assert "THEMES" in kind_of(study).finding(shown).sentence
    assert kind_of(study).chart(shown).rows[-1].label == "THEMES"


@pytest.mark.parametrize(
    ("spoil", "changes", "message"),
    [
        (lambda f: f, {"item": None}, "names each item"),
        (lambda f: f, {"worst": "best"}, "both the best and the worst"),
        (lambda f: f, {"ai_prediction": None}, "Pick its best"),
        (lambda f: f.assign(worst=1 - f.best), {}, '"worst" marks more than one'),
        (lambda f: f.drop([1, 2, 3]), {}, "only one item"),
        (lambda f: f.assign(item=f["item"] + f.age), {}, "no common scale"),
    ],
)
def test_a_fault_is_named(spoil, changes, message):
    frame, study = sample()
    with pytest.raises(InputError, match=message):
        analyse(spoil(frame), study.replace(**changes))
