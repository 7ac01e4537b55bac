"""The pages' logic, without a browser."""

import json
import subprocess
import sys
from collections import Counter

import pytest
import streamlit as st

from gai_core.engine import crossfit, split
from gai_core.kinds import KINDS
from gai_core.methods import TITLES
from pages.widgets import needs, show, state
from pages.widgets.steps import STEPS
from tests.app.driving import start
from tests.browser import ROOT

SAMPLES = list(json.loads((ROOT / "sample_data" / "catalogue.json").read_bytes()))


def visit(app, step):
    app.switch_page(f"pages/{step}.py").run()
    assert not app.exception
    return app


@pytest.mark.parametrize("step", list(STEPS)[1:])
def test_a_page_opened_too_early_says_what_is_missing(step):
    assert "no data yet" in visit(start(), step).info[0].value


@pytest.mark.parametrize("sample", sorted(set(SAMPLES) - {kind.sample for kind in KINDS}))
def test_every_other_sample_runs_through_every_page(sample):
    app = start(sample)
    for step in STEPS:
        assert not visit(app, step).error


def test_a_problem_appears_on_the_model_page_and_the_choices_stay():
    app = visit(start("simulated_coffee_conjoint"), "model")
    app.multiselect(key="setting covariates").select("chosen").run()
    assert "cannot also be a covariate" in app.error[0].value
    visit(visit(app, "data"), "model")
    assert app.multiselect(key="setting covariates").value == [
        "brand",
        "origin",
        "delivery",
        "price",
        "chosen",
    ]


def test_true_values_go_when_the_model_changes():
    app = visit(start("simulated_store_visits"), "results")
    assert "True value" in app.get("plotly_chart")[0].proto.spec
    visit(app, "model").multiselect(key="setting covariates").unselect("age").run()
    assert "True value" not in visit(app, "results").get("plotly_chart")[0].proto.spec


def test_moving_about_and_display_controls_repeat_no_work(monkeypatch):
    calls = Counter()

    def count(module, name):
        original = getattr(module, name)

        def counted(*arguments, **options):
            calls[name] += 1
            return original(*arguments, **options)

        monkeypatch.setattr(module, name, counted)

    for module, name in (
        (state, "read_under"),
        (state, "checked_design"),
        (split, "solve"),
        (crossfit, "condense"),
    ):
        count(module, name)
    app = start("simulated_coffee_conjoint")
    for step in STEPS:
        visit(app, step)
    assert len(calls) == 4
    calls.clear()
    for step in STEPS:
        visit(app, step)
    visit(app, "model").number_input(key="setting confidence").set_value(90).run()
    visit(app, "results").toggle(key="view baseline").set_value(True).run()
    assert not calls
    # A method that was never shown is fitted once, when it is first asked for.
    for shown in (["naive", "gai"], ["gai"], ["naive", "gai"]):
        app.pills(key="methods").set_value(shown).run()
    assert calls == {"solve": 1}
    calls.clear()
    assert any("90\\% intervals" in caption.value for caption in app.caption)
    assert list(app.table[0].value) == ["Naive pooling \\(biased\\)", "GAI"]
    visit(app, "labels_saved").selectbox(key="view saving term").select("price").run()
    assert not calls


def test_the_first_page_does_not_wait_for_slow_libraries():
    script = (
        "import sys; from streamlit.testing.v1 import AppTest\n"
        f"assert not AppTest.from_file({str(ROOT / 'app.py')!r}, default_timeout=120).run().exception\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert "gai_core" in loaded
    assert not {"sklearn", "statsmodels", "scipy.stats", "pptx"} & set(loaded)


def test_the_command_starts_the_server_without_loading_the_library():
    script = (
        "import sys, gai_core; from gai_core import cli; from gai_core.commands import serve\n"
        "serve.run = lambda _: 0; cli.main(['--no-browser']); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert not {"numpy", "pandas"} & set(loaded)


def test_the_home_page_has_a_card_for_each_sample_and_no_other():
    def cards(block):
        own = block.type == "column" and block.proto.show_border
        own = own or (block.type == "flex_container" and block.proto.flex_container.border)
        inner = [card for each in getattr(block, "children", {}).values() for card in cards(each)]
        return [block] if own else inner

    assert [card.button[0].key for card in cards(start().main)] == [f"open {s}" for s in SAMPLES]


@pytest.mark.parametrize("sample", ["simulated_app_maxdiff", "simulated_snack_line"])
def test_the_picker_the_chart_and_the_table_show_the_same_methods(sample):
    app = visit(start(sample), "results")
    for _ in range(2):
        picked = [TITLES[name] for name in app.pills(key="methods").value]
        traces = json.loads(app.get("plotly_chart")[0].proto.spec)["data"]
        assert len(picked) > 2
        assert {trace["name"] for trace in traces if "error_x" in trace} == set(picked)
        assert list(app.table[0].value) == [*map(show.plain, picked)]
        app.pills(key="methods").set_value(["primary", "naive", "gai"]).run()


def test_the_finding_and_the_chart_do_not_wait_for_the_saving(monkeypatch):
    monkeypatch.setattr(needs, "saving", lambda _: st.stop())
    app = visit(start("simulated_coffee_conjoint"), "results")
    assert app.subheader and app.get("plotly_chart") and not app.metric


def test_work_saved_without_the_safeguard_is_offered_it():
    app = start("simulated_store_visits")
    app.session_state["workspace"].fields.update(learner="ridge", safeguard=False)
    app.switch_page("pages/results.py").run()
    next(button for button in app.button if "safeguard" in button.label).click().run()
    study = app.session_state["workspace"].result.study
    assert (study.learner, study.safeguard) == ("auto", True)
    assert not any("safeguard" in button.label for button in app.button)
