"""Decode the human and the AI's answers, for studies with one row per answer."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gai_core.design import top_box
from gai_core.engine.arrays import Flags, Floats, Integers, take, take_if_given
from gai_core.errors import InputError, counted, example_rows, listed, quoted
from gai_core.interpret import columns
from gai_core.interpret.agreement import is_on_the_scale
from gai_core.interpret.answer_text import (
    NO_WORDS,
    YES_WORDS,
    leading_number,
    match_answers,
    plain_wording,
)
from gai_core.interpret.columns import Levels
from gai_core.messages import Private, Remarks
from gai_core.settings.study import Study

_NEGATION = re.compile(r"\b(no|not|never|non)\b|n't\b|^(dis|un|im|in)\w{4}", re.IGNORECASE)
_MOST_CATEGORIES = 20
# So many rows with the same text make it a stock phrase, and nobody's own words.
_COMMON = 10


@dataclass(frozen=True)
class Answers:
    """`y` and the AI's `prediction` are (n, k), with NaN across a unit that has no answer."""

    y: Floats
    prediction: Floats | None
    categories: tuple[str, ...] = ()

    @property
    def answered(self) -> Flags:
        return ~np.isnan(self.y[:, 0])

    def take(self, units: Integers) -> "Answers":
        return replace(
            self, y=take(self.y, units), prediction=take_if_given(self.prediction, units)
        )


def read_answers(frame: pd.DataFrame, study: Study, remarks: Remarks) -> Answers:
    human = frame[study.outcome]
    ai = None if study.ai_prediction is None else frame[study.ai_prediction]
    if study.traits.by_category:
        return _categories(human, ai, study, remarks)
    if study.traits.is_yes_or_no and study.top_box:
        given = given_answers(human, remarks)
        coding = top_box.cut(human.name, given, study.top_box, remarks)
        y = given.mapped(coding.__getitem__)
        prediction = None if ai is None else _in_top_box(ai, coding, remarks)
    elif study.traits.is_yes_or_no:
        y, coding = _yes_or_no(human, study.outcome_yes, remarks)
        prediction = None if ai is None else _chance_of_yes(ai, coding, remarks)
    else:
        y = _amounts(human, study.traits.is_count)
        prediction = None if ai is None else _ai_amounts(ai, y, study.traits.is_count, remarks)
    return Answers(y[:, None], None if prediction is None else prediction[:, None])


def given_answers(column: pd.Series, remarks: Remarks) -> Levels:
    """A column of human answers as levels, with words such as N/A taken as no answer."""
    spelt = columns.levels(column)
    if skipped := [name for name in spelt.names if not columns.is_answer(name)]:
        text = 'In "{column}", {words} counts as no answer.'
        remarks.note("no_answer", text, column=column.name, words=quoted(skipped))
    return spelt.keeping(columns.is_answer)


def likely_yes(names: tuple[str, ...]) -> str:
    """Which of two answers counts as yes. Surveys code yes as 1, also beside 2."""
    for is_yes in (
        lambda name: name.casefold() in YES_WORDS,
        lambda name: name.casefold() not in NO_WORDS,
        lambda name: not _NEGATION.search(name),
    ):
        if len(found := list(filter(is_yes, names))) == 1:
            return found[0]
    return names[-1]


def report_matches(column: pd.Series, matches: dict[str, str | None], remarks: Remarks) -> None:
    """Say how the AI's wording was read. None marks wording that matched nothing."""
    uses = column.dropna().astype(str).str.strip().value_counts() if matches else {}
    rare = {said for said in matches if len(said) > 2 and 0 < uses.get(said, 0) < _COMMON}

    def examples(readings: dict[str, str], most: int) -> object:
        own, public = (
            listed(
                (f'"{"…" if s in hidden else s[:40]}"{how}' for s, how in readings.items()), most
            )
            for hidden in (set(), rare)
        )
        return own if own == public else Private(own, public)

    if reworded := {said: f" as {read}" for said, read in matches.items() if read}:
        text = 'In "{column}", wording was matched to the human answers: {examples}.'
        remarks.note("reworded", text, column=column.name, examples=examples(reworded, 12))
    if unmatched := {said: "" for said, read in matches.items() if read is None}:
        text = 'In "{column}", wording that matches no human answer counts as declined: {examples}.'
        remarks.note("unmatched", text, column=column.name, examples=examples(unmatched, 3))


def _yes_or_no(
    column: pd.Series, yes: str | None, remarks: Remarks
) -> tuple[Floats, dict[str, float]]:
    given = given_answers(column, remarks)
    if len({name.casefold() for name in given.names} - YES_WORDS - NO_WORDS) == 0 and yes is None:
        coding = {name: float(name.casefold() in YES_WORDS) for name in given.names}
    elif len(given.names) > 2:
        raise InputError(
            f'"{column.name}" has {len(given.names):,} different answers ({quoted(given.names)}), '
            "and a yes-or-no study needs two. Say which count as yes (the top box), change the "
            "kind of answer, or name the codes that mean no answer."
        )
    else:
        code = given.find(likely_yes(given.names) if yes is None else yes) if given.names else 0
        if code is None:
            raise InputError(
                f'"{yes}" is set to count as yes, but "{column.name}" holds '
                f"{quoted(given.names)}. Pick one of those."
            )
        coding = {name: float(at == code) for at, name in enumerate(given.names)}
    if any(columns.as_number(name) != value for name, value in coding.items()):
        yeses, noes = ([name for name in coding if coding[name] == value] for value in (1, 0))
        plain = yes is not None or all(name.casefold() in YES_WORDS | NO_WORDS for name in coding)
        (remarks.note if plain else remarks.warn)(
            "yes_coding",
            'In "{column}", {yes} counts as yes and {no} as no.',
            column=column.name,
            yes=quoted(yeses),
            no=quoted(noes),
            advice="" if plain else "If it is the other way round, change which counts as yes.",
        )
    return given.mapped(coding.__getitem__), coding


def _chance_of_yes(column: pd.Series, coding: dict[str, float], remarks: Remarks) -> Floats:
    values = columns.numbers_or_blank(column)
    known = values[~np.isnan(values)]
    if len(known) > len(values) / 2 and len(pd.unique(known[:10_000])) > 4:
        return _probabilities(column, values, remarks)
    spelt = columns.levels(column)
    words = dict.fromkeys(YES_WORDS, 1.0) | dict.fromkeys(NO_WORDS, 0.0)
    # A column of 0 and 1 keeps its own meaning beside human answers coded 1 and 2.
    if "0" in coding or "0" not in spelt.names:
        if set(spelt.names) == {"1", "2"}:
            words["2"] = 0.0
        words |= {plain_wording(name): value for name, value in coding.items()}
        if not {name.casefold() for name in coding} <= YES_WORDS | NO_WORDS:
            matched = match_answers(spelt.names, list(coding))
            words |= {plain_wording(said): coding[name] for said, name in matched.items() if name}
    meaning = {name: _meaning(name, words) for name in spelt.names}
    matches = {
        name: None if np.isnan(value) else ("yes" if value else "no")
        for name, value in meaning.items()
        if columns.as_number(name) != value
    }
    report_matches(column, matches, remarks)
    return spelt.mapped(meaning.__getitem__)


def _in_top_box(column: pd.Series, coding: dict[str, float], remarks: Remarks) -> Floats:
    meaning = top_box.cut_alike(column, coding)
    if meaning is None:
        return _chance_of_yes(column, {}, remarks)
    remarks.note("ai_top_box", 'In "{column}", the same answers count as yes.', column=column.name)
    report_matches(column, {said: None for said in meaning if np.isnan(meaning[said])}, remarks)
    return columns.levels(column).mapped(meaning.__getitem__)


def _meaning(name: str, words: dict[str, float]) -> float:
    number = columns.as_number(name)
    opening = re.match(
        r"(?:answer: *)?(yes|no)(?:\W*$|\**[,.;:!]| [-–—(]| i\b)", plain_wording(name)
    )
    wording = opening[1] if opening else plain_wording(name)
    return words.get(wording, number if 0 <= number <= 1 else np.nan)


def _probabilities(column: pd.Series, values: Floats, remarks: Remarks) -> Floats:
    if (values > 1).sum() > (values <= 1).sum() and np.nanmax(values) > 10:
        remarks.note("percentages", '"{column}" was read as percentages.', column=column.name)
        values = values / 100
    stray = (values < 0) | (values > 1)
    if stray.mean() > 0.2:
        raise InputError(
            f'"{column.name}" runs from {column.min()} to {column.max()}, so it is neither a '
            "yes-or-no answer nor a probability. Pick it under other AI output instead."
        )
    return _without(stray, values, column, "outside 0 to 1", remarks)


def _without(stray: Flags, values: Floats, column: pd.Series, why: str, remarks: Remarks) -> Floats:
    if stray.any():
        text = '"{column}" is {why} on {rows}, where the AI counts as having declined.'
        rows = example_rows(np.flatnonzero(stray))
        remarks.note("stray_ai_answers", text, column=column.name, why=why, rows=rows)
    return np.where(stray, np.nan, values)


def _amounts(column: pd.Series, are_counts: bool) -> Floats:
    mend = "Change the kind of answer, or correct those cells."
    if isinstance(column.dtype, pd.CategoricalDtype):
        mend = (
            "To use the codes behind these labels, read the column as numbers on the Data page "
            '(the reading setting "column_types").'
        )
    values = columns.numbers(column, mend)
    if are_counts:
        faulty = np.flatnonzero((values < 0) | (values % 1 > 0))
        if len(faulty):
            raise InputError(
                f'"{column.name}" is set as a count, but has {values[faulty[0]]:g} '
                f"({example_rows(faulty)}). Counts are whole numbers from zero up. "
                'Change the kind of answer to "A rating or amount".'
            )
    return values


def _ai_amounts(column: pd.Series, human: Floats, are_counts: bool, remarks: Remarks) -> Floats:
    values = columns.numbers_or_blank(column)
    if not columns.is_numeric(column):
        plain, values = values, columns.levels(column).mapped(leading_number)
        if count := int((np.isnan(plain) & ~np.isnan(values)).sum()):
            text = 'In "{column}", the number at the start of {replies} was taken as the answer.'
            remarks.note("leading_number", text, column=column.name, replies=counted(count, "text"))
    if not is_on_the_scale(human, values):
        remarks.warn(
            "another_scale",
            'The AI\'s answer "{column}" runs from {ai}, and the human answers from {human}. On '
            "another scale, the AI's own figure and PPI mean little.",
            column=column.name,
            ai=f"{np.nanmin(values):.4g} to {np.nanmax(values):.4g}",
            human=f"{np.nanmin(human):.4g} to {np.nanmax(human):.4g}",
            advice="Check that it answers the same question, or use it as other AI output.",
        )
    values = _without(
        np.isnan(values) & ~columns.blank(column), values, column, "not a number", remarks
    )
    return _without(values < 0, values, column, "negative", remarks) if are_counts else values


def _categories(human: pd.Series, ai: pd.Series | None, study: Study, remarks: Remarks) -> Answers:
    given = given_answers(human, remarks)
    if len(given.names) > _MOST_CATEGORIES:
        raise InputError(
            f'"{human.name}" has {len(given.names):,} different answers, and at most '
            f"{_MOST_CATEGORIES} categories can be modelled. Group them, or change the kind of answer."
        )
    first = reference_code(given, study, study.outcome)
    names = (*given.names[first : first + 1], *given.names[:first], *given.names[first + 1 :])
    one_hot = np.vstack([np.eye(len(names) or 1), np.full(len(names) or 1, np.nan)])

    def decode(spelt: Levels, wording: dict[str, int]) -> Floats:
        codes = [*(wording.get(name, -1) for name in spelt.names), -1]
        return np.asfortranarray(one_hot[np.array(codes)[spelt.codes]])

    exact = {name: code for code, name in enumerate(names)}
    if ai is None:
        return Answers(decode(given, exact), None, names)
    said = columns.levels(ai)
    matched = match_answers([name for name in said.names if name not in exact], names)
    reworded = {said: -1 if name is None else exact[name] for said, name in matched.items()}
    matches = {name: f'"{names[code]}"' if code >= 0 else None for name, code in reworded.items()}
    report_matches(ai, matches, remarks)
    return Answers(decode(given, exact), decode(said, exact | reworded), names)


def reference_code(found: Levels, study: Study, name: str) -> int:
    """The level that the others are compared with: the user's pick, or else the first."""
    code = found.find(study.reference[name]) if name in study.reference and found.names else 0
    if code is None:
        raise InputError(
            f'The reference level "{study.reference[name]}" is not in "{name}". '
            f"Pick one of {quoted(found.names, 10)}."
        )
    return code
