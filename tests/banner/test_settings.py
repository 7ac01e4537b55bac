"""Chances, target shares and blanks by segment, and what makes a letter safe."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gai_core import Study, analyse
from gai_core.banner.layout import laid_out
from tests.banner.helpers import banner_of, refits
from tests.banner.test_averages import GRID, ONE, cells, survey

SLOPE = Study(
    family="linear",
    outcome="y",
    covariates=["x"],
    respondent="who",
    decisions={"compare": "effects"},
)


def test_known_chances_weight_the_humans():
    frame = survey().assign(p=lambda f: np.where(f.ai > 0, 0.4, 0.1))
    found = cells(frame, ONE.replace(labelling="known", label_probability="p"), "primary")
    expected = [np.average(own.y, weights=1 / own.p) for _, own in frame.dropna().groupby("age")]
    assert_allclose(found.estimate, expected)


def test_a_blank_segment_is_in_no_cell():
    frame = survey().assign(age=lambda f: f.age.where(f.who % 3 > 0))
    assert_allclose(cells(frame, ONE, "primary").estimate, frame.groupby("age").y.mean())


def test_an_ai_that_knows_only_the_segments_gaps_widens_no_cell():
    noise = np.random.default_rng(0).normal(size=1000)
    frame = survey().assign(y=lambda f: f.y + 3 * f.age, ai=lambda f: 3 * f.age + noise)
    own, gai = (cells(frame, ONE, method).std_error for method in ("primary", "gai"))
    assert (gai / own).mean() < 1.02


def test_a_stabilised_cell_keeps_half_its_variance():
    own, pooled = (cells(survey(20), GRID, m) for m in ("primary", "primary_stabilised"))
    assert (pooled.std_error.to_numpy() > 0.6 * own.std_error.to_numpy()).all()


def test_a_later_columns_letters_are_its_own_and_a_biased_method_has_none():
    frame = survey().assign(y=lambda f: f.y + 3 * (f.age == 1))
    table = laid_out(banner_of(frame, analyse(frame, ONE), "by 0", "age"))
    assert table.blocks[0][1][0].by_method["GAI, stabilised"][4].letters == "C E F"
    assert not any(cells(frame.assign(ai=frame.ai + frame.age), ONE, "naive").higher_than)


@pytest.mark.parametrize(
    ("gap", "people", "has_letter"), [(0.22, 600, False), (0.3, 600, True), (0.3, 200, False)]
)
def test_a_models_letters_allow_for_the_pairs_and_for_shared_people(gap, people, has_letter):
    # A gap of 0.1 is one standard error. Three pairs need 2.4, or 3.4 if the margins are added.
    at = np.arange(600)
    frame = pd.DataFrame({"who": at % people, "age": at // 200, "x": at // 2 % 2 * 2 - 1})
    frame["y"] = at % 2 * 2 - 1 + gap * frame.x * (frame.age == 0)
    frame["x"] *= 1 + 1e-3 * (at % 5)
    assert any(cells(frame, SLOPE, "primary").higher_than) == has_letter


def test_no_segments_model_is_raked_by_itself():
    frame = survey().dropna().assign(x=lambda f: f.ai)
    frame["sex"] = np.where(frame.who % np.where(frame.age == 0, 2, 4), "f", "m")
    result = analyse(frame, SLOPE.replace(target_shares={"sex": {"f": 0.3, "m": 0.7}}))
    frame["w"] = frame.sex.map(pd.Series({"f": 0.3, "m": 0.7}) / frame.sex.value_counts())
    alone = analyse(frame[frame.age == 0], SLOPE.replace(weights="w"))
    own = refits(frame, result, "age").results["0"]
    assert_allclose(own.fit("primary").beta, alone.fit("primary").beta, rtol=1e-5)
