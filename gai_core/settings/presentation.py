"""Settings for how results are shown. Only the price can change a fit. See docs/settings.md."""

import re
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from gai_core.settings.base import Settings

MOST_PRODUCTS = 8

MOST_BANNER_COLUMNS = 20
_RENAMED_TOPICS = {"Groups compared": "Segments", "Labels saved by pooling": "Labels saved"}

Measure = Literal[
    "effects",
    "importance",
    "willingness_to_pay",
    "shares",
    "best_price",
    "outcome",
    "average",
    "demand",
    "part_worths",
]


class BannerColumn(Settings):
    """A column that makes segments. A number is banded at its `cuts`, and `merged` gives some
    levels the name of the segment that they share."""

    column: str
    cuts: tuple[float, ...] = ()
    merged: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cuts != tuple(sorted(set(self.cuts))):
            raise ValueError(f'The cuts for "{self.column}" must rise, as in 30, 45, 60.')
        if self.cuts and self.merged:
            raise ValueError(f'"{self.column}" can have "cuts" or "merged" levels, but not both.')
        if not all(name.strip() for name in self.merged.values()):
            raise ValueError(f'The merged levels of "{self.column}" need a name.')
        return self


class Product(Settings):
    """An offer in the market simulator: a level or a number for each attribute."""

    name: str
    profile: dict[str, float | str] = Field(default_factory=dict)


class Decisions(Settings):
    """What the conjoint and pricing figures are asked about.

    `price` is guessed when it is None, and "" says that the study has no price.
    """

    method: Literal["gai", "gai_stabilised"] = "gai"
    part_worths: Literal["centred", "reference"] = "centred"
    price: str | None = None
    unit_cost: float | None = Field(default=None, ge=0)
    products: tuple[Product, ...] = Field(default=(), max_length=MOST_PRODUCTS)
    sweep: str | None = None
    profile: dict[str, float | str] = Field(default_factory=dict)
    item: str | None = None
    split: str | None = None
    banner: tuple[BannerColumn, ...] = Field(default=(), max_length=MOST_BANNER_COLUMNS)
    compare: Measure | None = None
    utilities: Literal["auto", "individual", "market"] = "auto"
    traits: tuple[str, ...] = ()
    drop_random: bool = False
    rule: Literal["preference", "first_choice"] = "preference"
    new_product: str | None = None
    reach: int | None = Field(default=None, ge=1)

    @field_validator("banner", mode="before")
    @classmethod
    def _named(cls, given: Any) -> Any:
        if not isinstance(given := [given] if isinstance(given, str) else given, list | tuple):
            return given
        return [{"column": each} if isinstance(each, str) else each for each in given]

    @property
    def banner_columns(self) -> dict[str, BannerColumn]:
        """By name, with `split` first."""
        first = [BannerColumn(column=self.split)] if self.split else []
        return {each.column: each for each in (*first, *self.banner)}


class Report(Settings):
    """How exports look. `names` renames columns, and `levels` each column's levels."""

    title: str = Field(default="", max_length=150)
    accent: str = "#0F6CB8"
    currency: str = Field(default="", max_length=5)
    deck: Literal["short", "full"] = "short"
    slides_added: tuple[str, ...] = ()
    slides_left_out: tuple[str, ...] = ()
    names: dict[str, str] = Field(default_factory=dict)
    levels: dict[str, dict[str, str]] = Field(default_factory=dict)

    @field_validator("slides_left_out")
    @classmethod
    def _by_todays_names(cls, topics: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(_RENAMED_TOPICS.get(each, each) for each in topics)

    @field_validator("accent")
    @classmethod
    def _hex_colour(cls, colour: str) -> str:
        if not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
            raise ValueError(f'The accent colour cannot be "{colour}". Write it like "#0F6CB8".')
        return colour.upper()
