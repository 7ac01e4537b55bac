"""The paper's conjoint, pricing and two covariate-shift experiments, on the public data.

`python -m benchmarks.paper [EXPERIMENT ...] [--trials 200]`
"""

import argparse
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks import public
from benchmarks.public import machine, print_table
from gai_core import Study, analyse, backtest
from gai_core.engine.arrays import Floats
from gai_core.engine.fit import Fit
from gai_core.insights.backtest.measures import measure, summarise
from gai_core.insights.backtest.run import pool_of
from gai_core.insights.backtest.trials import NAMES, fit_all
from gai_core.methods import Estimator

# The paper's MAPE, coverage and width at each size. Its GAI is the clipped recipe.
PAPER = {
    "conjoint": {
        "primary": "32.02 25.27 19.67 19.01 | 97.82 92.73 92.55 88.00 | 2.43 1.51 1.19 1.01",
        "naive": "48.52 45.75 43.33 40.29 | 26.55 26.36 26.36 27.09 | 0.56 0.53 0.51 0.49",
        "ppi": "nan 44.57 32.96 29.21 | 99.82 98.00 95.82 92.91 | 9.28 2.71 1.94 1.58",
        "ppi++": "nan 29.69 22.96 21.00 | 94.55 89.09 90.91 85.09 | 2.44 1.52 1.19 1.00",
        "gai_clipped": "16.86 17.52 15.97 16.64 | 99.82 97.09 94.73 90.91 | 1.94 1.36 1.11 0.96",
    },
    "pricing": {
        "primary": "22.36 16.03 12.47 9.59 9.53 | 95 97 95 99 92 | 1.17 0.82 0.66 0.57 0.51",
        "naive": "22.22 21.97 19.99 19.67 19.43 | 50 50 50 50 50 | 0.37 0.35 0.33 0.32 0.31",
        "ppi": "26.91 15.31 14.10 13.98 12.88 | 95 98 97 94 96 | 1.40 1.01 0.85 0.75 0.69",
        "ppi++": "22.15 14.16 11.56 9.86 9.66 | 94 99 93 99 92 | 1.10 0.78 0.64 0.55 0.49",
        "gai": "12.43 9.14 8.74 6.57 7.60 | 100 100 99 100 96 | 1.16 0.81 0.65 0.56 0.50",
    },
    "known-shift": {
        "primary": "55.60 30.30 25.02 | 90.18 90.73 90.18 | 2.70 1.64 1.31",
        "naive": "113.30 86.25 70.29 | 13.64 14.18 15.64 | 1.15 0.93 0.81",
        "ppi": "84.31 60.53 36.70 | 100.00 99.63 98.00 | 15.03 4.49 2.33",
        "ppi++": "50.87 31.59 25.11 | 89.84 90.91 90.18 | 2.67 1.63 1.30",
        "gai_clipped": "18.04 16.78 16.01 | 99.64 99.09 97.45 | 2.15 1.49 1.21",
    },
    "estimated-shift": {
        "primary": "60.59 32.42 24.30 | 87.45 89.45 89.82 | 2.65 1.52 1.19",
        "naive": "121.00 87.65 70.70 | 10.00 13.82 19.45 | 1.07 0.82 0.71",
        "ppi": "131.43 71.92 75.70 | 100.00 100.00 98.73 | 97.30 6.58 47.15",
        "ppi++": "54.35 33.04 25.51 | 91.43 89.09 90.55 | 3.87 1.54 1.21",
        "gai_clipped": "27.29 19.21 17.60 | 97.45 98.91 98.18 | 1.89 1.53 1.43",
    },
}
_SHIFT_SIZES = (50, 100, 150)
_SHIFT_AI_ONLY = 700
_BENCHMARKS = ("primary", "naive", "ppi", "ppi++")
_OURS = ("gai", "gai_stabilised", "gai_clipped")
_TILT = 0.4


def complete(name: str) -> tuple[pd.DataFrame, Study]:
    """A public set under the paper's plain Algorithm 1."""
    frame, study = public.complete(name)
    return frame, study.replace(learner="ridge", safeguard=False)


def conjoint(trials: int, workers: int | None) -> pd.DataFrame:
    """Respondents of five tasks each, with 1,000 AI-only tasks."""
    frame, study = complete("vaccine_conjoint")
    sizes = [10, 20, 30, 40]
    found = backtest(frame, study, sizes=sizes, ai_only=200, trials=trials, workers=workers)
    print(f"\nAt 50 answers: {found.verdict(10, 'gai_stabilised').sentence}")
    return found.summary.assign(humans=5 * found.summary.humans)


def pricing(trials: int, workers: int | None) -> pd.DataFrame:
    """The paper has one answer per person, so single answers are drawn, from all the products."""
    frame, study = complete("grocery_pricing")
    sizes, study = [100, 200, 300, 400, 500], study.replace(respondent=None)
    return backtest(frame, study, sizes=sizes, ai_only=1000, trials=trials, workers=workers).summary


def known_shift(trials: int, workers: int | None) -> pd.DataFrame:
    """Tasks are drawn 70:30 from two strata, and weighted to a target of 50:50."""
    frame, study = _vaccine_tasks()
    first = _of_first_vaccine(frame, _two_level_attributes(frame, study)[0])
    source = np.where(first, 0.7 / first.mean(), 0.3 / (1 - first.mean()))
    weight = np.where(first, 0.5 / 0.7, 0.5 / 0.3)
    frame, study = frame.assign(weight=weight), study.replace(weights="weight")
    return _shifted(frame, study, source, source, source * weight, trials)


def estimated_shift(trials: int, workers: int | None) -> pd.DataFrame:
    """The panel and the market are tilted in opposite ways on three attributes."""
    frame, study = _vaccine_tasks()
    tilt = sum(_of_first_vaccine(frame, name) for name in study.covariates[:3])
    panel, market = np.exp(-_TILT * tilt), np.exp(_TILT * tilt)
    return _shifted(frame, study.replace(labelling="panel"), panel, market, market, trials)


def _vaccine_tasks() -> tuple[pd.DataFrame, Study]:
    """These experiments draw single tasks, so each stands as a respondent."""
    frame, study = complete("vaccine_conjoint")
    return frame.assign(respondent=frame.groupby(["respondent", "task"]).ngroup()), study


def _two_level_attributes(frame: pd.DataFrame, study: Study) -> list[str]:
    return [name for name in study.covariates if frame[name].nunique() == 2]


def _of_first_vaccine(frame: pd.DataFrame, attribute: str) -> np.ndarray:
    """For each row, whether the first vaccine of its task has level B."""
    return (frame.groupby("respondent")[attribute].transform("first") == "B").to_numpy()


def _shifted(
    frame: pd.DataFrame, study: Study, humans: Floats, ai_only: Floats, target: Floats, trials: int
) -> pd.DataFrame:
    """Draw tasks with odds `humans` and `ai_only` (per row). The truth is weighted by `target`."""
    whole = study.replace(methods=("primary",), labelling="random")
    truth: Fit = analyse(frame.assign(to=target), whole.replace(weights="to")).fit("primary")
    result = analyse(frame, whole)
    pool, rows = pool_of(result), result.design.units.rows[:, 0]
    chances = [odds[rows] / odds[rows].sum() for odds in (humans, ai_only)]

    def trial(size: int, number: int) -> Floats:
        rng = np.random.default_rng([size, number])
        counts = zip((size, _SHIFT_AI_ONLY), chances, strict=True)
        sample = pool.study_of(*(rng.choice(len(rows), count, p=p) for count, p in counts))
        # As in the paper, only GAI gets the estimated density ratio.
        unadjusted = replace(pool.options, seed=number)
        adjusted = replace(unadjusted, labelling=study.labelling)
        return np.vstack(
            [
                fit_all(Estimator(sample, unadjusted), _BENCHMARKS, rng),
                fit_all(Estimator(sample, adjusted), _OURS, rng),
            ]
        )

    fits = np.array([[trial(size, number) for number in range(trials)] for size in _SHIFT_SIZES])
    return summarise(measure(fits, truth, study.confidence, 1), _SHIFT_SIZES, _BENCHMARKS + _OURS)


EXPERIMENTS: dict[str, Callable[[int, int | None], pd.DataFrame]] = {
    "conjoint": conjoint,
    "pricing": pricing,
    "known-shift": known_shift,
    "estimated-shift": estimated_shift,
}


def report(name: str, summary: pd.DataFrame) -> None:
    """One line per method. A cell has the figures for each size in turn."""

    def joined(values: Floats, decimals: int) -> str:
        return " / ".join(f"{x:.{decimals}f}" if np.isfinite(x) else "–" for x in values)

    lines = []
    for method, rows in summary.groupby("method", sort=False):
        ours = (100 * rows.mape, 100 * rows.coverage, rows.width)
        figures: dict[str, tuple[Floats, ...]] = {NAMES[method]: ours}
        if method in PAPER[name]:
            parts = PAPER[name][method].split("|")
            label = "*the paper's GAI*" if method.startswith("gai") else "*the paper*"
            figures[label] = tuple(np.array(part.split(), dtype=float) for part in parts)
        for label, (mape, coverage, width) in figures.items():
            is_ours = label == NAMES[method]
            lines.append(
                {
                    "Method": label,
                    "MAPE, %": joined(mape, 1)
                    + (f" (± {100 * rows.mape_se.max():.1f})" if is_ours else ""),
                    "Coverage, %": joined(coverage, 0),
                    "Width": joined(width, 2),
                    "Decision errors, %": f"{100 * rows.decision_errors.mean():.1f}"
                    if is_ours
                    else "",
                    "Failed fits": str(rows.failed.sum()) if is_ours else "",
                }
            )
    print_table(f"{name}, with {joined(summary.humans.unique(), 0)} human answers", lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiments", nargs="*", help=f"any of {', '.join(EXPERIMENTS)}")
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--workers", type=int, help="default: every core")
    options = parser.parse_args()
    if unknown := set(options.experiments) - set(EXPERIMENTS):
        parser.error(f"there is no experiment called {', '.join(unknown)}")
    print(f"{options.trials} trials on {machine()}. ± is the largest simulation error in the cell.")
    for name in options.experiments or EXPERIMENTS:
        report(name, EXPERIMENTS[name](options.trials, options.workers))


if __name__ == "__main__":
    main()
