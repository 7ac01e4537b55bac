"""The AI alone, people and the corrected figure, in one picture."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gai_core import Study, analyse
from gai_core.ai_alone import ai_against_people, fit_to_the_ai
from gai_core.kinds import KINDS
from tests.kinds.samples import small
from tests.kinds.test_many_items import RATED, ratings


def picture(frame, study):
    return ai_against_people(result := analyse(frame, study), fit_to_the_ai(result))


def series(frame, study):
    chart = picture(frame, study).chart
    return {each.name: dict(zip(chart.rows, each.value, strict=True)) for each in chart.series}


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_the_ai_alone_is_the_study_of_its_answers_with_the_same_weights(kind):
    frame, study = small(kind)
    study = study.replace(weights="size")
    found = series(frame, study)
    assert list(found) == ["The AI alone", "People", "Corrected"]
    copied = {study.outcome: frame[study.ai_prediction]}
    copied |= {study.worst: frame[study.ai_worst]} if study.worst else {}
    as_people = series(frame.assign(**copied), study)["People"]
    # A ladder's implied answers, and prices out of order, are worked out for people alone.
    loose = 0.05 * (kind.name in ("gabor_granger", "van_westendorp"))
    assert_allclose(
        [*found["The AI alone"].values()],
        [as_people[row] for row in found["People"]],
        rtol=1e-5 + loose,
        atol=loose,
    )
    assert not np.allclose([*found["The AI alone"].values()], [*found["People"].values()])


def test_an_ai_that_never_wavers_still_has_a_picture():
    frame, study = small(next(kind for kind in KINDS if kind.name == "pricing"))
    frame = frame.assign(**{study.ai_prediction: 1 * (frame.price < 8)})
    said = series(frame, study)["The AI alone"]
    assert "1% of them count as random" in picture(frame, study).caveats[0]
    assert max(said.values()) > 0.85 and min(said.values()) < 0.15


def test_choices_that_the_ai_did_not_make_are_not_filled_in():
    rng = np.random.default_rng(0)
    size, task = rng.integers(0, 2, (600, 3)), np.arange(600).repeat(3)
    people, ai = (
        (-slope * size - rng.gumbel(size=size.shape)).argsort().argsort().ravel() + 1.0
        for slope in (1, 2)
    )
    frame = pd.DataFrame(
        {"task": task, "size": size.ravel(), "y": np.where(task < 200, people, np.nan)}
    ).assign(ai=1 * (ai == 1))
    study = Study(family="choice", outcome="y", task="task", covariates=["size"])
    ranked = study.replace(ranked=True, ai_prediction="ai")
    slope = analyse(frame, study.replace(outcome="ai")).fit("primary").beta[0]
    said = [*series(frame, ranked)["The AI alone"].values()]
    assert_allclose(said, [-slope / 2, slope / 2], rtol=1e-5)
    assert not picture(frame, ranked).alerts


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("labelling", ["random", "panel"])
def test_items_that_only_one_side_rated(labelling):
    frame, study = ratings(items=6)[0], RATED.replace(labelling=labelling)
    frame = frame.assign(
        y=frame.y.where(frame.item != "Item 0"), ai=frame.ai.where(frame.item != "Item 1")
    )
    said = {row.label[:6]: value for row, value in series(frame, study)["The AI alone"].items()}
    market = frame[frame.y.isna()] if labelling == "panel" else frame
    assert_allclose(pd.Series(said).sort_index(), market.groupby("item").ai.mean())
    section = picture(frame, study)
    assert "all 4 figures" in section.sentence
    assert "no answer 20% of the time" in section.alerts[0]


def test_the_sentence_gives_each_sides_average_and_a_panel_is_not_the_market():
    frame, study = ratings(items=1)[0], RATED.replace(item=None)
    section = picture(frame, study)
    assert section.title == (
        f"The AI alone says {frame.ai.mean():.2f}, where people say {frame.y.mean():.2f}"
    )
    assert not section.caveats
    (said,) = series(frame, study.replace(labelling="panel"))["The AI alone"].values()
    assert said == pytest.approx(frame.ai[frame.y.isna()].mean())
    assert list(series(frame.dropna(), study)) == ["The AI alone", "People"]


def test_the_sentence_names_the_widest_gap_between_part_worths():
    frame, study = small(next(kind for kind in KINDS if kind.name == "conjoint"))
    found, section = pd.DataFrame(series(frame, study)), picture(frame, study)
    row = (found["The AI alone"] - found["People"]).abs().idxmax()
    assert section.title.endswith(f"differ most on {row.group}")
    assert f'For {row.group} "{row.label}"' in section.sentence


def test_gaps_in_both_directions_do_not_cancel():
    frame, _ = ratings(items=6)
    frame["ai"] = frame.groupby("item").y.transform("mean") + np.where(frame.index % 2, 1, -1)
    assert picture(frame, RATED).title == "The AI alone and people are 1.00 apart, on average"


def test_the_ai_is_counted_against_peoples_own_intervals_and_its_column_is_named():
    frame, _ = ratings(items=30, humans=12)
    frame["ai"] += frame.y.mean() - frame.ai.mean()
    section = picture(frame.assign(other=frame.index % 7), RATED.replace(ai_features=["other"]))
    said, people, corrected = section.chart.series
    outside = [
        sum(not a <= v <= b for v, a, b in zip(said.value, each.low, each.high, strict=True))
        for each in (people, corrected)
    ]
    assert outside[0] != outside[1]
    assert f"people's margin of error on {outside[0]} of the 30" in section.sentence
    assert any('the column "ai"' in each for each in section.caveats)
    assert not any("the column" in each for each in picture(frame, RATED).caveats)
