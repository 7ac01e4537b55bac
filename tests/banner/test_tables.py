"""The banner table of every kind of study, and how it is shown."""

from io import BytesIO

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from pptx import Presentation

from benchmarks.segments import GRID
from gai_core import Study, analyse, segments
from gai_core.assembly import Evidence, assemble
from gai_core.insights.phrases import mention
from gai_core.kinds import KINDS
from gai_core.reports.exports import export
from gai_core.tables.next_wave import respelt
from tests.app.driving import start
from tests.banner.helpers import banner_of, cells, refits
from tests.banner.test_averages import survey
from tests.kinds.samples import small

every_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
BY_MODEL = [kind for kind in KINDS if kind.name != "items"]
HOSTILE = "=1+1 <b>$5</b>"


def halves(kind):
    frame, study = small(kind)
    return frame.assign(half=np.where(frame.respondent % 2, "odd", "even")), study


@every_kind
def test_human_only_is_the_segment_alone_and_honours_weights(kind):
    frame, study = halves(kind)
    weighted, odd = study.replace(weights="size"), frame[frame.half == "odd"]
    found = banner_of(frame, analyse(frame, weighted), "half")
    alone = banner_of(odd, analyse(odd, weighted), "keen").blocks[0]
    expected = dict(zip(alone.labels, alone.total.by_method["primary"].value, strict=True))
    assert_allclose(
        cells(found, "primary")[:, 1], [expected[n] for n in found.blocks[0].labels], rtol=1e-5
    )
    plain, table = (segments(frame, each, ["half"]) for each in (study, weighted))
    assert table.estimate.notna().all() and not table.duplicated(["group", "item", "method"]).any()
    assert not np.allclose(plain.estimate, table.estimate)
    assert set(table.method) == {"primary", "gai"}


@pytest.mark.parametrize("kind", BY_MODEL, ids=lambda kind: kind.name)
def test_one_learner_serves_every_segment(kind):
    frame, study = halves(kind)
    whole = analyse(frame, study)
    own = refits(frame, whole, "half").results["odd"]
    is_odd = frame.half.to_numpy()[whole.design.units.rows.max(axis=1)] == "odd"

    def errors(result, units):
        split, sample = result.estimator.first, result.design.sample
        return np.sort((sample.y - split.predictions.g + 7 * split.signal)[units].ravel())

    assert_allclose(errors(own, slice(None)), errors(whole, is_odd))


def test_the_exports_have_the_banner_with_bases_and_letters():
    frame = survey(4).assign(y=lambda f: f.y + 1.5 * (f.age == 0))
    frame["age"] = frame.age.map({0: HOSTILE, 1: "b", 2: "c", 3: "d"}).mask(
        frame.who % 100 == 1, "few"
    )
    study = GRID.replace(
        decisions={"banner": ["age", "region"]}, report={"levels": {"age": {"b": "Bee"}}}
    )
    document = assemble(Evidence.gather(analyse(frame, study), frame))
    book = openpyxl.load_workbook(BytesIO(export(document, ".xlsx")))
    rows = list(book["Segments"].values)
    assert rows[3][1:7] == ("Total", HOSTILE, "Bee", "c", "d", "few")
    assert book["Segments"]["C4"].data_type == "s"
    assert rows[4][2:8] == tuple("ABCDEF")
    humans = frame.dropna().groupby("age").who.nunique()
    assert rows[5][:7] == ("Human respondents", 200, *humans)
    table = segments(frame, study, ["age"]).query("item == '0'")
    figures, letters, alone = (row[2:7] for row in rows[8:11])
    assert_allclose(figures, table.query("method == 'gai_stabilised'").estimate)
    assert_allclose(alone, table.query("method == 'primary'").estimate)
    assert letters == ("B C D", None, None, None, "*")
    titles = [
        each.shapes.title.text for each in Presentation(BytesIO(export(document, ".pptx"))).slides
    ]
    assert (
        sum("by age" in each and f"higher for {mention(HOSTILE)}" in each for each in set(titles))
        == 3
    )
    assert HOSTILE not in document.banner.as_html() and "&lt;b&gt;$5" in document.banner.as_html()


def test_saved_settings_for_groups_still_apply():
    frame = survey().assign(x=lambda f: f.who % 2)
    study = Study(family="linear", outcome="y", covariates=["x"], decisions={"split": "age"})
    study = study.replace(report={"slides_left_out": ["Groups compared"]})
    document = assemble(Evidence.gather(analyse(frame, study), frame))
    humans = frame.dropna().query("x == 0").groupby("age").y.mean()
    assert_allclose(
        [c.number.value for c in document.banner.blocks[0][1][0].by_method["Human only"][1:]],
        humans,
    )
    assert study.report.slides_left_out == (document.decisions[-1].topic,)
    renamed, _ = respelt(study.replace(decisions={"banner": ["Age"]}), frame.columns)
    assert list(renamed.decisions.banner_columns) == ["age"]


def test_the_page_bands_a_number_as_typed():
    app = start("simulated_store_visits").switch_page("pages/decisions.py").run()
    app.segmented_control(key="view decision").set_value("Segments").run()
    app.multiselect(key="banner columns").set_value(["distance_km"]).run()
    app.text_input(key="cuts distance_km").set_value("30,000").run()
    assert "not a plain number" in app.error[0].value
    app.text_input(key="cuts distance_km").set_value("5, 2").run()
    assert not app.exception
    assert any("2 to under 5" in each.proto.body for each in app.get("html"))
