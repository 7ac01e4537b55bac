"""The manual inside the app. Set GAI_COMMAND to test an installed `gai`."""

import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from pages.widgets import manual
from tests.app.driving import start
from tests.browser import GAI, Visitor, chromium, find_chromium, running_app


def opened(app, name):
    app.switch_page("pages/guide.py").query_params["page"] = name
    assert not app.run().exception
    return app


def test_every_page_of_the_manual_opens_under_its_title():
    app = start()
    for file in manual.FOLDER.glob("*.md"):
        assert file.read_text("utf-8").startswith(f"# {opened(app, file.stem).title[0].value}\n")


def test_links_amounts_and_code_are_kept_and_nothing_outside_the_manual_is(tmp_path, monkeypatch):
    (folder := tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text("# Outside")
    (folder / "other.md").write_text("# Other\n")
    (folder / "guide.md").write_text(
        "# Guide\n$4 or $5, `$6`, [more](other.md#a-b), [up](../README.md)\n"
        "## What's `new`?\n```\n# $7\n```\n![logo](https://example.invalid/logo.png)"
    )
    monkeypatch.setattr(manual, "FOLDER", folder)
    app = opened(start(), "../README")
    assert "no such page" in app.info[0].value and app.title[0].value == "Guide"
    assert [each.value for each in app.markdown] == [
        r"\$4 or \$5, `$6`, [more](guide?page=other#a-b), up",
        "```\n# $7\n```",
    ]
    assert [each.anchor for each in app.header] == ["whats-new"]


@pytest.mark.skipif(find_chromium() is None, reason="no Chromium or Chrome on PATH")
def test_a_deep_link_opens_the_guide_whose_links_stay_in_the_tab(tmp_path):
    installed = os.environ.get("GAI_COMMAND")
    how = {"command": [installed], "folder": tmp_path} if installed else {"command": GAI}
    with running_app(**how) as address, chromium() as browser:
        visitor, titles = Visitor(browser, f"{address}/guide"), manual.pages()
        page = visitor.page
        link = page.locator('p a[href^="guide?page="]:not([href*="page=guide"])').first
        name = urlsplit(link.get_attribute("href")).query.removeprefix("page=")
        link.click()
        expect(page.locator("h1")).to_have_text(titles[name])
        page.go_back()
        expect(page.locator("h1")).to_have_text(titles["guide"])
        visitor.click("All pages of the manual")
        page.get_by_test_id("stPageLink-NavLink").last.click()
        expect(page.locator("h1")).to_have_text([*titles.values()][-1])
    assert {urlsplit(url).hostname for url in visitor.requests} <= {"localhost", None}
