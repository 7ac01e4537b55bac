"""The library's functions. Each hands a study to its kind. See docs/library.md."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import isfinite
from numbers import Integral, Real

import pandas as pd

from gai_core.analysis import Result
from gai_core.banner.table import Banner, unusable_choice
from gai_core.engine.arrays import Progress, no_progress
from gai_core.errors import InputError
from gai_core.individual.basis import Basis
from gai_core.individual.table import Utilities
from gai_core.insights.backtest.run import Backtest, run_backtest
from gai_core.insights.backtest.setup import TRIALS, setup_for
from gai_core.insights.planner.margins import margins_of
from gai_core.insights.planner.plan import Plan, plan_with
from gai_core.insights.saving import OVERALL
from gai_core.kinds import checked_design, kind_of
from gai_core.kinds.guess import guess
from gai_core.reports.display import plain_terms
from gai_core.settings.study import Study
from gai_core.tables.next_wave import respelt
from gai_core.tables.table import Table


def guess_study(table: Table | pd.DataFrame) -> Study:
    """The settings that the Model page would fill in. A doubtful guess comes with a `UserWarning`."""
    found = guess(table)
    study = found.study()
    for text in filter(None, (found.doubt, *found.notes, *found.overlooked)):
        warnings.warn(text, stacklevel=2)
    return study


def analyse(frame: pd.DataFrame, study: Study, *, progress: Progress = no_progress) -> Result:
    """Estimate the study's model by each of its methods.

    `progress(share_done, doing)` is called as the work goes on. Raises `InputError` for whatever
    the user can mend.
    """
    return _analysed(frame, study, progress)


def _analysed(
    frame: pd.DataFrame, study: Study, progress: Progress = no_progress, *, lazily: bool = False
) -> Result:
    """`lazily` leaves every method but human-only to be fitted when it is asked for."""
    progress(0, "Checking the data")
    study, notes = respelt(study, frame.columns)
    design = checked_design(frame, study)
    kind = kind_of(design.study)
    if notes:
        design = replace(design, notes=(*notes, *design.notes))
    if not lazily:
        return kind.estimate(design, study, progress)
    return replace(kind.estimate(design, study.replace(methods="primary"), progress), study=study)


def segments(frame: pd.DataFrame, study: Study, by: Sequence[str]) -> pd.DataFrame:
    """The study's main figures in each segment of the columns `by`, by each of its methods.

    A column is banded or merged as `study.decisions.banner` says. See docs/settings.md.
    """
    if not (names := _names(by, "by")):
        raise InputError('There is nothing to segment by. Name columns, as in ["age", "region"].')
    known = study.decisions.banner_columns
    columns = [known.get(name, name) for name in names]
    study = study.replace(decisions=study.decisions.replace(banner=columns, split=None))
    result = _analysed(frame, study, lazily=True)
    # Figures keep the data's own names, as in every other table of the library.
    plain = result.study.replace(report=result.study.report.replace(names={}, levels={}))
    banner = Banner(frame, result.shown_as(plain))
    if problem := unusable_choice(banner.view):
        raise InputError(problem)
    return banner.as_frame()


def utilities(
    frame: pd.DataFrame,
    study: Study,
    *,
    traits: Sequence[str] = (),
    progress: Progress = no_progress,
) -> Utilities:
    """Each respondent's own utilities in a conjoint or a MaxDiff, by hierarchical Bayes.

    `traits` are columns about the respondent, besides any that the study names. An AI's answers
    count as far as they agree with people's. See docs/method.md.
    """
    named = (*study.decisions.traits, *_names(traits, "traits"))
    study = study.replace(decisions=study.decisions.replace(traits=named))
    fit = Basis(frame, _analysed(frame, study, lazily=True), progress).fit(study.decisions)
    return Utilities(fit, fit.lead)


def _names(given: Sequence[str], argument: str) -> list[str]:
    names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not all(isinstance(name, str) for name in names):
        raise InputError(
            f'"{argument}" cannot be {given!r}. Name columns, as in ["age", "region"].'
        )
    return names


def backtest(
    frame: pd.DataFrame,
    study: Study,
    *,
    sizes: Sequence[int] | None = None,
    ai_only: int | None = None,
    trials: int = TRIALS,
    c: float = 1.0,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Backtest:
    """Draw smaller studies from the respondents who have human answers, and score every method.

    `sizes` and `ai_only` count respondents. `c` is the constant in MAPE's denominator. The work
    goes to every core unless `workers` is given, and stops if `progress(share_done, doing)` raises.
    """
    if not (isinstance(c, Real) and isfinite(c) and c >= 0):
        raise InputError(f"MAPE's constant c cannot be {c!r}. Pick a number from 0 up, such as 1.")
    if workers is not None and not (isinstance(workers, Integral) and workers >= 1):
        raise InputError(f"The number of workers cannot be {workers!r}. Pick 1 or more.")
    result = _analysed(frame, study, lazily=True)
    return run_backtest(result, setup_for(result, sizes, ai_only, trials), c, workers, progress)


def plan(
    frame: pd.DataFrame,
    study: Study,
    *,
    human_cost: float,
    ai_cost: float,
    margin: float | None = None,
    budget: float | None = None,
    term: str = OVERALL,
) -> Plan:
    """Plan the next study from this one, for either a wanted `margin` of error or a `budget`.

    Costs are per respondent. A margin is half an interval's width in the units of `term`. With no
    term it is the average over terms, as a share of this study's human-only margin. For pooled
    items it is the margin of a human-only study with the same expected error.
    """
    result = _analysed(frame, study, lazily=True)
    margins, label = margins_of(result, term), plain_terms(result).get(term, term)
    return plan_with(margins, term, human_cost, ai_cost, margin, budget, label)
