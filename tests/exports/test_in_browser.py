"""From the Decisions page through each download, and back in with the project and the settings."""

import re
import shutil

import openpyxl
import pytest
from playwright.sync_api import expect
from pptx import Presentation

from gai_core import Study
from tests.browser import Visitor, chromium, find_chromium, running_app
from tests.exports.studies import sample

pytestmark = pytest.mark.skipif(
    find_chromium() is None, reason="no Chromium or Chrome is installed"
)

DOWNLOADS = {
    "deck": ".pptx",
    "workbook": ".xlsx",
    "web page": ".html",
    "project": ".gai",
    "settings": ".json",
}


def ask(visitor, question):
    visitor.page.get_by_role("radio", name=question, exact=True).click()
    visitor.settle()


def fill(visitor, label, text):
    box = visitor.page.get_by_label(label, exact=True).first
    box.fill(text)
    box.press("Enter")
    visitor.settle()


def finding(visitor):
    return visitor.page.locator("h3").first.inner_text().replace("\u2060", "").strip()


def test_decide_export_and_reopen(tmp_path):
    with running_app() as address, chromium() as browser:
        visitor = Visitor(browser, address)
        visitor.page.get_by_role("button", name="Open", exact=True).first.click()
        visitor.settle()
        visitor.open_step("Decisions")
        ask(visitor, "Market simulator")
        fill(visitor, "Name", "<b>x</b> $5-$10")
        fill(visitor, "price", "5")
        visitor.sees("outside the range tested")
        winner = finding(visitor)
        assert winner.startswith("<b>x</b> $5-$10 wins")
        ask(visitor, "Segments")
        visitor.pick("Segment by", "drinks_daily")
        visitor.sees("by drinks_daily")

        visitor.open_step("Export")
        fill(visitor, "Title", "Coffee 2027")
        files = {
            name: shutil.copy(visitor.download(f"Download the {name}"), tmp_path / f"saved{ending}")
            for name, ending in DOWNLOADS.items()
        }
        titles = [slide.shapes.title.text for slide in Presentation(files["deck"]).slides]
        assert titles[0] == "Coffee 2027" and winner in titles
        assert winner in [
            row[0] for row in openpyxl.load_workbook(files["workbook"])["Decisions"].values
        ]
        assert (
            Study.from_json(files["settings"].read_bytes()).decisions.banner[0].column
            == "drinks_daily"
        )

        offline = browser.new_context(offline=True).new_page()
        offline.goto(files["web page"].as_uri())
        expect(offline.locator(".chart .cartesianlayer")).to_have_count(
            offline.locator(".chart").count()
        )
        assert offline.locator(".chart").count() > 10
        # In the shares, and in the source of volume.
        expect(offline.locator(".ytick", has_text="<b>x</b> $5-$10")).to_have_count(2)
        assert "The data is simulated" in offline.locator("main").inner_text()
        with offline.expect_download() as picture:
            offline.get_by_text("Save as SVG").first.click()
        assert b"Harbour Beans" in picture.value.path().read_bytes()

        later = Visitor(browser, address)
        later.upload(files["project"])
        later.sees("(simulated)")
        later.open_step("Decisions")
        ask(later, "Market simulator")
        assert finding(later) == winner

        frame, _ = sample("coffee_conjoint")
        frame.drop(columns="origin").to_csv(tmp_path / "wave 2.csv", index=False)
        later.open_step("Data")
        later.click("Open a saved project or settings")
        for label, path in (
            ("Project", files["settings"]),
            ("The data to", tmp_path / "wave 2.csv"),
        ):
            box = (
                later.page.get_by_role("dialog")
                .get_by_test_id("stFileUploader")
                .filter(has_text=label)
            )
            box.locator("input").set_input_files(path)
        later.click(re.compile("Apply to wave 2"))
        later.sees('need "origin"')
