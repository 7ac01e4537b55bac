"""Gabor-Granger: ladders that stop early, scales, and people who contradict themselves."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from gai_core import InputError, Study, analyse
from gai_core.kinds import guess_roles, kind_of
from sample_data.ladder import PRICES, streaming_ladder
from sample_data.simulating import hide_answers
from tests.banner.helpers import refits

WORDS = ["Definitely not", "Probably not", "Might or might not", "Probably", "Definitely"]


@cache
def sample():
    made = streaming_ladder(np.random.default_rng(1))
    frame = made.frame[made.frame.respondent <= 200].copy()
    hide_answers(frame, made.study, 80, np.random.default_rng(1))
    return frame.astype({"buy": float}), made.study.replace(methods=("primary", "gai"))


@cache
def complete():
    return analyse(*sample())


def asked(frame, start, name="buy"):
    """From the first price, up after a yes and down after a no, until the answer turns."""
    said = frame[name].to_numpy().reshape(-1, len(PRICES))
    starts = {"up": 0, "down": len(PRICES) - 1, "random": np.arange(len(said)) % len(PRICES)}
    first, turn = np.broadcast_to(starts[start], len(said))[:, None], said.sum(1, keepdims=True)
    rung = np.arange(len(PRICES))
    was_asked = (rung >= np.minimum(first, turn - 1)) & (rung <= np.maximum(first, turn))
    return (was_asked | np.isnan(turn)).ravel()


def remark(result, code):
    return next((each for each in (*result.warnings, *result.notes) if each.code == code), None)


def test_human_only_is_a_logit_with_errors_by_person():
    humans = sample()[0].dropna()
    fit = sm.Logit(humans.buy, sm.add_constant(humans.price)).fit(
        disp=False, cov_type="cluster", cov_kwds={"groups": humans.respondent}
    )
    np.testing.assert_allclose(complete().fit("primary").beta, fit.params, rtol=1e-6)
    np.testing.assert_allclose(complete().fit("primary").std_error, fit.bse, rtol=0.03)


@pytest.mark.parametrize("start", ["up", "down", "random"])
def test_a_ladder_that_stops_early_gives_the_whole_ladders_result(start):
    frame, study = sample()
    was_asked = asked(frame, start)
    short = frame.assign(
        buy=frame.buy.where(was_asked),
        twin_buy=frame.twin_buy.where(asked(frame, start, "twin_buy")),
    )
    result = analyse(short, study)
    pd.testing.assert_frame_equal(result.estimates, complete().estimates)
    assert result.counts == complete().counts
    assert remark(result, "implied_answers").values["answers"] == f"{(~was_asked).sum()} answers"


@pytest.mark.parametrize("start", ["up", "down", "random"])
def test_unasked_prices_need_no_rows(start):
    frame = sample()[0].dropna().drop(columns="twin_buy")
    short = frame[asked(frame, start)]
    study = Study(**guess_roles(short), methods="primary")
    assert kind_of(study).name == "gabor_granger"
    result = analyse(short, study)
    np.testing.assert_allclose(result.fit("primary").beta, complete().fit("primary").beta)
    family = analyse(frame[frame.household == "Family"], study)
    own = refits(short, result, "household").results["Family"]
    np.testing.assert_allclose(own.fit("primary").beta, family.fit("primary").beta)


def test_prices_left_out_at_random_are_not_filled_in():
    frame, study = sample()
    seen = np.random.default_rng(0).random(len(frame)) < 0.4
    result = analyse(frame.assign(buy=frame.buy.where(seen)), study)
    assert result.counts.human_answers == frame.buy[seen].count()
    assert remark(result, "open_prices") in result.warnings


def test_an_ai_that_followed_the_humans_path_is_refused():
    frame, study = sample()
    with pytest.raises(InputError, match="give their answers away"):
        analyse(frame[asked(frame, "up")], study)


def test_people_who_contradict_themselves_are_counted_and_kept():
    frame, study = sample()
    odd = frame.respondent.isin(frame.dropna().respondent.unique()[:3])
    result = analyse(frame.assign(buy=frame.buy.mask(odd, (frame.price == 9) * 1.0)), study)
    assert remark(result, "contradictory_people").values["odd"] == 3
    assert result.counts == complete().counts
    assert remark(complete(), "contradictory_people") is None


@pytest.mark.parametrize("scale", [[1, 2, 3, 4, 5], [5, 4, 3, 2, 1], WORDS])
def test_a_guessed_cut_is_warned_of_and_a_chosen_one_is_not(scale):
    frame, study = sample()
    turn = np.arange(len(frame)) // 7

    def on_the_scale(yes):
        return pd.Series(np.where(yes == 1, 3 + turn % 2, turn % 3)).map(dict(enumerate(scale)))

    scaled = frame.assign(
        buy=on_the_scale(frame.buy).where(frame.buy.notna()), twin_buy=on_the_scale(frame.twin_buy)
    )
    assert Study(**guess_roles(scaled), methods=study.methods) == study
    guessed, chosen = analyse(scaled, study), analyse(scaled, study.replace(top_box=scale[3:]))
    assert remark(guessed, "guessed_top_box") in guessed.warnings
    assert remark(chosen, "guessed_top_box") is None
    for result in (guessed, chosen):
        pd.testing.assert_frame_equal(result.estimates, complete().estimates)


def test_a_scale_in_unknown_words_is_asked_about():
    frame, study = sample()
    scaled = frame.assign(buy=np.resize(["Sicher", "Vielleicht", "Nie"], len(frame)))
    with pytest.raises(InputError, match="Pick those that count as buying"):
        analyse(scaled, study)


def test_it_needs_a_price():
    frame, study = sample()
    with pytest.raises(InputError, match="the price among its covariates"):
        analyse(frame, study.replace(covariates=()))
    with pytest.raises(InputError, match="a row for each respondent and price"):
        analyse(frame.iloc[::7].drop_duplicates("respondent"), study)


def test_every_group_has_the_whole_studys_top_box():
    frame, study = sample()
    turn, is_family = np.arange(len(frame)) // 7, frame.household == "Family"
    # Families never give the top point, so alone their cut would be guessed lower.
    points = np.where(frame.buy == 1, np.where(is_family, 4, 4 + turn % 2), 1 + turn % 3)
    scaled = frame.assign(buy=pd.Series(points, frame.index).where(frame.buy.notna()))
    found, expected = (
        refits(own, analyse(own, study), "household").results["Family"] for own in (scaled, frame)
    )
    assert found.study.top_box == ("4", "5")
    pd.testing.assert_frame_equal(found.estimates, expected.estimates)
