import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks import scenarios
from gai_core import InputError, Study, analyse
from gai_core.insights import saving_spread
from gai_core.insights.checks import run_checks
from gai_core.insights.checks.ai_quality import without_ai
from gai_core.insights.checks.gain import decompose
from gai_core.insights.checks.sampling import effective_respondents
from gai_core.insights.findings import main_finding
from gai_core.insights.precision import Precision
from gai_core.insights.saving import labels_saved
from tests.studies import run, small


def check(result, words):
    (found,) = (each for each in run_checks(result) if words in each.question)
    return found


def test_curves_follow_the_textbook_formulas_for_a_mean():
    frame = small("linear", humans=2000, people=10_000, answers=1)
    saved = labels_saved(run(frame, "linear", covariates=(), learner="as_is", safeguard=False))
    humans = frame.dropna()
    A, B, F = humans.y.var(), (humans.y - humans.ai).var(), humans.ai.var()
    C = humans.y.cov(humans.ai)
    for method, curve in saved.curves[saved.curves.term == "Overall"].groupby("method"):
        h = curve.humans.to_numpy()
        variance = {
            "primary": A / h,
            "gai": A / 10_000 + (1 / h - 1 / 10_000) * B,
            "ppi": B / h + F / (10_000 - h),
            "ppi++": (A - (1 - h / 10_000) * C**2 / F) / h,
        }[method]
        assert_allclose(curve.width, np.sqrt(variance / (A / 2000)), rtol=0.005)
    assert saved.overall.equivalent == pytest.approx(A / (A / 10_000 + 0.0004 * B), rel=0.005)


def test_the_headline_says_when_the_ai_helps_does_nothing_or_harms():
    good = labels_saved(run(small("linear", humans=200, people=1000), "linear"))
    assert good.overall.sentence.startswith("These 200 people plus the AI are as precise as about")
    assert good.overall.low < good.overall.equivalent < good.overall.high
    assert not good.advice
    useless = small("linear", humans=200, people=1000, insight=0)
    nothing = labels_saved(run(useless, "linear"))
    assert "The AI saves nothing" in nothing.overall.sentence
    assert nothing.advice
    plain = labels_saved(run(useless, "linear", safeguard=False))
    assert "can't be told from zero" in plain.overall.sentence
    harmful = labels_saved(run(useless, "linear", learner="as_is", safeguard=False))
    assert "does not help" in harmful.overall.sentence


def test_no_saving_is_claimed_for_a_panel():
    with pytest.raises(InputError, match="no saving to count"):
        labels_saved(run(small("linear"), "linear", labelling="panel"))


def test_the_finding_quotes_gai():
    result = run(small("linear", humans=200, people=400), "linear", covariates="x")
    assert (
        f"is {result.fit('gai').beta[1]:.2f} higher for each rise of 1 in x"
        in main_finding(result).sentence
    )


def test_ai_quality_reports_agreement_and_bias():
    frame = small("logistic", humans=200, people=400)
    humans = frame.dropna()
    found = check(run(frame, "logistic"), "How good")
    assert found.passed
    assert f"agrees with people {(humans.y == humans.ai).mean():.0%}" in found.summary
    assert f"{humans.ai.mean():.0%} for the AI against {humans.y.mean():.0%}" in found.summary
    assert not check(run(small("logistic", insight=0), "logistic"), "How good").passed


@pytest.mark.parametrize("family", scenarios.FAMILIES)
def test_an_ai_that_saw_the_answers_is_suspicious(family):
    frame = small(family)
    assert check(run(frame, family), "suspiciously").passed
    assert not check(run(frame.assign(ai=frame.y.fillna(frame.ai)), family), "suspiciously").passed


@pytest.mark.parametrize("source", ["shape", "information"])
def test_the_gain_is_traced_to_its_source(source):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": rng.uniform(-2, 2, 2000), "ai": rng.standard_normal(2000)})
    signal = frame.x**2 if source == "shape" else frame.ai
    frame["y"] = (frame.x + signal + 0.5 * rng.standard_normal(2000)).where(frame.index < 400)
    result = analyse(
        frame,
        Study(family="linear", outcome="y", covariates="x", ai_prediction="ai", learner="boosting"),
    )
    room, shape, information = decompose(result, without_ai(result))
    assert room == pytest.approx(0.8)
    assert shape + information == pytest.approx(labels_saved(result).overall.share)
    main, other = (shape, information) if source == "shape" else (information, shape)
    assert main > 0.5 > 0.1 > other
    assert check(result, "gain").passed == (source == "information")


def test_unlike_groups_are_named():
    frame = small("linear", humans=400, people=400)
    frame["y"] = frame.y.where(frame.groupby("person").x.transform("mean") > 0.2)
    found = check(run(frame, "linear"), "look alike")
    assert not found.passed
    assert 'most in "x"' in found.summary
    assert not check(run(frame, "linear", labelling="panel"), "overlap").passed


def test_good_overlap_passes_and_wrong_chances_are_caught():
    scenario = scenarios.uneven_chances("known")
    frame = scenario.draw(np.random.default_rng(0))
    result = analyse(frame, scenario.study)
    assert check(result, "overlap").passed
    assert check(result, "chances match").passed
    assert not check(
        analyse(frame.assign(chance=frame.chance / 2), scenario.study), "chances match"
    ).passed


def test_effective_sample_size_is_kishs():
    frame = small("linear").assign(weight=lambda f: np.where(f.person < 3, 40, 1))
    result = run(frame, "linear", weights="weight")
    assert effective_respondents(result) == pytest.approx((3 * 40 + 57) ** 2 / (3 * 1600 + 57))
    assert not check(result, "weights cost").passed


def test_dependence_on_the_split_is_flagged_until_it_is_counted():
    assert check(run(small("linear"), "linear"), "split").passed
    frame = small("linear", humans=12, people=600, answers=1)
    noise = pd.DataFrame(
        np.random.default_rng(0).standard_normal((600, 15)), columns=list("abcdefghijklmno")
    )
    frame = frame.join(
        noise.mul(np.where(frame.y.isna(), 1, 0.05), axis=0) + frame.y.isna().to_numpy()[:, None]
    )
    settings = {"ai_features": tuple(noise), "folds": 2}
    settings |= {"learner": "ridge", "safeguard": False}
    assert not check(run(frame, "linear", **settings), "split").passed
    assert check(run(frame, "linear", repeats=5, **settings), "split").passed


@pytest.mark.parametrize("family", ["choice", "linear"])
def test_the_saving_has_a_range_when_one_person_alone_saw_a_level(family):
    frame = small(family)
    frame.loc[(frame.person == 0) & (frame.index % 2 == 0), "tier"] = "gold"
    table = labels_saved(run(frame, family)).table
    assert ((table.low <= table.equivalent) & (table.equivalent <= table.high)).all()


def test_the_quick_range_of_a_large_study_equals_the_resampled_one(monkeypatch):
    precision = Precision(run(small("linear", humans=600, people=1500), "linear").estimator.first)
    resampled = saving_spread.log_spread(precision, "ppi")
    monkeypatch.setattr(saving_spread, "_MANY_PEOPLE", 500)
    quick = saving_spread.log_spread(precision, "ppi")
    assert quick == pytest.approx(resampled, rel=0.12)
    assert (quick != resampled).all()


@pytest.mark.parametrize(
    ("counts", "title"),
    [
        ((35, 34, 31), "No answer is clearly the most common"),
        ((20, 60, 20), "B is the most common answer"),
    ],
)
def test_a_near_tie_between_answers_is_no_win(counts, title):
    frame = pd.DataFrame({"y": np.repeat(list("ABC"), counts)})
    finding = main_finding(analyse(frame, Study(family="multinomial", outcome="y")))
    assert finding.title == title
    assert finding.sentence.startswith(f"{max(counts)}% answer ")
