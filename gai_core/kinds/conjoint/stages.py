"""Rankings and dual responses as successive choices: the rank-ordered (exploded) logit.

A dual response begins with a choice that includes "none". Whoever would buy chose their pick there,
and whoever would not chose "none" there, and their pick next.

Every task has the same number of stages, whoever answered it. At a stage where no choice was made,
one alternative remains, which adds nothing to any likelihood.
"""

from dataclasses import replace

import numpy as np

from gai_core.design.build import Design
from gai_core.design.units import Units
from gai_core.engine.arrays import Flags, Floats, side_by_side
from gai_core.engine.sample import AIOutput, Stages
from gai_core.engine.scaling import standardised
from gai_core.kinds.conjoint.rankings import Picks, Rankings, Said, is_staged
from gai_core.kinds.conjoint.recognition import in_words, who_did
from gai_core.settings.study import Study


def in_stages(design: Design, rows: Rankings) -> Design:
    """The design of the first choices, with a unit for each stage."""
    units, sample, is_dual = design.units, design.sample, design.study.would_buy is not None
    offered = units.products if is_dual else units.shown
    ranks = units.gather(rows.human.rank)
    made = Picks.of(ranks, offered, offered.shape[1]).made.sum(axis=1)
    depth = max(int(made.max()), 1)
    human = Picks.of(ranks, offered, depth)
    ai, reach = _ai_picks(design, rows.ai, offered, depth), np.arange(depth) < _usual(design, made)
    # Predictions are made at every stage that people usually reach, whether or not the AI did.
    is_open = (ai.remaining.sum(axis=2) > 1) & reach
    if is_dual:
        human = _after_none(human, rows.human.buys_by_task(units), units)
        buys = rows.ai.buys_by_task(units)
        ai = _after_none(ai, buys, units)
        is_open = np.column_stack([np.ones(len(buys), dtype=bool), is_open])
        is_open[:, 1] &= ~(buys > 0.5)
    (y, remaining), (prediction, shown) = _as_units(human, human.made), _as_units(ai, is_open)
    task, part = np.divmod(np.arange(len(y)), is_open.shape[1])
    staged = replace(sample, ai=_with_order(sample.ai, rows.ai, units)).take(task)
    output = staged.ai
    if output.prediction is not None:
        declined = np.where(is_open, ~ai.made, sample.ai.declined[:, None]).ravel()
        even = shown / shown.sum(axis=1, keepdims=True)
        prediction = np.asfortranarray(np.where(declined[:, None], even, prediction))
        output = replace(output, prediction=prediction, declined=declined)
    units = replace(units.take(task), part=part)
    staged = replace(
        staged,
        model=replace(staged.model, shown=shown),
        y=y * staged.answered[:, None],
        ai=output,
        stages=Stages(is_open.shape[1], units.shown, remaining),
    )
    terms = tuple(term.take(task) for term in design.terms)
    return replace(design, sample=staged, units=units, terms=terms)


def about(study: Study) -> str:
    """What a report calls the design, or "" for single choices."""
    first = "Rankings of options" if study.ranked else "Choice among options"
    second = ", then whether they would buy" if study.would_buy else ""
    return f"{first}{second} (conjoint)" if is_staged(study) else ""


def implies(design: Design, study: Study) -> str:
    """`40 people each ranked four alternatives, 4 times.`"""
    humans, count = design.sample.humans, design.sample.per_answer
    assert humans.stages is not None
    units = design.units.take(design.sample.human_units[::count])
    sizes = (units.products if study.would_buy else units.shown).sum(axis=1)
    made = (humans.stages.remaining.sum(axis=1) > 1).reshape(-1, count)
    depths = made.sum(axis=1) - (made[:, :2].all(axis=1) if study.would_buy else 0)
    did = f"chose one of {in_words(sizes)} alternatives"
    if study.ranked:
        top = "" if (depths >= sizes - 1).mean() > 0.5 else f"their top {in_words(depths)} of "
        did = f"ranked {top}{in_words(sizes)} alternatives"
    did += " and said whether they would buy" if study.would_buy else ""
    return who_did(did, units.respondent, study)


def _usual(design: Design, made: Floats) -> float:
    """How far down most people ranked."""
    answered = design.sample.answered
    is_partial = (made < design.units.products.sum(axis=1) - 1)[answered]
    return max(float(np.median(made[answered])), 1) if is_partial.mean() > 0.5 else np.inf


def _ai_picks(design: Design, said: Said, offered: Flags, depth: int) -> Picks:
    """Past the AI's last pick, alternatives leave in a random order, which is nobody's answer."""
    ai, ranks = design.sample.ai, design.units.gather(said.rank)
    shares = np.zeros(ranks.shape) if ai.prediction is None else ai.prediction
    shares = shares * offered * ~ai.declined[:, None]
    picks = Picks.of(ranks, offered, depth)
    if np.isnan(said.rank).all():
        total = shares.sum(axis=1, keepdims=True)
        picks.y[:, 0], picks.made[:, 0] = shares / total.clip(1e-12), total[:, 0] > 0
        picks.remaining[:, 0] = offered
    tie_break = np.random.default_rng(design.study.seed).random(ranks.shape)
    order = np.lexsort((tie_break, -shares, ranks, ~offered)).argsort(axis=1)
    left = (order[:, None] >= np.arange(depth)[:, None]) & offered[:, None]
    return replace(picks, remaining=np.where(picks.made[..., None], picks.remaining, left))


def _after_none(picks: Picks, buys: Floats, units: Units) -> Picks:
    """With the choice that includes "none" put first. For a buyer it stands for the next one too."""
    chance = np.nan_to_num(buys)[:, None]
    first = chance * picks.y[:, 0] + (1 - chance) * units.none
    made = np.column_stack([(buys == 0) | (buys > 0) & picks.made[:, 0], picks.made])
    made[:, 1] &= ~(buys > 0.5)
    return Picks(
        np.concatenate([first[:, None], picks.y], axis=1),
        np.concatenate([units.shown[:, None], picks.remaining], axis=1),
        made,
    )


def _as_units(picks: Picks, is_open: Flags) -> tuple[Floats, Flags]:
    """The choices and the alternatives that remain, both (n s, k)."""
    k = picks.y.shape[2]
    is_open, lone = is_open.reshape(-1, 1), np.arange(k) == 0
    y, remaining = (
        np.asfortranarray(np.where(is_open, each.reshape(-1, k), lone))
        for each in (picks.y, picks.remaining)
    )
    return y, remaining


def _with_order(ai: AIOutput, said: Said, units: Units) -> AIOutput:
    """The learner gets the AI's whole answer at every stage, and not only its first choice."""
    ranks, buys, extra = units.gather(said.rank), said.buys_by_task(units), []
    if not np.isnan(ranks).all():
        ranks = np.where(units.rows < 0, np.nan, np.nan_to_num(ranks, nan=np.inf))
        beats = ranks[:, :, None] < ranks[:, None]
        extra.append(beats.sum(axis=2) - beats.sum(axis=1))
    if not np.isnan(buys).all():
        extra.append(units.none * np.nan_to_num(1 - 2 * buys)[:, None])
    if not extra:
        return ai
    own = side_by_side([standardised(np.stack(extra, axis=2), units.shown), ai.features.own])
    features = replace(ai.features, own=own)
    return replace(ai, features=features, answer_columns=ai.answer_columns + len(extra))
