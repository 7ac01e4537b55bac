"""One suite for every registered kind of study, on its simulated sample."""

import json
from functools import cache
from html import unescape
from io import BytesIO

import numpy as np
import openpyxl
import pptx
import pytest

from gai_core import Study, analyse, backtest
from gai_core.assembly import Evidence, assemble
from gai_core.files.source import SourceFile
from gai_core.kinds import KINDS, guess_roles, kind_of
from gai_core.project import Project
from gai_core.reports.exports import export
from pages.widgets.steps import STEPS
from tests.app.driving import start
from tests.kinds.samples import SAMPLES, project

pytestmark = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.title)


@cache
def analysed(kind):
    frame = project(kind).table().frame
    return frame, analyse(frame, project(kind).study)


def test_its_sample_is_recognised(kind):
    table, study = project(kind).table(), project(kind).study
    guessed = Study(**guess_roles(table.frame, table.roles))
    assert kind_of(study) is kind
    assert kind_of(guessed) is kind
    for field in ("family", "outcome", "ai_prediction", *(role.field for role in kind.roles)):
        assert getattr(guessed, field) == getattr(study, field), field


def test_its_estimates_find_the_samples_truth(kind):
    truth = json.loads((SAMPLES / "catalogue.json").read_bytes())[kind.sample]["truth"]
    estimates = analysed(kind)[1].estimates.set_index(["method", "term"])
    for method in ("primary", "ppi++", "gai"):
        own = estimates.loc[method].loc[list(truth)]
        assert (np.abs(own.estimate - list(truth.values())) < 4 * own.std_error).all(), method
    assert estimates.loc["gai"].relative_width.mean() < 1


def test_it_can_be_backtested(kind):
    frame, result = analysed(kind)
    found = backtest(frame, result.study, sizes=[40], ai_only=80, trials=20, workers=1)
    assert found.summary.set_index("method").coverage["gai"] > 0.85


def test_every_page_and_decision_shows(kind):
    app = start(kind.sample)
    for step in STEPS:
        app.switch_page(f"pages/{step}.py").run()
        assert not app.exception, step
        assert not app.error, step
    app.switch_page("pages/decisions.py").run()
    for part in app.segmented_control(key="view decision").options:
        app.segmented_control(key="view decision").set_value(part).run()
        assert not app.exception, part
        assert app.subheader or part == "Segments", part


def test_each_export_has_every_finding(kind):
    frame, result = analysed(kind)
    document = assemble(Evidence.gather(result, frame))
    slides = pptx.Presentation(BytesIO(export(document, ".pptx"))).slides
    sheets = openpyxl.load_workbook(BytesIO(export(document, ".xlsx")))
    texts = (
        " ".join(s.text_frame.text for slide in slides for s in slide.shapes if s.has_text_frame),
        " ".join(str(cell) for sheet in sheets for row in sheet.values for cell in row),
        unescape(export(document, ".html").decode()),
    )
    assert document.decisions
    for text in texts:
        for section in (*document.decisions, *document.labels_saved):
            assert section.title in text


def test_a_saved_project_gives_the_same_estimates(kind):
    again = Project.open(SourceFile("saved.gai", project(kind).to_bytes()))
    assert analyse(again.table().frame, again.study).estimates.equals(analysed(kind)[1].estimates)
