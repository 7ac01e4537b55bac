"""Every setting on every kind of study: it changes the result in a known way, or is refused.

Each test is an identity that needs no simulation. `covers` names the fields that it is for.
"""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gai_core import InputError, Study, analyse
from gai_core.asking.prompts import prompts_for
from gai_core.assembly import Evidence, assemble
from gai_core.individual.parts import basis_notes
from gai_core.kinds import KINDS, kind_of
from gai_core.kinds.guess import guess
from gai_core.kinds.items import products as product_line
from gai_core.methods import METHODS
from gai_core.project import Project
from gai_core.reports.content.view import View
from gai_core.reports.tables import Number
from gai_core.settings.presentation import Decisions
from tests.banner.helpers import banner_of, cells, refits
from tests.kinds.samples import plain, project, small

pytestmark = [
    pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name),
    pytest.mark.simulation,
]
COVERED = set()
# Written out, so that a kind cannot excuse itself from a setting that it used to take.
PRICED = {"conjoint", "pricing", "gabor_granger", "items"}
WITH_EFFECTS = {"conjoint", "pricing", "gabor_granger", "question"}
YES_OR_NO = {"pricing", "gabor_granger", "items"}
# Without a learner or a blend, every method is a plain function of the weights.
EXACT = {"learner": "as_is", "safeguard": False, "methods": ("primary", "naive", "ppi", "gai")}


def covers(*fields):
    COVERED.update(fields)
    return lambda test: test


def run(kind, frame=None, /, **changes):
    own, study = small(kind)
    decisions = study.decisions.replace(**changes.pop("decisions", {}))
    return analyse(own if frame is None else frame, study.replace(decisions=decisions, **changes))


def figures(result, method=None, column="estimate"):
    table = result.items if result.settled.item else result.estimates
    return table[table.method == (method or table.method)][column].to_numpy()


def assert_same(one, other, methods=None, columns=("estimate", "ci_low", "ci_high"), rtol=1e-5):
    for method in methods or one.methods:
        for column in columns:
            own = figures(one, method, column)
            assert np.isfinite(own).all()
            assert_allclose(
                own, figures(other, method, column), rtol=rtol, atol=1e-8, err_msg=method
            )


def differ(one, other, method):
    return not np.allclose(one.fit(method).beta, other.fit(method).beta, rtol=1e-6, atol=0)


def sections(result):
    parts = kind_of(result.settled).parts(View(result))
    return [section for part in parts.values() for section in part.sections()]


def numbers(found):
    cells = (cell for each in found for table in each.tables for row in table.rows for cell in row)
    return [cell for cell in cells if isinstance(cell, Number)]


def best_prices(result, goal="revenue"):
    tables = (each.tables[0] for each in sections(result) if f"price for {goal}" in each.topic)
    found = np.array([cell.value for table in tables for cell in table.rows[0][1:]])
    assert np.isfinite(found).any()
    return found


def assert_refused(kind, setting, /, **changes):
    """Work saved by an earlier release has the setting set aside, and says so."""
    with pytest.raises(InputError, match=f'The setting "{setting}" cannot be used'):
        run(kind, **changes)
    frame, study = small(kind)
    saved = json.loads(study.replace(**changes).to_json()) | {"version": 2}
    del saved["unsupported"]
    old = analyse(frame, Study.from_json(json.dumps(saved)))
    assert_same(old, plain(kind))
    assert any(f'"{setting}" was set aside' in each for each in old.caveats)
    assert not getattr(old.settled, setting)


def assert_set_aside(kind, setting, **changes):
    """For a setting without which the estimates are just what was asked for."""
    result = run(kind, **changes)
    assert_same(result, plain(kind))
    assert any(f'"{setting}" was set aside' in each for each in result.caveats)


def with_the_keen_twice(frame):
    again = frame[frame.keen == 1].assign(respondent=lambda f: f.respondent + 10_000)
    return pd.concat([frame, again], ignore_index=True)


def test_every_field_has_a_test(kind):
    fields = {*Study.model_fields, *(f"decisions.{name}" for name in Decisions.model_fields)}
    assert fields - {"decisions"} == COVERED
    assert not [each for each in plain(kind).caveats if each.code == "unused_setting"]


@covers("kind", "family")
def test_a_family_that_the_kind_lacks_is_refused(kind):
    assert plain(kind).settled.kind == kind.name
    family = "poisson" if small(kind)[1].traits.in_tasks else "choice"
    with pytest.raises(InputError, match=f'cannot have the family "{family}"'):
        run(kind, kind=kind.name, family=family, task="size")


@covers("covariates", "outcome", "ai_prediction", "respondent")
def test_order_and_names_change_nothing(kind):
    frame, study = small(kind)
    covariates = (*study.covariates, *(() if kind.name == "conjoint" else ("keen", "size")))
    names = {study.outcome: "V1", study.ai_prediction: "V2", "respondent": "V3"}
    mixed = frame.sample(frac=1, random_state=0).rename(columns=names)
    roles = {"outcome": "V1", "ai_prediction": "V2", "respondent": "V3"}
    one, other = (
        run(kind, covariates=covariates),
        run(kind, mixed, covariates=covariates[::-1], **roles),
    )
    ordered = (each.estimates.set_index(["method", "term"]).sort_index() for each in (one, other))
    pd.testing.assert_frame_equal(*ordered, rtol=1e-4)


def test_order_changes_nothing_without_respondents(kind):
    frame, study = small(kind)
    if kind.name in ("gabor_granger", "van_westendorp"):
        with pytest.raises(InputError, match="respondent"):
            run(kind, respondent=None)
        return
    if study.task:
        frame = frame.assign(task=frame.groupby(["respondent", "task"]).ngroup())
    covariates = (*study.covariates, *(() if kind.name == "conjoint" else ("size",)))
    one = run(kind, frame, respondent=None, covariates=covariates)
    other = run(kind, frame[::-1], respondent=None, covariates=covariates[::-1])
    assert_allclose(np.sort(one.fit("gai").beta), np.sort(other.fit("gai").beta), rtol=1e-4)
    assert one.counts.human_respondents >= 120


@covers("weights")
def test_a_weight_of_two_is_a_repeated_person(kind):
    frame = small(kind)[0]
    weighted = run(kind, frame.assign(weight=1 + frame.keen), weights="weight", **EXACT)
    # A price meter's corrections are at the quantiles of its rows, which a repeat moves.
    methods = ["primary"] if kind.name == "van_westendorp" else EXACT["methods"]
    assert_same(weighted, run(kind, with_the_keen_twice(frame), **EXACT), methods, ["estimate"])
    assert all(differ(weighted, run(kind, **EXACT), method) for method in EXACT["methods"])


def test_decisions_follow_the_weights(kind):
    alone = small(kind)[0].query("is_human").assign(weight=lambda f: 1 + f.keen)
    blind = {"ai_prediction": None, "ai_worst": None, "methods": "primary"}
    weighted, twice = (
        run(kind, alone, weights="weight", **blind),
        run(kind, with_the_keen_twice(alone), **blind),
    )
    if kind.name in PRICED:
        assert_allclose(best_prices(weighted), best_prices(twice), rtol=0.02)
    assert_same(weighted, twice, columns=["estimate"])


@covers("target_shares")
def test_target_shares_are_the_weights_that_meet_them(kind):
    frame, shares = small(kind)[0], {"keen": {"0": 25, "1": 75}}
    frame = frame.assign(weight=1 + 2 * frame.keen)
    raked, weighted = run(kind, frame, target_shares=shares), run(kind, frame, weights="weight")
    assert_same(raked, weighted)
    # The shares are the whole market's, and no group's.
    frame = frame.assign(half=np.where(frame.respondent % (2 + frame.keen), "a", "b"))
    one, other = (refits(frame, each, "half").results["a"] for each in (raked, weighted))
    assert_same(one, other)


def test_with_a_panel_it_is_the_market_that_meets_the_target_shares(kind):
    frame = small(kind)[0]
    frame = frame.assign(club=(frame.is_human != (frame.respondent % 4 == 0)) * 1)
    panel = {"labelling": "panel", "ai_features": "club", "methods": "primary"}
    panel["target_shares"] = {"club": {"0": 50, "1": 50}}
    weighted = frame.assign(weight=1 + 2 * frame.club)
    by_hand = run(kind, weighted, **panel | {"target_shares": {}, "weights": "weight"})
    assert_same(run(kind, frame, **panel), by_hand)
    with pytest.raises(InputError, match='Only the panel has the level of "club"'):
        run(kind, frame.assign(club=frame.club * frame.is_human), **panel)


@covers("label_probability", "labelling")
def test_known_chances_are_weights_for_the_humans(kind):
    frame = small(kind)[0].assign(
        chance=lambda f: 0.5 - 0.3 * f.keen, weight=lambda f: 1 / f.chance
    )
    known = run(kind, frame, labelling="known", label_probability="chance")
    assert_same(known, run(kind, frame, weights="weight"), ["primary"], ["estimate"])
    assert differ(known, plain(kind), "primary") and differ(known, plain(kind), "gai")


@pytest.mark.parametrize("role", ["ai_features", "covariates"])
@pytest.mark.parametrize("labelling", ["estimated", "panel"])
def test_estimated_chances_follow_the_column_that_decided_them(kind, labelling, role):
    frame, study = small(kind)
    frame = frame.assign(club=(frame.is_human != (frame.respondent % 8 == 0)) * 1)
    result = run(kind, frame, labelling=labelling, **{role: (*getattr(study, role), "club")})
    club = frame.club.to_numpy()[result.design.units.rows[:, 0]] == 1
    chances = result.estimator.first.chances
    assert chances[club].mean() > 0.55 and chances[~club].mean() < 0.2
    is_market = result.estimator.first.weighting.everyone > 0
    assert is_market[result.design.sample.answered].any() == (labelling == "estimated")


@covers("ai_features", "ai_text")
@pytest.mark.parametrize("role", ["ai_features", "ai_text"])
def test_output_that_knows_the_answers_narrows_gai(kind, role):
    frame, study = small(kind)
    said = frame[study.outcome].where(frame.is_human, frame[study.ai_prediction]).astype(float)
    is_high = said > said.groupby(frame[study.item] if study.item else lambda _: 0).transform(
        "mean"
    )
    hint = said if role == "ai_features" else is_high.map({True: "so good", False: "so bad"})
    if kind.name == "gabor_granger":
        hint = hint.groupby(frame.respondent).ffill()
    frame = frame.assign(hint=hint)
    told = run(kind, frame, ai_prediction=None, ai_worst=None, **{role: "hint"})
    assert told.variance_ratio("gai").mean() < 0.95
    assert_same(told, plain(kind), ["primary"])
    beside = run(kind, frame, **{role: "hint"})
    assert beside.variance_ratio("gai").mean() < plain(kind).variance_ratio("gai").mean()


@covers("learner", "safeguard", "folds", "repeats", "seed")
@pytest.mark.parametrize(
    "change",
    [{"learner": "lasso"}, {"safeguard": True}, {"folds": 3}, {"repeats": 2}, {"seed": 1}],
    ids=str,
)
def test_how_gai_learns_moves_gai_alone(kind, change):
    before, after = run(kind, safeguard=False), run(kind, **{"safeguard": False} | change)
    assert differ(before, after, "gai")
    assert_same(before, after, ["primary"])


@covers("methods")
def test_the_methods_asked_for_are_those_given(kind):
    result = run(kind, methods=("ppi", "naive"))
    assert list(result.estimates.method.unique()) == ["ppi", "naive"]
    assert np.isfinite(figures(result)).all()


@covers("confidence")
def test_a_higher_level_widens_every_interval(kind):
    methods = ("primary", "ppi++", "gai", "gai_stabilised")
    # By default, the product that is featured depends on the level.
    featured = {"item": "Sea salt crisps"} if kind.name == "items" else {}
    low = run(kind, confidence=0.7, methods=methods, decisions=featured)
    high = low.shown_as(low.study.replace(confidence=0.98))
    assert_same(high, run(kind, confidence=0.98, methods=methods))
    assert_same(low, high, columns=["estimate"])
    assert (high.estimates.ci_high > low.estimates.ci_high).all()
    assert (figures(high, None, "ci_low") < figures(low, None, "ci_low")).all()
    for narrow, wide in zip(sections(low), sections(high), strict=True):
        pairs = zip(numbers([narrow]), numbers([wide]), strict=True)
        gains = [np.ptp(b.ends) - np.ptp(a.ends) for a, b in pairs if a.ends and b.is_known]
        # An interval that already fills the range tested cannot grow.
        assert not gains or (min(gains) >= 0 and np.mean(np.greater(gains, 0)) >= 0.5), narrow.topic


@covers("outcome_yes", "top_box")
def test_answers_mean_the_same_however_they_are_coded(kind):
    frame, study = small(kind)
    said = frame[study.outcome]
    if kind.name in YES_OR_NO:
        points = np.where(said == 1, 1 + frame.index % 2, 3 + frame.index % 3)
        scale = frame.assign(**{study.outcome: pd.Series(points).where(said.notna())})
        assert_same(run(kind, scale, top_box=("1", "2")), plain(kind))
    else:
        assert_refused(kind, "top_box", top_box=("1",))
    if kind.name in YES_OR_NO or study.traits.in_tasks:
        picks = filter(None, (study.outcome, study.worst))
        coded = frame.assign(**{name: frame[name].map({1: "left", 0: "right"}) for name in picks})
        assert_same(run(kind, coded, outcome_yes="left"), plain(kind))
    else:
        assert_refused(kind, "outcome_yes", outcome_yes="1")


@covers("logged")
def test_a_logarithm_is_the_column_logged(kind):
    frame, study = small(kind)
    name = study.price or "size"
    covariates = tuple(dict.fromkeys([*study.covariates, name]))
    if kind.name not in WITH_EFFECTS | PRICED:
        with pytest.raises(InputError, match='"logged" cannot be used for "size"'):
            run(kind, covariates=covariates, logged=name)
        return
    logged = run(kind, covariates=covariates, logged=name)
    by_hand = run(kind, frame.assign(**{name: np.log(frame[name]) + 10}), covariates=covariates)
    if kind.name == "items":
        assert not np.allclose(best_prices(logged), best_prices(plain(kind)), equal_nan=True)
    else:
        at = logged.terms.index(f"log({name})")
        assert logged.fit("gai").beta[at] == pytest.approx(by_hand.fit("gai").beta[at], rel=1e-4)
    assert_set_aside(kind, "logged", logged="keen")


@covers("categorical", "reference")
def test_levels_are_the_column_as_text(kind):
    frame, study = small(kind)
    name = "price" if kind.name == "conjoint" else "size"
    covariates = tuple(dict.fromkeys([*study.covariates, name]))
    as_text = frame.assign(**{name: "$" + frame[name].astype(str)})
    coded = run(kind, covariates=covariates, categorical=name)
    assert_same(coded, run(kind, as_text, covariates=covariates), rtol=1e-4)
    if kind.name == "items":
        assert_refused(kind, "categorical", categorical="price")
    if kind.name in WITH_EFFECTS:
        first, last = f"{frame[name].min():g}", f"{frame[name].max():g}"
        other = run(kind, covariates=covariates, categorical=name, reference={name: last})
        one, turned = (
            each.estimates.set_index(["method", "term"]).estimate["primary"]
            for each in (coded, other)
        )
        assert turned[f"{name}[{first}]"] == pytest.approx(-one[f"{name}[{last}]"])
    assert_set_aside(kind, "reference", reference={"keen": "1"})
    assert_set_aside(kind, "categorical", categorical="keen")


@covers("interactions")
def test_an_interaction_is_the_product_of_its_columns(kind):
    frame, study = small(kind)
    name = study.price or "distance_km"
    if kind.name not in WITH_EFFECTS:
        assert_refused(kind, "interactions", interactions=[("keen", "size")])
        if study.price:
            assert_refused(kind, "interactions", interactions=[(name, name)])
        return
    if kind.name == "conjoint":
        frame, other = frame.assign(single=(frame.origin == "Single origin") * 1), "single"
        covariates = ("price", "single")
    else:
        other, covariates = "size", (*study.covariates, "size")
    crossed = run(kind, frame, covariates=covariates, interactions=[(name, other)])
    if kind.name == "gabor_granger":
        # A column that differs by price would make each price a ladder of its own.
        frame, study = (
            frame.assign(buy=frame.buy.mask(frame.is_human, frame.buy.fillna(0))),
            study.replace(kind=None),
        )
    by_hand = run(
        kind,
        frame.assign(both=frame[name] * frame[other]),
        covariates=(*covariates, "both"),
        kind=study.kind,
    )
    assert_allclose(crossed.fit("primary").beta, by_hand.fit("primary").beta, rtol=1e-5)


@covers("constants", "none_option", "task", "alternative")
def test_the_settings_of_a_choice(kind):
    frame = small(kind)[0]
    if kind.name != "conjoint":
        assert_refused(kind, "constants", constants=True)
        assert_refused(kind, "none_option", none_option=True)
        assert_set_aside(kind, "alternative", alternative="size")
        if kind.name != "maxdiff":
            assert_set_aside(kind, "task", task="size")
        return
    assert set(run(kind, constants=True).terms) - set(plain(kind).terms) == {
        "option[2]",
        "option[3]",
    }
    products = frame[frame.price.notna()]
    assert_same(run(kind, products, none_option=True), plain(kind), ["primary"])
    with pytest.raises(InputError, match="marks no alternative as chosen"):
        run(kind, products)


@covers("ranked", "would_buy", "ai_would_buy")
def test_rankings_and_dual_response_are_forms_of_a_conjoint(kind):
    if kind.name != "conjoint":
        assert_refused(kind, "ranked", ranked=True)
        assert_refused(kind, "would_buy", would_buy="size")
        assert_refused(kind, "ai_would_buy", ai_would_buy="size")
        return
    frame, study = small(kind)
    frame = frame[frame.price.notna()]
    frame = frame[frame.groupby(["respondent", "task"])[study.outcome].transform("max") != 0]
    forced = run(kind, frame)
    assert_same(run(kind, frame, ranked=True), forced, ["primary"])
    dual = run(kind, frame.assign(buy=frame.keen.where(frame.is_human)), would_buy="buy")
    assert dual.terms == ["None of these", *forced.terms]
    told = frame.assign(buy=frame.keen.where(frame.is_human))
    told = run(kind, told, would_buy="buy", ai_would_buy="keen")
    assert told.fit("gai").std_error[0] < dual.fit("gai").std_error[0]


@covers("item", "worst", "ai_worst", "unsupported")
def test_the_roles_of_other_kinds_are_refused(kind):
    study = small(kind)[1]
    for role in ("item", "worst", "ai_worst"):
        if getattr(study, role) is None:
            assert_refused(kind, role, kind=kind.name, **{role: "size"})
    if kind.name == "maxdiff":
        assert differ(run(kind, worst=None, ai_worst=None), plain(kind), "primary")
        assert differ(run(kind, ai_worst=None), plain(kind), "gai")


def test_doubling_the_prices_doubles_the_figures_in_money(kind):
    frame = small(kind)[0]
    doubled = frame.assign(
        **{name: 2 * frame[name] for name in ("price", "twin_price") if name in frame}
    )
    if kind.name in PRICED:
        assert_allclose(best_prices(run(kind, doubled)), 2 * best_prices(plain(kind)), rtol=0.01)
    elif kind.name == "van_westendorp":
        assert_allclose(figures(run(kind, doubled)), 2 * figures(plain(kind)))
    else:
        assert not kind.has_money(View(plain(kind)))


@covers("decisions.price")
def test_the_price_is_found_once_by_its_name_and_values(kind):
    frame, study = small(kind)
    if kind.name not in PRICED:
        assert_set_aside(kind, "decisions.price", decisions={"price": "size"})
        return
    own = np.random.default_rng(0).integers(2, size=len(frame)) if study.task else frame.keen
    frame = frame.assign(premium_member=own, cups_of_coffee=1 + own * frame["size"])
    covariates = ("cups_of_coffee", "premium_member", *study.covariates)
    found = run(kind, frame, covariates=covariates, decisions={"price": None})
    assert (found.settled.price, found.study.decisions.price) == ("price", None)
    assert guess(frame).study().price == "price"
    renamed = [name.replace("price", "V7") for name in covariates]
    named = run(
        kind, frame.rename(columns={"price": "V7"}), covariates=renamed, decisions={"price": "V7"}
    )
    assert_allclose(best_prices(named), best_prices(found), rtol=1e-3)
    with pytest.raises(ValueError, match="need a new analysis"):
        found.shown_as(found.study.with_price("cups_of_coffee"))


@covers("decisions.unit_cost")
def test_a_unit_cost_raises_the_best_price(kind):
    if kind.name not in PRICED:
        assert_set_aside(kind, "decisions.unit_cost", decisions={"unit_cost": 1})
        return
    frame = small(kind)[0]
    result = run(kind, decisions={"unit_cost": 0.9 * frame.price.min(), "item": "Sea salt crisps"})
    assert (best_prices(result, "profit") > best_prices(result)).all()
    if kind.name == "items":
        free, costly = (
            [row[4].value for row in product_line.every_product(View(each)).tables[0].rows]
            for each in (plain(kind), result)
        )
        assert np.nanmedian(np.subtract(costly, free)) > 0


@covers(*(f"decisions.{name}" for name in ("products", "sweep", "part_worths", "profile", "item")))
def test_a_question_for_the_decisions_changes_them_or_is_set_aside(kind):
    products = [
        {"name": "Ours", "profile": {"price": 12}},
        {"name": "Theirs", "profile": {"price": 20}},
    ]
    asked = {
        "products": (products, {"conjoint"}),
        "sweep": ("Product B", {"conjoint"}),
        "part_worths": ("reference", {"conjoint"}),
        "profile": ({"keen": 1}, WITH_EFFECTS),
        "item": ("Sea salt crisps", {"items"}),
    }
    study, model = small(kind)[1], {}
    if kind.name in WITH_EFFECTS:
        model = (
            {"interactions": [("price", "keen")]}
            if study.task
            else {"covariates": (*study.covariates, "keen")}
        )
    before = run(kind, **model)
    told = [cell.value for cell in numbers(sections(before))]
    for name, (value, kinds) in asked.items():
        after = before.shown_as(
            before.study.replace(decisions=study.decisions.replace(**{name: value}))
        )
        is_changed = str([cell.value for cell in numbers(sections(after))]) != str(told)
        is_set_aside = any(f'"decisions.{name}" was set aside' in each for each in after.caveats)
        # A MaxDiff has segments only with individual utilities.
        is_set_aside |= any("Set aside" in each for each in basis_notes(View(after), None))
        assert (is_changed, is_set_aside) == (kind.name in kinds, kind.name not in kinds), name


@covers("decisions.method")
def test_the_method_for_decisions_is_the_one_quoted(kind):
    result = run(
        kind, methods=("primary", "gai_stabilised"), decisions={"method": "gai_stabilised"}
    )
    plain = result.shown_as(
        result.study.replace(decisions=result.study.decisions.replace(method="gai"))
    )
    assert kind.method_note(result) == ["Method quoted in the findings: GAI, stabilised."]
    assert any("GAI, stabilised" in str(each.tables) for each in sections(result))
    if METHODS["gai_stabilised"].is_distinct(result.design.sample) and not result.estimator.pools:
        assert [s.sentence for s in sections(result)] != [s.sentence for s in sections(plain)]


@covers("decisions.split", "decisions.banner", "decisions.compare")
def test_every_measure_can_be_given_by_segment(kind):
    frame = small(kind)[0].assign(half=lambda f: np.where(f.respondent % 2, "odd", "even"))
    whole = run(kind, frame, decisions={"split": "half"})
    for key, measure in kind.measures(View(whole), "").items():
        banner = banner_of(frame, whole, "keen", compare=key)
        assert [each.column for each in banner.segments] == ["half", "keen"]
        assert [each.total.name for each in banner.blocks] == [measure.work(View(whole)).name]
        assert np.isfinite(cells(banner)).any(), key


INDIVIDUAL = {"utilities": "individual", "traits": ["keen"], "drop_random": True}
INDIVIDUAL |= {"rule": "first_choice", "new_product": "Product A", "reach": 1}


@covers(*(f"decisions.{name}" for name in INDIVIDUAL))
def test_settings_for_individual_utilities_are_used_or_set_aside(kind):
    """tests/individual has what each does."""
    takes = {
        "conjoint": set(INDIVIDUAL) - {"reach"},
        "maxdiff": set(INDIVIDUAL) - {"rule", "new_product"},
    }
    said = " ".join(run(kind, decisions=INDIVIDUAL).caveats)
    assert {n for n in INDIVIDUAL if f'"decisions.{n}" was set aside' not in said} == takes.get(
        kind.name, set()
    )


@covers("reading", "asking", "report")
def test_reading_asking_and_the_report_follow_their_settings(kind):
    saved = project(kind)
    rule = {"column": "respondent", "when": "above", "value": 100}
    fewer = Project(saved.study.replace(reading={"leave_out": [rule]}), saved.data).table().frame
    assert fewer.respondent.max() == 100
    frame, study = small(kind)
    prompts = prompts_for(
        frame, study.replace(asking={"question": "Well then?", "persona": ["size"]})
    )
    assert all("Well then?" in ask.request.prompt for ask in prompts.pilot)
    titled = plain(kind).shown_as(study.replace(report={"title": "Wave 2"}))
    assert assemble(Evidence(titled, frame, (), None)).title == "Wave 2"


def test_warnings_hold_every_failed_check(kind):
    frame = small(kind)[0]
    result = run(kind, frame.assign(early=frame.is_human + frame["size"] / 2), ai_features="early")
    failed = [check for check in Evidence.gather(result, frame).checks if not check.passed]
    assert any("look alike" in check.question for check in failed)
    assert all(any(check.summary in each for each in result.warnings) for check in failed)
