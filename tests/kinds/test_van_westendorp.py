"""Van Westendorp's price meter, against its definitions written out plainly."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from benchmarks import price_meter
from gai_core import InputError, Study, analyse, guess_study, read_table
from gai_core.files.source import SourceFile
from gai_core.kinds import KINDS
from gai_core.kinds.van_westendorp import sections
from gai_core.reports.content.view import View
from tests.banner.helpers import refits
from tests.kinds.samples import small
from tests.studies import told

STUDY = Study(
    family="linear",
    kind="van_westendorp",
    outcome="price",
    item="price_question",
    respondent="respondent",
    ai_prediction="twin_price",
)


def survey(step=0.01, humans=120, seed=0):
    frame = price_meter.people(400, np.random.default_rng(seed), step)
    return frame.assign(price=frame.price.where(frame.respondent <= humans))


def by_the_book(answers, weights=None):
    """The first price at which each rising curve reaches its falling one."""
    prices = np.unique(answers)
    below = np.average(answers[:, :, None] <= prices, axis=0, weights=weights)
    too_cheap, cheap, expensive, too_expensive = 1 - below[0], 1 - below[1], below[2], below[3]
    pairs = (
        (1 - cheap, too_cheap),
        (too_expensive, too_cheap),
        (expensive, cheap),
        (too_expensive, 1 - expensive),
    )
    return [prices[np.argmax(rising >= falling - 1e-12)] for rising, falling in pairs]


def human_only(result):
    return result.items[result.items.method == "primary"].estimate


@pytest.mark.parametrize("step", [0.01, 5])
def test_human_only_follows_the_definitions(step):
    frame = survey(step).assign(weight=lambda f: 1 + f.respondent % 5)
    answers, weights = frame.price.dropna().to_numpy().reshape(-1, 4), frame.weight[:480:4]
    assert_allclose(human_only(analyse(frame, STUDY)), by_the_book(answers))
    weighted = analyse(frame, STUDY.replace(weights="weight"))
    assert_allclose(human_only(weighted), by_the_book(answers, weights))


def test_people_out_of_order_are_reported_and_left_out():
    frame = survey()
    answers = frame.price.dropna().to_numpy().reshape(-1, 4)
    frame.loc[:11, "price"] = answers[:3, ::-1].ravel()
    result = analyse(frame, STUDY)
    assert "Left out 3 respondents (2%) whose prices are out of order" in told(result)
    assert (result.counts.human_respondents, result.counts.human_answers) == (117, 468)
    assert_allclose(human_only(result), by_the_book(answers[3:]))


@pytest.mark.simulation
def test_intervals_cover_and_a_biased_ai_still_narrows_them():
    found = price_meter.simulate(100, 0.01, 50)
    for prices, bands, _ in found.values():
        assert min(prices, bands) > 0.92
    assert found["gai"][2] < 0.95


def test_the_chart_draws_each_curve_under_its_name():
    frame = survey(5, humans=400)
    chart = sections.curves_section(View(analyse(frame, STUDY))).chart
    for curve in chart.curves[:4]:
        own = frame.price[frame.price_question == curve.name].to_numpy()
        below = (own[:, None] <= curve.x).mean(axis=0)
        assert_allclose(curve.y, 1 - below if "heap" in curve.name else below, atol=1e-9)


def test_a_row_per_person_is_recognised():
    frame = survey()
    wide = frame.pivot(index="respondent", columns="price_question", values=["price", "twin_price"])
    wide.columns = [("ai_" if "twin" in a else "") + b.lower().replace(" ", "_") for a, b in wide]
    table = read_table(SourceFile("meter.csv", wide.to_csv().encode()))
    found, expected = analyse(table.frame, guess_study(table)), analyse(frame, STUDY)
    pd.testing.assert_frame_equal(found.items, expected.items)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda f: f.replace({"Cheap": "Fine"}).query("price_question != 'Expensive'"),
            'it has "Fine"',
        ),
        (lambda f: pd.concat([f, f.head(1)]), "same price question twice"),
        (lambda f: f.assign(price=f.price.mask(f.index == 0, -99)), "below zero on row 1"),
        (lambda f: f.assign(price=1000 - f.price), "Hardly anyone's four prices rise"),
    ],
)
def test_bad_prices_are_explained(change, message):
    with pytest.raises(InputError, match=message):
        analyse(change(survey()), STUDY)


@pytest.mark.parametrize("labelling", ["random", "known"])
def test_target_shares_hold_among_the_people_who_are_kept(labelling):
    frame = survey().assign(age=lambda f: np.where(f.respondent % 2, "old", "young"), chance=0.3)
    muddled = (frame.age == "old") & (frame.respondent < 50)
    frame.loc[muddled, "price"] = 1000 - frame.price
    study = STUDY.replace(
        target_shares={"age": {"old": 50, "young": 50}},
        labelling=labelling,
        label_probability="chance" if labelling == "known" else None,
    )
    result = analyse(frame, study)
    is_old = frame.age.to_numpy()[result.design.units.rows[:, 0]] == "old"
    weighting = result.estimator.first.weighting
    for weights in (weighting.human, weighting.everyone):
        assert np.average(is_old, weights=weights) == pytest.approx(0.5)
    frame["half"] = frame.respondent // 2 % 2
    groups = refits(frame, result, "half").results
    for half, own in groups.items():
        inside = frame.half.to_numpy()[result.design.units.rows[:, 0]] == int(half)
        ages = frame.age.to_numpy()[own.design.units.rows[:, 0]]
        share = np.average(ages == "old", weights=own.estimator.first.weighting.human)
        assert share == pytest.approx(np.average(is_old, weights=weighting.human * inside))
    assert len(groups) == 2


@pytest.mark.parametrize(
    "names",
    [
        ["Too low", "Good value", "Getting expensive", "Too expensive"],
        ["so cheap", "good value price", "on the high side", "so expensive"],
        ["tch", "ch", "ex", "tex"],
    ],
)
def test_wording_means_the_same_in_a_header_and_in_a_cell(names):
    frame = survey().drop(columns="twin_price").dropna()
    expected = human_only(analyse(frame, STUDY.replace(ai_prediction=None)))
    frame["price_question"] = names * (len(frame) // 4)
    wide = frame.pivot(index="respondent", columns="price_question", values="price")
    wide.columns = [f"At what price is it {name}?" if " " in names[0] else name for name in wide]
    table = read_table(SourceFile("meter.csv", wide.to_csv().encode()))
    assert_allclose(human_only(analyse(table.frame, guess_study(table))), expected)
    assert_allclose(human_only(analyse(frame, STUDY.replace(ai_prediction=None))), expected)


def test_estimated_chances_see_a_column_of_target_shares():
    frame = survey(humans=400)
    frame["rich"] = frame.respondent % 2
    frame["price"] += 30 * frame.rich
    asked = np.random.default_rng(0).random(401) < np.where(np.arange(401) % 2, 0.6, 0.15)
    frame["price"] = frame.price.where(asked[frame.respondent])
    study = STUDY.replace(labelling="estimated", target_shares={"rich": {"0": 0.5, "1": 0.5}})
    named = study.replace(covariates=("rich",), categorical=("rich",))
    assert_allclose(analyse(frame, study).fit("gai").beta, analyse(frame, named).fit("gai").beta)


def test_the_check_on_the_ai_compares_prices():
    kind = next(each for each in KINDS if each.name == "van_westendorp")
    frame, study = small(kind)
    result = analyse(frame, study)
    kept = frame.iloc[np.unique(result.design.units.rows)].dropna(subset=study.outcome)
    check = next(each for each in kind.every_check(result) if each.question.startswith("How good"))
    assert f"{kept[study.outcome].mean():.1f} for people" in check.summary
