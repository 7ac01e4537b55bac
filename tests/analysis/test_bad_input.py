"""Bad input names its column and the mend. Nothing is dropped or recoded unsaid."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from benchmarks.scenarios import FAMILIES
from gai_core import InputError
from gai_core.insights.checks import run_checks
from gai_core.insights.findings import main_finding
from gai_core.insights.saving import labels_saved, why_no_saving
from gai_core.methods import TITLES
from tests.studies import column, run, small, told


def first_task(frame, values):
    return frame.y.where(frame.index > 2, pd.Series(values))


REFUSED = {
    "no human answers": ("linear", {"y": np.nan}, {}, '"y" has no human answers'),
    "one answer for all": ("logistic", {"y": lambda f: f.y * 0}, {}, 'answer in "y" is the same'),
    "AI only where no human": (
        "linear",
        {"ai": lambda f: f.ai.where(f.y.isna())},
        {},
        '"ai" is filled in only on the rows without',
    ),
    "AI only where a human": (
        "linear",
        {"ai": lambda f: f.ai.where(f.y.notna())},
        {},
        '"ai" is blank on every row without',
    ),
    "AI in other words": ("logistic", {"ai": "maybe"}, {}, '"ai" holds no AI answer'),
    "AI is no probability": ("logistic", {"ai": lambda f: f.x * 4}, {}, '"ai" runs from'),
    "ratings as yes or no": (
        "logistic",
        {"y": lambda f: f.y + f.task},
        {},
        '"y" has 4 different answers',
    ),
    "fractions as counts": (
        "poisson",
        {"y": lambda f: f.y + 0.5},
        {},
        '"y" is set as a count.*rows 1, 2, 3',
    ),
    "negative counts": ("poisson", {"y": lambda f: f.y - 9}, {}, '"y" is set as a count'),
    "words as amounts": (
        "linear",
        {"y": lambda f: f.tier.where(f.y.notna())},
        {},
        '"y" should hold numbers',
    ),
    "amounts as categories": ("multinomial", {"y": lambda f: f.x}, {}, '"y" has 600 different'),
    "outcome as covariate": ("linear", {}, {"covariates": ["x", "y"]}, '"y" is the human answer'),
    "outcome as AI output": ("linear", {}, {"ai_features": ["y"]}, '"y" is the human answer'),
    "two chosen": (
        "choice",
        {"y": lambda f: first_task(f, [1, 1, 0])},
        {},
        '"y" marks more than one.*row 1',
    ),
    "none chosen": (
        "choice",
        {"y": lambda f: first_task(f, [0, 0, 0])},
        {},
        '"y" marks no alternative.*row 1',
    ),
    "respondent forgotten": ("choice", {}, {"respondent": None}, "pick the respondent column"),
    "collinear": (
        "linear",
        {"cents": lambda f: 100 * f.x},
        {"covariates": ["x", "tier", "cents"]},
        '^"x" and "cents" cannot',
    ),
    "constant": ("linear", {"x": 0.1}, {}, '"x" is constant'),
    "constant within tasks": (
        "choice",
        {"age": lambda f: 0.1 * f.person},
        {"covariates": ["x", "age"]},
        '"age" is the same for every',
    ),
    "unseen level": (
        "linear",
        {"tier": lambda f: f.tier.where(f.person < 190, "gold")},
        {},
        'No human answer has "gold" in "tier"',
    ),
    "constant among humans": (
        "linear",
        {"x": lambda f: f.x.where(f.y.isna(), 1)},
        {},
        '"x" cannot be estimated among',
    ),
    "fewer people than folds": (
        "linear",
        {"y": lambda f: f.y.where(f.person < 4)},
        {},
        "only 4 respondents, and at least 5 are needed",
    ),
    "respondent as covariate": ("linear", {}, {"covariates": ["person"]}, '"person" is an id'),
    "other id as covariate": (
        "linear",
        {"panel_id": lambda f: f.person},
        {"covariates": ["panel_id"]},
        '"panel_id" looks like an id',
    ),
    "text id as covariate": (
        "linear",
        {"code": lambda f: "R" + f.index.astype(str)},
        {"covariates": ["code"]},
        '"code" looks like an id',
    ),
    "stray word in numbers": (
        "linear",
        {"x": lambda f: f.x.astype(str).where(f.index != 4, "?")},
        {},
        '"x" should hold numbers.*row 5',
    ),
    "missing column": (
        "linear",
        {},
        {"covariates": ["tiers"]},
        'no column "tiers". Did you mean "tier"',
    ),
    "unknown reference": ("linear", {}, {"reference": {"tier": "gold"}}, '"gold" is not in "tier"'),
    "log of a negative": ("linear", {}, {"logged": ["x"]}, '"x" is zero or less'),
    "negative weight": (
        "linear",
        {"w": lambda f: f.x},
        {"weights": "w"},
        '"w" is blank or out of range',
    ),
    "chance above one": (
        "linear",
        {"p": 20},
        {"labelling": "known", "label_probability": "p"},
        '"p" is blank or out of range',
    ),
    "shares miss a level": (
        "linear",
        {},
        {"target_shares": {"tier": {"basic": 100}}},
        '"premium" in "tier" needs',
    ),
    "shares don't add up": (
        "linear",
        {},
        {"target_shares": {"tier": {"basic": 30, "premium": 30}}},
        "add up to 60",
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused(case):
    family, edits, changes, message = REFUSED[case]
    with pytest.raises(InputError, match=message):
        run(small(family).assign(**edits), family, **changes)


@pytest.mark.parametrize(
    ("yes", "no", "changes"),
    [
        (1, 2, {}),
        (2, 1, {"outcome_yes": 2}),
        ("Yes", "No", {}),
        (True, False, {}),
        ("Would buy", "Would not buy", {}),
    ],
)
def test_yes_and_no_are_recoded_aloud(yes, no, changes):
    frame = small("logistic")
    worded = frame.assign(y=frame.y.map({1: yes, 0: no}), ai=frame.ai.map({1: yes, 0: no}))
    result = run(worded, "logistic", respondent=None, **changes)
    assert_allclose(column(result), column(run(frame, "logistic", respondent=None)), atol=1e-9)
    assert f'"{yes}" counts as yes' in told(result)


def test_no_ai_only_rows_gives_human_only_and_says_why():
    result = run(small("linear", humans=200), "linear")
    assert np.isfinite(column(result, method="primary")).all()
    assert np.isnan(column(result, method="gai")).all()
    assert "no AI-only answers" in told(result)


@pytest.mark.parametrize(("family", "size"), [("linear", "2 rows"), ("choice", "2 tasks (6 rows)")])
def test_blank_covariates_are_counted(family, size):
    frame = small(family)
    frame.loc[[0, 599], "x"] = np.nan
    result = run(frame, family)
    assert f'Left out {size} where "x" is blank' in told(result)
    assert result.counts.human_answers == 179


def test_separation_stops_one_method_and_names_the_term():
    frame = small("logistic")
    frame["y"] = frame.y.where(frame.y.isna() | (frame.tier == "basic"), 1)
    result = run(frame, "logistic", methods=("primary", "naive"))
    assert np.isnan(column(result, method="primary")).all()
    assert "separation" in result.reason("primary")
    assert '"tier[premium]"' in result.reason("primary")
    assert np.isfinite(column(result, method="naive")).all()


@pytest.mark.parametrize(("humans", "warned"), [(29, True), (30, False)])
def test_few_respondents_get_a_warning(humans, warned):
    assert ("Only 29 respondents" in told(run(small("linear", humans=humans), "linear"))) == warned


def test_blank_respondents_stand_alone():
    frame = small("linear")
    result = run(frame.assign(person=frame.person.where(frame.person > 9)), "linear")
    assert result.counts.human_respondents == 50 + 30


@pytest.mark.parametrize("reference", ["north", "south"])
@pytest.mark.parametrize("people", [9, 10])
def test_a_level_with_few_human_respondents_is_named(people, reference):
    frame = small("linear")
    few = frame.person[frame.y.notna()].unique()[:people]
    frame["region"] = np.where(frame.person.isin(few), "north", "south")
    result = run(frame, "linear", covariates=["x", "region"], reference={"region": reference})
    assert ('human answers for "north" in "region" (9)' in told(result)) == (people == 9)
    assert ("Fewer than 10 people" in told(result)) == (people == 9)


def test_raking_meets_two_sets_of_shares():
    frame = small("linear", answers=1).assign(region=lambda f: f.person % 3)
    shares = {"tier": {"basic": 80, "premium": 20}, "region": {"0": 0.5, "1": 0.3, "2": 0.2}}
    design = run(frame, "linear", target_shares=shares).design
    weights = pd.Series(design.sample.weights / 200, design.units.rows[:, 0])
    assert_allclose(weights.groupby(frame.tier).sum(), [0.8, 0.2])
    assert_allclose(weights.groupby(frame.region).sum(), [0.5, 0.3, 0.2])


@settings(max_examples=120)
@example("linear", 2, 1, "x", np.nan, 7, "panel")
@given(
    st.sampled_from(FAMILIES),
    st.integers(2, 12),
    st.integers(0, 6),
    st.sampled_from(["x", "tier", "y", "ai", "person", "task", "option"]),
    st.sampled_from([np.nan, np.inf, 0, -1, 1e12, "", "n/a", "<b>", True]),
    st.sampled_from([1, 7, 1000]),
    st.sampled_from(["random", "estimated", "panel"]),
)
def test_tiny_and_damaged_studies_never_crash(
    family, humans, others, name, value, every, labelling
):
    frame = small(family, humans, humans=humans, people=humans + others)
    frame[name] = frame[name].astype(object).where(frame.index % every > 0, value)
    try:
        result = run(
            frame.infer_objects(), family, methods=tuple(TITLES), folds=2, labelling=labelling
        )
    except InputError:
        return
    table = result.estimates
    assert (
        np.isfinite(table[["estimate", "ci_low", "ci_high"]]).all(axis=1) == (table.reason == "")
    ).all()
    sentences = [main_finding(result).sentence, *(check.summary for check in run_checks(result))]
    sentences.append(why_no_saving(result) or labels_saved(result).overall.sentence)
    assert not {"nan", "nan%", "inf"} & set(" ".join(sentences).split())
