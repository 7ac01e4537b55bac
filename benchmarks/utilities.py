"""Individual utilities beside bayesm, and in simulation: `python -m benchmarks.utilities`."""

import argparse
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import softmax

from benchmarks.public import FOLDER, machine, print_table
from gai_core import Study, analyse, utilities
from gai_core.individual.fit import Individuals
from gai_core.individual.market import summary
from gai_core.insights.decisions.profiles import market_rows
from gai_core.settings.presentation import Product

CAMERA = Study(
    family="choice",
    outcome="chosen",
    covariates=("brand", "pixels", "zoom", "video", "swivel", "wifi", "price_usd"),
    respondent="respondent",
    task="task",
    alternative="alternative",
)
STUDY = Study(
    family="choice",
    outcome="chosen",
    covariates=("brand", "large", "price"),
    respondent="who",
    task="task",
    alternative="option",
    ai_prediction="twin",
    methods=("primary",),
)
BRANDS = ("A", "B", "C", "D")
PRODUCTS = [
    Product(name=brand, profile={"brand": brand, "large": large, "price": price})
    for brand, large, price in (("A", 0, 2), ("B", 1, 4), ("C", 1, 3), ("D", 0, 1))
]
_MEAN, _SPREAD = np.array([0.4, 0, -0.2, -0.6, 0.8, -0.7]), np.array([1, 1, 1, 1, 1, 0.4])
_BAYESM = """
library(bayesm); set.seed(1)
d <- read.csv("tasks.csv"); x <- grep("^x", names(d))
people <- lapply(split(d, d$respondent), function(own)
  list(y = own$alternative[own$chosen == 1], X = as.matrix(own[, x])))
sink(nullfile())
took <- system.time(fit <- rhierMnlRwMixture(list(p = 5, lgtdata = people), list(ncomp = 1),
  list(R = 20000, keep = 20, nprint = 0)))[["elapsed"]]
writeBin(c(took, fit$betadraw[, , 501:1000]), "draws")
"""


def tastes(people: int, rng: np.random.Generator, clusters: bool = False) -> np.ndarray:
    """Gaps from the mean (people, 6), of unit variance. Two clusters lie far apart."""
    gaps = rng.normal(size=(people, len(_MEAN)))
    if not clusters:
        return gaps
    side = np.where(rng.random((people, 1)) < 0.3, 1.53, -0.65) * [1, -1, 0, 0, 1, -1]
    return np.where(side, 1.5 * side + 0.4 * gaps, gaps)


def columns_of(brand: np.ndarray, large: np.ndarray, price: np.ndarray) -> np.ndarray:
    return np.concatenate([np.eye(len(BRANDS))[brand], np.stack([large, price], axis=-1)], axis=-1)


def true_shares(clusters: bool = False) -> np.ndarray:
    beta = _MEAN + _SPREAD * tastes(400_000, np.random.default_rng(0), clusters)
    large, price = ([each.profile[name] for each in PRODUCTS] for name in ("large", "price"))
    return softmax(
        beta @ columns_of(np.arange(4), np.array(large), np.array(price)).T, axis=1
    ).mean(axis=0)


@dataclass(frozen=True)
class Simulated:
    frame: pd.DataFrame
    beta: np.ndarray


def simulated(
    humans: int,
    ai_only: int,
    rng: np.random.Generator,
    likeness: float = 0.8,
    clusters: bool = False,
    tasks: int = 10,
) -> Simulated:
    """Tasks of three products. A twin's tastes correlate with its person's by `likeness`."""
    people = humans + ai_only
    shape, gaps = (people, tasks, 3), tastes(people, rng, clusters)
    twins = likeness * gaps + np.sqrt(1 - likeness**2) * tastes(people, rng, clusters)
    brand, large, price = (
        rng.integers(4, size=shape),
        rng.integers(2, size=shape),
        rng.integers(1, 5, shape),
    )

    def picks(beta: np.ndarray) -> np.ndarray:
        utility = np.einsum("ptkd,pd->ptk", columns_of(brand, large, price), beta) + rng.gumbel(
            size=shape
        )
        return 1.0 * (utility == utility.max(axis=2, keepdims=True)).ravel()

    who, task, option = np.indices(shape).reshape(3, -1)
    frame = pd.DataFrame(
        {"who": who, "task": task, "option": option, "brand": np.array(BRANDS)[brand.ravel()]}
    )
    frame = frame.assign(
        large=large.ravel(), price=price.ravel(), twin=picks(0.5 * _MEAN + _SPREAD * twins)
    )
    beta = _MEAN + _SPREAD * gaps
    return Simulated(frame.assign(chosen=np.where(who < humans, picks(beta), np.nan)), beta)


def share_trials(trials: int, likeness: float, clusters: bool) -> np.ndarray:
    """Squared errors and whether intervals covered (2, methods, trials, products)."""
    rng, truth, found = np.random.default_rng(1), true_shares(clusters), []
    for _ in range(trials):
        frame = simulated(100, 300, rng, likeness, clusters).frame
        fit = Individuals(frame, analyse(frame, STUDY), ())
        rows = market_rows(fit.tasks.terms, PRODUCTS, False)
        shares = [summary(fit.market(m).shares(rows), 0.95, is_share=True) for m in fit.methods]
        found.append(
            [[(s.value - truth) ** 2, (s.low <= truth) & (truth <= s.high)] for s in shares]
        )
    return np.transpose(found, (2, 1, 0, 3))


def with_twins(trials: int) -> None:
    lines = []
    for clusters, likeness in ((False, 0.8), (False, 0), (False, -0.8), (True, 0.8), (True, 0)):
        error, covers = share_trials(trials, likeness, clusters)
        alone, helped = error.mean(axis=2)
        saved = 1 - helped.mean() / alone.mean()
        noise = np.std(helped - (1 - saved) * alone) / alone.mean() / np.sqrt(trials)
        lines.append(
            {
                "Tastes": "Two clusters" if clusters else "Normal",
                "Twins' correlation": f"{likeness:g}",
                "Squared error saved": f"{saved:z.0%} ± {100 * noise:.0f}",
                "Human only covers": f"{covers[0].mean():.0%}",
                "With the AI covers": f"{covers[1].mean():.0%}",
                "Worst product": f"{covers.mean(axis=1).min():.0%}",
            }
        )
    print_table(f"Shares in {trials} simulated studies of 100 humans and 300 AI-only people", lines)


def _scores(tasks: pd.DataFrame, chances: np.ndarray) -> dict[str, str]:
    chosen, chances = tasks.chosen.to_numpy().reshape(-1, 5), chances.reshape(-1, 5)
    return {
        "Hit rate": f"{(chances.argmax(axis=1) == chosen.argmax(axis=1)).mean():.1%}",
        "Log-likelihood per task": f"{np.log(chances[chosen == 1]).mean():.3f}",
    }


def against_bayesm() -> None:
    if not (shutil.which("Rscript") and FOLDER.is_dir()):
        print("Skipped bayesm, which needs R, and the public data in ../shared/data.")
        return
    frame = pd.read_csv(FOLDER / "camera_conjoint.csv")
    is_held, numbers = frame.task > 12, frame[list(CAMERA.covariates[1:])] / [1, 1, 1, 1, 1, 100]
    X = pd.get_dummies(frame.brand, dtype=float).drop(columns="none").join(numbers)
    with tempfile.TemporaryDirectory() as folder:
        frame.join(X.add_prefix("x"))[~is_held].to_csv(Path(folder, "tasks.csv"))
        if subprocess.run(["Rscript", "-e", _BAYESM], cwd=folder, capture_output=True).returncode:
            print("Skipped bayesm, which R could not run. Debian has it as r-cran-bayesm.")
            return
        their_time, *draws = np.fromfile(Path(folder, "draws"))
    beta = np.reshape(draws, (-1, X.shape[1], frame.respondent.nunique()))
    held = X[is_held].to_numpy().reshape(beta.shape[2], -1, 5, X.shape[1])
    theirs = softmax(np.einsum("ptkd,sdp->sptk", held, beta), axis=3).mean(axis=0)
    lines = [
        {"Sampler": "bayesm, 20,000 draws", **_scores(frame[is_held], theirs), "Times as fast": "1"}
    ]
    for seed in range(3):
        start = time.perf_counter()
        ours = utilities(frame[~is_held], CAMERA.replace(seed=seed))
        speed = f"{their_time / (time.perf_counter() - start):.0f}"
        scores = _scores(frame[is_held], ours.predict(frame[is_held]).to_numpy())
        lines.append({"Sampler": f"Ours, seed {seed}", **scores, "Times as fast": speed})
    print_table(f"`camera_conjoint`, on {machine()}. bayesm took {their_time:.0f} s", lines)
    means = pd.DataFrame(beta.mean(axis=0).T, columns=X.columns)[numbers.columns]
    print(
        "Correlation of people's utilities:", means.corrwith(ours.table).dropna().round(3).to_dict()
    )


def growth() -> None:
    took = []
    for people in (300, 3000):
        frame = simulated(people, 0, np.random.default_rng(0)).frame
        start = time.perf_counter()
        utilities(frame, STUDY.replace(ai_prediction=None))
        took.append(time.perf_counter() - start)
    print(
        f"\n3,000 simulated people take {took[1] / took[0]:.1f} times as long as 300 ({took[0]:.1f} s)."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=100)
    trials = parser.parse_args().trials
    against_bayesm()
    growth()
    if trials:
        with_twins(trials)


if __name__ == "__main__":
    main()
