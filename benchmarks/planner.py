"""The planner's interval widths over those of simulated studies: `python -m benchmarks.planner`."""

import argparse

import numpy as np

from benchmarks.public import complete, machine, print_table
from gai_core import analyse
from gai_core.insights.backtest.measures import margins
from gai_core.insights.backtest.run import pool_of
from gai_core.insights.backtest.trials import run_trial
from gai_core.insights.planner.margins import margins_of

# Mixes of human and AI-only respondents. The first of each set is small for its model.
MIXES = {
    "vaccine_conjoint": ((30, 120), (100, 400)),
    "car_conjoint": ((20, 100), (80, 160)),
    "grocery_pricing": ((20, 80), (60, 120)),
    "policy_counts": ((100, 1800), (600, 1800)),
    "scale_ratings": ((100, 1200), (500, 500)),
    "politeness": ((150, 1700), (600, 2400)),
    "protein_scores": ((300, 6000), (1500, 3000)),
}
_METHODS = ("primary", "gai")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=100)
    trials, lines = parser.parse_args().trials, []
    for name, mixes in MIXES.items():
        result = analyse(*complete(name))
        pool, planned = pool_of(result), [margins_of(result, term) for term in result.terms]
        for humans, ai_only in mixes:
            fits = [run_trial(pool, humans, ai_only, number, _METHODS) for number in range(trials)]
            simulated = np.nanmean(margins(np.array(fits), result.study.confidence), axis=0)
            predicted = np.array(
                [each.margin(humans, [humans, humans + ai_only]) for each in planned]
            )
            alone, gai = (
                f"{ratio.mean():.2f} ({ratio.min():.2f} to {ratio.max():.2f})"
                for ratio in predicted.T / simulated
            )
            mix = f"{humans:,} + {ai_only:,}"
            lines.append(
                {"Set": f"`{name}`", "Human + AI-only": mix, "Human only": alone, "GAI": gai}
            )
    print(f"{trials} trials on {machine()}.")
    print_table("Predicted over simulated width: the mean over terms, and their range", lines)


if __name__ == "__main__":
    main()
