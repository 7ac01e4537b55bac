"""Check what the segments' figures save, on smaller studies drawn from the people who answered."""

from dataclasses import replace

import numpy as np

from gai_core.banner.averages import Answers
from gai_core.banner.figures import ByAverage
from gai_core.banner.segments import FEWEST_RESPONDENTS
from gai_core.banner.table import Banner
from gai_core.engine.arrays import Progress, no_progress
from gai_core.errors import InputError
from gai_core.insights.backtest.run import pool_of
from gai_core.insights.backtest.setup import why_no_backtest
from gai_core.methods import TITLES, in_order
from gai_core.reports.document import Section
from gai_core.reports.tables import PERCENT, Cell, Number, ReportTable

TRIALS = 100
_MOST_AI_ONLY = 5000


def why_not(banner: Banner) -> str:
    if not banner.blocks[0].measure.is_average or banner.blocks[0].lead == "primary":
        return "The backtest by segment is for means and shares that are pooled or use the AI."
    if max(each.humans.max() for each in banner.segments) < 2 * FEWEST_RESPONDENTS:
        return f"No segment has the {2 * FEWEST_RESPONDENTS} people that a backtest needs."
    return why_no_backtest(banner.result)


def backtest_section(
    banner: Banner, trials: int = TRIALS, progress: Progress = no_progress
) -> Section:
    """Studies of half the size, against each segment's figure from all the human answers."""
    if reason := why_not(banner):
        raise InputError(reason)
    result, block, pool = banner.result, banner.blocks[0], pool_of(banner.result)
    counts, human_units = result.counts, result.design.sample.human_units
    sizes = counts.human_respondents // 2, min(counts.ai_only_respondents // 2, _MOST_AI_ONLY)
    methods = in_order({"primary", "primary_stabilised", block.lead})
    truth = np.hstack([each.table("primary").figures.value for each in block.columns])
    truth[np.hstack([each.humans for each in block.columns]) < 2 * FEWEST_RESPONDENTS] = np.nan
    rng, found = np.random.default_rng(result.study.seed), []
    for number in range(trials):
        progress(number / trials, f"Study {number + 1} of {trials}")
        picked = [rng.integers(counts.human_respondents, size=size) for size in sizes]
        answers = Answers(pool.estimator(pool.study_of(*picked), pool.options))
        units = human_units[pool.units_of(np.concatenate(picked))[0]]
        columns = [
            ByAverage(
                answers, replace(s, codes=s.codes[units]), len(truth), result.study.confidence
            )
            for s in banner.segments
        ]
        found.append([_scored(columns, method, truth) for method in methods])
    scores = np.array(found)
    # Every method is scored on the same cells.
    error, covers, expected = scores.transpose(2, 1, 0, 3, 4)[
        :, :, np.isfinite(scores).all(axis=(1, 2))
    ]
    if not error.size or not error[0].any():
        raise InputError("Too few people answered each item in any segment for a backtest.")
    saved = 1 - error.sum(axis=1) / error[0].sum()
    expected = 1 - (expected * error[0]).sum(axis=1) / error[0].sum()
    rows: tuple[tuple[Cell, ...], ...] = tuple(
        (TITLES[method], *(Number(each, PERCENT) for each in figures))
        for method, *figures in zip(methods, saved, expected, covers.mean(axis=1), strict=True)
    )
    return Section(
        "Segments: backtest",
        f"In the backtest, {TITLES[methods[-1]]} saved {PERCENT(saved[-1])} "
        f"against an expected {PERCENT(expected[-1])}",
        f"Its {banner.view.level} intervals held the figure from all your human answers "
        f"{PERCENT(covers[-1].mean())} of the time.",
        None,
        (
            ReportTable(
                ("Method", "Squared error saved", "Expected", "Intervals covered"),
                rows,
                f"{trials} studies of {sizes[0]:,} people, in segments of {2 * FEWEST_RESPONDENTS} or more",
            ),
        ),
        (
            "The backtest takes the chance gaps between your own segments to be real, so pooling "
            "tends to save less here than in your study. It checks how the saving is estimated.",
        ),
    )


def _scored(columns: list[ByAverage], method: str, truth: np.ndarray) -> list[np.ndarray]:
    """Each cell's squared error, whether it was covered, and its expected share of human-only's."""
    tables = [each.table(method).figures for each in columns]
    value, low, high = (
        np.hstack([vars(t)[end] for t in tables]) for end in ("value", "low", "high")
    )
    expected = np.hstack([each.error_ratio(method) for each in columns])
    return [(value - truth) ** 2, (low <= truth) & (truth <= high), expected + 0 * truth]
