"""How long pages take in Chromium: `python -m benchmarks.pages [OTHER_CHECKOUT ...]`.

The peer is a one-line Streamlit app. It and each checkout take turns, on a fresh server and a fresh
browser profile each time. The first round, which compiles the Python files, is not counted.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil
from playwright.sync_api import Browser, Locator

from benchmarks.public import machine
from tests.browser import GAI, PATIENCE_MS, ROOT, chromium, free_port, serving

PEER, FIRST = "bare Streamlit", "first page"
_READING_MS = 3000  # On the Data page, before the click.
_DONE = '[data-testid="stApp"][data-test-script-state="notRunning"]'


def _seen(element: Locator) -> float:
    """When it appears. Playwright's own waiting looks only every half second."""
    deadline = time.perf_counter() + PATIENCE_MS / 1000
    while not element.count():
        if time.perf_counter() > deadline:
            raise TimeoutError(element)
        time.sleep(0.03)
    return time.perf_counter()


def visit(browser: Browser, checkout: Path | None, sample: str) -> dict[str, float]:
    """Seconds from the command to the first page, and from the click to each part of Results."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder, browser.new_context() as context:
        page, bare = context.new_page(), Path(folder) / "bare.py"
        bare.write_text('import streamlit as st; st.button("Open")', encoding="utf-8")
        command = [*GAI, "--port", str(port), "--no-browser"]
        if checkout is None:
            command = [sys.executable, "-m", "streamlit", "run", str(bare)]
            command += [f"--server.port={port}", "--server.headless=true"]
        env = {"PYTHONPATH": str(checkout or ROOT), "PYTHONDONTWRITEBYTECODE": ""}
        start = time.perf_counter()
        # Run from a checkout, the peer has our settings: localhost only, and no usage statistics.
        with serving(command, port, checkout or ROOT, env) as server:
            page.goto(f"http://localhost:{port}", wait_until="commit")
            times = {FIRST: _seen(page.locator('[data-testid="stButton"]')) - start}
            times["server CPU by then"] = sum(psutil.Process(server.pid).cpu_times()[:2])
            if checkout is None:
                return times
            page.locator(f".st-key-open-{sample} button").click()
            skip = page.get_by_role("button", name="Skip to the results")
            skip.wait_for()
            page.locator(_DONE).wait_for()
            page.wait_for_timeout(_READING_MS)
            start = time.perf_counter()
            skip.dispatch_event("click")
            finding = page.locator('[data-stale="false"] h3:not(:has-text("(simulated)"))')
            times["Results: finding"] = _seen(finding) - start
            times["Results: chart"] = _seen(page.locator(".js-plotly-plot .point")) - start
            end = page.locator(f'{_DONE} button:has-text("Next: Decisions")')
            return times | {"Results: all": _seen(end) - start}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("others", nargs="*", type=Path, metavar="OTHER_CHECKOUT")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--sample", default="simulated_coffee_conjoint")
    options = parser.parse_args()
    apps = {PEER: None, "this checkout": ROOT, **{str(p): p.resolve() for p in options.others}}
    with chromium() as browser:
        visits = [
            {"app": name, **visit(browser, checkout, options.sample)}
            for _ in range(options.rounds + 1)
            for name, checkout in apps.items()
        ]
    seconds = pd.DataFrame(visits[len(apps) :]).groupby("app", sort=False).median().T
    ratios = (seconds / seconds.loc[FIRST, PEER]).drop(index="server CPU by then", columns=PEER)
    print(f"{machine()}\n\nSeconds, the median of {options.rounds} rounds")
    print(seconds.round(2).to_string(na_rep=""))
    print(f"\nAs a multiple of the peer's first page\n{ratios.round(2).to_string()}")


if __name__ == "__main__":
    main()
