"""The columns that asking the AI adds to a table, and what their status means."""

import re

ANSWER = "ai_answer"
ANSWERED, DECLINED, FAILED, NOT_ASKED = "answered", "declined", "failed", "not asked"
# Many rows shared the request that failed, so they stay in the analysis with no AI answer.
FAILED_KEPT = "failed, kept"
PARTS = ("answer", "worst", "would_buy", "confidence", "reasoning", "status")
_NAME = re.compile(rf"ai_(?:{'|'.join(PARTS)})(_\d+)?")


def companion(column: str, part: str) -> str:
    """`ai_answer_2` goes with `ai_status_2`."""
    return f"ai_{part}{column.removeprefix(ANSWER)}"


def companions(column: str) -> list[str]:
    return [companion(column, part) for part in PARTS]


def status_of(name: str) -> str | None:
    """The name of the status column, if this is one of the added columns."""
    found = _NAME.fullmatch(name)
    return f"ai_status{found[1] or ''}" if found else None
