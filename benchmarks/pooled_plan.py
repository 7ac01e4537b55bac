"""Whether the curve and the plan for pooled items come true in studies of other sizes.

`python -m benchmarks.pooled_plan [TRIALS]`
"""

import sys

import numpy as np
import pandas as pd

from benchmarks import public
from benchmarks.many_items import GROCERY, drawn, run
from gai_core.insights.planner.margins import PooledMargins, margins_of

# Human and AI-only respondents.
PILOT = (20, 80)
MIXES = ((10, 90), (20, 80), (40, 60), (80, 320), (20, 5), (20, 0))


def planned(frame: pd.DataFrame, seed: int) -> list[tuple[float, float]]:
    """Each mix's squared error and interval width over human-only's, as a pilot foresees them."""
    margins = margins_of(run(drawn(frame, GROCERY, *PILOT, seed), GROCERY))
    assert isinstance(margins, PooledMargins)
    return [
        (
            (float(margins.margin(humans, humans + ai)) / margins.human_only(humans)) ** 2,
            margins.interval(humans, humans + ai) / margins.human_only(humans),
        )
        for humans, ai in MIXES
    ]


def found(frame: pd.DataFrame, humans: int, ai: int, trials: int) -> tuple[float, float]:
    """The same in fresh studies. The truth is the human-only fit to `frame`."""
    truth, errors, widths = run(frame, GROCERY).fit("primary").beta, [], []
    methods = ("primary", "gai_stabilised" if ai else "primary_stabilised")
    for seed in range(trials, 2 * trials):
        result = run(drawn(frame, GROCERY, humans, ai, seed), GROCERY)
        errors.append([((result.fit(name).beta - truth) ** 2).mean() for name in methods])
        widths.append(np.sqrt(result.variance_ratio(methods[1])).mean())
    alone, pooled = np.mean(errors, axis=0)
    return pooled / alone, float(np.mean(widths))


def main(trials: int) -> None:
    frame, lines = public.complete("grocery_pricing")[0], []
    plans = np.mean([planned(frame, seed) for seed in range(trials)], axis=0)
    for (humans, ai), plan in zip(MIXES, plans, strict=True):
        error, width = found(frame, humans, ai, trials)
        lines.append(
            {
                "People + AI-only": f"{humans} + {ai}",
                "Saving planned": f"{1 - plan[0]:.0%}",
                "Saving found": f"{1 - error:.0%}",
                "Width planned": f"{plan[1]:.0%}",
                "Width found": f"{width:.0%}",
            }
        )
    public.print_table(f"grocery_pricing, planned from 20 + 80, {trials} trials", lines)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
