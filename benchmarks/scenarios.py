"""Simulated studies whose target is known. Each model is misspecified, and each AI is biased."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from gai_core import Study, analyse

Generator = np.random.Generator
FAMILIES = ("linear", "logistic", "poisson", "choice", "multinomial")
OPTIONS = 3


@dataclass(frozen=True)
class Scenario:
    draw: Callable[[Generator], pd.DataFrame]
    study: Study
    truth: np.ndarray


def survey(
    family: str, people: int, answers: int, rng: Generator, insight: float = 1.0
) -> pd.DataFrame:
    """Everyone's `answers` answers. People differ in a taste, of which the AI has some `insight`."""
    k = OPTIONS if family == "choice" else 1
    row = np.arange(people * answers * k)
    person, n = row // (answers * k), len(row)
    frame = pd.DataFrame({"person": person, "task": row // k % answers, "option": row % k + 1})
    x = frame["x"] = rng.uniform(-1.5, 1.5, n)
    premium = rng.random(n) < 0.5
    frame["tier"] = np.where(premium, "premium", "basic")
    taste = rng.standard_normal(people)[person] * (premium if family == "choice" else 1)
    signal = 0.6 * x + 0.3 * x**2 + 0.4 * premium - 0.5
    frame["y"] = _answers(family, signal + 1.2 * taste, rng)
    frame["ai"] = _answers(family, 0.4 + insight * (1.2 * x + 2.0 * taste), rng)
    return frame


def _answers(family: str, level: np.ndarray, rng: Generator) -> np.ndarray:
    n = len(level)
    if family == "linear":
        return level + rng.standard_normal(n)
    if family == "logistic":
        return (rng.random(n) < expit(level)).astype(float)
    if family == "poisson":
        return rng.poisson(6 * expit(level)).astype(float)
    if family == "multinomial":
        utility = level[:, None] * [0, 1, -0.5] + rng.gumbel(size=(n, 3))
        return np.array(["bus", "car", "train"])[utility.argmax(axis=1)]
    utility = (level + rng.gumbel(size=n)).reshape(-1, OPTIONS)
    return (utility == utility.max(axis=1, keepdims=True)).ravel().astype(float)


def study_of(family: str, **changes: Any) -> Study:
    ids = {"task": "task", "alternative": "option"} if family == "choice" else {}
    fields: dict[str, Any] = {
        "family": family,
        "outcome": "y",
        "covariates": ("x", "tier"),
        "ai_prediction": "ai",
        "respondent": "person",
    }
    fields.update(ids | changes)
    return Study(**fields)


def partly_answered(
    family: str,
    rng: Generator,
    humans: int = 100,
    people: int = 400,
    answers: int = 4,
    insight: float = 1.0,
) -> pd.DataFrame:
    frame = survey(family, people, answers, rng, insight)
    return frame.assign(y=frame.y.where(frame.person < humans))


@cache
def population_fit(family: str) -> np.ndarray:
    """The target: the same model on 300,000 people, whose own error is under 0.01."""
    frame = survey(family, 300_000, 2, np.random.default_rng(12345))
    return analyse(frame, study_of(family, methods="primary")).estimates.estimate.to_numpy()


def random_labelling(family: str, insight: float = 1.0) -> Scenario:
    """100 of 400 people give four human answers each."""
    return Scenario(
        partial(partly_answered, family, insight=insight), study_of(family), population_fit(family)
    )


def single_answers_picked() -> Scenario:
    """A quarter of the answers are picked one by one, so most people have both kinds."""

    def draw(rng: Generator) -> pd.DataFrame:
        frame = survey("linear", 300, 6, rng)
        return frame.assign(y=frame.y.where(rng.random(len(frame)) < 0.25))

    return Scenario(draw, study_of("linear"), population_fit("linear"))


def _curved(x: np.ndarray, rng: Generator, learner_right: bool) -> pd.DataFrame:
    """A straight line is fitted to a curve, so the slope depends on whom it is fitted to.

    The ridge learner is right only if the AI's answer carries the curve.
    """
    hidden, bend = rng.standard_normal(len(x)), 0.5 * x**2
    y = 1 + x + bend + hidden + rng.standard_normal(len(x))
    return pd.DataFrame({"x": x, "y": y, "ai": 2 + 0.7 * (hidden + bend * learner_right)})


def _line_through_curve(centre: float) -> np.ndarray:
    """The best intercept and slope where x is normal around `centre`."""
    return np.array([1.5 - centre**2 / 2, 1 + centre])


_LINE = Study(family="linear", outcome="y", covariates=("x",), ai_prediction="ai")


def uneven_chances(
    labelling: str, learner_right: bool = True, chances_right: bool = True
) -> Scenario:
    """People with a high x are likelier to be asked: smoothly, or in a jump that the model misses."""

    def draw(rng: Generator) -> pd.DataFrame:
        x = rng.standard_normal(3000)
        chance = expit(-1.3 + 0.5 * x) if chances_right else np.where(x > 0.8, 0.55, 0.12)
        frame = _curved(x, rng, learner_right)
        return frame.assign(y=frame.y.where(rng.random(len(x)) < chance), chance=chance)

    column = "chance" if labelling == "known" else None
    return Scenario(
        draw, _LINE.replace(labelling=labelling, label_probability=column), _line_through_curve(0)
    )


def panel_and_market(learner_right: bool = True, chances_right: bool = True) -> Scenario:
    """The market's x is higher than the panel's. A skewed panel defeats the model of the ratio."""

    def draw(rng: Generator) -> pd.DataFrame:
        panel = rng.standard_normal(700) if chances_right else 0.5 - rng.gumbel(size=700)
        frame = _curved(np.append(panel, rng.normal(0.4, 1, 2300)), rng, learner_right)
        return frame.assign(y=frame.y.where(frame.index < len(panel)))

    return Scenario(draw, _LINE.replace(labelling="panel"), _line_through_curve(0.4))


def oversampled(typed_shares: bool) -> Scenario:
    """The sample is 70% young, and the market 50%. The young have a steeper slope."""

    def draw(rng: Generator) -> pd.DataFrame:
        young, x, hidden = rng.random(2000) < 0.7, *rng.standard_normal((2, 2000))
        y = (1 + young) * x + 0.3 * young + hidden + rng.standard_normal(len(x))
        frame = pd.DataFrame({"x": x, "y": y, "ai": 1 + 0.5 * x + hidden})
        weight, age = np.where(young, 0.5 / 0.7, 0.5 / 0.3), np.where(young, "young", "old")
        return frame.assign(y=frame.y.where(frame.index < 500), weight=weight, age=age)

    shares = {"target_shares": {"age": {"young": 50, "old": 50}}}
    return Scenario(
        draw,
        _LINE.replace(**shares if typed_shares else {"weights": "weight"}),
        np.array([0.15, 1.5]),
    )
