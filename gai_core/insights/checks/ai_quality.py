"""How good is the AI, and is it too good to be true?"""

from dataclasses import replace

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.engine.arrays import Floats, sum_by_group, take
from gai_core.engine.sample import Features, Sample
from gai_core.engine.split import Split
from gai_core.insights.checks.check import Check
from gai_core.insights.numerals import number
from gai_core.insights.saving import ai_helps

_CLEAR = 2.0
_SUSPICIOUS_GAIN = 0.85
_BINS = 5


def without_ai(result: Result) -> Split:
    """The same learner on the same folds, given the covariates alone."""
    split = result.estimator.first
    sample, options = split.sample, split.as_learnt
    ai = replace(sample.ai, features=Features.empty(*sample.y.shape), answer_columns=0)
    options = replace(options, learner="ridge") if options.learner == "as_is" else options
    return Split(replace(sample, ai=ai), options)


def ai_quality(result: Result, baseline: Floats) -> Check:
    sample = result.design.sample
    with_ai, alone = (
        _errors(sample, result.estimator.first.predictions.g),
        _errors(sample, baseline),
    )
    gains = alone - with_ai
    gain = gains.sum() / (alone.sum() or 1)
    helps = bool(gains.sum() > _CLEAR * gains.std(ddof=1) * np.sqrt(len(gains)))
    sentences: list[str] = []
    rows = [("Hold-out error (with no AI = 100%)", f"{1 - gain:.1%}", "")]
    if sample.ai.prediction is not None:
        sentences, compared = _against_humans(result)
        rows += compared
    passed = helps or ai_helps(result)
    if helps:
        sentences.append(f"It cuts the error in predicting a person's answer by {gain:.0%}.")
    elif not passed:
        sentences.append("It is no clear help in predicting a person's answer.")
    if result.pooled_error and ai_helps(result):
        sentences.append("It ranks the items enough like people do for pooling to gain from it.")
    return Check(
        "How good is the AI?",
        passed,
        " ".join(sentences),
        "The estimates stay valid. For a larger saving, tell the AI more about each respondent, "
        "or ask it for a probability.",
        pd.DataFrame(rows, columns=["Measure", "AI", "People"]),
    )


def leakage(result: Result, baseline: Floats) -> Check:
    sample = result.design.sample
    candidates = {"Through the learner": result.estimator.first.predictions.g}
    if sample.ai.prediction is not None:
        candidates["Its answer as it is"] = sample.ai.prediction
    alone = _errors(sample, baseline).sum() or 1
    explained = {name: 1 - _errors(sample, g).sum() / alone for name, g in candidates.items()}
    best = max(0, *explained.values())
    plausible = bool(best < _SUSPICIOUS_GAIN)
    return Check(
        "Does the AI predict suspiciously well?",
        plausible,
        f"{'No. ' if plausible else ''}It explains {best:.0%} of what the model leaves unexplained"
        + ("." if plausible else ". That is more than an AI usually knows about people."),
        "Make sure that the AI never saw the human answers, in its prompt or its training. If it "
        "did, GAI carries the AI's bias with intervals that are too narrow: use human-only.",
        pd.DataFrame(
            {
                "The AI's output": list(explained),
                "Explains": [f"{v:z.0%}" for v in explained.values()],
            }
        ),
    )


def _errors(sample: Sample, prediction: Floats) -> Floats:
    """Squared error per human respondent."""
    humans = sample.humans
    errors = ((take(prediction, sample.human_units) - humans.y) ** 2).sum(axis=1)
    return sum_by_group(errors * sample.labelled.is_comparable, humans.respondent)


def _against_humans(result: Result) -> tuple[list[str], list[tuple[str, str, str]]]:
    """Agreement, bias and calibration, where both a person and the AI answered."""
    humans = result.design.as_asked.humans
    assert humans.ai.prediction is not None
    both = ~humans.ai.declined & result.design.as_asked.labelled.is_comparable
    # Of successive choices, the first that both made.
    both &= both.reshape(-1, humans.per_answer).cumsum(axis=1).ravel() == 1
    if not both.any():
        return [], []
    y, f = humans.y[both], humans.ai.prediction[both]
    # Items are fitted as averages, whatever the answer is.
    is_share = humans.model.family.is_share or result.study.traits.is_share
    written = "{:.0%}".format if is_share else number
    if not is_share:
        correlation = np.corrcoef(y[:, 0], f[:, 0])[0, 1] if f.std() and y.std() else 0.0
        agreement = ("Correlation with people", f"{correlation:z.2f}", "")
        sentences = [f"Its answers correlate {agreement[1]} with people's."]
    else:
        is_yes_or_no = y.shape[1] == 1
        same = np.where(f > 0.5, y, 1 - y) if is_yes_or_no else f.argmax(axis=1) == y.argmax(axis=1)
        agreement = ("Agrees with people", f"{np.clip(same.mean(), 0, 1):.0%}", "")
        sentences = [f"It agrees with people {agreement[1]} of the time."]
    averages = _averages(result, y, f, both)
    if averages:
        what, ai, people = max(averages, key=lambda average: abs(average[1] - average[2]))
        what += "" if result.study.traits.in_tasks else ", where both answered"
        sentences.append(f"{what}: {written(ai)} for the AI against {written(people)} for people.")
    shown = np.ones(y.shape, dtype=bool) if humans.model.shown is None else humans.model.shown[both]
    calibration = [
        (f"Calibration, group {at} ({count:,} cases)", ai, people)
        for at, (count, ai, people) in enumerate(_calibration(y[shown], f[shown]), start=1)
    ]
    rows = [(what, written(ai), written(people)) for what, ai, people in averages + calibration]
    return sentences, [agreement, *rows]


def _averages(
    result: Result, y: Floats, f: Floats, both: np.ndarray
) -> list[tuple[str, float, float]]:
    """What is averaged, then the AI's average and people's."""
    design, family = result.design, result.study.traits
    if not family.in_tasks:
        names = [f'Share answering "{name}"' for name in design.categories]
        names = names or ["Share of yes" if family.is_share else "Average answer"]
        return list(zip(names, f.mean(axis=0).tolist(), y.mean(axis=0).tolist(), strict=True))
    humans, units = design.sample.humans, design.units.take(design.sample.human_units[both])
    none = units.none if humans.stages is None else units.none & humans.stages.remaining[both]
    marked = {'Share choosing "none"': none} if none.any() else {}
    for at, term in enumerate(design.terms):
        if term.attribute is not None:
            values = np.where(units.products, humans.model.X[both, :, at], np.nan)
            top = values == np.fmax.reduce(values, axis=1, keepdims=True)
            top &= values > np.fmin.reduce(values, axis=1, keepdims=True)
            which = (
                f"the highest {term.name}"
                if term.level is None
                else f'{term.attribute.name} "{term.level}"'
            )
            marked[f"Share choosing {which}, where it differs"] = top
    return [
        (what, f[cells].sum() / tasks, y[cells].sum() / tasks)
        for what, cells in marked.items()
        if (tasks := cells.any(axis=1).sum())
    ]


def _calibration(y: Floats, f: Floats) -> list[tuple[int, float, float]]:
    """From the AI's lowest answers to its highest: the count, its average and people's."""
    group = f if len(np.unique(f)) <= _BINS else pd.qcut(f, _BINS, labels=False, duplicates="drop")
    table = pd.DataFrame({"ai": f, "people": y}).groupby(group)
    return list(zip(table.size(), table.ai.mean(), table.people.mean(), strict=True))
