"""The Ask the AI page, without a browser."""

import json
import subprocess
import sys
import threading
import zipfile
from io import BytesIO
from types import SimpleNamespace

import pytest

from gai_core import InputError, read_table
from gai_core.asking.derived import TRANSCRIPT
from gai_core.files.source import SourceFile
from gai_core.project import Project
from pages.widgets import hosting, state, visitor
from pages.widgets.keeping import shelf
from pages.widgets.keeping.asking import NEWS
from tests.app.driving import start
from tests.asking.mock import by_chance, error, serving
from tests.asking.studies import buying, shoppers
from tests.browser import ROOT

KEY = "sk-made-up-for-this-test"


@pytest.fixture(autouse=True)
def one_browser(monkeypatch, tmp_path):
    monkeypatch.setattr(hosting, "data_folder", lambda: tmp_path)


def opened(project):
    app = start()
    space = app.session_state["workspace"]
    space.files, space.table = state.Files(project.data), project.table()
    space.fields, space.attachments = dict(project.study), dict(project.attachments)
    app.session_state["shelf"].keep(space)
    return app.switch_page("pages/ask.py").run()


def fresh(study=None):
    data = SourceFile("survey.csv", shoppers(40, 20).to_csv(index=False).encode())
    return Project(study or buying(), data)


def enter(app, label, text):
    next(box for box in app.text_input if box.label == label).set_value(text).run()


def labels(app):
    return [button.label for button in app.button]


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    for job in filter(None, [each.job for each in shelf._shelves.values()]):
        job.thread.join(60)
    if "Stop" in labels(app):
        app.run()
    assert not app.exception


def said(app):
    parts = (app.markdown, app.info, app.warning, app.error, app.success)
    return (
        " ".join(each.value for part in parts for each in part)
        .replace("\\", "")
        .replace("\u2060", "")
    )


def project_of(app):
    space = app.session_state["workspace"]
    return Project(state.Study(**space.fields), space.files.data, attachments=space.attachments)


def test_from_the_pilot_to_a_project_that_needs_no_endpoint(tmp_path):
    with serving() as server:
        app = opened(fresh())
        enter(app, "Address", server.address)
        enter(app, "Key", KEY)
        assert f"40 requests will go to {server.address}" in said(app)
        assert not server.bodies
        shown = app.code[0].value
        press(app, "Run the pilot")
        assert shown in server.prompts
        assert "not worth it" in said(app)
        assert len(app.session_state["workspace"].table.frame) == 40
        press(app, "Ask the rest anyway")
    assert len(server.bodies) == 60
    assert server.headers[-1]["authorization"] == f"Bearer {KEY}"
    project = project_of(app)
    with zipfile.ZipFile(BytesIO(project.to_bytes())) as archive:
        saved = b"".join(map(archive.read, archive.namelist()))
    saved += b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert KEY.encode() not in saved
    assert server.address.encode() not in saved
    lines = list(map(json.loads, project.attachments[TRANSCRIPT].splitlines()))
    assert {(line["model"], line["prompt"]) for line in lines} == {("m", p) for p in server.prompts}

    for path in tmp_path.rglob("*.jsonl"):
        path.unlink()
    again = opened(project)
    assert 'In the data: "ai_answer" has 60 answers' in said(again)
    press(again, "See the results")
    assert again.session_state["workspace"].result.counts.ai_only_answers == 20

    press(app, "Go back to the original file")
    assert project_of(app).data == fresh().data


def test_after_a_restart_only_the_missing_rows_are_asked():
    with serving() as server:
        app = opened(fresh())
        enter(app, "Address", server.address)
        app.number_input(key="endpoint cap").set_value(15).run()
        press(app, "Run the pilot")
        assert "cap of 15" in said(app)
        assert "ai_answer" not in app.session_state["workspace"].table.frame
        app = opened(fresh())
        enter(app, "Address", server.address)
        assert "25 requests will go" in said(app)


def test_a_second_tab_sees_the_run_and_can_stop_it(monkeypatch):
    secret, arrived, released = visitor.secret_from(None), threading.Event(), threading.Event()
    monkeypatch.setattr(visitor, "cookie", lambda: secret)

    def answer(body):
        arrived.set()
        released.wait(60)
        return by_chance(body)

    with serving(answer) as server:
        first = opened(fresh())
        enter(first, "Address", server.address)
        next(button for button in first.button if button.label == "Run the pilot").click().run()
        assert arrived.wait(60)
        second, job = start().switch_page("pages/ask.py").run(), first.session_state["shelf"].job
        assert "Run the pilot" not in labels(second)
        next(button for button in second.button if button.label == "Stop").click().run()
        released.set()
        job.thread.join(60)
    assert len(server.bodies) == 1
    assert "39 requests" in said(second.run())


def test_a_changed_question_gets_a_new_column_and_the_users_rules_stay():
    rule = {"column": "region", "when": "is", "value": "East"}
    with serving() as server:
        app = opened(fresh(buying().replace(reading={"leave_out": [rule]})))
        enter(app, "Address", server.address)
        press(app, "Run the pilot")
        app.text_area(key="asking question").set_value("Well, would you?").run()
        press(app, "Run the pilot")
    project = project_of(app)
    assert project.study.ai_prediction == "ai_answer_2"
    assert not any("East" in prompt for prompt in server.prompts)
    assert 'where "region" is "East"' in project.table().left_out[0]
    whole = read_table(project.data).frame
    assert len(whole) == 60
    assert whole.ai_answer.count() == whole.ai_answer_2.count() == len(server.bodies) / 2


def test_the_key_is_forgotten_when_the_address_changes():
    with serving(lambda _: error(401)) as first, serving() as second:
        app = opened(fresh())
        enter(app, "Address", first.address)
        enter(app, "Key", KEY)
        press(app, "Test the connection")
        assert "key was refused" in said(app)
        enter(app, "Address", second.address)
        press(app, "Test the connection")
    assert "connection works" in said(app)
    assert "authorization" not in second.headers[0]
    assert "keenness" not in second.prompts[0]


def test_on_a_shared_server_only_the_hosts_addresses_can_be_used(monkeypatch):
    with serving() as typed, serving() as listed:
        app = opened(fresh())
        enter(app, "Address", typed.address)
        monkeypatch.setenv("GAI_SHARED", "1")
        press(app, "Run the pilot")
        assert "listed no address" in said(app)
        assert not {"Run the pilot", "Test the connection"} & set(labels(app))
        monkeypatch.setenv("GAI_ENDPOINTS", listed.address)
        press(app.run(), "Run the pilot")
    assert "Address" not in [box.label for box in app.text_input]
    assert (len(typed.bodies), len(listed.bodies)) == (0, 40)


def test_a_giveaway_is_named_and_nothing_can_be_sent():
    with serving() as server:
        app = opened(fresh(buying(question="Did you? {bought}")))
        enter(app, "Address", server.address)
    assert "must never reach the AI" in said(app)
    assert "Run the pilot" not in labels(app)


def test_no_page_or_command_waits_for_the_openai_package():
    script = (
        "import sys, gai_core.cli, pages.widgets.ask.sending, pages.widgets.steps\n"
        "assert 'openai' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def test_a_run_that_ends_behind_another_page_puts_its_answers_in_the_data():
    with serving() as server:
        app = opened(fresh())
        enter(app, "Address", server.address)
        next(button for button in app.button if button.label == "Run the pilot").click().run()
        for job in filter(None, [each.job for each in shelf._shelves.values()]):
            job.thread.join(60)
    app.switch_page("pages/model.py").run()
    assert not app.exception
    assert project_of(app).study.ai_prediction == "ai_answer"
    assert project_of(app).table().frame.ai_answer.notna().sum() == 40


def test_answers_that_cannot_go_in_bring_one_message_and_no_traceback(monkeypatch):
    def refuse(*_):
        raise InputError("The project is too large.")

    monkeypatch.setattr(Project, "to_bytes", refuse)
    with serving() as server:
        app = opened(fresh())
        enter(app, "Address", server.address)
        press(app, "Run the pilot")
    assert "too large" in said(app)
    assert "too large" not in said(app.run())
    press(app, "Put the answers in the data")
    assert "too large" in said(app)


def test_an_upload_box_keeps_its_own_limit():
    assert {box.proto.max_upload_size_mb for box in start().get("file_uploader")} == {200}


def test_the_data_does_not_change_under_a_run():
    with serving() as server:
        app = opened(fresh())
        enter(app, "Address", server.address)
        press(app, "Run the pilot")
    space, own = app.session_state["workspace"], app.session_state["shelf"]
    space.views[NEWS], own.job = True, SimpleNamespace(studies={space.key})
    app.switch_page("pages/model.py").run()
    own.job = None
    assert not app.exception and app.session_state["workspace"] is space
