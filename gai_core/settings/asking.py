"""What the AI is asked. The endpoint is never among a study's settings."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from gai_core.settings.base import Settings

_Names = Annotated[
    tuple[str, ...], BeforeValidator(lambda given: (given,) if isinstance(given, str) else given)
]


class Asked(Settings):
    """Where a column of answers came from. `fingerprint` stands for its prompt and model."""

    model: str
    question: str
    fingerprint: str
    answers: int = 0


class Asking(Settings):
    """docs/settings.md explains each field."""

    question: str = ""
    persona: _Names = ()
    mode: Literal["respond", "code"] | None = None
    answers: _Names = ()
    meanings: dict[str, str] = Field(default_factory=dict)
    labels: dict[str, str] = Field(default_factory=dict)
    reasoning: bool = False
    shuffle: bool = True
    dealt: _Names = ()
    model: str = ""
    asked: dict[str, Asked] = Field(default_factory=dict)
