"""Do the human-answered and the AI-only rows look alike?"""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from gai_core.analysis import Result
from gai_core.design.terms import Term, traits_in
from gai_core.engine.arrays import Flags, Floats, group_starts
from gai_core.engine.chances import per_pick
from gai_core.insights.checks.check import Check, Mend

QUESTION = "Do the human-answered and AI-only rows look alike?"
FALSE_ALARMS = 0.01
_PERMUTATIONS = 999
# From here on the normal approximation is good, and permuting is slow.
_LARGE_GROUP = 1000
_MOST_ROWS = 12
_MENDS = (
    Mend(
        "Estimate the chances",
        {"labelling": "estimated"},
        "The results then describe all the rows together.",
    ),
    Mend(
        "Treat the humans as a panel",
        {"labelling": "panel"},
        "The results then describe the AI-only rows.",
    ),
)


def balance(result: Result) -> Check:
    sample = result.design.sample
    table, names = _named_traits(result)
    table, row = per_pick(sample, table)
    human = np.add.reduceat(sample.answered, group_starts(row)) > 0
    varies = table.any(axis=0)
    table = table[:, varies]
    if not table.shape[1] or human.all():
        return Check(QUESTION, True, "There is nothing to compare them on.", "", pd.DataFrame())
    gaps = pd.Series(
        table[human].mean(axis=0) - table[~human].mean(axis=0), np.array(names)[varies]
    )
    gaps = gaps.sort_values(key=np.abs, ascending=False).groupby(level=0, sort=False).first()
    alike = _p_value(table, human, result.study.seed) > FALSE_ALARMS
    details = gaps.head(_MOST_ROWS).map("{:+z.2f}".format).rename_axis("Column")
    return Check(
        QUESTION,
        alike,
        "Yes. They differ by no more than random picking would explain."
        if alike
        else f"No. They differ by more than random picking would explain, most in {gaps.index[0]}. "
        "The estimates assume random picking, and may be biased.",
        'Under "Who got a human answer?", say that the chances must be estimated, or that the humans '
        "are a panel and the AI-only rows the market.",
        details.reset_index(name="Human minus AI-only, in standard deviations"),
        mends=_MENDS,
    )


def _named_traits(result: Result) -> tuple[Floats, list[str]]:
    """Each unit's covariates and AI output (n, p), by position within a task."""
    sample, terms = result.design.sample, result.design.terms
    n = len(sample.y)
    X, ai = sample.model.X, sample.ai.features
    if X.shape[2] != len(terms):
        # Items have no columns, and who saw which is allowed for.
        X, terms = X[:, :, :0], ()
    elif result.design.categories:
        terms = tuple(term for term in terms if term.category == terms[0].category)
        X = X[:, 1:2, : len(terms)]
    names = [_named(term) for term in terms for _ in range(X.shape[1])]
    blocks = [X.reshape(n, -1, order="F"), ai.own.reshape(n, -1, order="F"), ai.shared]
    if result.study.traits.in_tasks:
        traits = traits_in(terms, result.design.units.products)
        blocks[1:1] = [column[:, None] for column in traits.values()]
        names += [f'"{name}"' for name in traits]
        # What the AI picks, and not only where on the screen it is.
        blocks += [sample.model.scores(ai.own[:, :, 0])] if ai.own.shape[2] else []
    table = np.hstack(blocks)
    return table, names + ["the AI's output"] * (table.shape[1] - len(names))


def _named(term: Term) -> str:
    if term.attribute is None or term.level is None or term.factors:
        parts = map(_named, term.factors)
        return " with ".join(parts) or f'"{term.name.removeprefix(f"{term.category}: ")}"'
    return f'"{term.attribute.name}" ({term.level})'


def _p_value(table: Floats, human: Flags, seed: int) -> float:
    """For the largest gap over the columns, which have mean zero and unit spread."""
    group = np.flatnonzero(human if human.mean() < 0.5 else ~human)
    size, n = len(group), len(table)
    largest = np.abs(table[group].sum(axis=0)).max()
    if size > _LARGE_GROUP:
        return float(2 * table.shape[1] * ndtr(-largest / np.sqrt(size * (n - size) / (n - 1))))
    rng, rows = np.random.default_rng(seed), np.ascontiguousarray(table)
    by_chance = [
        np.abs(rows[rng.choice(n, size, replace=False)].sum(axis=0)).max()
        for _ in range(_PERMUTATIONS)
    ]
    return float((1 + np.sum(np.array(by_chance) >= largest - 1e-9)) / (1 + _PERMUTATIONS))
