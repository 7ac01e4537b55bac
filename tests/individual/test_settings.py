"""Weights, chances and other settings in individual utilities, on short chains."""

from dataclasses import replace
from io import BytesIO

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from benchmarks.utilities import STUDY, simulated
from gai_core import analyse, utilities
from gai_core.engine import hierarchy
from gai_core.individual import client_simulator
from gai_core.individual.basis import Basis
from gai_core.individual.fit import ALONE, WITH_TWINS, Individuals
from gai_core.individual.parts import basis_notes, parts_of, respondents_section
from gai_core.individual.scenario import Scenario
from gai_core.individual.simulator import shares_section
from gai_core.individual.utilities_book import tables_of
from gai_core.reports.content.view import View
from tests.app.driving import start

HUMANS = STUDY.replace(ai_prediction=None)


@pytest.fixture(autouse=True)
def short_chains(monkeypatch):
    for name, value in (("BURN_IN", 100), ("FIRST_RUN", 200), ("FEWEST_EFFECTIVE", 0)):
        monkeypatch.setattr(hierarchy, name, value)


def small(ai_only=0):
    frame = simulated(40, ai_only, np.random.default_rng(0)).frame
    return frame.assign(kind=np.where(frame.who % 2, "a", "b"))


def fitted(frame, study):
    result = analyse(frame, study)
    return View(result), Basis(frame, result)


@pytest.mark.parametrize("by", ["weights", "label_probability"])
def test_weights_and_chances_that_follow_tastes_are_not_shrunk_away(by):
    """With three tasks, people's utilities lean heavily on the prior."""
    found = simulated(1500, 0, rng := np.random.default_rng(0), likeness=0, tasks=3)
    frame, taste = found.frame, found.beta[:, 4]
    chance = np.where(taste > 0.8, 0.8, 0.2)
    frame = frame.assign(chance=chance[frame.who])
    if by == "weights":
        study, truth = HUMANS.replace(weights="chance"), np.average(taste, weights=chance)
    else:
        frame["chosen"] = frame.chosen.where((rng.random(1500) < chance)[frame.who])
        study, truth = STUDY.replace(labelling="known", label_probability="chance"), taste.mean()
    fit = Individuals(frame, analyse(frame, study), ())
    for method in fit.methods:
        large = fit.market(method).average(np.eye(5)[[3]], lambda utility: utility)
        assert abs(large.mean() - truth) < 2 * large.std()


def test_ai_only_people_take_after_the_humans_who_stand_for_them():
    frame = small(40)
    is_sure = (frame.who < 20).to_numpy()
    frame = frame.assign(chance=np.where(is_sure, 1, 1 / 3), twin=1 * (frame.option == 0))
    study = STUDY.replace(labelling="known", label_probability="chance")
    fit = Individuals(frame, analyse(frame, study), ())
    draws = fit.draws(WITH_TWINS)
    marked = np.zeros_like(draws.beta) + (np.arange(40) < 20)
    fit._draws[WITH_TWINS] = replace(draws, beta=marked, effects=0 * draws.effects, c=0 * draws.c)
    assert not fit.market(WITH_TWINS).beta[..., 40:].any()


def test_ai_only_people_beyond_the_limit_still_weigh(monkeypatch):
    monkeypatch.setattr("gai_core.individual.fit.MOST_AI_ONLY", 10)
    market = fitted(small(40), STUDY)[1].everyone.market(WITH_TWINS)
    assert len(market.usual) == 50 and market.usual[40:].sum() == pytest.approx(0.5)


def test_the_humans_weights_reach_the_shares_the_hit_rate_and_the_table():
    frame = small().assign(weight=lambda f: np.where(f.kind == "a", 4.0, 1.0))
    view, basis = fitted(frame, HUMANS.replace(weights="weight"))
    assert basis.everyone.market(ALONE).usual[1::2].sum() == pytest.approx(0.8)
    held = basis.hold_out
    own = np.log(held.chances[ALONE][held.y == 1])
    assert held.log_likelihood(ALONE) == pytest.approx(
        np.average(own, weights=np.where(held.person % 2, 4, 1))
    )
    assert_allclose(tables_of(view, basis)["Raw"].Weight[:2], [0.4, 1.6])


def test_held_out_choices_are_not_fitted(monkeypatch):
    def sample(choices, *others, **named):
        seen.append(set(choices.counts))
        return hierarchy.sample(choices, *others, **named)

    seen = []
    monkeypatch.setattr("gai_core.individual.quality.sample", sample)
    assert len(fitted(small(), HUMANS)[1].hold_out.y) == 2 * 40 and seen == [{8}]


def test_a_logged_price_is_predicted_on_its_logarithm():
    frame = small()
    found = utilities(frame, HUMANS.replace(logged=["price"]))
    task = frame.head(3).assign(brand="A", large=0, price=[1, 2, 4])
    beta = found._fit.market(ALONE).beta[:, -1, 0]
    scores = task.price.to_numpy() ** beta[:, None]
    assert_allclose(found.predict(task), (scores.T / scores.sum(axis=1)).mean(axis=1), atol=1e-5)


def test_a_fit_that_never_settles_says_so(monkeypatch):
    monkeypatch.setattr(hierarchy, "FEWEST_EFFECTIVE", 1000)
    monkeypatch.setattr(hierarchy, "LONGEST_RUN", 200)
    view, basis = fitted(small(), HUMANS)
    assert "had not converged" in shares_section(Scenario(view, basis.everyone)).alerts[0]


def test_what_the_whole_market_model_gives_or_passes_over_is_said():
    asked = {"drop_random": True, "traits": ["kind"], "utilities": "market"}
    view = View(analyse(small(), HUMANS.replace(decisions=asked)))
    assert "random answerers and the respondents' traits" in basis_notes(view, None)[-1]
    asked = {"utilities": "individual", "banner": ["kind"], "traits": ["kind"]}
    view, basis = fitted(small(), HUMANS.replace(decisions=asked))
    (note,) = basis_notes(view, basis)
    assert "banner table and its gaps come from the whole-market model" in note
    assert "whole market" in parts_of(view, basis)["Willingness to pay"].sections()[0].caveats[-1]


def test_it_is_said_when_tasks_are_too_few_to_find_random_answerers():
    view, basis = fitted(small().query("task < 3"), HUMANS)
    assert "too few tasks" in respondents_section(view, basis).alerts[0]


def test_a_model_of_positions_alone_has_only_raw_utilities():
    view, basis = fitted(small(), HUMANS.replace(covariates=(), constants=True))
    assert list(tables_of(view, basis)) == ["Raw"]


def test_zero_centred_none_is_measured_from_the_average_product():
    view, basis = fitted(small().query("option < 2"), HUMANS.replace(none_option=True))
    raw, diffs, _ = tables_of(view, basis).values()
    average = raw["large (per unit)"] / 2 + 2.5 * raw["price (per unit)"]
    scale = diffs["brand: A"] / raw["brand: A"]
    assert_allclose(diffs["None of these"], (raw["None of these"] - average) * scale)


def test_the_clients_workbook_is_weighted_and_names_no_small_segment(monkeypatch):
    monkeypatch.setattr(client_simulator, "_ROWS", 40)
    frame = small().assign(kind=lambda f: np.where(f.who < 4, "rare", "usual"))
    frame["weight"] = np.where(frame.who < 4, 9.0, 1.0)
    view, basis = fitted(frame, HUMANS.replace(weights="weight", decisions={"traits": ["kind"]}))
    saved = client_simulator.client_simulator(Scenario(view, basis.everyone), "", "")
    book = openpyxl.load_workbook(BytesIO(saved))
    listed = {cell for row in book["Lists"].values for cell in row}
    assert "kind: usual" in listed and "kind: rare" not in listed
    weights = next(own[1:] for own in zip(*book["People"].values, strict=True) if "Weight" in own)
    assert sum(sorted(weights)[-4:]) == pytest.approx(sum(weights) / 2)


def test_the_segment_of_a_trait_that_was_taken_out_can_be_forgotten():
    app = start("simulated_coffee_conjoint").switch_page("pages/decisions.py").run()
    app.multiselect(key="decisions traits").set_value(["drinks_daily"]).run()
    app.selectbox(key="people drinks_daily").set_value("No").run()
    app.multiselect(key="decisions traits").set_value([]).run()
    assert "set aside" in app.warning[0].value
    next(each for each in app.button if each.label.startswith("Forget")).click().run()
    assert not app.exception and not app.warning
