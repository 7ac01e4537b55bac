"""The banner table's error, coverage, false letters and speed: `python -m benchmarks.segments`."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

from benchmarks.public import FOLDER, complete, machine, print_table
from benchmarks.speed import fastest
from gai_core import Study, analyse, read_table, segments
from gai_core.banner.sections import segments_saving
from gai_core.banner.table import Banner

METHODS = ("primary", "gai", "primary_stabilised", "gai_stabilised")
KEYS = ["column", "group", "item"]
DEMOGRAPHICS = ("age", "education", "party", "income", "region")
GRID = Study(family="linear", outcome="y", item="item", respondent="who", ai_prediction="ai")
_SMALLEST_SCORED = 0.04


@dataclass(frozen=True)
class Case:
    """Everyone's answers, with each respondent's rows together and in one order."""

    frame: pd.DataFrame
    study: Study
    by: Sequence[str]
    humans: int = 200
    shuffled: bool = False

    def drawn(self, rng: np.random.Generator) -> pd.DataFrame:
        frame, study = self.frame, self.study
        who = (
            pd.factorize(frame[study.respondent])[0] if study.respondent else np.arange(len(frame))
        )
        people = who.max() + 1
        frame = frame.assign(
            **{
                study.outcome: frame[study.outcome].where(
                    rng.permutation(people)[who] < self.humans
                )
            }
        )
        if self.shuffled:
            said = frame[study.ai_prediction].to_numpy().reshape(people, -1)
            frame[study.ai_prediction] = rng.permutation(said).ravel()
        return frame


def trials_of(case: Case, count: int) -> pd.DataFrame:
    """Each trial's cells in segments of 4% or more, against the figure from everyone's answers."""
    rng, study = np.random.default_rng(0), case.study.replace(methods=METHODS)
    truth = segments(case.frame, study.replace(methods="primary"), case.by).set_index(KEYS)
    everyone = truth.groupby(["column", "item"]).humans.transform("sum")
    truth = truth.estimate[truth.humans >= _SMALLEST_SCORED * everyone].rename("truth")
    found = pd.concat(segments(case.drawn(rng), study, case.by) for _ in range(count))
    found = found.join(truth, on=KEYS, how="inner").dropna(subset="estimate")
    return found.assign(
        error=(found.estimate - found.truth) ** 2,
        covers=(found.ci_low <= found.truth) & (found.truth <= found.ci_high),
    )


def scored(found: pd.DataFrame) -> dict[str, float]:
    """Saved is one less the mean, over cells, of the ratio of squared error to human-only's."""
    error, covers = (found.pivot_table(name, KEYS, "method") for name in ("error", "covers"))
    saved = 1 - error.div(error.primary, axis=0).mean()
    return {
        "GAI saves": saved.gai,
        "Pooling alone saves": saved.primary_stabilised,
        "Pooling and the AI save": saved.gai_stabilised,
        "GAI covers": covers.gai.mean(),
        "Stabilised covers": covers.gai_stabilised.mean(),
        "Its worst cell": covers.gai_stabilised.min(),
    }


def policy_grid(**changes: object) -> tuple[pd.DataFrame, Study]:
    frame = read_table(FOLDER / "policy_grid_complete.csv").frame
    names = {"support": "y", "twin_support": "ai", "respondent": "who"}
    return frame.rename(columns=names), GRID.replace(**changes)


def simulated(
    people: int, items: int, rng: np.random.Generator, family: str = "linear"
) -> pd.DataFrame:
    """Ten columns of 2 to 6 unequal segments, and no real gap between any."""
    keen, who = rng.normal(size=people), np.repeat(np.arange(people), items)
    level = keen[who] + rng.normal(size=len(who))
    y = {
        "linear": level + rng.normal(size=len(who)),
        "logistic": 1.0 * (rng.random(len(who)) < expit(level - 2.5)),
        "poisson": rng.poisson(np.exp(0.7 * level)),
    }[family]
    frame = pd.DataFrame({"who": who, "item": np.tile(np.arange(items), people), "y": y})
    frame["ai"] = {"linear": level, "logistic": expit(level), "poisson": np.exp(level / 2)}[family]
    for number in range(10):
        sizes = 0.6 ** np.arange(2 + number % 5)
        frame[f"by {number}"] = rng.choice(len(sizes), people, p=sizes / sizes.sum())[who]
    return frame


def false_letters(family: str, trials: int, humans: int = 150) -> pd.Series:
    """For each method, the share of a row's banner columns with any letter."""
    rng, shares = np.random.default_rng(0), []
    for _ in range(trials):
        frame = simulated(4 * humans, 4, rng, family)
        frame["y"] = frame.y.where(frame.who < humans)
        found = segments(
            frame, GRID.replace(family=family, methods=METHODS), list(frame.filter(like="by "))
        )
        any_letter = (
            found.higher_than.map(bool).groupby([found.method, found.column, found["item"]]).any()
        )
        shares.append(any_letter.groupby("method").mean())
    return pd.concat(shares, axis=1).mean(axis=1)


def accuracy(trials: int) -> None:
    traits = ("gender", "age", "education_level", "political_affiliation", "income")
    plain: dict[str, object] = {
        "covariates": (),
        "categorical": (),
        "reference": {},
        "ai_features": (),
    }

    def single(name: str, by: Sequence[str], humans: int = 200, shuffled: bool = False) -> Case:
        frame, study = complete(name)
        return Case(frame, study.replace(**plain), by, humans, shuffled)

    cases = {
        "`policy_grid`": Case(*policy_grid(), DEMOGRAPHICS),
        "The same, AI shuffled": Case(*policy_grid(), DEMOGRAPHICS, shuffled=True),
        "The same, top two of five": Case(
            *policy_grid(family="logistic", top_box=("4", "5")), DEMOGRAPHICS
        ),
        "`policy_counts`": single("policy_counts", ("sex", "age", "region")),
        "The same counts, AI shuffled": single(
            "policy_counts", ("sex", "age", "region"), shuffled=True
        ),
        "`scale_ratings`, 150 people": single("scale_ratings", ("sex", "age", "education"), 150),
        "`purchase_traits`": single("purchase_traits", traits),
    }
    lines, credits = [], []
    for name, case in cases.items():
        found = trials_of(case, trials * (1 if case.study.item else 3))
        parts = {name: found}
        if name == "`policy_grid`":
            parts |= {f"Its `{column}`": own for column, own in found.groupby("column")}
        for label, own in parts.items():
            lines.append(
                {"Set": label} | {key: f"{value:z.0%}" for key, value in scored(own).items()}
            )
        credits.append({"Set": name, "The AI is credited": f"{credited(case, trials):.0%}"})
    print_table(f"Squared error saved, in {trials} trials ({3 * trials} for one question)", lines)
    print_table("Studies in which the app says that the AI adds to pooling", credits)


def credited(case: Case, trials: int) -> float:
    rng, study = np.random.default_rng(1), case.study.replace(decisions={"banner": case.by})
    frames = (case.drawn(rng) for _ in range(trials))
    told = (segments_saving(Banner(frame, analyse(frame, study))) for frame in frames)
    return float(np.mean([bool(each and " points" in each.sentence) for each in told]))


def _in_pandas(frame: pd.DataFrame, by: list[str]) -> object:
    return [frame.groupby(["item", name])[["y", "ai"]].agg(["mean", "sem"]) for name in by]


def speed() -> None:
    lines = []
    for people in (5_000, 50_000):
        frame = simulated(people, 40, np.random.default_rng(0))
        frame["y"], by = frame.y.where(frame.who < people // 10), list(frame.filter(like="by "))

        ours, theirs = fastest(
            partial(segments, frame, GRID, by), partial(_in_pandas, frame, by), rounds=2
        )
        lines.append(
            {
                "People": f"{people:,}",
                "Seconds": f"{ours:.1f}",
                "Times pandas' plain means": f"{ours / theirs:.1f}",
            }
        )
    print_table(f"40 items by 10 columns, five methods, on {machine()}", lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    trials = parser.parse_args().trials
    speed()
    accuracy(trials)
    lines = [
        {"Answers": family}
        | {name: f"{share:.1%}" for name, share in false_letters(family, trials).items()}
        for family in ("linear", "logistic", "poisson")
    ]
    print_table("Rows of a banner column with a false letter, in simulated studies", lines)


if __name__ == "__main__":
    main()
