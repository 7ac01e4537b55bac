"""`gai ask`, and every kind of study from prompts to estimates."""

import json
import subprocess
import sys
import threading
from io import StringIO

import pandas as pd
import pytest

from gai_core import InputError, Study, analyse, read_table
from gai_core.asking import pilot, question
from gai_core.asking.answer_columns import fill
from gai_core.asking.derived import ORIGINAL, Rows, answered_project
from gai_core.asking.prompts import prompts_for
from gai_core.cli import main
from gai_core.files.source import SourceFile
from gai_core.kinds import KINDS, kind_of
from gai_core.project import Project
from tests.asking.mock import by_chance, completion, error, serving
from tests.asking.studies import buying, run_of, shoppers
from tests.browser import ROOT

KEY = "sk-made-up-for-this-test"


@pytest.fixture
def command(tmp_path):
    shoppers(40, 20).to_csv(tmp_path / "data.csv", index=False)
    (tmp_path / "study.json").write_text(buying().replace(ai_prediction="ai_answer").to_json())
    files = ["--study", str(tmp_path / "study.json"), "--out", str(tmp_path / "out.csv")]
    return ["ask", str(tmp_path / "data.csv"), *files, "--model", "m"]


def estimates(tmp_path, capsys, settings="out.csv.study.json"):
    capsys.readouterr()
    assert main(["run", str(tmp_path / "out.csv"), "--study", str(tmp_path / settings)]) == 0
    return pd.read_csv(StringIO(capsys.readouterr().out)).set_index("method").estimate


def test_it_writes_the_answers_and_never_the_key(command, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("GAI_API_KEY", KEY)
    with serving() as server:
        assert main([*command, "--base-url", server.address]) == 0
    told = capsys.readouterr().err
    assert f"60 requests will go to {server.address}" in told
    assert '"keenness", "region"' in told
    assert server.headers[0]["authorization"] == f"Bearer {KEY}"
    written = "".join(path.read_text() for path in tmp_path.iterdir())
    assert KEY not in written + told
    assert server.address not in written
    out = pd.read_csv(tmp_path / "out.csv")
    pd.testing.assert_frame_equal(out.iloc[:, :4], shoppers(40, 20))
    assert set(out.ai_answer) == {0, 1}
    assert estimates(tmp_path, capsys, "study.json").notna()["gai"]


def test_a_killed_run_goes_on_where_it_was(command, tmp_path):
    halfway, killed = threading.Event(), threading.Event()

    def answer(body):
        if len(server.bodies) == 31:
            halfway.set()
            killed.wait(60)
        return by_chance(body)

    with serving(answer) as server:
        command += ["--base-url", server.address, "--at-once", "1"]
        with subprocess.Popen([sys.executable, "-m", "gai_core", *command], cwd=ROOT) as process:
            reached = halfway.wait(90)
            process.kill()
        killed.set()
        assert reached
        assert main(command) == 0
    assert len(server.prompts) == 61
    assert server.prompts[30] == server.prompts[31]
    assert pd.read_csv(tmp_path / "out.csv").ai_answer.notna().all()


def test_a_changed_model_or_prompt_gets_a_new_column(command, tmp_path):
    with serving(lambda body: "yes" if body["model"] == "m" else "no") as server:
        command += ["--base-url", server.address]
        main(command)
        main([*command, "--model", "other"])
        main(command)
        assert len(server.bodies) == 120
        (tmp_path / "study.json").write_text(buying(question="Well?").to_json())
        main(command)
    out = pd.read_csv(tmp_path / "out.csv").filter(like="ai_answer")
    assert out.mean().to_dict() == {"ai_answer": 1, "ai_answer_2": 0, "ai_answer_3": 1}


def test_the_pilot_and_the_cap_leave_unasked_rows_out_of_the_analysis(command, tmp_path, capsys):
    with serving() as server:
        command += ["--base-url", server.address]
        assert main([*command, "--pilot", "--prices", "1000", "0"]) == 0
        assert len(server.bodies) == 40
        told = capsys.readouterr().err
        assert "not worth it" in told
        assert "The rest would cost about 2.00" in told
        assert main([*command, "--max-requests", "5"]) == 1
    saved = Study.from_json((tmp_path / "out.csv.study.json").read_bytes())
    counts = analyse(read_table(tmp_path / "out.csv", saved.reading).frame, saved).counts
    assert (counts.human_answers, counts.ai_only_answers) == (40, 5)


def test_a_wrong_key_writes_no_table(command, tmp_path, capsys):
    with serving(lambda _: error(401)) as server:
        assert main([*command, "--base-url", server.address]) == 2
    assert "Error: The key was refused" in capsys.readouterr().err
    assert not (tmp_path / "out.csv").exists()
    assert main([*command, "--out", str(tmp_path / "data.csv")]) == 2


def test_a_batchs_results_join_back_in_any_order(command, tmp_path):
    assert main([*command, "--batch", str(tmp_path / "batch.jsonl")]) == 0
    requests = list(map(json.loads, (tmp_path / "batch.jsonl").read_text().splitlines()))
    results = [
        {
            "custom_id": each["custom_id"],
            "response": {"status_code": 200, "body": completion(by_chance(each["body"]))},
        }
        for each in requests[::-1]
    ]
    results[7]["response"]["status_code"] = 500
    (tmp_path / "results.jsonl").write_text("\n".join(map(json.dumps, results)))
    assert main([*command, "--results", str(tmp_path / "batch.jsonl")]) == 2
    assert main([*command, "--results", str(tmp_path / "results.jsonl")]) == 1
    with serving() as server:
        main([*command, "--base-url", server.address])
        assert len(server.bodies) == 1
        main([*command, "--base-url", server.address, "--out", str(tmp_path / "live.csv")])
    assert (tmp_path / "live.csv").read_text() == (tmp_path / "out.csv").read_text()


@pytest.mark.parametrize("name", ["base_url", "address", "api_key", "run"])
def test_settings_cannot_name_an_address(name):
    with pytest.raises(InputError, match="no setting called"):
        buying(**{name: "anything"})


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.title)
def test_every_kind_can_be_asked_and_then_analysed(kind):
    data = ROOT / "sample_data" / f"{kind.sample}.csv"
    study = Study.from_json(data.with_suffix(".json").read_bytes())
    table = read_table(data, study.reading)
    frame = table.frame.drop(columns=[*study.ai_columns, *filter(None, [study.ai_worst])])
    who = frame[study.respondent]
    frame["shoe"] = pd.factorize(who)[0] % 7
    humans = who[frame[study.outcome].notna()].unique()
    count = max(12, min(40, 200 * who.nunique() // len(frame)))
    people = frame[~who.isin(humans)].drop_duplicates(study.respondent).head(3)
    frame = frame[who.isin(humans[:count])].reset_index(drop=True)
    study = question.without_ai(study).replace(asking={"persona": ["shoe"], "model": "m"})

    rows = Rows.of(frame, study, people)
    prompts = prompts_for(rows.frame, study)
    assert not prompts.cautions
    with serving() as server:
        run = run_of(server, prompts)
        run.go()
    filled = fill(prompts, run.journal)
    assert filled.tally["answered"] == len(prompts.pilot) + len(prompts.rest)
    found = pilot.outlook(prompts, filled)
    assert not found.is_worth()
    assert ("he AI adds" in found.already) == (kind.name == "items")
    assert ("already helps" in pilot.without_a_list(prompts)) == (kind.name == "items")

    before = Project(study, SourceFile(data.name, data.read_bytes()))
    saved = answered_project(before, rows, prompts, filled).to_bytes()
    project = Project.open(SourceFile("saved.gai", saved))
    assert Project.open(SourceFile(ORIGINAL, project.attachments[ORIGINAL])) == before
    again = project.table()
    assert not again.questions
    result = analyse(again.frame, project.study)
    assert kind_of(result.study) is kind
    assert result.counts.ai_only_respondents == 3
    assert result.fit("gai").ok
    assert not any("declined" in note for note in result.notes)
    assert not run.journal.waiting(prompts_for(again.frame, project.study).rest)
    alone = analyse(frame, study).fit("primary").beta
    assert result.fit("primary").beta == pytest.approx(alone, abs=1e-6)


def test_unasked_rows_never_count_as_declined(command, tmp_path, capsys):
    with serving() as server:
        main([*command, "--base-url", server.address, "--max-requests", "50"])
    capsys.readouterr()
    assert main(["run", str(tmp_path / "out.csv"), "--study", str(tmp_path / "study.json")]) == 2
    assert "The AI has not answered 10 rows yet" in capsys.readouterr().err
