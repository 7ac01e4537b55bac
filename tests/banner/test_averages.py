"""Means and shares by segment, against plain formulas, statsmodels, scipy and simulation."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import t, ttest_ind, ttest_rel
from statsmodels.formula.api import wls

from benchmarks import segments as bench
from benchmarks.segments import GRID, METHODS, simulated
from gai_core import InputError, Study, analyse, segments
from gai_core.banner.averages import Answers, Averages
from gai_core.banner.backtest import backtest_section
from gai_core.banner.sections import gap_sections, segments_saving
from gai_core.banner.segments import even_cuts
from gai_core.engine.cell_pooling import pool_cells
from gai_core.engine.pooling import pool
from tests.banner.helpers import banner_of

ONE = Study(family="linear", outcome="y", ai_prediction="ai")
EXACT = {"learner": "as_is", "safeguard": False}


@cache
def survey(items=1, family="linear", people=1000):
    frame = simulated(people, items, np.random.default_rng(1), family)
    frame = frame.rename(columns={"by 2": "age", "by 4": "region"})
    return frame.assign(y=frame.y.where(frame.who < people // 5), weight=1.0 + frame.who % 3)


def cells(frame, study, method, by="age"):
    found = segments(frame, study.replace(methods=method), [by])
    return found.set_index("group") if found["item"].nunique() == 1 else found


def test_the_table_has_the_promised_columns_and_the_stabilised_cells():
    found = segments(survey(), ONE, ["age", "region"])
    promised = "column group item method estimate std_error ci_low ci_high humans higher_than"
    assert list(found)[:10] == promised.split()
    assert set(found.method) == {"primary", "ppi", "ppi++", "gai", "gai_stabilised"}
    assert found.query("method == 'gai'").groupby("column").humans.sum().tolist() == [200, 200]
    alone = segments(survey().dropna(), ONE.replace(ai_prediction=None), "age")
    assert set(alone.method) == {"primary", "primary_stabilised"}


@pytest.mark.parametrize("confidence", [0.95, 0.8])
def test_human_only_is_each_segments_weighted_mean(confidence):
    study = ONE.replace(weights="weight", confidence=confidence)
    fit = wls("y ~ C(age) - 1", humans := survey().dropna(), weights=humans.weight).fit(
        cov_type="HC2"
    )
    found = cells(survey(), study, "primary")
    assert_allclose(found.estimate, fit.params)
    assert_allclose(found.std_error, fit.bse)
    plain = cells(survey(), study.replace(weights=None), "primary").loc["3"]
    own = humans.y[humans.age == 3]
    expected = wls("y ~ 1", own.to_frame()).fit().conf_int(1 - confidence).iloc[0]
    assert_allclose([plain.ci_low, plain.ci_high], expected)


def test_gai_is_the_mean_prediction_plus_the_mean_residual():
    frame = survey().assign(r=lambda f: f.y - f.ai)
    found = cells(frame, ONE.replace(weights="weight", **EXACT), "gai")

    def mean(rows, name):
        return (rows[name] * rows.weight).groupby(rows.age).sum() / rows.weight.groupby(
            rows.age
        ).sum()

    assert_allclose(found.estimate, mean(frame, "ai") + mean(frame.dropna(), "r"))
    own = frame[frame.age == 0]
    alone = analyse(own, ONE.replace(methods=("gai", "ppi"), **EXACT)).estimates.set_index("method")
    for method in ("gai", "ppi"):
        cell = cells(frame, ONE.replace(**EXACT), method).loc["0"]
        assert cell.estimate == pytest.approx(alone.estimate[method])
        assert cell.std_error == pytest.approx(alone.std_error[method], rel=0.01)


def test_the_total_is_the_studys_own_estimate():
    for family, back in (("linear", float), ("poisson", np.exp)):
        result = analyse(frame := survey(1, family), ONE.replace(family=family))
        total = banner_of(frame, result, "age").blocks[0].total.lead.value
        assert total == pytest.approx([back(result.fit("gai").beta[0])])


def test_repeated_answers_count_as_one_persons():
    frame = survey()
    twice = pd.concat([frame, frame], ignore_index=True)
    study = ONE.replace(respondent="who", **EXACT)
    for method in ("primary", "gai"):
        pd.testing.assert_frame_equal(cells(twice, study, method), cells(frame, study, method))


def p_value(frame, study, column):
    result = analyse(frame, study.replace(methods="primary"))
    codes = frame[column].to_numpy()[result.design.units.rows[:, 0]]
    return np.nanmax(Averages(Answers(result.estimator), codes, 2).p_values("primary"))


def test_a_pairs_test_is_welchs_or_the_paired_one():
    rng, study = np.random.default_rng(0), Study(family="linear", outcome="y", respondent="who")
    noise = rng.normal(size=(2, 30))
    noise = (noise - noise.mean(axis=1, keepdims=True)) / noise.std(axis=1, keepdims=True)
    y = np.array([noise[0] + 0.4, (noise[0] + noise[1]) / (noise[0] + noise[1]).std()])
    frame = pd.DataFrame({"y": y.ravel(), "side": np.repeat([0, 1], 30), "who": range(60)})
    assert p_value(frame, study, "side") == pytest.approx(ttest_ind(*y, equal_var=False).pvalue)
    paired = frame.assign(who=frame.who % 30)
    assert p_value(paired, study, "side") == pytest.approx(ttest_rel(*y).pvalue)


@pytest.mark.parametrize("family", ["linear", "logistic", "poisson"])
def test_false_letters_are_rare(family):
    assert bench.false_letters(family, 12).max() <= 0.05


def test_letters_allow_for_the_pairs_and_the_headline_for_the_whole_table():
    def told(gap, columns=("side",), **changes):
        frame = pd.DataFrame({"y": np.tile([-1.0, 1.0], 300), "side": np.arange(600) // 200})
        frame["y"] += gap * (frame.side == 0)
        frame = frame.assign(other=np.arange(600) // 2 % 10)
        study = Study(family="linear", outcome="y", **changes)
        found = segments(frame, study, ["side"]).query("group == '0'").higher_than.tolist()
        return found, "is higher" in gap_sections(
            banner_of(frame, analyse(frame, study), *columns)
        )[0].title

    # A gap of 0.1 is one standard error. One pair needs 1.97, three 2.4, and 48 pairs 3.3.
    assert told(0.23) == ([(), ()], False)
    assert told(0.23, confidence=0.9) == ([("1", "2")] * 2, True)
    assert told(0.3) == ([("1", "2")] * 2, True)
    assert not told(0.3, ("side", "other"))[1]


def test_a_gap_that_is_clear_but_small_makes_no_headline():
    frame = pd.DataFrame({"y": np.tile([-1.0, 1.0], 10_000), "side": np.arange(20_000) // 10_000})
    frame["y"] += 0.1 * frame.side
    result = analyse(frame, Study(family="linear", outcome="y"))
    assert gap_sections(banner_of(frame, result, "side"))[0].title == "The gaps by side are small"


def test_one_row_is_pooled_as_many_items_are():
    rng = np.random.default_rng(0)
    direct, base = rng.normal(size=9) / 2, rng.integers(10, 60, 9).astype(float)
    ours = pool_cells(direct[None], base[None], np.array([[2.0]]), np.eye(1), np.zeros((1, 9)))
    theirs = pool(direct, np.diag(2 / base))
    assert_allclose(ours.mean[0], theirs.estimate, atol=1e-4)
    assert_allclose(ours.variance[0], theirs.covariance.diagonal(), rtol=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_cells_follow_the_answers_scale_and_ignore_the_order_of_rows(method):
    frame = survey(4)
    moved = frame.assign(y=10 * frame.y + 3, ai=10 * frame.ai + 3).sample(frac=1, random_state=0)
    one, other = cells(frame, GRID, method), cells(moved, GRID, method)
    assert_allclose(10 * one.estimate + 3, other.estimate, rtol=1e-4)
    assert_allclose(10 * one.std_error, other.std_error, rtol=1e-4)


def test_a_segment_with_no_humans_is_predicted_from_the_ais_gap():
    frame = survey(4).copy()
    frame.loc[frame.who >= 900, ["age", "ai"]] = np.column_stack([[9] * 400, frame.ai[-400:] + 2])
    found = segments(frame, GRID, ["age"])
    own, others = (
        found.query(f"method == 'gai_stabilised' and group {is_} '9'") for is_ in ("==", "!=")
    )
    assert own.predicted.all() and not others.predicted.any() and not own.humans.any()
    assert (own.estimate > 1).all() and not any(own.higher_than)
    assert own.std_error.min() > 1.5 * others.std_error.max()
    assert found.query("method == 'gai' and group == '9'").reason.str.contains("Fewer").all()


def test_an_unusual_cell_is_flagged_and_stays_near_its_own_answers():
    frame = survey(20).copy()
    frame.loc[(frame.age == 3) & (frame["item"] == 5), "y"] += 2.2
    found, own = cells(frame, GRID, "gai_stabilised"), cells(frame, GRID, "gai")
    assert found[found.contradicts][["group", "item"]].to_numpy().tolist() == [["3", "5"]]
    assert (abs(found.estimate - own.estimate) < 1.2 * own.std_error)[found.contradicts].all()


def test_a_multinomials_shares_add_up_and_stay_in_range():
    frame = survey().assign(
        y=lambda f: pd.cut(f.y, [-9, 0, 2.5, 9], labels=list("abc")).astype(object),
        ai=lambda f: pd.cut(f.ai, [-9, 0, 2, 9], labels=list("abc")).astype(object),
    )
    found = segments(frame, ONE.replace(family="multinomial", methods=METHODS), ["age"])
    assert_allclose(found.groupby(["method", "group"]).estimate.sum(), 1)
    assert ((found.ci_low >= 0) & (found.ci_low <= found.estimate) & (found.ci_high <= 1)).all()
    own = found.query("method == 'primary'").pivot_table("estimate", "group", "item")
    assert_allclose(own, pd.crosstab(frame.age, frame.y, normalize="index"))


def test_a_share_of_none_has_wilsons_interval():
    frame = survey(1, "logistic").assign(y=lambda f: f.y * (f.age != 3))
    own = cells(frame, ONE.replace(family="logistic"), "primary").loc["3"]
    pull = t.ppf(0.975, own.humans - 1) ** 2 / own.humans
    assert (own.ci_low, own.ci_high) == (0, pytest.approx(pull / (1 + pull)))


def test_numbers_are_banded_and_levels_merged():
    frame = survey().assign(
        years=lambda f: 18 + f.who * 7 % 60, region=lambda f: f.region.mask(f.who < 3)
    )
    banner = [
        {"column": "years", "cuts": [30, 50]},
        {"column": "region", "merged": {3: "East", 5: "East"}},
    ]
    study = ONE.replace(methods="primary", decisions={"banner": banner})
    found, humans = (
        segments(frame, study, ["years", "region"]).set_index("group"),
        frame.dropna(subset="y"),
    )
    assert list(found.index) == ["Under 30", "30 to 49", "50 or more", "0", "1", "2", "East", "4"]
    assert found.estimate["30 to 49"] == pytest.approx(
        humans.y[humans.years.between(30, 49)].mean()
    )
    assert found.estimate["East"] == pytest.approx(humans.y[humans.region.isin([3, 5])].mean())
    assert segments(frame, ONE, ["years"]).group.nunique() == 3
    alerts = gap_sections(banner_of(frame, analyse(frame, ONE), "region"))[0].alerts
    assert alerts == ("3 answers with no region count in the total alone.",)


@pytest.mark.parametrize(
    ("by", "decisions", "cause"),
    [
        ([], {}, "Name columns"),
        (["gone"], {}, "no column"),
        (["y"], {}, "the answer"),
        (["name"], {}, "makes 1,000 segments"),
        (["age"], {"banner": [{"column": "age", "merged": {"7": "Old"}}]}, 'no level "7"'),
        (["age"], {"banner": [{"column": "age", "cuts": [2, 1]}]}, "must rise"),
        (["name"], {"banner": [{"column": "name", "cuts": [2]}]}, "Only a number"),
        (["age"], {"compare": "importance"}, "decisions.compare"),
    ],
)
def test_what_makes_no_table_is_refused_by_name(by, decisions, cause):
    with pytest.raises(InputError, match=cause):
        segments(
            survey().assign(name=lambda f: "P" + f.who.astype(str)),
            ONE.replace(decisions=decisions),
            by,
        )


def test_the_saving_credits_the_ai_only_if_it_helps_and_the_backtest_agrees():
    frame = survey(4)
    banner = banner_of(frame, analyse(frame, GRID), "age", "region")
    assert " points" in segments_saving(banner).sentence
    useless = frame.assign(ai=np.random.default_rng(0).normal(size=len(frame)))
    told = segments_saving(banner_of(useless, analyse(useless, GRID), "age", "region"))
    assert "the AI adds nothing measurable" in told.sentence
    _, measured, expected, covered = backtest_section(banner, 25).tables[0].rows[-1]
    assert measured.value == pytest.approx(expected.value, abs=0.12)
    assert measured.value > 0.3 and covered.value > 0.93


@pytest.mark.simulation
def test_pooling_and_the_ai_save_on_the_policy_grid(public_data):
    found = bench.trials_of(bench.Case(*bench.policy_grid(), bench.DEMOGRAPHICS), 30)
    whole = bench.scored(found)
    assert whole["Pooling and the AI save"] > max(0.47, whole["Pooling alone saves"] + 0.07)
    assert min(whole["GAI covers"], whole["Stabilised covers"]) > 0.93
    assert bench.scored(found[found.column == "party"])["Pooling and the AI save"] > 0.05


def test_a_more_spread_segment_far_from_the_rest_keeps_its_own_error():
    side = np.repeat([0, 1, 2], [90, 70, 40])
    y = np.tile([-1.0, 1.0], 100) * np.where(side == 2, 3, 1) + 6 * side
    frame, study = pd.DataFrame({"y": y, "age": side}), Study(family="linear", outcome="y")
    own, pooled = (cells(frame, study, m).std_error["2"] for m in ("primary", "primary_stabilised"))
    assert pooled == pytest.approx(own, rel=0.05)


def test_the_ai_adds_no_noise_to_an_item_on_which_people_nearly_agree():
    frame = survey(4).assign(y=lambda f: f.y * np.where(f["item"] == 1, 0.05, 1))
    own, pooled = (
        cells(frame, GRID, m).query("item == '1'") for m in ("primary", "gai_stabilised")
    )
    assert not pooled.contradicts.any() and pooled.std_error.mean() < 1.5 * own.std_error.mean()


@pytest.mark.parametrize("outlier", [99, 1e7, 1e300])
def test_an_outlier_leaves_the_bands_as_they_are(outlier):
    assert even_cuts(pd.Series([*range(20, 80), outlier])) == (40, 60)


@pytest.mark.parametrize(("column", "is_pooled"), [("by 1", False), ("age", True)])
def test_one_question_needs_four_segments_to_be_pooled(column, is_pooled):
    plain, stabilised = (cells(survey(), ONE, m, column) for m in ("gai", "gai_stabilised"))
    assert plain.ci_low.equals(stabilised.ci_low) != is_pooled
