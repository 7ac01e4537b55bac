"""Four prices from each person -> the share whose price is at or below each of some steps."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from gai_core.design.build import Counts, Design
from gai_core.design.rows import Rows, read_rows
from gai_core.design.terms import Term
from gai_core.engine.arrays import Flags, Floats, Integers, side_by_side
from gai_core.engine.sample import AIOutput, Sample
from gai_core.engine.scaling import standardised
from gai_core.errors import InputError, counted, example_rows, quoted
from gai_core.interpret import columns
from gai_core.kinds.items.design import by_item, within_items
from gai_core.kinds.van_westendorp.rising import by_person, places
from gai_core.kinds.van_westendorp.wording import QUESTIONS, questions_in
from gai_core.messages import Remarks
from gai_core.settings.study import Study

LOWEST, OPTIMAL = "Lowest acceptable price", "Optimal price"
INDIFFERENCE, HIGHEST = "Indifference price", "Highest acceptable price"
CROSSINGS = {LOWEST: (0, 1), OPTIMAL: (0, 3), INDIFFERENCE: (1, 2), HIGHEST: (2, 3)}
"""Each is the first price at which two questions' cumulative shares add up to one."""
# The AI corrects each curve at these quantiles of it, and in straight lines between them.
_STEPS = np.linspace(0.04, 0.96, 12)
# The correlation with people that the learner's input supposes. The learner rescales it.
_LIKENESS = 0.7


@dataclass(frozen=True, kw_only=True)
class PriceMeterDesign(Design):
    """Each term is one `step_question` (d,) at one `step_price` (d,). `asked` has the answers as
    prices, with each unit's `question` (n,)."""

    asked: Sample
    question: Integers
    step_question: Integers
    step_price: Floats

    @property
    def questions(self) -> list[int]:
        return np.unique(self.step_question).tolist()

    @property
    def as_asked(self) -> Sample:
        return self.asked

    def of_the_ai(self, doubt: float, only_others: bool) -> Self:
        return replace(
            super().of_the_ai(0, only_others), asked=self.asked.of_the_ai(0, only_others)
        )

    @property
    def counts(self) -> Counts:
        return Design(self.study, self.asked, (), self.units, notes=self.notes).counts


def rows_in_order(frame: pd.DataFrame, study: Study, remarks: Remarks) -> Rows:
    """Without the people whose prices fall from one question to the next."""
    rows = read_rows(frame, study, remarks)
    prices, own, person = rows.answers.y[:, 0], np.arange(len(frame)), rows.units.respondent
    person = np.where(person < 0, person.max() + 1 + own, person)
    is_kept = _in_order(prices, person, _questions(frame, study, remarks), remarks)
    if is_kept.all():
        return rows
    if len(np.unique(person[is_kept & rows.answers.answered])) < study.folds:
        raise InputError(
            "Hardly anyone's four prices rise from too cheap to too expensive. Check that each "
            f'question in "{study.item}" has the right prices.'
        )
    kept = np.flatnonzero(is_kept)
    return Rows(frame, rows.units.take(kept), rows.answers.take(kept), is_screened=True)


def price_meter_design(whole: Design, frame: pd.DataFrame, remarks: Remarks) -> PriceMeterDesign:
    every = _questions(frame, whole.study, Remarks())
    asked, question, present = whole.sample, every[whole.units.rows[:, 0]], np.unique(every)
    for absent in set(range(len(QUESTIONS))) - set(present):
        remarks.warn(
            "missing_price_question",
            'No question asked for the "{question}" price, so the {prices} cannot be given.',
            question=QUESTIONS[absent].lower(),
            prices=" and the ".join(n.lower() for n, own in CROSSINGS.items() if absent in own),
        )
    steps = [_steps(asked.y[asked.answered & (question == at), 0], at) for at in present]
    step_question, step_price = np.repeat(present, [*map(len, steps)]), np.concatenate(steps)
    unit, step = np.nonzero(question[:, None] == step_question)
    terms = (
        f"{QUESTIONS[q]} price at most {p:.12g}"
        for q, p in zip(step_question, step_price, strict=True)
    )
    return PriceMeterDesign(
        whole.study,
        _at_steps(asked, question, unit, step, step_price),
        tuple(map(Term, terms)),
        whole.units.take(unit),
        asked=asked,
        question=question,
        step_question=step_question,
        step_price=step_price,
    )


def _questions(frame: pd.DataFrame, study: Study, remarks: Remarks) -> Integers:
    """By the levels' wording, or else by the order of people's prices."""
    found = columns.levels(frame[study.item]).keeping()
    meant = None if (worded := questions_in(found.names)) is None else np.array(worded)
    if meant is None and len(found.names) == len(QUESTIONS):
        prices, person = frame[study.outcome], columns.ranks(frame[study.respondent])
        meant = places(by_person(columns.numbers_or_blank(prices), person, found.codes))
        if meant is not None:
            remarks.note(
                "questions_by_order",
                "By the order of people's prices, {levels} run from too cheap to too expensive.",
                levels=quoted(found.names[at] for at in meant.argsort()),
            )
    if meant is None or (found.codes < 0).any():
        raise InputError(
            f'Each row of "{study.item}" should say {quoted(QUESTIONS).replace(" and ", " or ")}, '
            f"but it has {quoted(found.names)}. Recode it, or pick another column."
        )
    return meant[found.codes]


def _in_order(given: Floats, person: Integers, question: Integers, remarks: Remarks) -> Flags:
    cell = 4 * person + question
    if (twice := np.bincount(cell)[cell] > 1).any():
        raise InputError(
            f"A respondent answers the same price question twice ({example_rows(np.flatnonzero(twice))}). "
            "Analyse one product at a time, by leaving the other rows out."
        )
    if (negative := given < 0).any():
        raise InputError(
            f"A price is below zero on {example_rows(np.flatnonzero(negative))}. Correct it, or name it as a "
            "code for no answer."
        )
    prices = np.full((person.max() + 1, 4), np.nan)
    prices.flat[cell] = given
    rises = prices[:, 1:] - np.fmax.accumulate(prices, axis=1)[:, :-1]
    falls = np.asarray((rises < 0).any(axis=1))
    if falls.any():
        remarks.warn(
            "out_of_order",
            "Left out {people} ({share:.0%}) whose prices are out of order ({rows}).",
            people=counted(int(falls.sum()), "respondent"),
            share=falls.sum() / np.isfinite(prices).any(axis=1).sum(),
            rows=example_rows(np.flatnonzero(falls[person])),
        )
    if tied := int(((rises == 0).any(axis=1) & ~falls).sum()):
        text = "{people} gave one price for two questions, and are kept."
        remarks.note("tied_prices", text, people=counted(tied, "respondent"))
    return ~falls[person]


def _steps(prices: Floats, question: int) -> Floats:
    if len(prices) < 2:
        raise InputError(
            f'Fewer than two people gave a "{QUESTIONS[question]}" price. Leave that question out.'
        )
    steps = np.unique(np.quantile(prices, _STEPS, method="inverted_cdf"))
    # Nobody is above the highest price, so there is nothing to estimate at it.
    return steps[:-1] if len(steps) > 1 and steps[-1] == prices.max() else steps


def _at_steps(
    asked: Sample, question: Integers, unit: Integers, step: Integers, prices: Floats
) -> Sample:
    """A unit for each answer and each of its question's steps."""
    sample = by_item(asked.take(unit), step)
    below = (sample.y <= prices[step, None]) * sample.answered[:, None] * 1.0
    sample = replace(
        sample, y=below, model=replace(sample.model, slopes=np.zeros(len(prices), dtype=bool))
    )
    if asked.ai.prediction is None:
        return sample
    # An AI's prices may be far too high or low. Where they rank among its own is what tells.
    by_question = pd.Series(asked.ai.prediction[:, 0]).groupby(question)
    rank = ndtri(by_question.rank() / (by_question.transform("size") + 1)).to_numpy()
    share = (np.bincount(step, below[:, 0]) + 0.5) / (np.bincount(step, sample.answered) + 1)
    chance = ndtr((ndtri(share)[step] - _LIKENESS * rank[unit]) / np.sqrt(1 - _LIKENESS**2))
    gap = chance - within_items(chance, step)[1][step]
    own, level = (standardised(each[:, None, None]) for each in (gap, chance - gap))
    answer = (asked.ai.prediction[unit] <= prices[step, None]) * 1.0
    features = sample.ai.features
    others = features.own[:, :, sample.ai.answer_columns :]
    ai = AIOutput(replace(features, own=side_by_side([own, others])), answer, sample.ai.declined, 1)
    return replace(
        sample,
        ai=ai,
        covariates=replace(sample.covariates, own=side_by_side([sample.covariates.own, level])),
    )
