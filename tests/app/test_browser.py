"""The app in a real browser. Set GAI_COMMAND to test an installed `gai` in place of the checkout."""

import os
import re
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from benchmarks.scenarios import FAMILIES
from gai_core import Study, analyse, read_table
from gai_core.kinds import guess_roles
from tests.browser import Visitor, chromium, find_chromium, running_app
from tests.studies import run, small

pytestmark = pytest.mark.skipif(find_chromium() is None, reason="no Chromium or Chrome on PATH")


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def address():
    with running_app() as served:
        yield served


@pytest.fixture
def visitor(browser, address):
    visiting = Visitor(browser, address)
    yield visiting
    visiting.page.context.close()


def saved(frame, path):
    frame.to_excel(path, index=False) if path.suffix == ".xlsx" else frame.to_csv(path, index=False)
    return path


def assert_shows(visitor, expected):
    shown = pd.read_csv(visitor.download("Download the estimates"))
    assert shown.term.tolist() == expected.estimates.term.tolist()
    figures = ["estimate", "ci_low", "ci_high"]
    assert_allclose(shown[figures], expected.estimates[figures], atol=1e-6)


def test_from_a_deep_link_to_results_and_back(browser, tmp_path):
    installed = (
        {"command": [os.environ["GAI_COMMAND"]], "folder": tmp_path}
        if "GAI_COMMAND" in os.environ
        else {}
    )
    frame = small("choice")
    with running_app(**installed) as address:
        visitor = Visitor(browser, f"{address}/results")
        visitor.sees("There is no data yet")
        visitor.page.get_by_role("link", name="Go to Data").click()
        visitor.settle()
        visitor.upload(saved(frame, tmp_path / "study.xlsx"))
        visitor.click("Next: Model")
        visitor.click("See the results")
        assert_shows(visitor, run(frame, "choice"))

        visitor.page.go_back()
        visitor.settle()
        visitor.pick("nuisance learner", "The AI's answer as it is")
        visitor.open_step("Data")
        visitor.sees("study.xlsx")
        visitor.open_step("Model")
        visitor.click("See the results")
        assert_shows(visitor, run(frame, "choice", learner="as_is"))
        visitor.open_step("Labels saved")
        visitor.sees("60 people plus the AI are as precise as about")

        visitor.open_step("Data")
        visitor.page.get_by_text("Samples", exact=True).click()
        visitor.page.locator(".st-key-open-simulated_advert_ratings").get_by_role("button").click()
        visitor.settle()
        visitor.click("Skip to the results")
        visitor.sees("The AI saves nothing")
        visitor.sees("True value")
        assert visitor.page.get_by_role("button", name="Deploy").count() == 0
        hosts = {
            urlsplit(url).netloc
            for url in visitor.requests
            if not url.startswith(("data:", "blob:"))
        }
        assert hosts == {urlsplit(address).netloc}


@pytest.mark.parametrize("name", ["car_conjoint", "vaccine_conjoint", "grocery_pricing"])
def test_public_studies_by_clicking_alone(visitor, public_data, name):
    visitor.upload(public_data / f"{name}.csv")
    visitor.click("Next: Model")
    visitor.click("See the results")
    frame = read_table(public_data / f"{name}.csv").frame
    study = Study.from_json((public_data / f"{name}.json").read_bytes())
    if name == "grocery_pricing":
        study = study.replace(item="category", covariates=["price"])
    study = study.replace(ai_features=guess_roles(frame)["ai_features"])
    assert_shows(visitor, analyse(frame, study))


def test_five_visitors_at_once_each_get_their_own_results(browser, address, tmp_path):
    frames = {family: small(family, seed) for seed, family in enumerate(FAMILIES)}
    visitors = {family: Visitor(browser, address) for family in FAMILIES}
    for family, visitor in visitors.items():
        (tmp_path / family).mkdir()
        # The same file name for all, so that nothing keyed on it could pass.
        path = saved(frames[family], tmp_path / family / "study.csv")
        visitor.page.locator('input[type="file"]').first.set_input_files(path)
    for label in ("Next: Model", "See the results"):
        for visitor in visitors.values():
            visitor.page.get_by_role("button", name=label).click()
    for family, visitor in visitors.items():
        visitor.settle()
        assert_shows(visitor, run(frames[family], family))
        visitor.page.context.close()


def test_out_of_order_nothing_is_stale_or_lost(visitor, tmp_path):
    first, second = small("poisson", 1), small("poisson", 2)
    visitor.upload(saved(first, tmp_path / "first.csv"))
    visitor.open_step("Results")
    assert_shows(visitor, run(first, "poisson"))

    visitor.open_step("Model")
    visitor.pick("Kind of answer", "Yes or no, such as buy or not (logistic)")
    visitor.sees("a yes-or-no study needs two")
    visitor.open_step("Results")
    visitor.sees("a yes-or-no study needs two")
    assert visitor.page.get_by_role("button", name="Download the estimates").count() == 0
    visitor.open_step("Model")
    visitor.pick("Kind of answer", "A rating or amount (linear)")

    visitor.open_step("Data")
    (tmp_path / "empty.csv").touch()
    visitor.upload(tmp_path / "empty.csv")
    visitor.sees("first.csv")
    visitor.upload(saved(second, tmp_path / "second.csv"))
    visitor.open_step("Results")
    assert_shows(visitor, run(second, "linear"))

    visitor.page.reload()
    visitor.settle()
    assert_shows(visitor, run(second, "linear"))


def test_unlike_groups_get_a_warning_and_a_mend(visitor, tmp_path):
    frame = small("linear", humans=900, people=900, answers=1)
    frame["y"] = frame.y.where(np.random.default_rng(0).random(900) < 0.35 + 0.15 * frame.x)
    visitor.upload(saved(frame, tmp_path / "uneven.csv"))
    visitor.open_step("Results")
    visitor.sees("differ by more than random picking")
    visitor.click("Estimate the chances")
    visitor.sees("Chance of a human answer")
    assert_shows(visitor, run(frame, "linear", labelling="estimated"))


def test_users_text_appears_as_typed(visitor, tmp_path):
    levels = ["$5-$10", "<b>x</b>", "=1+1", "*a* :smile: -> www.example.com"]
    frame = small("linear", humans=150)
    frame["tier"] = np.resize(levels, len(frame))
    frame["y"] += 5 * (frame.tier == levels[3])
    visitor.upload(saved(frame, tmp_path / "text.csv"))
    visitor.open_step("Results")
    assert re.search(
        re.escape(f'when tier is "{levels[3]}" ') + '(instead of|than) "?\\$5-\\$10', visitor.text
    )
    ticks = visitor.page.locator(".ytick text")
    ticks.first.wait_for()
    assert {"$5-$10 (reference)", *levels[1:]} <= set(ticks.all_text_contents())
    table = visitor.page.get_by_role("table").first
    assert all(level in table.inner_text().replace("\u2060", "") for level in levels)
    assert table.get_by_role("link").count() == 0

    visitor.open_step("Data")
    rows = visitor.page.get_by_test_id("stDataFrame").first
    rows.hover()
    expect(rows.get_by_role("button", name="Search")).to_be_visible()
    assert rows.get_by_role("button", name="CSV").count() == 0


def test_with_every_trait_added_gai_is_no_wider_than_human_only(visitor, public_data):
    visitor.upload(public_data / "purchase_traits.csv")
    visitor.open_step("Model")
    visitor.pick("Other AI output", "Select all")
    visitor.open_step("Export")
    assert (
        len(Study.from_json(visitor.download("Download the settings").read_bytes()).ai_features)
        == 60
    )
    visitor.open_step("Results")
    shown = pd.read_csv(visitor.download("Download the estimates"))
    assert shown[shown.method == "gai"].relative_width.max() <= 1
