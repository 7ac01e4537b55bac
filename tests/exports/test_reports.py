"""The deck, the workbook and the web page, read back."""

import html
import re
import zipfile
from functools import cache
from io import BytesIO
from itertools import combinations

import numpy as np
import openpyxl
import pytest
from pptx import Presentation

import gai_core
from gai_core import analyse, backtest
from gai_core.assembly import SIMULATED, Evidence, assemble
from gai_core.cli import main
from gai_core.messages import for_client
from gai_core.reports.exports import MEDIA_TYPES, export
from tests.exports.drawn import charts, faults
from tests.exports.studies import (
    AWKWARD,
    LONG_LEVELS,
    SAMPLES,
    conjoint,
    multinomial,
    report,
    sample,
)


def cells(content):
    book = openpyxl.load_workbook(BytesIO(content))
    return [
        cell
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    ]


def text_of(content, ending):
    """What a reader can see."""
    if ending == ".xlsx":
        return "\n".join(str(cell.value) for cell in cells(content))
    if ending == ".html":
        return html.unescape(re.sub(r"<[^>]*>", "\n", content.decode().split("<script>")[0]))
    deck = Presentation(BytesIO(content))
    roots = [slide.element for slide in deck.slides] + [chart.element for chart in charts(deck)]
    return "\n".join(text for root in roots for text in root.xpath(".//a:t/text()"))


def texts(document):
    return [text_of(export(document, ending), ending) for ending in MEDIA_TYPES]


def pilot():
    frame, study = sample("detergent_pricing")
    return frame.dropna(), study


def separated():
    """Every human buys below 8 and nobody above it, so human-only has no estimate."""
    frame, study = sample("detergent_pricing")
    return frame.assign(bought=(frame.price < 8).where(frame.bought.notna()).astype(float)), study


def bare(frame, study):
    return frame, study.replace(covariates=())


STUDIES = {
    "linear": lambda: sample("advert_ratings"),
    "logistic": lambda: sample("insurance_coverage"),
    "poisson": lambda: sample("store_visits"),
    "multinomial": multinomial,
    "no covariates": lambda: bare(*sample("detergent_pricing")),
    "multinomial, no covariates": lambda: bare(*multinomial()),
    "pilot": pilot,
    "separated": separated,
    "pilot, separated": lambda: (separated()[0].dropna(), separated()[1]),
}


@pytest.mark.parametrize("name", STUDIES)
def test_every_export_has_the_findings_warnings_and_record(name):
    frame, study = STUDIES[name]()
    evidence = Evidence.gather(analyse(frame, study.replace(seed=4321)), frame)
    document, result = assemble(evidence), evidence.result
    assert result.fit("primary").ok == ("separated" not in name)
    wanted = [
        *for_client(result.warnings),
        *for_client(result.design.notes),
        *filter(None, [evidence.saved and evidence.saved.ai_use]),
        *(c.summary for c in evidence.checks if not c.passed),
    ]
    wanted += [section.title for section in document.findings]
    wanted += ["seed 4321", gai_core.__version__, f"{result.counts.human_respondents:,} human"]
    for text in texts(document):
        assert [each for each in wanted if each not in text] == []
        assert not re.search(r"\b(nan|inf)\b", text)
        assert ("Stabilised estimates have lower error" in text) == (
            name in ("linear", "poisson", "multinomial")
        )


@cache
def awkward():
    frame, study = conjoint({"=A1": AWKWARD}, people=120, humans=60)
    products = [{"name": name} for name in AWKWARD]
    look = {"title": "=SUM(A1) </title>\x07", "currency": '"R'}
    return report(frame, study, decisions={"products": products}, report=look)


def test_users_text_appears_as_typed():
    for text in texts(awkward()):
        assert all(level in text for level in (*AWKWARD, "=SUM(A1) </title>"))
    assert {cell.data_type for cell in cells(export(awkward(), ".xlsx"))} == {"s", "n"}
    page = export(awkward(), ".html").decode()
    assert "<b>x</b>" not in page and "</script> & co" not in page


@pytest.mark.parametrize("ending", [".pptx", ".xlsx"])
def test_office_files_follow_the_standard(ending):
    assert faults(export(awkward(), ending), ending) == []


def test_a_charts_worksheet_holds_its_figures_and_only_our_own_formulas():
    deck = Presentation(BytesIO(export(awkward(), ".pptx")))
    assert deck.slide_width * 9 == deck.slide_height * 16
    chart, described = charts(deck)[1], awkward().decisions[0].chart.series[-1]
    content = chart.part.chart_workbook.xlsx_part.blob
    assert faults(content, ".xlsx") == []
    sheet = openpyxl.load_workbook(BytesIO(content), data_only=True).active
    (series,) = chart.element.xpath(f'.//c:ser[c:tx/c:v="{described.name}"]')

    def numbers(path):
        (area,) = series.xpath(f"{path}/c:numRef/c:f/text()")
        stored = [cell.value for (cell,) in sheet[area.split("!")[1]] if cell.value is not None]
        assert stored == pytest.approx([float(v) for v in series.xpath(f"{path}//c:v/text()")])
        return np.array(stored)

    assert numbers("c:xVal") == pytest.approx(described.value)
    assert numbers("c:xVal") + numbers("c:errBars/c:plus") == pytest.approx(described.high)
    assert numbers("c:xVal") - numbers("c:errBars/c:minus") == pytest.approx(described.low)
    everything = [
        c for each in charts(deck) for c in cells(each.part.chart_workbook.xlsx_part.blob)
    ]
    assert "=1+1" in [cell.value for cell in everything if cell.data_type == "s"]
    formulas = (cell.value for cell in everything if cell.data_type == "f")
    outside_quotes = "".join(re.sub(r'"[^"]*"|[A-Z]+\d+', "", each) for each in formulas)
    assert set(re.findall("[A-Za-z]+", outside_quotes)) == {"IF", "ROUND", "FIXED", "ABS"}


def test_25_long_levels_are_all_shown_and_no_shapes_overlap():
    document = report(*conjoint(LONG_LEVELS, people=200), decisions={"split": "segment"})
    deck = Presentation(BytesIO(export(document, ".pptx")))
    for slide in deck.slides:
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
        assert all(
            min(b) >= 0 and b[2] <= deck.slide_width and b[3] <= deck.slide_height for b in boxes
        )
        for one, other in combinations(boxes, 2):
            assert min(one[2], other[2]) <= max(one[0], other[0]) or min(one[3], other[3]) <= max(
                one[1], other[1]
            )
    labels = " ".join(
        text for chart in charts(deck) for text in chart.element.xpath(".//a:t/text()")
    )
    # Under the estimates, the part-worths, willingness to pay, the AI alone and the appendix.
    assert {labels.count(level) for own in LONG_LEVELS.values() for level in own} == {5}


def test_the_workbook_has_unrounded_numbers_with_formats():
    frame, study = sample("detergent_pricing")
    content = export(report(frame, study, report={"currency": "€"}), ".xlsx")
    book = openpyxl.load_workbook(BytesIO(content))
    assert book.sheetnames == [
        "Summary",
        "Estimates",
        "Decisions",
        "Labels saved",
        "Checks",
        "Settings",
    ]
    row = next(row for row in book["Estimates"].values if row[:2] == ("price", "GAI"))
    wanted = analyse(frame, study).estimates.set_index(["term", "method"]).loc["price", "gai"]
    assert row[2:6] == pytest.approx(
        wanted[["estimate", "ci_low", "ci_high", "std_error"]].tolist()
    )
    formats = {cell.number_format for cell in cells(content) if cell.data_type == "n"}
    assert {"#,##0.0%", "\\€#,##0.00"} <= formats and "General" not in formats


def test_renames_reach_every_finding_and_corrupt_nothing():
    frame, study = conjoint({"e": ("a", "is", "zzz")}, people=120, humans=60)
    look = {
        "names": {"e": "Brand", "price": "Fee"},
        "levels": {"e": {"a": "is", "is": "a", "zzz": "a"}},
    }
    plain, renamed = report(frame, study), report(frame, study, report=look)
    assert [row.label for row in renamed.estimates.chart.rows] == [
        "is",
        "a",
        "a (2)",
        "Fee, per 10",
    ]
    assert plain.estimates.title == 'The odds of being chosen are lower when e is "is"'
    assert renamed.estimates.title == 'The odds of being chosen are lower when Brand is "a"'
    assert renamed.decisions[0].sentence == plain.decisions[0].sentence.replace(
        "of price", "of Fee"
    ).replace("comes e,", "comes Brand,")
    assert "zzz" in repr(plain.findings) and "zzz" not in repr((renamed.study, renamed.findings))
    assert renamed.decisions[2].chart.series == plain.decisions[2].chart.series


def test_a_multinomial_studys_answers_can_be_renamed():
    found = report(*multinomial(), report={"levels": {"travel": {"Car": "Drive", "Bus": "Coach"}}})
    assert found.estimates.title == "The odds of Drive over Coach are higher as age rises"
    assert not re.search("Car|Bus", repr(found.findings))


def test_no_export_holds_ids_or_what_one_respondent_said():
    frame, study = multinomial()
    frame["who"] = [f"person-{at:04}" for at in frame.index]
    frame.loc[5, "twin"] = "As a nurse of 42 Elm Road I would rather not say at all"
    study = study.replace(respondent="who")
    assert "Elm Road" in str(analyse(frame, study).notes)
    document = report(frame, study)
    assert 'counts as declined: "…"' in str(document.notes)
    for ending in MEDIA_TYPES:
        assert not re.search(rb"Elm Road|person-0", unpacked(export(document, ending)))


def unpacked(content):
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(BytesIO(content)) as archive:
        return b"".join(unpacked(archive.read(name)) for name in archive.namelist())


def test_a_pilots_backtest_takes_the_place_of_labels_saved():
    frame, study = pilot()
    found = backtest(frame, study, sizes=[40, 80], ai_only=100, trials=20, workers=1)
    document = assemble(
        Evidence(analyse(frame, study), frame, (), None, backtest=found, backtest_size=80)
    )
    for text in texts(document):
        assert found.verdict(80).sentence in text
        assert "No saving can be counted" not in text


def test_the_command_writes_reports_and_marks_a_sample_as_simulated(tmp_path, capsys):
    stem = SAMPLES / "simulated_detergent_pricing"
    reports = [f"--report={tmp_path}/out{ending}" for ending in MEDIA_TYPES]
    assert main(["run", f"{stem}.csv", "--study", f"{stem}.json", *reports]) == 0
    assert capsys.readouterr().out.startswith("method,term,estimate")
    for ending in MEDIA_TYPES:
        assert SIMULATED in text_of((tmp_path / f"out{ending}").read_bytes(), ending)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("out.pdf", "no kind of report"), ("gone/out.pptx", "no folder"), ("data.xlsx", "overwrite")],
)
def test_the_command_refuses_a_bad_report_name_first(tmp_path, capsys, name, cause):
    (tmp_path / "data.xlsx").write_bytes(b"data")
    assert main(["run", str(tmp_path / "data.xlsx"), "--report", str(tmp_path / name)]) == 2
    assert cause in capsys.readouterr().err
    assert (tmp_path / "data.xlsx").read_bytes() == b"data"


def test_an_export_states_its_weights_and_any_open_question(tmp_path):
    frame, study = sample("advert_ratings")
    frame = frame.assign(rating=frame.rating.where(frame.index > 0, 99))
    frame.to_csv(tmp_path / "data.csv", index=False)
    shares = {"age": {"18-34": 20, "35-54": 30, "55+": 50}}
    (tmp_path / "study.json").write_text(study.replace(target_shares=shares).to_json())
    files = [str(tmp_path / name) for name in ("data.csv", "study.json", "report.html")]
    assert main(["run", files[0], "--study", files[1], "--report", files[2]]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "A question about the data is still open" in page
    assert "(18-34 20%, 35-54 30% and 55+ 50%)" in page
