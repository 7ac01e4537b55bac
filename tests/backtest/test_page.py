"""The Labels saved page, in a browser."""

import pytest

from tests.backtest.studies import ratings
from tests.browser import Visitor, chromium, find_chromium, running_app

pytestmark = pytest.mark.skipif(
    find_chromium() is None, reason="no Chromium or Chrome is installed"
)
FOUND = "people plus the AI were as accurate as"


def type_in(visitor, label, text):
    box = visitor.page.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")
    visitor.settle()


def test_a_pilot_is_backtested_and_the_result_stays_with_its_own_settings(tmp_path):
    pilot = ratings()[["a", "y", "ai"]].set_axis(["price", "rating", "ai_rating"], axis=1)
    pilot.to_csv(tmp_path / "pilot.csv", index=False)
    with running_app() as address, chromium() as browser:
        visitor = Visitor(browser, address)
        visitor.upload(tmp_path / "pilot.csv")
        visitor.click("run a backtest")

        type_in(visitor, "Studies of each size (trials)", "10000")
        visitor.page.get_by_role("button", name="Run the backtest").click()
        visitor.sees("of 50,000 studies")
        visitor.page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
        visitor.sees("The backtest was stopped")

        type_in(visitor, "Studies of each size (trials)", "20")
        visitor.page.get_by_role("button", name="Run the backtest").click()
        visitor.sees(FOUND)
        sentence = visitor.page.get_by_text(FOUND).inner_text()
        visitor.open_step("Model")
        visitor.open_step("Labels saved")
        assert visitor.page.get_by_text(FOUND).inner_text() == sentence

        visitor.page.get_by_text("Backtest settings").click()
        type_in(visitor, "Numbers of human respondents to try", "30, 60")
        visitor.sees("differ from those of the last backtest")
        assert FOUND not in visitor.text
        visitor.click("Back to the last backtest")
        visitor.sees(FOUND)

        visitor.open_step("Data")
        pilot[:150].to_csv(tmp_path / "fewer.csv", index=False)
        visitor.upload(tmp_path / "fewer.csv")
        visitor.open_step("Labels saved")
        visitor.sees("Run the backtest")
        assert FOUND not in visitor.text
