"""The study's model, fitted again in each segment with the whole study's learner."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.banner.segments import FEWEST_RESPONDENTS, Segments
from gai_core.design.build import Design
from gai_core.engine.arrays import Integers, Progress, no_progress
from gai_core.engine.solver import NoEstimate
from gai_core.errors import InputError
from gai_core.insights.decisions.columns import rows_of
from gai_core.interpret.column_names import unused
from gai_core.kinds import checked_design, kind_of
from gai_core.messages import for_client
from gai_core.settings.study import Study

TOO_FEW = f"Fewer than {FEWEST_RESPONDENTS} people gave human answers."


@dataclass(frozen=True)
class Refits:
    """A result for each segment that could be fitted, and the reason for each of the others.

    `warnings` are those that a segment has and the whole study has not.
    """

    results: dict[str, Result]
    left_out: dict[str, str]
    warnings: dict[str, list[str]]


def refit(
    frame: pd.DataFrame, result: Result, segments: Segments, progress: Progress = no_progress
) -> Refits:
    design = result.design
    study = _within_segment(result, segments.column)
    results = {}
    left_out = {}
    if study.target_shares:
        frame, study = _with_the_wholes_weights(frame, study, design)
    for code, label in enumerate(segments.labels):
        progress(code / len(segments.labels), f"Analysing {label}")
        if segments.humans[code] < FEWEST_RESPONDENTS:
            left_out[label] = TOO_FEW
            continue
        units = np.flatnonzero(segments.codes == code)
        try:
            own = result.within(units) or _rebuilt(frame, study, design, units)
        except InputError as problem:
            left_out[label] = str(problem)
            continue
        _lend_predictions(result, own, units)
        if own.fit("primary").ok or own.fit("gai").ok:
            results[label] = own
        else:
            left_out[label] = own.reason("primary")
    known = {each.code for each in design.warnings}
    warnings = {
        label: for_client(each for each in own.design.warnings if each.code not in known)
        for label, own in results.items()
    }
    return Refits(results, left_out, warnings)


def _rebuilt(frame: pd.DataFrame, study: Study, whole: Design, units: Integers) -> Result:
    """From the segment's own rows, so that its model has only the levels and prices that it saw."""
    rows = whole.units.rows[units]
    rows = np.unique(rows[rows >= 0])
    design = checked_design(frame.iloc[rows], study)
    in_table = np.where(design.units.rows < 0, -1, rows[design.units.rows])
    design = replace(design, units=replace(design.units, rows=in_table))
    return kind_of(design.study).result(design, study)


def _lend_predictions(whole: Result, own: Result, units: Integers) -> None:
    """A segment whose answers are laid out otherwise, as when it lacks a category, learns its own."""
    theirs, ours = whole.design, own.design
    if ours.sample.answered.all() or ours.sample.y.shape != theirs.sample.y[units].shape:
        return
    terms = [name for name in own.terms if name in whole.terms]
    source, target = _in_order(whole, units, terms), _in_order(own, np.arange(len(units)), terms)
    places = tuple(np.empty(ours.sample.y.shape, dtype=int) for _ in source)
    for place, own_source in zip(places, source, strict=True):
        place[target] = own_source
    rows = theirs.units.rows[places[0][:, 0]]
    is_same = np.array_equal(np.sort(rows), np.sort(ours.units.rows))
    if is_same and np.allclose(theirs.sample.y[places], ours.sample.y):
        for split, lender in zip(own.estimator.splits, whole.estimator.splits, strict=True):
            with suppress(NoEstimate):
                split.borrow_predictions(lender, places)


def _in_order(result: Result, units: Integers, terms: list[str]) -> tuple[Integers, Integers]:
    """The places (n, k) of these units' alternatives, in the order of the table's rows."""
    design, keys = result.design, []
    if design.sample.model.is_flat:
        # A ladder's implied answers share a row, and differ in price.
        keys = [*rows_of(design, units)[:, [*map(result.terms.index, terms)]].round(6).T]
    units = units[np.lexsort([*keys, design.units.rows[units].max(axis=1)])]
    rows = np.broadcast_to(design.units.rows[units], design.sample.y[units].shape)
    return np.broadcast_to(units[:, None], rows.shape), np.argsort(rows, kind="stable")


def _within_segment(result: Result, column: str) -> Study:
    """The same model with the same reference levels, less the column that makes the segments."""
    study, design = result.settled, result.design
    reference = {
        each.name: each.reference for each in design.attributes if each.levels and each.reference
    }
    if design.categories:
        reference[study.outcome] = design.categories[0]
    levelled = [each.name for each in design.attributes if each.levels]
    # A trait whose interactions are gone has nothing left to explain.
    paired = {name for pair in study.interactions if column not in pair for name in pair}
    idle = {each.name for each in design.attributes if each.is_trait} - paired
    covariates = tuple(name for name in study.covariates if name not in {column, *idle})
    return study.with_price("" if study.price == column else study.price).replace(
        covariates=covariates,
        categorical=tuple(name for name in (*study.categorical, *levelled) if name != column),
        interactions=tuple(pair for pair in study.interactions if column not in pair),
        logged=tuple(name for name in study.logged if name != column),
        reference={name: level for name, level in reference.items() if name != column},
        methods=("primary",) if study.is_human_only else ("primary", "gai"),
    )


def _with_the_wholes_weights(
    frame: pd.DataFrame, study: Study, design: Design
) -> tuple[pd.DataFrame, Study]:
    """Target shares describe the whole market, so no segment is raked to them by itself."""
    rows, sample, frame = design.units.rows, design.sample, frame.copy(deep=False)
    roles = {}
    for role, values in (("weights", sample.weights), ("label_probability", sample.chances)):
        if values is not None:
            column = np.full(len(frame), np.nan)
            column[rows[rows >= 0]] = values[np.nonzero(rows >= 0)[0]]
            roles[role] = unused(role, frame.columns)
            frame[roles[role]] = column
    return frame, study.replace(
        target_shares={},
        ai_features=tuple(dict.fromkeys([*study.ai_features, *study.share_traits])),
        categorical=(*study.categorical, *study.share_traits),
        **roles,
    )
