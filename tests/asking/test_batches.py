"""Batch files, and results with lines that are missing, failed or filtered."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from gai_core import analyse
from gai_core.asking import batch
from gai_core.asking.answer_columns import fill
from gai_core.asking.derived import Rows, answered_study
from gai_core.asking.journal import Journal
from gai_core.asking.pilot import outlook
from gai_core.asking.prompts import prompts_for
from gai_core.cli import main
from gai_core.files.source import SourceFile
from gai_core.project import Project
from pages.widgets import hosting
from tests.asking.mock import completion
from tests.asking.studies import buying, choosing, shoppers, tasks
from tests.asking.test_page import opened


def good(name, text="yes"):
    # Azure reports on its filter in every success.
    body = completion(text) | {"prompt_filter_results": [{"content_filter_results": {}}]}
    return {"custom_id": name, "response": {"status_code": 200, "body": body}, "error": None}


def bad(name, code, status=None):
    error = {"error": {"code": code}}
    if status is None:
        return {"custom_id": name, "response": None, **error}
    return {"custom_id": name, "response": {"status_code": status, "body": error}, "error": None}


def lines(results):
    return "\n".join(map(json.dumps, results)).encode()


def begun(frame, study):
    prompts, journal = prompts_for(frame, study), Journal()
    return prompts, journal, [r.id for r in journal.waiting((*prompts.pilot, *prompts.rest))]


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shoppers(40, 20).to_csv("data.csv", index=False)
    (tmp_path / "study.json").write_text(buying().to_json())
    return ["ask", "data.csv", "--study", "study.json", "--out", "out.csv"]


def test_a_missing_line_costs_one_answer_even_after_reopening():
    frame = shoppers(100, 1000).assign(keenness=lambda rows: rows.respondent * 37 % 1101)
    prompts, journal, ids = begun(frame, buying())
    notes = batch.join_results(lines(map(good, ids[:120] + ids[121:])), prompts, journal)
    assert "1 request had no line" in notes[1]
    filled = fill(prompts, journal)
    assert filled.tally == {"answered": 1099, "failed": 1}
    rows = Rows.of(frame, buying()).with_columns(filled)
    again = Journal()
    again.take_in(journal.transcript((*prompts.pilot, *prompts.rest), "m"))
    study = answered_study(buying(), rows, prompts, filled)
    assert fill(prompts_for(rows, study), again).tally == filled.tally


def test_a_persons_other_tasks_stay():
    frame = tasks(20)
    frame.loc[frame.respondent > 12, "chosen"] = None
    prompts, journal, ids = begun(frame.assign(age=frame.respondent % 4), choosing())
    batch.join_results(lines(good(n, "A") for n in ids if n != ids[40]), prompts, journal)
    filled = fill(prompts, journal)
    assert filled.tally == {"answered": 59, "failed": 1}
    assert "biased" in filled.cautions[0]


@pytest.mark.parametrize("lost", ["the end", "the start"])
def test_a_lost_stretch_does_not_tilt_the_mix_of_personas(lost):
    frame = shoppers(60, 1000)
    is_common = frame.respondent % 2 == 0
    frame = frame.assign(keenness=frame.keenness.mask(is_common, 0))
    prompts, journal, ids = begun(frame, buying())
    gone = ids[250:] if lost == "the end" else ids[40:400]
    results = [bad(n, "batch_expired") if n in gone else good(n) for n in ids]
    batch.join_results(lines(results), prompts, journal)
    filled = fill(prompts, journal)
    used = filled.columns.ai_answer.notna() & frame.bought.isna()
    if lost == "the end":
        assert used.sum() > 400
        assert is_common[used].mean() == pytest.approx(0.5, abs=0.05)
        assert not filled.held_back
    else:
        assert used.sum() < 30
        assert "Not used yet" in " ".join(filled.cautions)
    batch.join_results(lines(map(good, gone)), prompts, journal)
    assert fill(prompts, journal).tally == {"answered": 1060}


@pytest.mark.parametrize(("lost", "left_out"), [(slice(5, None), 15), (slice(1, 6), 5)])
def test_human_answers_that_are_left_out_bring_a_warning(lost, left_out):
    frame = shoppers(20, 1000).assign(keenness=lambda rows: rows.respondent * 37 % 1021)
    prompts, journal, ids = begun(frame, buying())
    del ids[lost]
    batch.join_results(lines(map(good, ids)), prompts, journal)
    assert f"{left_out} of the 20 human answers" in " ".join(fill(prompts, journal).cautions)


def test_the_pilot_alone_adds_no_rows_that_merely_share_its_prompts():
    frame = shoppers(20, 200).assign(region="North")
    frame = frame.assign(keenness=frame.keenness.where(frame.respondent > 215, 0))
    prompts, journal, ids = begun(frame, buying())
    batch.join_results(lines([good(ids[0])]), prompts, journal)
    assert fill(prompts, journal).tally == {"answered": 20, "not asked": 200}


@pytest.mark.parametrize("calls", [["oe"], ["o", "e"], ["e", "o"]])
def test_the_error_file_joins_before_with_or_after_the_output(command, tmp_path, calls):
    ids = begun(shoppers(40, 20), buying())[2]
    errors = [
        bad(ids[41], "content_filter", 400),
        bad(ids[42], "content_filter"),
        bad(ids[43], "content_filter_error", 500),
        bad(ids[59], "server_error", 500),
    ]
    (tmp_path / "e").write_bytes(lines(errors))
    (tmp_path / "o").write_bytes(lines(map(good, ids[:41] + ids[45:59])))
    for files in calls:
        assert main([*command, *(f"--results={name}" for name in files)]) == 1
    found = pd.read_csv("out.csv").ai_status.value_counts().to_dict()
    assert found == {"answered": 55, "declined": 2, "failed": 3}
    main([*command, "--batch", "again.jsonl"])
    assert set(pd.read_json("again.jsonl", lines=True).custom_id) == {ids[43], ids[44], ids[59]}


@pytest.mark.parametrize(("limit", "most"), [("MOST_REQUESTS", 25), ("MOST_BYTES", 20_000)])
def test_a_large_batch_is_split(command, tmp_path, monkeypatch, limit, most):
    assert main([*command, "--batch", "whole.jsonl"]) == 0
    whole = (tmp_path / "whole.jsonl").read_bytes()
    assert b'"max_completion_tokens"' in whole
    assert b'"max_tokens"' not in whole
    monkeypatch.setattr(batch, limit, most)
    assert main([*command, "--batch", "part.jsonl"]) == 0
    parts = [path.read_bytes() for path in sorted(tmp_path.glob("part*"))]
    assert b"".join(parts) == whole
    assert max(len(p if limit == "MOST_BYTES" else p.splitlines()) for p in parts) <= most
    (tmp_path / "study.json").rename("s-2.json")
    assert main([*command, "--study", "s-2.json", "--batch", "s.json"]) == 2
    assert not (tmp_path / "s-1.json").exists()


def test_the_page_offers_each_part(monkeypatch, tmp_path):
    monkeypatch.setattr(hosting, "data_folder", lambda: tmp_path)
    monkeypatch.setattr(batch, "MOST_REQUESTS", 25)
    data = SourceFile("survey.csv", shoppers(40, 20).to_csv(index=False).encode())
    app = opened(Project(buying(), data))
    assert not app.exception
    assert "Download file 2 of 2" in [button.proto.label for button in app.get("download_button")]


def test_a_lost_line_keeps_the_people_who_share_its_prompt():
    frame = shoppers(60, 300).assign(keenness=lambda rows: rows.keenness > 0, region="North")
    frame["region"] = np.resize(["North", "South", "East"], len(frame))
    prompts, journal, ids = begun(frame, buying())
    batch.join_results(lines(map(good, ids[1:])), prompts, journal)
    filled = fill(prompts, journal)
    rows = Rows.of(frame, buying()).with_columns(filled)
    lost = rows[rows.ai_status == "failed, kept"]
    assert lost.groupby(["keenness", "region"]).ngroups == 1
    assert lost.bought.notna().any() and lost.bought.isna().any() and lost.ai_answer.isna().all()
    assert "stay in" in " ".join(filled.cautions)
    study = answered_study(buying(), rows, prompts, filled)
    assert not study.reading.leave_out
    human_only = analyse(rows, study).estimates.query("method == 'primary'").estimate.item()
    assert expit(human_only) == pytest.approx(frame.bought.mean())


def test_a_batchs_failures_outlast_a_restart(tmp_path):
    prompts, _, ids = begun(shoppers(40, 20), buying())
    results = [bad(ids[3], "server_error", 500), *map(good, ids[5:])]
    batch.join_results(lines(results), prompts, Journal(tmp_path / "replies"))
    assert Journal(tmp_path / "replies").failures.keys() == set(ids[:5])


def with_one_kind_lost():
    """Six kinds of people, and no reply for one of them."""
    frame = shoppers(90, 300).assign(keenness=lambda rows: rows.keenness > 0)
    prompts, journal, ids = begun(frame, buying())
    results = [good(name, "yes" if at % 2 else "no") for at, name in enumerate(ids)]
    batch.join_results(lines(results[1:]), prompts, journal)
    return prompts, fill(prompts, journal)


def test_the_pilot_is_judged_on_the_people_who_stay_in():
    prompts, filled = with_one_kind_lost()
    assert f", {filled.tally['failed, kept']} failed but kept" in filled.summary
    assert outlook(prompts, filled).humans == 90


def test_a_failed_prompt_is_kept_only_for_humans_and_within_the_fair_sample():
    frame = shoppers(40, 200).assign(keenness=lambda rows: rows.keenness > 0)
    frame.loc[200:, "region"] = "West"
    prompts, journal, ids = begun(frame, buying())
    batch.join_results(lines(map(good, ids[1:6])), prompts, journal)
    status = fill(prompts, journal).columns.ai_status
    assert "failed, kept" in set(status[:40]) and set(status[40:]) == {"not asked"}
    batch.join_results(lines(bad(name, "server_error", 500) for name in ids[6:]), prompts, journal)
    assert set(fill(prompts, journal).columns.ai_status[200:]) == {"failed"}
