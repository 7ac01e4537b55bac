"""Saved projects and settings. The version_* folders hold simulated data: never remake them."""

import html
import json
import zipfile
from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gai_core import InputError, Study, analyse, read_table
from gai_core.asking.answer_columns import fill
from gai_core.asking.journal import Journal
from gai_core.asking.prompts import prompts_for
from gai_core.cli import main
from gai_core.files.source import SourceFile
from gai_core.insights.backtest import stored
from gai_core.project import Project, is_project, sample_title
from pages.widgets.keeping import disk
from pages.widgets.keeping.workspace import Workspace
from tests.exports.studies import SAMPLES, sample

VERSION_1 = Path(__file__).parent / "version_1"
SAVED = (VERSION_1 / "project.gai").read_bytes()
# From statsmodels' conditional logit on the project's human answers.
HUMAN_ONLY = [-0.366998, 0.722645, -0.18654]


def opened(content):
    return Project.open(SourceFile("saved.gai", content))


def edited(member, content):
    changed = BytesIO()
    with zipfile.ZipFile(BytesIO(SAVED)) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            if name != member or content is not None:
                new.writestr(name, content if name == member else old.read(name))
    return changed.getvalue()


def index_with(**fields):
    index = json.loads(zipfile.ZipFile(BytesIO(SAVED)).read("project.json"))
    return edited("project.json", json.dumps(index | fields))


def test_version_1_files_open():
    project = opened(SAVED)
    assert project.study == Study.from_json((VERSION_1 / "settings.json").read_bytes())
    assert project.study.decisions.products[0].profile == {"brand": "Acme", "price": 14}
    assert project.study.report.levels == {"brand": {"Acme": "Acme Ltd"}}
    result = analyse(project.table().frame, project.study)
    assert result.fit("primary").beta == pytest.approx(HUMAN_ONLY, abs=1e-5)


def test_version_1_gives_the_estimates_that_its_release_gave():
    project, before = opened(SAVED), pd.read_csv(VERSION_1 / "estimates.csv")
    now = analyse(project.table().frame, project.study).estimates
    pd.testing.assert_frame_equal(now[before.columns], before, rtol=1e-6)
    assert opened(project.to_bytes()) == project


def test_version_2_files_open_whole(tmp_path):
    folder = VERSION_1.with_name("version_2")
    project = opened((folder / "project.gai").read_bytes())
    study = Study.from_json((folder / "settings.json").read_bytes())
    assert project.study == study and (study.learner, study.safeguard) == ("auto", True)
    assert study.asking.question == "Which would you buy?"
    assert study.reading.leave_out[0].column == "price"
    assert study.report.slides_left_out == ("Settings",)
    result = analyse(project.table().frame, study)
    assert result.fit("primary").beta == pytest.approx(HUMAN_ONLY, abs=1e-5)
    files = (project.data, project.ai_file, project.embeddings)
    backtest = stored.from_bytes(project.attachments[stored.NAME], result, files)
    assert backtest.setup.sizes == (15, 20)
    assert main(["run", str(folder / "project.gai"), "--report", str(tmp_path / "r.html")]) == 0
    assert backtest.sentence[:40] in html.unescape((tmp_path / "r.html").read_text())


def test_version_2_work_opens_with_its_replies_and_says_what_was_set_aside():
    folder = VERSION_1.with_name("version_2")
    space = Workspace.of("key", disk.read(folder / "saved_work"))
    frame, study = space.table.frame, Study(**space.fields)
    result = analyse(frame, study)
    means = result.items.query("method == 'primary'").set_index("item").estimate
    assert means.to_dict() == pytest.approx(frame.groupby("concept").rating.mean().to_dict())
    aside = [each.values["setting"] for each in result.caveats if each.code == "unused_setting"]
    assert aside == ["top_box", "constants"] and space.views == {"decision": "Ranking"}
    filled = fill(prompts_for(frame, study), Journal(folder / "replies.jsonl"))
    assert filled.replied == len(frame) and (filled.columns.ai_answer == 5).all()


def test_version_3_files_open_whole():
    folder = VERSION_1.with_name("version_3")
    project = opened((folder / "project.gai").read_bytes())
    assert project.study == Study.from_json((folder / "settings.json").read_bytes())
    assert project.study.unsupported == "refuse"
    result = analyse(project.table().frame, project.study)
    assert result.fit("primary").beta == pytest.approx(HUMAN_ONLY, abs=1e-5)


def test_older_settings_keep_the_price_that_their_release_took():
    fields = {"family": "logistic", "outcome": "y", "covariates": ["relative_price", "price"]}
    old, new = (Study.from_json(json.dumps(fields | version)) for version in ({"version": 2}, {}))
    assert (old.decisions.price, new.decisions.price) == ("relative_price", None)


def test_only_version_1_settings_get_the_old_defaults():
    fields = {"family": "linear", "outcome": "y"}
    old, new = (Study.from_json(json.dumps(fields | version)) for version in ({"version": 1}, {}))
    assert (old.learner, old.safeguard) == ("ridge", False)
    assert (new.learner, new.safeguard) == ("auto", True)


def test_a_project_of_three_files_gives_the_same_results():
    frame, study = sample("store_visits")
    embeddings = BytesIO()
    np.save(embeddings, np.random.default_rng(0).normal(size=(len(frame), 4)))
    project = Project(
        study.replace(ai_features="embedding", seed=5),
        SourceFile("people.csv", frame.drop(columns="twin_visits").to_csv(index=False).encode()),
        SourceFile("ai.csv", frame[["respondent", "twin_visits"]].to_csv(index=False).encode()),
        SourceFile("vectors.npy", embeddings.getvalue()),
    )
    again = opened(project.to_bytes())
    assert again == project
    before, after = (analyse(each.table().frame, each.study).estimates for each in (project, again))
    assert before.equals(after)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"price,bought\n1,0",
        SAVED[:-40],
        edited("files/data", None),
        edited("project.json", "[]"),
        edited("project.json", "{"),
        index_with(files={}),
        index_with(files=7),
        index_with(version="one"),
        index_with(format="Something else"),
    ],
    ids=range(10),
)
def test_a_damaged_project_says_so(content):
    with pytest.raises(InputError, match="is damaged"):
        opened(content)


def test_a_changed_byte_is_refused_or_changes_nothing():
    project, refused = opened(SAVED), 0
    for at in [*range(0, len(SAVED), 23), *range(len(SAVED) - 200, len(SAVED))]:
        try:
            assert opened(SAVED[:at] + bytes([SAVED[at] ^ 0x55]) + SAVED[at + 1 :]) == project
        except InputError:
            refused += 1
    assert refused > 100


def test_a_newer_project_asks_for_an_update():
    with pytest.raises(InputError, match=r"newer GAI Workbench, in format 99.*Update"):
        opened(index_with(version=99, files="a layout of the future"))


def test_a_renamed_project_is_recognised_and_is_never_read_as_a_table():
    assert is_project(SourceFile("download.zip", SAVED))
    assert not is_project(opened(SAVED).data)
    # The main uploader relies on this to hand a project on.
    for name in ("saved.gai", "download.zip"):
        with pytest.raises(InputError):
            read_table(SourceFile(name, SAVED))


def test_a_template_filled_with_other_data_is_not_called_simulated():
    path = SAMPLES / "simulated_store_visits.csv"
    assert sample_title(SourceFile("copy.csv", path.read_bytes())) == "Store visits a month"
    assert sample_title(SourceFile(path.name, path.read_bytes().replace(b"55+", b"65+"))) is None


def test_the_command_runs_a_project_and_guesses_a_data_files_settings(tmp_path, capsys):
    assert (
        main(["run", str(VERSION_1 / "project.gai"), "--report", str(tmp_path / "out.html")]) == 0
    )
    assert "primary,brand[Café]" in capsys.readouterr().out
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Acme Ltd", "The banner table", "The data is simulated"))
    assert main(["run", str(SAMPLES / "simulated_store_visits.csv")]) == 0
    assert "--study" in capsys.readouterr().err
