"""The deck's slides, and the cells behind its printed figures."""

import re
import shutil
import subprocess
from dataclasses import replace
from io import BytesIO

import numpy as np
import openpyxl
import pytest
from pptx import Presentation

from gai_core import Study
from gai_core.reports.charts import Estimates, IntervalChart, Row, Style
from gai_core.reports.deck.outline import on_request, slide_choices, topics_left_out
from gai_core.reports.document import Section
from gai_core.reports.exports import export
from gai_core.reports.tables import Format, Number, ReportTable
from gai_core.settings.presentation import Report
from tests.exports.drawn import BLANK, charts, read_chart, with_chart
from tests.exports.studies import report, sample


def made(document, **choices):
    return Presentation(BytesIO(export(document, ".pptx", **choices)))


def topics(deck):
    found = (s.placeholders[6].text for s in list(deck.slides)[1:])
    return list(dict.fromkeys(re.sub(r" \(\d+ of \d+\)", "", topic) for topic in found))


def words(slide):
    return " ".join(slide.element.xpath(".//a:t/text()"))


def ranked(values, shown):
    values = np.array(values, dtype=float)
    texts = [str(Number(value, shown, (value - 1, value + 2))) for value in values]
    series = Estimates(
        "GAI", Style("#0F7BD0", "circle"), values, values - 1, values + 2, texts=texts
    )
    return IntervalChart("", "", tuple(Row(f"Item {n}") for n in range(len(values))), (series,))


@pytest.fixture(scope="module")
def pricing():
    document = report(*sample("detergent_pricing"), methods=["primary", "ppi", "ppi++", "gai"])
    return replace(document, warnings=("Mind this.",))


def test_the_estimates_show_human_only_and_gai_with_the_rest_in_an_appendix(pricing):
    deck = made(pricing)
    first, *_, last = charts(deck)
    assert read_chart(first).legend == ["Human only", "GAI"]
    assert read_chart(last).legend == ["Human only", "PPI", "PPI++", "GAI"]
    assert [each for each in topics(deck) if each != "Caveats"] == slide_choices(pricing)


def test_a_slide_that_is_left_out_leaves_the_summary_and_the_appendix_too(pricing):
    gone = {"Labels saved", pricing.estimates.topic, "Settings"}
    assert "Labels saved" in {each.topic for each in pricing.summary}
    deck = made(pricing, left_out=gone)
    assert set(slide_choices(pricing)) - set(topics(deck)) == gone | {"Appendix: every method"}
    assert not any(pricing.labels_saved[0].title in words(slide) for slide in deck.slides)


def test_the_caveats_cannot_be_left_out(pricing):
    _, caveats = made(pricing, left_out=[*slide_choices(pricing), "Caveats"]).slides
    assert "Mind this." in words(caveats)


def test_the_notes_master_is_listed():
    deck = made(BLANK)
    (key,) = deck.element.xpath("p:notesMasterIdLst/p:notesMasterId/@r:id")
    assert deck.part.related_part(key) is deck.part.notes_master_part
    assert deck.slides[-1].notes_slide.notes_text_frame.text == BLANK.saved_settings


def test_200_rows_are_cut_short_in_the_talk_and_whole_in_the_appendix():
    names = [f"Item {n}" for n in range(200)]
    table = ReportTable(("Product",), tuple((name,) for name in names))
    sections = (
        Section("Ranking", "", "", ranked(range(200, 0, -1), Format())),
        Section("Products", "", "", tables=(table,)),
    )
    deck = made(replace(BLANK, decisions=sections))
    short, *rest = ([text for text, *_ in read_chart(each).row_labels] for each in charts(deck))
    assert short == names[:12] and [name for page in rest for name in page] == names
    tabled = [name for slide in deck.slides for name in re.findall(r"Item \d+", words(slide))]
    assert tabled == names[:8] + names
    told = re.findall(r"(\d+) of 200 rows. The appendix", " ".join(map(words, deck.slides)))
    assert told == ["12", "8"]


def printed(chart, content):
    """The cells that a chart's figures are linked to."""
    (area,) = chart.element.xpath(".//*[local-name()='datalabelsRange']/*[1]/text()")
    sheet = openpyxl.load_workbook(BytesIO(content), data_only=True).active
    return [cell.value for (cell,) in sheet[area.split("!")[1]] if cell.value]


def test_each_printed_figure_is_a_field_that_shows_its_cell():
    described = ranked([1234.5, -0.004, np.nan], Format(2, prefix="$"))
    (chart,) = charts(made(with_chart(described)))
    wanted = described.series[0].texts
    assert chart.element.xpath(".//a:fld[@type='CELLRANGE']/a:t/text()") == wanted
    assert printed(chart, chart.part.chart_workbook.xlsx_part.blob) == wanted


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_printed_figures_follow_an_edit(tmp_path):
    formats, edits = [Format(2, prefix='"R'), Format(1, percent=True)], [-1234.567, -0.0001]
    found = [charts(made(with_chart(ranked([1, 2], shown))))[0] for shown in formats]
    for at, chart in enumerate(found):
        book = openpyxl.load_workbook(BytesIO(chart.part.chart_workbook.xlsx_part.blob))
        book.active["B2"], book.active["B3"] = edits
        book.save(tmp_path / f"{at}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "new"]
    subprocess.run([*command, "0.xlsx", "1.xlsx"], cwd=tmp_path, check=True, capture_output=True)
    for at, (chart, shown) in enumerate(zip(found, formats, strict=True)):
        wanted = [str(Number(edits[0], shown, (0, 3))), str(Number(edits[1], shown, (1, 4)))]
        assert printed(chart, (tmp_path / "new" / f"{at}.xlsx").read_bytes()) == wanted


def test_the_deck_is_short_unless_more_is_asked_for_or_the_settings_are_older(pricing):
    def deck(report):
        return made(pricing, left_out=topics_left_out(pricing, report))

    short = deck(Report())
    assert 8 <= len(short.slides) <= 11 and "Elasticity" in on_request(pricing)
    assert {each.topic for each in (*pricing.summary, pricing.ai_alone)} <= set(topics(short))
    assert set(topics(deck(Report(slides_added=["Elasticity"])))) == {*topics(short), "Elasticity"}
    older = Study.from_json('{"version": 2, "family": "linear", "outcome": "y"}')
    assert topics(deck(older.report)) == topics(made(pricing))


def test_a_short_deck_has_the_products_of_any_share_that_it_shows():
    market, shares = Section("The simulated market", "", ""), Section("Market shares", "", "")
    document = replace(BLANK, decisions=(market, shares))
    assert market.topic in topics_left_out(document, Report())
    assert market.topic not in topics_left_out(document, Report(slides_added=[shares.topic]))
    document = replace(BLANK, decisions=(market, replace(shares, is_key=True)))
    assert market.topic not in topics_left_out(document, Report())
    assert market.topic in topics_left_out(document, Report(slides_left_out=[market.topic]))


def test_a_short_deck_has_every_gap_between_segments():
    assert "Segments" not in on_request(replace(BLANK, decisions=(Section("Segments", "", ""),)))
