"""Checks on a result, each a pass or a warning with what to do."""

from gai_core.analysis import Result
from gai_core.engine.arrays import Progress, no_progress
from gai_core.insights.checks.ai_quality import ai_quality, leakage, without_ai
from gai_core.insights.checks.check import Check
from gai_core.insights.checks.gain import gain_sources
from gai_core.insights.checks.sampling import sampling_checks
from gai_core.insights.checks.stability import split_stability
from gai_core.insights.saving import why_no_saving

__all__ = ["Check", "model_checks", "run_checks", "sampling_checks"]


def run_checks(result: Result, progress: Progress = no_progress) -> tuple[Check, ...]:
    """Every check that applies to this study."""
    return (*sampling_checks(result), *model_checks(result, progress))


def model_checks(result: Result, progress: Progress = no_progress) -> tuple[Check, ...]:
    """The checks that refit the learner, and so take longer than those on sampling."""
    checks = []
    has_estimate = result.fit("gai").ok
    if result.study.ai_columns and result.counts.human_respondents > 1:
        progress(0, "Checking what the AI adds")
        blind = without_ai(result)
        checks += [check(result, blind.predictions.g) for check in (ai_quality, leakage)]
        # Pooled items have their gain split by source under Labels saved.
        if not (why_no_saving(result) or result.pooled_error):
            checks += filter(None, [gain_sources(result, blind)])
    if has_estimate:
        checks.append(split_stability(result, progress))
    return tuple(checks)
