"""Individual utilities from the library, and the decisions that rest on them."""

import shutil
import subprocess
from functools import cache
from io import BytesIO
from itertools import combinations
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

from benchmarks import utilities as bench
from benchmarks.utilities import CAMERA, PRODUCTS, STUDY, simulated
from gai_core import InputError, Study, analyse, utilities
from gai_core.assembly import Evidence, assemble
from gai_core.engine import hierarchy
from gai_core.individual import simulator
from gai_core.individual.basis import Basis
from gai_core.individual.client_simulator import client_simulator
from gai_core.individual.parts import basis_notes, hit_rate_section, parts_of
from gai_core.individual.quality import WHOLE_MARKET
from gai_core.individual.scenario import Scenario
from gai_core.individual.turf import best_sets
from gai_core.individual.utilities_book import tables_of, utilities_book
from gai_core.kinds import KINDS
from gai_core.reports.content.view import View
from tests.app.driving import start
from tests.kinds.samples import small

ALONE = STUDY.replace(ai_prediction=None)
HOSTILE = '=1+1 "*"'


@cache
def people():
    """Thrifty people mind the price most, and weigh three times as much."""
    found = simulated(120, 120, np.random.default_rng(0))
    is_thrifty = found.beta[found.frame.who, 5] < -0.7
    frame = found.frame.assign(
        kind=np.where(is_thrifty, "thrifty", HOSTILE), weight=1 + 2.0 * is_thrifty
    )
    return frame, found.beta


@cache
def fitted(**changes):
    study = STUDY.replace(decisions={"products": PRODUCTS, "traits": ["kind"]}, **changes)
    result = analyse(people()[0], study)
    return result, Basis(people()[0], result)


def viewed(result, **decisions):
    return View(
        result.shown_as(result.study.replace(decisions=result.study.decisions.replace(**decisions)))
    )


def sections(part, changes=None, **decisions):
    result, basis = fitted(**changes or {})
    return parts_of(viewed(result, **decisions), basis)[part].sections()


def values(section):
    chart = section.chart
    return pd.Series(chart.series[-1].value, [row.label for row in chart.rows])


def shares(changes=None, **decisions):
    return values(sections("Market simulator", changes, **decisions)[1])


def test_known_utilities_are_recovered_and_the_twins_help():
    frame, beta = people()
    found, truth = (
        utilities(frame, STUDY),
        beta[:120] - beta[:120, :4].mean(axis=1, keepdims=True) * [1, 1, 1, 1, 0, 0],
    )
    assert list(found.table) == [
        "who",
        "rlh",
        *(f"brand[{each}]" for each in "ABCD"),
        "large",
        "price",
    ]
    assert found.converged and found.table.who.tolist() == list(range(120))
    helped, alone = (
        ((each.table.iloc[:, 2:] - truth) ** 2).mean() / truth.var(axis=0)
        for each in (found, found.human_only)
    )
    assert helped.mean() < 0.95 * alone.mean() < 0.75
    low, high = np.quantile(found._fit.market("twins").beta[..., :120], [0.025, 0.975], axis=0)
    coefficients = np.column_stack([beta[:120, 1:4] - beta[:120, :1], beta[:120, 4:]]).T
    assert ((low < coefficients) & (coefficients < high)).mean(axis=1).min() > 0.9
    own = frame[frame.who == 7]
    utility = (
        bench.columns_of(own.brand.map("ABCD".index), own.large, own.price)
        @ found.table.iloc[7, 2:]
    )
    chances = softmax(utility.reshape(-1, 3), axis=1).ravel()[own.chosen == 1]
    assert found.table.rlh[7] == pytest.approx(np.exp(np.log(chances).mean()), rel=1e-4)


def test_no_reference_level_unit_or_order_of_rows_matters(monkeypatch):
    monkeypatch.setattr(hierarchy, "FEWEST_EFFECTIVE", 0)
    monkeypatch.setattr(hierarchy, "FIRST_RUN", 200)
    frame, study = people()[0].query("who < 40"), ALONE.replace(interactions=[("brand", "price")])
    moved = frame.assign(price=100 * frame.price + 50).sample(frac=1, random_state=0)
    one, other = utilities(frame, study), utilities(moved, study.replace(reference={"brand": "C"}))
    assert_allclose(one.predict(frame), other.predict(moved).sort_index(), atol=1e-4)
    assert not one.table.equals(utilities(frame, study.replace(seed=1)).table)


def test_predictions_take_new_tasks_strangers_and_an_implied_none():
    frame = people()[0].query("who < 40 and option < 2")
    found = utilities(frame[frame.task < 8], ALONE.replace(none_option=True))
    new = frame[frame.task >= 8].drop(columns="chosen")
    bought = found.predict(new).groupby([new.who, new.task]).sum()
    assert bought.max() < 1 and bought.mean() == pytest.approx(2 / 3, abs=0.08)
    table, own = found.table.iloc[:, 2:], frame[(frame.who == 3) & (frame.task < 8)]
    utility = (
        bench.columns_of(own.brand.map("ABCD".index), own.large, own.price) @ table.iloc[3, :-1]
    ).reshape(-1, 2)
    chances = softmax(np.column_stack([utility, np.full(8, table["None of these"][3])]), axis=1)
    chosen = np.where(
        own.chosen.to_numpy().reshape(-1, 2).any(axis=1),
        own.chosen.to_numpy().reshape(-1, 2).argmax(axis=1),
        2,
    )
    assert found.table.rlh[3] == pytest.approx(
        np.exp(np.log(chances[range(8), chosen]).mean()), rel=1e-4
    )
    task = new.head(2)
    everyone = np.mean([found.predict(task.assign(who=each)) for each in range(40)], axis=0)
    assert_allclose(found.predict(task.assign(who="stranger")), everyone, atol=0.03)
    with pytest.raises(InputError, match='"brand" is not one of'):
        found.predict(task.assign(brand="Z"))


@pytest.mark.parametrize(
    ("rows", "changes", "traits", "cause"),
    [
        ("who < 9", {}, (), "need 10 people"),
        ("task == 0", {}, (), "two or more tasks"),
        ("who < 40", {"family": "linear"}, (), "choice conjoint or a MaxDiff"),
        ("who < 40", {}, ["price"], "no trait"),
        ("who < 40", {}, ["gone"], "no column"),
        ("who < 40", {}, ["who"], "an id"),
        ("who < 40", {}, 3, "Name columns"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(rows, changes, traits, cause):
    with pytest.raises(InputError, match=cause):
        utilities(people()[0].query(rows), ALONE.replace(**changes), traits=traits)


def true_shares(who):
    large, price = (
        np.array([each.profile[name] for each in PRODUCTS]) for name in ("large", "price")
    )
    own = softmax(people()[1][who] @ bench.columns_of(np.arange(4), large, price).T, axis=1)
    return own.mean(axis=0)


def test_shares_honour_segments_and_weights():
    is_thrifty = people()[1][:, 5] < -0.7
    thrifty, others = shares(profile={"kind": "thrifty"}), shares(profile={"kind": HOSTILE})
    for level, who in (("thrifty", is_thrifty), (HOSTILE, ~is_thrifty)):
        own = sections("Market simulator", profile={"kind": level})[1].chart.series[-1]
        errors = (np.array(own.high) - own.low) / 4
        assert (abs(own.value - true_shares(who)) < 3 * errors).all()
    assert thrifty["D"] > others["D"] + (true_shares(is_thrifty) - true_shares(~is_thrifty))[3] / 2
    for changes, weight in (({}, 1), ({"weights": "weight"}, 3)):
        parts = [shares(changes, profile={"kind": each}) for each in ("thrifty", HOSTILE)]
        mixed = np.average(parts, axis=0, weights=[weight * is_thrifty.sum(), (~is_thrifty).sum()])
        assert_allclose(shares(changes), mixed, atol=0.002)
    assert "set aside" in sections("Importance", profile={"kind": "gone"})[0].alerts[0]


def test_a_copy_takes_most_from_its_original_and_under_first_choice_all():
    products = [*PRODUCTS, PRODUCTS[1].replace(name="Copy")]
    source = values(sections("Market simulator", products=products)[2])
    before, after = shares(), shares(products=products)
    assert_allclose(
        source[before.index], (before - after[before.index]) / after["Copy"], atol=0.005
    )
    assert source["B"] > 1.3 * before["B"]
    assert (
        values(sections("Market simulator", products=products, rule="first_choice")[2])["B"] > 0.999
    )


@pytest.mark.parametrize("rule", ["preference", "first_choice"])
def test_the_sweep_and_the_best_price_agree_with_the_simulator(rule):
    sweep, _, profit = sections("Price", sweep="B", unit_cost=0.5, rule=rule)
    curve = sweep.chart.curves[-1]
    assert curve.y[-1] == pytest.approx(shares(rule=rule)["B"], abs=1e-4)
    earned = np.array(curve.y) * (np.array(curve.x) - 0.5)
    assert np.interp(profit.chart.guides[0].x, curve.x, earned) > 0.995 * earned.max()
    assert_allclose(profit.chart.curves[-1].y, 100 * earned)


def test_importance_is_worked_out_for_each_person_first():
    beta = people()[1]
    ranges = np.column_stack([np.ptp(beta[:, :4], axis=1), abs(beta[:, 4]), 3 * abs(beta[:, 5])])
    expected = (ranges / ranges.sum(axis=1, keepdims=True)).mean(axis=0)
    assert_allclose(
        values(sections("Importance")[0])[["brand", "large", "price"]], expected, atol=0.04
    )
    narrow, wide = (
        sections("Importance", {"confidence": c} if c < 0.9 else {})[0].chart.series[-1]
        for c in (0.5, 0.95)
    )
    assert wide.high[0] - wide.low[0] == pytest.approx(
        2.9 * (narrow.high[0] - narrow.low[0]), rel=0.02
    )


def test_the_tables_are_zero_centred_as_sawtooths_are():
    result, basis = fitted()
    tables = tables_of(View(result), basis)
    diffs = tables["Zero-centred diffs"].iloc[:, 3:].to_numpy()
    parts = np.split(diffs, [4, 6], axis=1)
    assert_allclose([each.sum(axis=1) for each in parts], 0, atol=1e-9)
    assert_allclose(np.mean([np.ptp(each, axis=1) for each in parts], axis=0), 100)
    assert_allclose(tables["Importances"].brand, np.ptp(parts[0], axis=1) / 3)
    sheet = openpyxl.load_workbook(BytesIO(utilities_book(View(result), basis)))["Raw"]
    assert [cell.value for cell in sheet[1]][:4] == [
        "who",
        "RLH",
        "No better than chance",
        "brand: A",
    ]
    assert sheet.max_row == 121


def test_random_answerers_are_found_and_can_be_left_out():
    frame = simulated(150, 0, rng := np.random.default_rng(0), tasks=24).frame
    frame.loc[frame.who < 30, "chosen"] = np.eye(3)[rng.integers(3, size=30 * 24)].ravel()
    kept = set(utilities(frame, ALONE.replace(decisions={"drop_random": True})).table.who)
    assert len(kept & set(range(30))) <= 4 and len(kept) > 105


def test_the_ai_is_credited_only_if_it_helps():
    result, basis = fitted()
    assert "follow that person's own" in basis_notes(View(result), basis)[0]
    frame = simulated(60, 60, np.random.default_rng(0), likeness=0).frame
    basis = Basis(frame, result := analyse(frame, STUDY))
    assert "adds nothing measurable" in basis_notes(View(result), basis)[0]
    alone, helped = parts_of(View(result), basis)["Market simulator"].sections()[1].chart.series
    assert_allclose(helped.value, alone.value, atol=0.015)


@pytest.mark.parametrize(
    ("hit_rate", "log_likelihood", "better"),
    [
        (0.6, -1, "the whole-market model"),
        (0.4, 1, "individual utilities"),
        (0.6, 1, None),
        (0.4, -1, None),
        (0.501, -1, None),
    ],
)
def test_a_hit_rate_that_favours_the_worse_model_is_explained(
    monkeypatch, hit_rate, log_likelihood, better
):
    result, basis = fitted()
    held = type(basis.hold_out)
    rates = {WHOLE_MARKET: (0.5, 0, 1)}
    monkeypatch.setattr(held, "hit_rate", lambda _, model, __: rates.get(model, (hit_rate, 0, 1)))
    monkeypatch.setattr(
        held, "log_likelihood", lambda _, model: log_likelihood * (model != WHOLE_MARKET) - 2
    )
    note = basis_notes(View(result), basis)[0]
    assert note.startswith("Individual utilities are in use") == (log_likelihood > 0)
    assert ("no better" in note) == (log_likelihood < 0 and not better)
    for text in (note, hit_rate_section(View(result), basis).sentence):
        assert f"probabilities from {better} fit" in text if better else "Despite" not in text


def test_the_better_model_is_used_and_old_settings_keep_theirs():
    result, basis = fitted()
    assert basis.in_use(result.study.decisions)
    assert len(basis.hold_out.y) == 2 * 120
    frame = people()[0].query("who < 120")
    utility = (
        (2 * frame.large - frame.price + np.random.default_rng(0).gumbel(size=len(frame)))
        .to_numpy()
        .reshape(-1, 3)
    )
    alike = frame.assign(chosen=np.eye(3)[utility.argmax(axis=1)].ravel())
    document = assemble(Evidence.gather(analyse(alike, ALONE), alike))
    assert "no better" in document.method[-1] and "Source of volume" not in {
        s.topic for s in document.decisions
    }
    old = Study.from_json(
        ALONE.to_json().replace('"version": 3', '"version": 2').replace('"utilities": "auto",', "")
    )
    assert not Basis.is_wanted(analyse(frame, old))


def test_turf_finds_the_sets_that_trying_all_would():
    liked = (rng := np.random.default_rng(0)).random((300, 12)) < np.linspace(0.05, 0.3, 12)
    weights = rng.random(300)
    for size, found in enumerate(best_sets(liked, weights, 4), start=1):
        assert found[0] == max(
            combinations(range(12), size), key=lambda own: weights @ liked[:, own].any(axis=1)
        )


def test_a_maxdiffs_reach_grows_with_the_set_and_with_the_favourites_that_count(monkeypatch):
    monkeypatch.setattr(hierarchy, "FEWEST_EFFECTIVE", 0)
    monkeypatch.setattr(hierarchy, "FIRST_RUN", 400)
    frame, study = small(next(kind for kind in KINDS if kind.name == "maxdiff"))
    result = analyse(frame, study.replace(decisions={"utilities": "individual"}))
    basis = Basis(frame, result)
    one, three = (
        values(parts_of(viewed(result, reach=n), basis)["Reach (TURF)"].sections()[0])
        for n in (1, 3)
    )
    assert one.is_monotonic_increasing and (three.to_numpy() > one.to_numpy()).all()
    market, rows = (
        basis.everyone.market("twins"),
        Scenario(View(result), basis.everyone).contrasts.rows,
    )
    assert one.iloc[0] == pytest.approx(
        market.shares(rows, "first_choice").mean(axis=0).max(), abs=1e-3
    )
    assert_allclose(tables_of(View(result), basis)["Personal scores"].iloc[:, 3:].sum(axis=1), 100)


@pytest.mark.simulation
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_the_clients_workbook_recalculates_to_our_shares(tmp_path):
    frame = people()[0].query("who < 120").assign(who=lambda f: "secret" + f.who.astype(str))
    frame = frame.assign(brand=frame.brand.replace("A", HOSTILE)).query("option < 2")
    pairs = [("price", "price"), ("large", "brand")]
    result = analyse(
        frame, ALONE.replace(none_option=True, interactions=pairs, decisions={"traits": ["kind"]})
    )
    fit = Basis(frame, result).everyone
    saved = client_simulator(Scenario(View(result), fit), HOSTILE, "stamp")
    with ZipFile(BytesIO(saved)) as archive:
        assert not any(
            "vba" in name or b"secret" in archive.read(name) for name in archive.namelist()
        )

    def ours(**decisions):
        own = Scenario(viewed(result, **decisions), fit)
        found = simulator.shares_section(own).chart.series[-1].value
        return [*found[:-1], *[0] * (9 - len(found)), found[-1]]

    def theirs(file):
        return [
            cell.value
            for cell in openpyxl.load_workbook(file, data_only=True, read_only=True)["Simulator"][
                12
            ][1:]
        ]

    assert_allclose(theirs(BytesIO(saved)), ours(), atol=0.01)
    book, products = (
        openpyxl.load_workbook(BytesIO(saved)),
        [
            p.replace(profile=p.profile | {"brand": b, "price": 1.5 + at / 2})
            for at, (p, b) in enumerate(zip(PRODUCTS, ["D", "B", "C", HOSTILE], strict=True))
        ],
    )
    sheet = book["Simulator"]
    for at, each in enumerate(products, start=2):
        for row, value in enumerate(["Yes", *each.profile.values()], start=8):
            sheet.cell(row, at, value).data_type = "s" if isinstance(value, str) else "n"
    book.save(tmp_path / "edited.xlsx")
    sheet["B4"], sheet["B5"] = "First choice", "kind: thrifty"
    book.save(tmp_path / "segment.xlsx")
    command = [
        "soffice",
        f"-env:UserInstallation={tmp_path.as_uri()}/profile",
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        "out",
    ]
    subprocess.run(
        [*command, "edited.xlsx", "segment.xlsx"], cwd=tmp_path, check=True, capture_output=True
    )
    assert_allclose(theirs(tmp_path / "out/edited.xlsx"), ours(products=products), atol=0.01)
    expected = ours(products=products, rule="first_choice", profile={"kind": "thrifty"})
    assert_allclose(theirs(tmp_path / "out/segment.xlsx"), expected, atol=0.02)


def test_a_new_scenario_refits_nothing():
    app = start("simulated_coffee_conjoint").switch_page("pages/decisions.py").run()
    app.selectbox(key="decisions utilities").set_value("individual").run()
    kept = app.session_state["workspace"].per_fit["basis"][1]
    app.segmented_control(key="view decision").set_value("Market simulator").run()
    app.selectbox(key="decisions rule").set_value("first_choice").run()
    assert not app.exception and app.session_state["workspace"].per_fit["basis"][1] is kept


@pytest.mark.simulation
def test_the_cameras_held_out_choices_are_predicted_as_bayesm_does(public_data):
    frame = pd.read_csv(public_data / "camera_conjoint.csv")
    held = frame[frame.task > 12]
    chances = utilities(frame[frame.task <= 12], CAMERA).predict(held)
    assert np.log(chances[held.chosen == 1]).mean() == pytest.approx(-0.763, abs=0.01)


@pytest.mark.simulation
def test_shares_are_covered_when_tastes_fall_in_two_clusters():
    _, covers = bench.share_trials(8, 0.8, clusters=True)
    assert covers.mean(axis=(1, 2)).min() > 0.85
