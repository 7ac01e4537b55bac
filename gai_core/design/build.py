"""A kind's rows -> the engine's arrays. Who answered, weights and features are applied here alone."""

from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np
import pandas as pd

from gai_core.design import alike, estimable
from gai_core.design.answers import Answers
from gai_core.design.covariates import Coded, by_category, code_covariates, stacked
from gai_core.design.features import read_ai_output
from gai_core.design.ordering import in_canonical_order
from gai_core.design.rows import Rows
from gai_core.design.terms import Attribute, Term, attributes_in, traits_in
from gai_core.design.units import Units
from gai_core.design.weights import read_sampling
from gai_core.engine.arrays import Flags, Floats, per_alternative, side_by_side
from gai_core.engine.model import Model
from gai_core.engine.sample import Features, Sample
from gai_core.engine.scaling import standardise, standardised, unscaling
from gai_core.errors import InputError, counted, listed
from gai_core.interpret import columns
from gai_core.interpret.asked_columns import FAILED, NOT_ASKED, status_of
from gai_core.messages import Message, Remarks
from gai_core.settings.study import Study


@dataclass(frozen=True)
class Counts:
    """An answer is a row, or a choice task. Human respondents gave at least one human answer."""

    human_respondents: int
    ai_only_respondents: int
    human_answers: int
    ai_only_answers: int
    skipped_answers: int = 0


@dataclass(frozen=True)
class Design:
    """`terms` name the columns of `sample.model`, and `units.rows` lead back to the table.

    `study` has its roles settled. `categories` are a multinomial's answers, the reference first.
    """

    study: Study
    sample: Sample
    terms: tuple[Term, ...]
    units: Units
    categories: tuple[str, ...] = ()
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()

    @property
    def attributes(self) -> tuple[Attribute, ...]:
        return attributes_in(self.terms)

    @property
    def has_none(self) -> bool:
        """Whether tasks offer "none". Its constant is then the first term."""
        return bool(self.units.none.any())

    @property
    def as_asked(self) -> Sample:
        """With the answers as they were given, where the model is of something made from them."""
        return self.sample

    def of_the_ai(self, doubt: float, only_others: bool) -> Self:
        return replace(self, sample=self.sample.of_the_ai(doubt, only_others))

    @property
    def counts(self) -> Counts:
        everyone, humans = self.sample, self.sample.humans
        return Counts(
            humans.respondents,
            everyone.respondents - humans.respondents,
            len(humans.y) // everyone.per_answer,
            (len(everyone.y) - len(humans.y)) // everyone.per_answer,
            sum(cast(int, note.values["count"]) for note in self.notes if note.code == "skipped"),
        )


def build_design(
    rows: Rows, study: Study, effects: tuple[str, ...], traits: tuple[str, ...], remarks: Remarks
) -> Design:
    """`effects` are the model's columns. `traits` only help to predict answers, and who gave one."""
    frame, modelled = rows.frame, _with_effects(study, effects)
    estimable.check_human_answers(rows.answers.y, rows.answers.answered, study)
    units, answers = _complete_units(frame, modelled, rows.units, rows.answers, remarks)
    units, answers = in_canonical_order(frame, study, units, answers)
    answered = answers.answered
    _check_ai_coverage(frame, study, units, answers, remarks)
    coded = code_covariates(frame, modelled, units, answered)
    estimable.check_rare_levels(coded, units, answered, remarks)
    model, unscale, covariates, shape = _scaled_model(coded, study, units, len(answers.categories))
    terms = by_category(coded.terms, answers.categories) if answers.categories else coded.terms
    if study.traits.in_tasks and study.labelling in ("estimated", "panel"):
        who = stacked([*traits_in(terms, units.products).values()], answered.shape)
        covariates = replace(covariates, shared=standardised(who[:, None])[:, 0])
    ai = read_ai_output(frame, study, traits, units, answers.prediction, model, remarks)
    weights, chances = read_sampling(frame, study, units, answered, rows.is_screened, remarks)
    sample = Sample(
        model=model,
        unscale=unscale,
        y=np.nan_to_num(answers.y),
        answered=answered,
        respondent=units.respondent,
        person=units.respondent,
        covariates=covariates,
        ai=ai,
        weights=weights,
        chances=chances,
        prior_shape=shape,
    )
    estimable.check_sample(sample, terms, study, remarks)
    return Design(study, sample, terms, units, answers.categories)


def _with_effects(study: Study, effects: tuple[str, ...]) -> Study:
    """Where the model is not of the covariates, it is of the items or of nothing."""
    if effects == study.covariates and study.item is None:
        return study
    return study.replace(covariates=effects, categorical=effects, logged=(), interactions=())


def _without_skipped(
    study: Study, units: Units, answers: Answers, remarks: Remarks
) -> tuple[Units, Answers]:
    """With no AI output, a blank answer is a skipped question."""
    if not study.is_human_only or answers.answered.all():
        return units, answers
    count = int((~answers.answered).sum())
    noun = "row" if not study.traits.in_tasks else "task" if units.part is None else "pick"
    remarks.note(
        "skipped",
        'Left out {size} where "{column}" was skipped or not asked.',
        size=counted(count, noun),
        column=study.outcome,
        count=count,
    )
    kept = np.flatnonzero(answers.answered)
    return units.take(kept), answers.take(kept)


def _complete_units(
    frame: pd.DataFrame, study: Study, units: Units, answers: Answers, remarks: Remarks
) -> tuple[Units, Answers]:
    """Without the units that were skipped, have a blank covariate, or offer nothing to choose."""
    units, answers = _without_skipped(study, units, answers, remarks)
    gaps = {}
    for name in study.covariates:
        if (blank := columns.blank(frame[name])).any():
            gap = (units.gather(blank, False) & units.products).any(axis=1)
            if gap.any():
                gaps[f'"{name}" is blank'] = gap
    if study.traits.in_tasks and (lone := units.shown.sum(axis=1) < 2).any():
        gaps["there is only one alternative"] = lone
    if not gaps:
        return units, answers
    dropped = np.logical_or.reduce(list(gaps.values()))
    why = " or ".join(gaps) if len(gaps) < 4 else listed(gaps)
    if not (answers.answered & ~dropped).any():
        raise InputError(f"On every row with a human answer, {why}. Take that covariate out.")
    size = counted(int((units.rows[dropped] >= 0).sum()), "row")
    if study.traits.in_tasks:
        size = f"{counted(int(dropped.sum()), 'task')} ({size})"
    remarks.warn(
        "left_out",
        "Left out {size} where {why} ({rows}), {humans:,} of them with a human answer.",
        size=size,
        why=why,
        rows=units.examples(dropped),
        humans=int((answers.answered & dropped).sum()),
        advice="To keep them, fill in the blanks or take the covariate out.",
    )
    kept = np.flatnonzero(~dropped)
    units, answers = units.take(kept), answers.take(kept)
    estimable.check_human_answers(answers.y, answers.answered, study)
    return units, answers


def _check_ai_coverage(
    frame: pd.DataFrame, study: Study, units: Units, answers: Answers, remarks: Remarks
) -> None:
    """The AI must have answered beside the humans, to be corrected, and alone, to add anything."""
    _refuse_unasked(frame, study)
    answered = answers.answered
    present: dict[str, Any] = {}
    for name in study.ai_columns[:50]:
        if name != study.ai_prediction:
            present[name] = units.gather(~columns.blank(frame[name]), False).any(axis=1)
        elif answers.prediction is not None:
            present[name] = ~np.isnan(answers.prediction[:, 0])
    for name, given in present.items():
        check_overlap(name, given, answered)
    if study.ai_prediction is None:
        return
    lacking = ~present[study.ai_prediction]
    if units.part is not None:
        # A part that the AI never answered was not put to it.
        lacking &= np.isin(units.part, units.part[~lacking])
    if declined := int(lacking.sum()):
        remarks.note(
            "declined",
            'The AI declined or left "{column}" blank for {answers}. '
            "They are kept, and GAI uses the blank as information.",
            column=study.ai_prediction,
            answers=counted(declined, "answer"),
        )


def _refuse_unasked(frame: pd.DataFrame, study: Study) -> None:
    """Such a blank is no refusal: after a pilot, it marks the rows without a human answer."""
    for status in dict.fromkeys(map(status_of, study.ai_columns)):
        if status in frame and (waiting := int(frame[status].isin([NOT_ASKED, FAILED]).sum())):
            raise InputError(
                f'The AI has not answered {counted(waiting, "row")} yet: "{status}" is '
                f'"{NOT_ASKED}" or "{FAILED}" there. Ask the rest, or leave those rows out on the '
                "Data page."
            )


def check_overlap(name: str, given: Flags, answered: Flags) -> None:
    if not given.any():
        raise InputError(
            f'"{name}" holds no AI answer that can be read as an answer to this question. '
            "Pick another column, or use it as other AI output."
        )
    if not given[answered].any():
        raise InputError(
            f'"{name}" is filled in only on the rows without a human answer. GAI learns the AI\'s '
            "errors from rows that have both, so have the AI answer the humans' questions too."
        )
    if not answered.all() and not given[~answered].any():
        raise InputError(
            f'"{name}" is blank on every row without a human answer, so the AI adds nothing there. '
            "Have the AI answer those rows, or take the column out."
        )


def _scaled_model(
    coded: Coded, study: Study, units: Units, categories: int
) -> tuple[Model, Floats, Features, Floats]:
    """The model on scaled columns, the way back, the learner's covariates, and the prior shape."""
    X, slopes, family = coded.X, coded.slopes, study.traits
    shown = None if units.shown.all() else units.shown
    none = units.none if units.none.any() else None
    centre, spread = standardise(X, slopes, shown, none)
    estimable.check_spread(spread, coded.terms, study)
    if study.traits.in_tasks:
        unscale = unscaling(centre, spread, None if none is None else 0, +1)
    else:
        unscale = unscaling(centre, spread, 0, -1)
    inputs, references = X, coded.references
    reference_spread: Floats = np.zeros(0)
    if count := references.shape[2]:
        reference_spread = standardise(references, np.ones(count, dtype=bool), shown, none)[1]
        inputs = side_by_side([X, references])
        inputs *= alike.learner_scale(coded)
    shape = alike.prior_shape(coded, spread, reference_spread, categories)
    if not categories:
        covariates = Features(inputs, np.zeros((len(X), 0)))
        return Model(family, X, slopes, shown), unscale, covariates, shape
    blocks = categories - 1
    expanded = per_alternative(X[:, 0], categories, first=1)
    expanded -= expanded.mean(axis=1, keepdims=True)
    constants = per_alternative(X[:, 0, :1], categories, first=1)
    model = Model(family, expanded, np.tile(slopes, blocks))
    return model, np.kron(np.eye(blocks), unscale), Features(constants, inputs[:, 0, 1:]), shape
