"""Users' names for columns, levels and items, as they read in a sentence."""

import re
from collections.abc import Sequence

from gai_core.engine.families import POISSON, Family

_MOST_WORDS = 4
_RUNS_ON = re.compile(
    r"[,.;:?!]( |$)|(^| )(a|an|the|and|or|is|are|to|in|for|i|it|yes|no|not|none|all|other)( |$)"
)
_WITH_AND_WITHOUT = (("1", "0"), ("yes", "no"), ("true", "false"))


def mention(name: str) -> str:
    """In quotation marks only if it could be taken for a part of the sentence around it."""
    is_plain = 0 < len(name.split()) <= _MOST_WORDS and not _RUNS_ON.search(name.lower())
    return name if is_plain else f'"{name}"'


def presence(levels: Sequence[str], level: str) -> bool | None:
    """Whether a level means having the attribute, or None unless its levels are a yes and a no."""
    pair = (level.lower(), *(other.lower() for other in levels if other != level))
    return True if pair in _WITH_AND_WITHOUT else False if pair[::-1] in _WITH_AND_WITHOUT else None


def contrasted(attribute: str, levels: Sequence[str], level: str, other: str) -> tuple[str, str]:
    """The two sides of a comparison: `brand: Sony` and `Canon`, or `having zoom` and its lack."""
    if (has := presence(levels, level)) is None:
        return f"{attribute}: {mention(level)}", mention(other)
    if has:
        return f"having {attribute}", "not having it"
    return f"not having {attribute}", "having it"


def average_of(family: Family, outcome: str) -> str:
    """The heading for an answer's mean."""
    if family.is_share:
        return f'Share of yes in "{outcome}"'
    return f"Average number of {outcome}" if family is POISSON else f"Average {outcome}"


def uncapitalised(name: str) -> str:
    """One of our own headings, inside a sentence."""
    return name[0].lower() + name[1:]
