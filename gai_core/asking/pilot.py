"""What the AI's answers on the humans' rows say about going on: the saving, and the cost."""

from dataclasses import dataclass

import numpy as np

from gai_core.analysis import Result
from gai_core.api import analyse
from gai_core.asking.answer_columns import Filled
from gai_core.asking.journal import Journal, distinct
from gai_core.asking.prompts import Prompts
from gai_core.errors import InputError, counted
from gai_core.insights.planner.margins import margins_of
from gai_core.insights.precision import Precision
from gai_core.insights.saving import pooled_saving
from gai_core.interpret.asked_columns import ANSWERED, FAILED, NOT_ASKED, companion
from gai_core.kinds import kind_of

SUPPOSED_LIST = 10
_WORTH_HAVING = 0.05
_ALMOST_NO_HUMANS = 1e-6
_SMALL_PILOT = 100
_LEARNING = 4
_CHARACTERS_PER_TOKEN = 4
_MILLION = 1e6


@dataclass(frozen=True)
class Usage:
    """Tokens used so far, and expected for the `waiting` requests. `is_counted`: by the server."""

    requests: int
    tokens_in: int
    tokens_out: int
    waiting: int
    rest_in: float
    rest_out: float
    is_counted: bool

    @classmethod
    def of(cls, prompts: Prompts, journal: Journal) -> "Usage":
        asks = (*prompts.pilot, *prompts.rest)
        done = [(r, journal.replies[r.id]) for r in distinct(asks) if r.id in journal.replies]
        used_in = sum(a.tokens_in or len(r.prompt) // _CHARACTERS_PER_TOKEN for r, a in done)
        used_out = sum(a.tokens_out or len(a.text) // _CHARACTERS_PER_TOKEN for _, a in done)
        waiting = journal.waiting(asks)
        longer = sum(len(r.prompt) for r in waiting) / max(sum(len(r.prompt) for r, _ in done), 1)
        rest_out = used_out * len(waiting) / max(len(done), 1)
        is_counted = all(reply.tokens_in or not reply.text for _, reply in done)
        return cls(
            len(done), used_in, used_out, len(waiting), used_in * longer, rest_out, is_counted
        )

    def spent(self, price_in: float, price_out: float) -> float:
        """Prices are per million tokens."""
        return (self.tokens_in * price_in + self.tokens_out * price_out) / _MILLION

    def to_come(self, price_in: float, price_out: float) -> float:
        return (self.rest_in * price_in + self.rest_out * price_out) / _MILLION

    @property
    def sentence(self) -> str:
        guess = (
            "" if self.is_counted else " The server gave no count, so these are from the length."
        )
        return (
            f"{counted(self.requests, 'request')} used {self.tokens_in:,} input and "
            f"{self.tokens_out:,} output tokens.{guess}"
        )


@dataclass(frozen=True)
class Outlook:
    """The share of human answers that GAI is likely to save, from `low` to `high`.

    With no AI-only rows, `is_supposed`: the figures are for a list of `SUPPOSED_LIST` times as many.
    `already` tells of a saving that needs no AI-only rows, in the kinds of study that have one.
    """

    saving: float
    low: float
    high: float
    humans: int
    is_supposed: bool
    already: str = ""

    @property
    def extra_people(self) -> float:
        """How many more human respondents would give the same precision."""
        return self.humans / (1 - self.saving) - self.humans

    def is_worth(self, cost: float = 0.0, human_cost: float = 0.0) -> bool:
        is_dear = human_cost > 0 and cost > self.extra_people * human_cost
        return self.low > 0 and self.saving >= _WORTH_HAVING and not is_dear

    def verdict(self, cost: float = 0.0, human_cost: float = 0.0) -> str:
        going_on = "Adding a list" if self.is_supposed else "Going on"
        if self.is_worth(cost, human_cost):
            people = f"about {max(self.extra_people, 1):,.0f} more human respondents"
            return f"{going_on} looks worth it: the AI would add as much precision as {people}."
        if self.is_worth():
            return (
                f"{going_on} is not worth it at these prices: human respondents would add as much "
                f"precision for about {self.extra_people * human_cost:,.2f}."
            )
        why = "is too small to matter" if self.low > 0 else "can't be told from zero"
        small = (
            " A pilot this small can miss a modest saving." if self.humans < _SMALL_PILOT else ""
        )
        return (
            f"{going_on} is not worth it: the saving {why}.{small} A fuller persona, a clearer "
            "question or another model may do better."
        )

    @property
    def sentence(self) -> str:
        scope = (
            f"With a list {SUPPOSED_LIST} times the size of the human sample"
            if self.is_supposed
            else "With every AI-only row answered"
        )
        saving, low, high = (round(100 * share) for share in (self.saving, self.low, self.high))
        return f"{scope}, the likely saving is {saving}% of the human answers (range {low}% to {high}%)."


def outlook(prompts: Prompts, filled: Filled) -> Outlook:
    """Raises `InputError` with the reason where no saving can be worked out."""
    if not filled.tally[ANSWERED]:
        raise InputError("The AI gave no answer that could be read, so going on is not worth it.")
    frame = prompts.frame.assign(**dict(filled.columns.items()))
    frame = frame.iloc[sorted(row for ask in prompts.pilot for row in ask.rows if row >= 0)]
    frame = frame[~frame[companion(filled.name, "status")].isin((FAILED, NOT_ASKED))]
    study = filled.study(prompts.study, prompts).replace(methods=())
    result = analyse(frame.reset_index(drop=True), study)
    others = len(prompts.rest) or SUPPOSED_LIST * len(prompts.pilot)
    found = likely_saving(result, others / (others + len(prompts.pilot)))
    own = pooled_saving(result)
    already = f"The humans' rows give a figure already. {own.sentence}" if own else ""
    return Outlook(*found, result.counts.human_respondents, not prompts.rest, already)


def likely_saving(result: Result, ai_only: float) -> tuple[float, float, float]:
    """The saving and its range, if this share of all the answers were AI-only."""
    margins, precision = margins_of(result), Precision(result.estimator.first)
    ratio = margins.left / margins.alone
    # Each person's part in that ratio, which is an average over the terms.
    left, alone = (precision.parts(name, _ALMOST_NO_HUMANS) for name in ("gai", "primary"))
    totals = alone.sum(axis=0)
    influence = ((left - alone * left.sum(axis=0) / totals) / totals).mean(axis=1)
    quantile = result.fit("primary").quantile(result.study.confidence)
    error = np.linalg.norm(influence) / ratio
    # A small pilot's learner falls short of what the answers hold, and may set them aside.
    shortfall = _LEARNING / result.counts.human_respondents
    worst, best = ratio * np.exp(quantile * np.array([error, -np.hypot(error, shortfall)]))
    saving, low, high = (float(ai_only * (1 - each)) for each in (ratio, worst, best))
    return saving, low, high


def without_a_list(prompts: Prompts) -> str:
    """What the AI can give when it answers only the humans' own questions."""
    given = kind_of(prompts.study).questioning.without_a_list
    return f"With no list, the AI answers only the humans' own questions. {given}"


def disclosure(prompts: Prompts, requests: int, address: str) -> str:
    """What the user is told before anything is sent."""
    names = ", ".join(f'"{name}"' for name in prompts.sent)
    cells = f"cells of these columns: {names}" if names else "no cell of the data"
    return (
        f"{counted(requests, 'request')} will go to {address}, for the model "
        f'"{prompts.asking.model}". They hold your question, the possible answers, and {cells}. '
        f'Nobody\'s answer in "{prompts.study.outcome}" is sent.'
    )
