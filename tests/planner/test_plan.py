import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gai_core import InputError, backtest, plan
from gai_core.insights.planner.margins import Margins
from gai_core.insights.planner.plan import Market, plan_with
from gai_core.reports.figures import figure
from gai_core.reports.plan import ai_chart, cost_chart, plan_table
from tests.backtest.studies import RATING, ratings

COSTS = {"human_cost": 10, "ai_cost": 0.5}


def margins(left, clear=True):
    return Margins(1.0, left, clear, 0.95, 10, 0.5)


def every_mix(market):
    humans, ai_only = np.meshgrid(np.arange(10, 130), np.arange(3000))
    cost = market.human_cost * humans + market.ai_cost * (humans + ai_only) * (ai_only > 0)
    return cost, market.margins.margin(humans[0], humans + ai_only)


@given(left=st.floats(0.2, 1.2), ai_cost=st.floats(0.05, 12), wanted=st.floats(0.18, 0.5))
def test_no_mix_is_cheaper_for_a_margin_or_better_for_a_budget(left, ai_cost, wanted):
    market = Market(margins(left), 10, ai_cost)
    cost, margin = every_mix(market)
    cheapest, best = market.cheapest(wanted), market.best(1000)
    assert cheapest.margin <= wanted and best.cost <= 1000 + 1e-6
    assert cheapest.cost == pytest.approx(cost[margin <= wanted].min())
    assert best.margin == pytest.approx(margin[cost <= 1000].min())


def test_the_human_share_is_the_textbook_one_in_a_large_study():
    found = plan_with(margins(0.4), "a", 10, 0.5, margin=0.005)
    assert found.recommended.human_share == pytest.approx(np.sqrt(0.4 * 0.5 / (0.6 * 10)), rel=0.01)
    assert found.human_only.humans == pytest.approx((1.96 / 0.005) ** 2, rel=0.001)
    assert found.money_saved == pytest.approx(found.human_only.cost - found.recommended.cost)


@pytest.mark.parametrize(("knows", "ai_cost"), [(0, 0.001), (0.9, 8)])
@pytest.mark.parametrize("goal", [{"margin": 0.8}, {"budget": 3000}])
def test_no_ai_when_it_is_useless_or_dear(knows, ai_cost, goal):
    found = plan(ratings(knows=knows), RATING, human_cost=10, ai_cost=ai_cost, **goal)
    assert (found.recommended.ai_only, found.money_saved) == (0, 0)
    assert found.title.endswith("no AI") and figure(cost_chart(found)).data


@pytest.mark.parametrize("ai_cost", [0.01, 0])
def test_a_thin_human_share_gets_a_warning_and_a_safer_mix(ai_cost):
    found = plan_with(margins(0.3), "a", 10, ai_cost, margin=0.1)
    assert "far below the 20%" in found.warnings[0]
    assert found.safer.human_share >= 0.2 and found.safer.margin <= 0.1
    assert len(plan_table(found).rows) == 3
    assert figure(cost_chart(found)).data and figure(ai_chart(found)).data
    assert not plan_with(margins(0.3), "a", 10, 1, margin=0.1).warnings


def test_past_the_plateau_endless_ai_gains_two_percent():
    found = plan_with(margins(0.3), "a", 10, 1, margin=0.1)
    humans, margin = found.recommended.humans, found.market.margins.margin
    gain = margin(humans, humans + found.enough_ai) / margin(humans, np.inf)
    assert gain == pytest.approx(1.02, abs=1e-4)


@pytest.mark.parametrize("answered", [400, 150])
def test_predicted_widths_match_simulation_within_a_tenth(answered):
    frame = ratings(400, each=3).assign(y=lambda f: f.y.where(f.person < answered))
    study = RATING.replace(respondent="person")
    found = plan(frame, study, **COSTS, margin=0.09, term="a")
    mix, alone = found.recommended, found.human_only
    sizes = [mix.humans, alone.humans]
    simulated = backtest(frame, study, sizes=sizes, ai_only=mix.ai_only, trials=30, workers=1)
    width = simulated.by_term.set_index(["term", "humans", "method"]).width
    assert width["a", mix.humans, "gai"] == pytest.approx(2 * mix.margin, rel=0.1)
    assert width["a", alone.humans, "primary"] == pytest.approx(2 * alone.margin, rel=0.1)


def test_overall_todays_people_alone_give_todays_margin():
    assert plan(ratings(200), RATING, **COSTS, margin=1.0001).human_only.humans == 200


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "either the margin"),
        ({"margin": 0.5, "budget": 100}, "either the margin"),
        ({"margin": 0}, "above zero"),
        ({"margin": 1e-9}, "wider one"),
        ({"budget": 20}, "Raise the budget"),
        ({"budget": float("inf")}, "budget cannot be"),
        ({"budget": 900, "human_cost": 0}, "cost of a human"),
        ({"budget": 900, "ai_cost": "cheap"}, "cost of an AI"),
        ({"budget": 900, "term": "z"}, 'no term "z"'),
    ],
)
def test_refusals_name_the_cause(settings, message):
    with pytest.raises(InputError, match=message):
        plan(ratings(50), RATING, **COSTS | settings)


def test_a_study_that_was_not_sampled_at_random_is_refused():
    with pytest.raises(InputError, match="picked at random"):
        plan(ratings(50), RATING.replace(labelling="estimated"), **COSTS, margin=0.5)
