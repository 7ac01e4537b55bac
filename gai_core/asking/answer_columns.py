"""The replies as columns of the table, and the study that uses them."""

from collections import Counter
from dataclasses import dataclass
from itertools import count

import numpy as np
import pandas as pd

from gai_core.asking.forms import BUY, RANKING
from gai_core.asking.journal import Journal
from gai_core.asking.prompts import Prompts
from gai_core.asking.replies import Answer, read_reply
from gai_core.errors import counted, quoted
from gai_core.interpret.asked_columns import (
    ANSWER,
    ANSWERED,
    DECLINED,
    FAILED,
    FAILED_KEPT,
    NOT_ASKED,
    PARTS,
    companion,
    companions,
)
from gai_core.interpret.columns import as_number
from gai_core.settings.asking import Asked
from gai_core.settings.study import Study

_MOST_TILT = 0.05


def column_for(prompts: Prompts) -> str:
    """The column that this prompt and model have filled before, or else a new one."""
    for name, asked in prompts.asking.asked.items():
        is_ours = name not in prompts.frame or companion(name, "status") in prompts.frame
        if asked.fingerprint == prompts.fingerprint and name.startswith(ANSWER) and is_ours:
            return name
    names = (ANSWER if number == 1 else f"{ANSWER}_{number}" for number in count(1))
    return next(n for n in names if prompts.frame.columns.intersection(companions(n)).empty)


@dataclass(frozen=True, eq=False)
class Filled:
    """`columns` line up with the prompts' table. `tally` counts the answers by their status.

    `held_back` counts the replies that were paid for, but would make the sample unfair.
    `humans` is the `tally` of the rows that have a human answer.
    """

    name: str
    columns: pd.DataFrame
    tally: Counter[str]
    served_by: tuple[str, ...]
    held_back: int
    humans: Counter[str]

    @property
    def replied(self) -> int:
        return self.tally[ANSWERED] + self.tally[DECLINED]

    @property
    def summary(self) -> str:
        lacking = {DECLINED: DECLINED, FAILED: FAILED, FAILED_KEPT: "failed but kept"}
        others = [
            f", {self.tally[status]:,} {lacking.get(status, status)}"
            for status in (*lacking, NOT_ASKED)
            if self.tally[status]
        ]
        return f'"{self.name}" has {counted(self.tally[ANSWERED], "answer")}{"".join(others)}.'

    @property
    def cautions(self) -> list[str]:
        found = []
        if len(self.served_by) > 1:
            found.append(
                f"The server answered with different models: {quoted(self.served_by)}. The "
                "correction needs one. Name an exact version of the model, and ask again."
            )
        if self.tally[DECLINED] > self.replied / 5:
            found.append(
                f"The AI declined, or gave no readable answer, {self.tally[DECLINED]:,} times in "
                f"{self.replied:,}. Reword the question, or try another model."
            )
        if self.tally[FAILED] > self.replied / 100:
            found.append(
                f"{counted(self.tally[FAILED], 'answer')} failed, and those rows are left out. If "
                "some kinds of people fail more often, the estimates are biased. Ask again first."
            )
        if self.tally[FAILED_KEPT]:
            found.append(
                f"{counted(self.tally[FAILED_KEPT], 'answer')} shared a prompt that failed. Those "
                "rows stay in, with no AI answer. Ask again for narrower intervals."
            )
        if (lacking := self.humans[FAILED] + self.humans[NOT_ASKED]) > self.humans.total() / 100:
            found.append(
                f"Left out for want of an AI answer: {lacking:,} of the {self.humans.total():,} "
                "human answers. Those that remain may not be a fair sample. Ask again first."
            )
        if self.held_back:
            found.append(
                f"Not used yet: {counted(self.held_back, 'answer')}, which would over-represent "
                "some kinds of people. Ask the remaining requests to use them."
            )
        if self.tally[ANSWERED] > 1 and self.columns[self.name].nunique() == 1:
            found.append("The AI gave the same answer every time, so its answer tells GAI nothing.")
        return found

    def study(self, study: Study, prompts: Prompts) -> Study:
        """`study` with these columns as its AI output, and a record of where they came from."""
        asking = prompts.asking
        record = Asked(
            model=asking.model,
            question=asking.question,
            fingerprint=prompts.fingerprint,
            answers=self.replied,
        )
        study = study.replace(asking=asking.replace(asked={**asking.asked, self.name: record}))
        if study.ai_prediction == self.name and self.name in asking.asked:
            return study

        def if_given(part: str) -> tuple[str, ...]:
            name = companion(self.name, part)
            return (name,) if name in self.columns and self.columns[name].nunique() > 1 else ()

        return study.replace(
            ai_prediction=self.name,
            ai_worst=companion(self.name, "worst") if "worst" in prompts.form.fields else None,
            ai_would_buy=companion(self.name, BUY) if BUY in prompts.form.fields else None,
            ai_features=if_given("confidence"),
            ai_text=if_given("reasoning"),
        )


def fill(prompts: Prompts, journal: Journal, name: str | None = None) -> Filled:
    name, form, size = name or column_for(prompts), prompts.form, len(prompts.frame)
    cells = {part: np.full(size, None, dtype=object) for part in PARTS}
    cells["status"][:] = NOT_ASKED
    asks, statuses = (*prompts.pilot, *prompts.rest), []
    uses = Counter(ask.request.id for ask in asks)
    failed = set(journal.failures)
    # Leaving these out would remove a whole kind of person from the human sample.
    kept = {ask.request.id for ask in prompts.pilot if uses[ask.request.id] > 1} & failed
    fair = len(prompts.pilot) + _fair_count(prompts, journal, failed - kept)
    read: dict[str, Answer] = {}
    for at, ask in enumerate(asks):
        request, rows = ask.request, [row for row in ask.rows if row >= 0]
        if at < fair and (reply := journal.replies.get(request.id)):
            if request.id not in read:
                read[request.id] = read_reply(reply.text, form, request.options)
            answer = read[request.id]
            status = ANSWERED if answer.said else DECLINED
            cells["confidence"][rows], cells["reasoning"][rows] = (
                answer.confidence,
                answer.reasoning,
            )
            for part, field, said in zip(PARTS, form.fields, answer.said, strict=False):
                if field == BUY:
                    cells[BUY][rows] = int(said == "yes")
                elif field == RANKING:
                    order = [ask.rows[request.options.index(each)] for each in said.split()]
                    cells[part][rows] = [order.index(r) + 1 if r in order else 0 for r in rows]
                elif prompts.study.traits.in_tasks:
                    cells[part][rows] = [
                        int(r == ask.rows[request.options.index(said)]) for r in rows
                    ]
                else:
                    cells[part][rows] = form.values.get(said, said)
        elif request.id in kept:
            status = FAILED_KEPT if at < fair else NOT_ASKED
        else:
            status = FAILED if request.id in failed else NOT_ASKED
        cells["status"][rows] = status
        statuses.append(status)
    is_text = any(np.isnan(as_number(value)) for value in form.values.values())
    types = {
        "answer": "str" if is_text else float,
        "worst": float if "worst" in form.fields else None,
        BUY: float if BUY in form.fields else None,
        "confidence": float,
        "reasoning": "str" if form.reasoning else None,
        "status": "str",
    }
    made = {companion(name, p): pd.Series(cells[p]).astype(t) for p, t in types.items() if t}
    served_by = {journal.replies[request_id].served_by for request_id in read} - {""}
    held_back = (journal.replies.keys() & {ask.request.id for ask in asks[fair:]}) - read.keys()
    tally, humans = Counter(statuses), Counter(statuses[: len(prompts.pilot)])
    return Filled(name, pd.DataFrame(made), tally, tuple(sorted(served_by)), len(held_back), humans)


def _fair_count(prompts: Prompts, journal: Journal, left_out: set[str]) -> int:
    """How many of the AI-only answers, from the first, make a fair sample.

    They end where the run stopped. A later row may have a reply only because its prompt is a common
    one, and counting such rows alone would tilt the sample towards common kinds of people.

    Gaps have that effect too, as far as prompts are shared, so their product is limited. A person's
    other tasks stay: dropping them would favour people with few tasks.
    """
    ids = [ask.request.id for ask in prompts.rest]
    tried = journal.replies.keys() | journal.failures.keys()
    reached = next((at for at, each in enumerate(ids) if each not in tried), len(ids))
    free = {ask.request.id for ask in prompts.pilot}
    uses = Counter([*ids, *free])
    shared = sum(uses[each] > 1 for each in ids) / max(len(ids), 1)
    gaps = np.cumsum([each in left_out for each in ids[:reached]]) / np.arange(1, reached + 1)
    fair = int(np.flatnonzero(gaps * shared <= _MOST_TILT).max(initial=-1)) + 1
    has_begun = any(each in journal.replies and each not in free for each in ids[:fair])
    return fair if has_begun or fair == len(ids) else 0
