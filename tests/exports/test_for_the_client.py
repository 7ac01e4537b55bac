"""The side-by-side table, the finding, the currency sign and what a client's copy leaves out."""

from io import BytesIO

import pptx
import pytest

from gai_core import analyse, guess_study, read_table
from gai_core.assembly import Evidence, assemble, key_findings
from gai_core.cli import main
from gai_core.files.source import SourceFile
from gai_core.insights.findings import main_finding
from gai_core.reports.display import displayed
from gai_core.reports.estimates import estimates_chart, side_by_side
from gai_core.settings.presentation import Report
from tests.app.driving import start
from tests.exports.studies import SAMPLES, sample
from tests.studies import run, small


@pytest.fixture(scope="module")
def coffee():
    frame, study = sample("coffee_conjoint")
    report = Report(names={"brand": "Roaster"}, levels={"brand": {"Store brand": "Own label"}})
    return analyse(frame, study.replace(report=report))


def test_the_table_has_a_row_for_each_level_and_a_column_for_each_method(coffee):
    table = side_by_side(estimates_chart(displayed(coffee), baseline=True))
    assert table.headers[2:] == ("Human only", "PPI", "PPI++", "GAI", "GAI, stabilised")
    rows = {row[:2]: row[2:] for row in table.rows}
    assert set(rows["Roaster", "Alder Roast"]) == {"reference"}
    expected = coffee.estimates[coffee.estimates.term == "brand[Store brand]"]
    shown = rows["Roaster", "Own label"]
    assert [cell.value for cell in shown] == pytest.approx(expected.estimate.tolist())
    assert [cell.ends[0] for cell in shown] == pytest.approx(expected.ci_low.tolist())
    widths = coffee.estimates.groupby("method", sort=False).relative_width.mean()
    assert [cell.value for cell in table.rows[-1][2:]] == pytest.approx(widths.tolist())


def test_nothing_leads_with_price_putting_people_off(coffee):
    assert "price" not in main_finding(coffee).title
    assert key_findings(coffee)[0].topic == "Attribute importance"
    pricing = analyse(*sample("detergent_pricing"))
    assert key_findings(pricing)[0].title.startswith("Demand falls from")
    assert "% lower for each rise of 1 in price" in main_finding(pricing).title


@pytest.mark.parametrize(
    ("header", "written", "sign"),
    [("price", "${}", "$"), ("price", "{} €", "€"), ("Price (£)", "{}", "£"), ("price", "{}", "")],
)
def test_the_currency_sign_comes_from_the_price_column(header, written, sign):
    frame = sample("detergent_pricing")[0].assign(income="¥5,000")
    frame = frame.assign(price=frame.price.map(written.format)).rename(columns={"price": header})
    table = read_table(SourceFile("prices.csv", frame.to_csv(index=False).encode()))
    assert guess_study(table).report.currency == sign


def test_a_clients_copy_has_the_caveats_and_not_the_advice():
    frame = small("linear", insight=0)
    frame.loc[3, "x"] = None
    result = run(frame, "linear")
    evidence = Evidence.gather(result, frame)
    document = assemble(evidence)
    said = " ".join([*document.warnings, *map(str, document.checks.rows)])
    assert 'Left out 1 row where "x" is blank' in said
    assert "no clear help" in said
    advice = [w.advice for w in result.warnings] + [check.advice for check in evidence.checks]
    assert "fill in the blanks" in advice[0]
    assert not any(each in said for each in filter(None, advice))


def test_the_command_fills_a_template_and_leaves_slides_out(tmp_path, capsys):
    template, deck, settings = (tmp_path / name for name in ("firm.pptx", "out.pptx", "s.json"))
    pptx.Presentation().save(template)
    study = sample("store_visits")[1].replace(report=Report(slides_left_out=("Method",)))
    settings.write_text(study.to_json())
    command = ["run", SAMPLES / "simulated_store_visits.csv", "--study", settings, "--report", deck]
    assert main([*map(str, command), "--template", str(template)]) == 0
    made = pptx.Presentation(BytesIO(deck.read_bytes()))
    assert made.slide_width == pptx.Presentation().slide_width
    assert "People's answers correct the AI's" not in [s.shapes.title.text for s in made.slides]
    assert main([*map(str, command), "--template", str(settings)]) == 2


def test_the_export_page_keeps_the_chosen_slides_and_one_picture_format():
    app = start("simulated_store_visits").switch_page("pages/export.py").run()
    slides = app.pills(key="slides")
    slides.set_value([topic for topic in slides.value if topic != "Settings"]).run()
    assert "Settings" not in app.pills(key="slides").value
    app.radio(key="picture format control").set_value("SVG").run()
    app.switch_page("pages/results.py").run()
    assert '"format": "svg"' in app.get("plotly_chart")[0].proto.config
