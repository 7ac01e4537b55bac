"""How a file is read. A field left as None, or empty, is guessed."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from gai_core.settings.base import Settings

ColumnType = Literal["number", "text", "verbatim"]


class Stack(Settings):
    """Columns that ask one question of each item or price, and become one row each.

    `names` are the items, the prices, or nothing for Van Westendorp, whose four `answers` run from
    too cheap to too expensive (with three, `names` say which). They and each set in `ai` and
    `prices` go with the `answers` in order, and "" stands for a column that the file lacks. What is
    not given is found by name.
    """

    kind: str
    answers: tuple[str, ...]
    names: tuple[str, ...] = ()
    ai: dict[str, tuple[str, ...]] | None = None
    prices: tuple[str, ...] | None = None

    @property
    def columns(self) -> list[str]:
        sets = (self.answers, *(self.ai or {}).values(), self.prices or ())
        return [name for own in sets for name in own if name]

    @model_validator(mode="after")
    def _lines_up(self) -> Self:
        count = len(self.answers)
        if count < 2 or not self.columns:
            raise ValueError("Pick two or more columns to stack.")
        others = {"names": self.names, "prices": self.prices, **(self.ai or {})}
        for name, own in others.items():
            if (own or name not in ("names", "prices")) and len(own or ()) != count:
                raise ValueError(
                    f'There are {count} columns of answers to stack, but {len(own or ())} in "{name}". '
                    "Give one for each, in the same order."
                )
        if not all(self.names) or len(set(self.names)) < len(self.names):
            raise ValueError("Each stacked column needs a name, or a price, of its own.")
        if not all(self.prices or ()) or not (all(self.answers) or self.names):
            raise ValueError("A stacked column cannot be blank in prices, or lack a name.")
        return self


class Counts(Settings):
    """The columns of a table with a row for each price. It has either `no` or `total`."""

    price: str
    yes: str
    no: str = ""
    total: str = ""


class FileReading(Settings):
    """The choices that turn one file into a tidy table. docs/settings.md explains each."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = Field(default=None, ge=0)
    decimal: Literal[".", ","] | None = None
    missing: tuple[str, ...] = ()
    column_types: dict[str, ColumnType] = Field(default_factory=dict)
    keep_all_rows: bool = False
    copied_rows: Literal["keep", "leave_out"] | None = None
    layout: str | None = None
    alternatives: tuple[str, ...] = ()
    task_columns: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    level_columns: dict[str, str | tuple[tuple[str, ...], ...]] = Field(default_factory=dict)
    stack: Stack | None = None
    json_rows: Literal["outer", "inner", "coders"] | None = None
    counts: Counts | None = None
    same_people: bool | None = None
    best_mark: str | None = None
    design_version: int | None = None
    unticked: Literal["blank", "zero"] | None = None

    def __hash__(self) -> int:
        return hash((self.sheet, self.header_row, self.missing, self.layout))

    @model_validator(mode="after")
    def _counts_have_their_layout(self) -> Self:
        if (self.counts or self.same_people is not None) and self.layout not in (None, "counts"):
            raise ValueError('"counts" and "same_people" are only for the layout "counts".')
        return self

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode("utf-8" if name is None else name)
        except (LookupError, ValueError):
            raise ValueError(
                f'There is no encoding called "{name}". Try "utf-8", "utf-16" or "cp1252".'
            ) from None
        return name

    @field_validator("separator")
    @classmethod
    def _one_character(cls, mark: str | None) -> str | None:
        if mark is not None and (len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0'):
            raise ValueError(f'The separator cannot be {mark!r}. Use one character, such as ";".')
        return mark


class RowRule(Settings):
    """Rows to leave out. "is" and "is not" take any number of values, and "blank" none."""

    column: str
    when: Literal["below", "above", "is", "is not", "blank"]
    value: tuple[str, ...] = ()

    @field_validator("value", mode="before")
    @classmethod
    def _one_or_more(cls, given: object) -> object:
        values = given if isinstance(given, list | tuple) else [given]
        return [str(value) if isinstance(value, bool) else value for value in values]

    @model_validator(mode="after")
    def _has_its_values(self) -> Self:
        most = {"blank": 0, "below": 1, "above": 1}.get(self.when, len(self.value) or 1)
        if len(self.value) != most:
            takes = "a value" if most else "no value"
            raise ValueError(f'To leave out rows by "{self.column}", "{self.when}" takes {takes}.')
        return self


class Reading(FileReading):
    """How the main file is read, and how a second file of AI answers is added to it."""

    ai_file: FileReading = Field(default_factory=FileReading)
    combine: Literal["join", "order", "stack"] | None = None
    join_on: dict[str, str] = Field(default_factory=dict)
    ai_columns: tuple[str, ...] | None = None
    ai_runs: Literal["average", "commonest"] | None = None
    recode: dict[str, dict[str, str]] = Field(default_factory=dict)
    human_rows: dict[str, str] | None = Field(default=None, max_length=1)
    availability: str | None = None
    leave_out: tuple[RowRule, ...] = ()
