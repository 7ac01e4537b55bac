"""What docs/library.md and the pages it links to promise. Add to these lists; never take away."""

import inspect
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import gai_core
from gai_core import Study, cli
from gai_core.reading import Reading
from pages.widgets import steps

ROOT = Path(__file__).resolve().parents[1]
SAMPLE = ROOT / "sample_data" / "simulated_detergent_pricing"
NEEDED, ANY = inspect.Parameter.empty, object()
BARE = {"family": "logistic", "outcome": "bought"}

# Each function's positional arguments in order, then its keywords.
SIGNATURES = {
    "read_table": ({"source": NEEDED, "reading": None}, {"ai_file": None, "embeddings": None}),
    "guess_study": ({"table": NEEDED}, {}),
    "analyse": ({"frame": NEEDED, "study": NEEDED}, {"progress": ANY}),
    "backtest": (
        {"frame": NEEDED, "study": NEEDED},
        {"sizes": None, "ai_only": None, "trials": 200, "c": 1, "workers": None, "progress": ANY},
    ),
    "segments": ({"frame": NEEDED, "study": NEEDED, "by": NEEDED}, {}),
    "utilities": ({"frame": NEEDED, "study": NEEDED}, {"traits": (), "progress": ANY}),
    "plan": (
        {"frame": NEEDED, "study": NEEDED},
        {"human_cost": NEEDED, "ai_cost": NEEDED, "margin": None, "budget": None}
        | {"term": "Overall"},
    ),
}
METHODS = "primary naive ppi ppi++ gai gai_stabilised primary_stabilised gai_clipped"
FILE_READING = {
    "sheet": "Wave 2",
    "encoding": "cp1252",
    "separator": ";",
    "header_row": 0,
    "decimal": ",",
    "missing": ["-99"],
    "column_types": {"a": "number", "b": "text", "c": "verbatim"},
    "keep_all_rows": True,
    "layout": "wide",
    "alternatives": ["A", "B"],
    "task_columns": {"choice": ["Q4", "Q7"]},
}
EVERY_SETTING = {
    "family": "choice",
    "outcome": "chosen",
    "outcome_yes": "Yes",
    "covariates": ["size", "price"],
    "categorical": ["size"],
    "logged": ["price"],
    "reference": {"size": "1"},
    "ai_prediction": "twin",
    "ai_features": ["score"],
    "ai_text": ["reason"],
    "respondent": "who",
    "task": "task",
    "alternative": "option",
    "constants": True,
    "none_option": True,
    "weights": "weight",
    "target_shares": {"age": {"young": 50, "old": 50}},
    "labelling": "known",
    "label_probability": "chance",
    "learner": "lasso",
    "safeguard": False,
    "interactions": [["size", "price"]],
    "asking": {"question": "Which one?", "persona": ["age"], "reasoning": True, "model": "m"},
    "methods": METHODS.split(),
    "folds": 3,
    "repeats": 2,
    "seed": 7,
    "confidence": 0.9,
    "unsupported": "set_aside",
    "reading": FILE_READING
    | {
        "ai_file": FILE_READING,
        "combine": "join",
        "join_on": {"ResponseId": "id"},
        "ai_columns": ["chosen"],
        "recode": {"gpt": {"the cheap one": "2"}},
    },
    "decisions": {
        "method": "gai_stabilised",
        "part_worths": "reference",
        "price": "price",
        "unit_cost": 2,
        "products": [{"name": "Ours", "profile": {"brand": "Acme", "price": 12}}],
        "sweep": "Ours",
        "profile": {"price": 12},
        "split": "age",
        "compare": "shares",
    },
    "report": {
        "title": "Wave 2",
        "accent": "#0F6CB8",
        "currency": "$",
        "slides_left_out": ["Settings"],
        "names": {"size": "Pack"},
        "levels": {"size": {"1": "Small"}},
    },
}
CHOICES = {
    "family": "linear logistic poisson choice multinomial",
    "labelling": "random estimated panel",
    "learner": "auto ridge lasso forest boosting as_is select",
    "reading.layout": "tidy wide qualtrics",
    "reading.combine": "join stack",
    "reading.decimal": ". ,",
    "decisions.method": "gai gai_stabilised",
    "decisions.part_worths": "centred reference",
    "decisions.compare": "effects importance willingness_to_pay shares best_price outcome",
}


def lacking(thing, names):
    has = thing.columns if isinstance(thing, pd.DataFrame) else dir(thing)
    return [name for name in names.split() if name not in has]


def holds(whole, part):
    if isinstance(part, dict):
        return all(name in whole and holds(whole[name], part[name]) for name in part)
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.fixture(scope="module")
def sample():
    table = gai_core.read_table(f"{SAMPLE}.csv", Reading(separator=","))
    assert not lacking(table, "frame notes questions")
    roles = {"covariates": ["price"], "ai_prediction": "twin_bought", "respondent": "respondent"}
    return table.frame, Study(**BARE, **roles, learner="ridge")


@pytest.mark.parametrize("name", SIGNATURES)
def test_functions_keep_their_arguments(name):
    positional, keywords = SIGNATURES[name]
    found = inspect.signature(getattr(gai_core, name)).parameters
    by_position = [key for key, each in found.items() if each.kind == each.POSITIONAL_OR_KEYWORD]
    assert by_position[: len(positional)] == list(positional)
    for key, default in (positional | keywords).items():
        assert found[key].default is not NEEDED if default is ANY else found[key].default == default
    assert all(found[key].default is not NEEDED for key in found.keys() - {*positional, *keywords})


def test_every_setting_is_taken_and_saved():
    study = Study(**EVERY_SETTING)
    saved = json.loads(study.to_json())
    assert holds(saved, EVERY_SETTING) and "version" in saved
    assert Study.from_json(study.to_json()) == study
    assert Study.from_json(json.dumps({"version": 1, **EVERY_SETTING})).seed == 7
    assert study.reading == Reading(**EVERY_SETTING["reading"])
    assert (study.replace(seed=8).seed, study.seed) == (8, 7)


def test_settings_keep_their_choices_and_defaults():
    for path, choices in CHOICES.items():
        for choice in choices.split():
            outer, _, inner = path.partition(".")
            given = {outer: {inner: choice} if inner else choice}
            study = Study(**BARE | {"task": "task", "ai_prediction": "twin"} | given)
            assert holds(json.loads(study.to_json()), given)
    defaults = {"labelling": "random", "folds": 5, "seed": 0, "confidence": 0.95}
    defaults |= {"constants": False, "none_option": False, "covariates": []}
    defaults |= {"decisions": {"method": "gai", "part_worths": "centred"}}
    assert holds(json.loads(Study(**BARE).to_json()), defaults)
    with pytest.raises(gai_core.InputError):
        Study(**BARE, folds=1)


def test_a_result_keeps_its_parts(sample):
    frame, study = sample
    frame, calls = frame.assign(brand=frame.index.map(lambda at: ["Acme", "Best"][at % 2])), []
    study = study.replace(covariates=["price", "brand"], reference={"brand": "Best"})
    result = gai_core.analyse(frame, study, progress=lambda done, doing: calls.append(done))
    assert calls and isinstance(result, gai_core.Result)
    columns = "method term estimate std_error ci_low ci_high p_value relative_width reason"
    assert not lacking(result.estimates, columns)
    counts = "human_respondents ai_only_respondents human_answers ai_only_answers"
    assert not lacking(result.counts, counts)
    assert all(isinstance(each, str) for each in (*result.notes, *result.warnings))
    assert list(result.terms) == ["Intercept", "price", "brand[Acme]"]
    assert {"primary", "ppi", "ppi++", "gai"} <= set(result.methods) and result.study == study
    covariance = result.covariance()
    assert list(covariance.index) == list(covariance.columns) == list(result.terms)
    assert covariance.equals(result.covariance(method="gai"))


def test_a_result_of_many_items_keeps_its_table():
    path = SAMPLE.with_name("simulated_snack_line")
    study = Study.from_json(path.with_suffix(".json").read_bytes())
    items = gai_core.analyse(gai_core.read_table(f"{path}.csv").frame, study).items
    assert not lacking(items, "method item estimate std_error ci_low ci_high predicted contradicts")


def test_a_backtest_keeps_its_parts(sample):
    frame, study = sample
    found = gai_core.backtest(frame.dropna(), study, sizes=[40], ai_only=60, trials=20, workers=1)
    measures = ("error", "mape", "coverage", "width", "decision_errors")
    columns = " ".join(measure + ending for measure in measures for ending in ("", "_se", "_p"))
    assert not lacking(found.summary, f"humans method failed {columns}")
    assert not lacking(found.by_term, "humans method term reference low median high coverage width")
    assert all(isinstance(each, str) for each in (found.sentence, *found.warnings))


def test_a_plan_keeps_its_parts(sample):
    found = gai_core.plan(*sample, human_cost=10, ai_cost=0.1, margin=0.8)
    for mix in (found.recommended, found.human_only):
        assert not lacking(mix, "humans ai_only cost margin")
    assert not lacking(found, "safer money_saved enough_ai")
    assert all(isinstance(each, str) for each in (found.title, found.sentence, *found.warnings))


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ([], "--port --address --no-browser --version --shared --data-dir"),
        (["run"], "DATA --study --ai-file --embeddings --report --template --skip-missing"),
        (["ask"], "--study --base-url --model --out --people --pilot --prices --max-requests"),
        (["ask"], "--at-once --timeout --yes --dry-run --batch --no-temperature --results"),
    ],
)
def test_the_command_keeps_its_flags(capsys, command, flags):
    with pytest.raises(SystemExit):
        cli.main([*command, "--help"])
    assert set(flags.split()) <= set(capsys.readouterr().out.split())


def test_the_module_is_the_command_and_bad_input_ends_with_status_2(tmp_path):
    command = [sys.executable, "-m", "gai_core", "run", str(tmp_path / "gone.csv")]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert ended.returncode == 2 and "gone.csv" in ended.stderr


def test_pages_keep_their_addresses(monkeypatch):
    monkeypatch.setattr(steps.st, "session_state", {})
    monkeypatch.setattr(steps.st, "Page", lambda script, **page: page)
    monkeypatch.setattr(steps.st, "navigation", lambda pages, **look: pages)
    found = {"" if page.get("default") else page["url_path"]: page for page in steps.navigation()}
    assert {"", "model", "results", "decisions", "labels_saved", "export", "ask"} <= found.keys()
    assert "guide" in found
    assert found[""]["title"].endswith("Data")
