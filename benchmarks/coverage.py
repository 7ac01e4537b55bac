"""Do the intervals cover, and is the saving real? `python -m benchmarks.coverage [TRIALS]`."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from benchmarks import scenarios
from benchmarks.scenarios import Scenario
from gai_core import Result, analyse
from gai_core.insights.checks import sampling_checks
from gai_core.insights.saving import labels_saved

METHODS = ("primary", "naive", "ppi", "ppi++", "gai")


@dataclass(frozen=True)
class Trials:
    """Per method: each trial's `errors` (trials, d), and whether its intervals `covered`."""

    errors: dict[str, np.ndarray]
    covered: dict[str, np.ndarray]

    def coverage(self, method: str) -> float:
        return float(self.covered[method].mean())

    def bias(self, method: str) -> float:
        """The largest bias of any term, in standard deviations of its estimate."""
        errors = self.errors[method]
        return float(np.abs(errors.mean(axis=0) / errors.std(axis=0)).max())

    def saved(self, method: str) -> float:
        return float(
            1 - (self.errors[method].var(axis=0) / self.errors["primary"].var(axis=0)).mean()
        )


def results(
    scenario: Scenario, trials: int, methods: tuple[str, ...] = ("gai",)
) -> Iterator[Result]:
    for trial in range(trials):
        frame = scenario.draw(np.random.default_rng(trial))
        yield analyse(frame, scenario.study.replace(methods=methods, seed=trial))


def simulate(scenario: Scenario, trials: int, methods: tuple[str, ...] = METHODS) -> Trials:
    figures = np.array(
        [
            [(fit.beta, *fit.interval(0.95)) for fit in map(result.fit, methods)]
            for result in results(scenario, trials, methods)
        ]
    )
    beta, low, high = figures.transpose(2, 1, 0, 3) - scenario.truth
    return Trials(
        dict(zip(methods, beta, strict=True)),
        dict(zip(methods, (low <= 0) & (high >= 0), strict=True)),
    )


def unadjusted(scenario: Scenario) -> Scenario:
    plain = scenario.study.replace(
        labelling="random", label_probability=None, weights=None, target_shares={}
    )
    return replace(scenario, study=plain)


def reported_savings(scenario: Scenario, trials: int) -> pd.DataFrame:
    """Each trial's headline: the `share` saved, its `low` and `high`, and whether it was `clear`."""
    savings = [labels_saved(result).overall for result in results(scenario, trials)]
    rows = [(saving.share, *saving.share_range, saving.is_clear) for saving in savings]
    return pd.DataFrame(rows, columns=["share", "low", "high", "clear"])


def alarm_rate(scenario: Scenario, trials: int) -> float:
    """How often the check that both groups look alike gives a warning."""
    return float(
        np.mean(
            [
                not sampling_checks(result)[0].passed
                for result in results(scenario, trials, ("primary",))
            ]
        )
    )


def main(trials: int) -> None:
    print(f"{trials} trials, a quarter as many for the reported saving. Figures in percent.\n")
    random = {family: scenarios.random_labelling(family) for family in scenarios.FAMILIES}
    random["single answers picked"] = scenarios.single_answers_picked()
    random["AI knows nothing"] = scenarios.random_labelling("logistic", insight=0)
    rows = {}
    for name, scenario in random.items():
        run, reported = simulate(scenario, trials), reported_savings(scenario, trials // 4)
        typical = reported.share.mean()
        rows[name] = {method: run.coverage(method) for method in METHODS} | {
            "saved": run.saved("gai"),
            "reported": typical,
            "range holds": ((reported.low <= typical) & (reported.high >= typical)).mean(),
            "called clear": reported.clear.mean(),
            "alarms": alarm_rate(scenario, trials),
        }
    print((100 * pd.DataFrame(rows).T).round(1).to_string(), "\n", flush=True)
    shifted = {
        "known chances": scenarios.uneven_chances("known"),
        "known, learner wrong": scenarios.uneven_chances("known", learner_right=False),
        "estimated chances": scenarios.uneven_chances("estimated"),
        "estimated, learner wrong": scenarios.uneven_chances("estimated", learner_right=False),
        "estimated, chances wrong": scenarios.uneven_chances("estimated", chances_right=False),
        "weights column": scenarios.oversampled(typed_shares=False),
        "target shares": scenarios.oversampled(typed_shares=True),
        "panel": scenarios.panel_and_market(),
        "panel, learner wrong": scenarios.panel_and_market(learner_right=False),
        "panel, ratio wrong": scenarios.panel_and_market(chances_right=False),
    }
    rows = {}
    for name, scenario in shifted.items():
        run, plain = (
            simulate(scenario, trials),
            simulate(unadjusted(scenario), trials, ("primary", "gai")),
        )
        rows[name] = {
            "unadjusted primary": plain.coverage("primary"),
            "unadjusted gai": plain.coverage("gai"),
            **{method: run.coverage(method) for method in ("primary", "ppi", "ppi++", "gai")},
            "gai bias, of its SD": run.bias("gai"),
        }
    print((100 * pd.DataFrame(rows).T).round(1).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
