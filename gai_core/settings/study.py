"""The settings of an analysis: one frozen, validated object that is also the JSON file."""

import json
from collections import Counter
from itertools import chain
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from gai_core.engine.families import FAMILIES, Family
from gai_core.errors import InputError, quoted
from gai_core.methods import METHODS
from gai_core.settings.asking import Asking
from gai_core.settings.base import Settings, one_of
from gai_core.settings.migrations import FORMAT_VERSION, upgraded
from gai_core.settings.presentation import Decisions, Report
from gai_core.settings.reading import Reading


def _one_or_many(value: Any) -> Any:
    if value is None:
        return ()
    return (value,) if isinstance(value, str) else value


Names = Annotated[tuple[str, ...], BeforeValidator(_one_or_many)]

DISPLAY_ONLY = {"methods", "confidence", "asking", "decisions", "report"}
_FLEXIBLE = ("lasso", "forest", "boosting", "select")


class Study(Settings):
    """Which columns play which role, and how they are analysed. See docs/settings.md."""

    family: Annotated[str, one_of(FAMILIES)]
    kind: str | None = None
    outcome: str
    outcome_yes: str | None = None
    top_box: Names = ()
    covariates: Names = ()
    categorical: Names = ()
    logged: Names = ()
    interactions: tuple[tuple[str, str], ...] = ()
    reference: dict[str, str] = Field(default_factory=dict)

    ai_prediction: str | None = None
    ai_features: Names = ()
    ai_text: Names = ()

    respondent: str | None = None
    task: str | None = None
    alternative: str | None = None
    item: str | None = None
    worst: str | None = None
    ai_worst: str | None = None
    constants: bool = False
    none_option: bool = False
    ranked: bool = False
    would_buy: str | None = None
    ai_would_buy: str | None = None

    weights: str | None = None
    target_shares: dict[str, dict[str, float]] = Field(default_factory=dict)
    labelling: Literal["random", "known", "estimated", "panel"] = "random"
    label_probability: str | None = None

    learner: Literal["auto", "ridge", "lasso", "forest", "boosting", "as_is", "select"] = "auto"
    safeguard: bool = True
    methods: Annotated[
        tuple[Annotated[str, one_of(METHODS)], ...], BeforeValidator(_one_or_many)
    ] = ()
    folds: int = Field(default=5, ge=2, le=100)
    repeats: int = Field(default=1, ge=1, le=100)
    seed: int = Field(default=0, ge=0, lt=2**32)
    confidence: float = Field(default=0.95, gt=0, lt=1)
    unsupported: Literal["refuse", "set_aside"] = "refuse"

    reading: Reading = Field(default_factory=Reading)
    asking: Asking | None = None
    decisions: Decisions = Field(default_factory=Decisions)
    report: Report = Field(default_factory=Report)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        try:
            fields = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"The settings file is not valid JSON: {error}.") from None
        if not isinstance(fields, dict):
            raise InputError('The settings file must hold names and values, as in {"family": ...}.')
        return cls(**upgraded(fields))

    def to_json(self) -> str:
        fields = self.model_dump(mode="json", exclude_none=True)
        return json.dumps({"version": FORMAT_VERSION, **fields}, indent=2, ensure_ascii=False)

    def fits_like(self, other: "Study") -> bool:
        """Whether the two differ only in how their results are shown."""
        own, others = (study.model_dump(exclude=DISPLAY_ONLY) for study in (self, other))
        is_same_price = self.decisions.price == other.decisions.price
        return own == others and is_same_price and self.is_human_only == other.is_human_only

    def with_price(self, column: str | None) -> Self:
        return self.model_copy(update={"decisions": self.decisions.replace(price=column)})

    @property
    def price(self) -> str:
        """The price's column, or "" if there is none. It is known once the roles are settled."""
        return self.decisions.price or ""

    @property
    def is_human_only(self) -> bool:
        """Whether a blank is a skipped question: no AI answered, and no setting asks to predict it."""
        predicts = self.learner in _FLEXIBLE or any(METHODS[name].learns for name in self.methods)
        return not (self.has_ai or predicts or self.labelling != "random")

    @property
    def has_ai(self) -> bool:
        return bool(self.ai_columns or self.ai_worst or self.ai_would_buy)

    @property
    def rates_profiles(self) -> bool:
        """Whether it is a ratings conjoint, whose covariates are a product's attributes."""
        return self.kind == "conjoint" and self.traits.quadratic

    @property
    def has_products(self) -> bool:
        """Whether people chose among, or rated, products that the covariates describe."""
        return self.traits.in_tasks or self.rates_profiles

    @property
    def traits(self) -> Family:
        return FAMILIES[self.family]

    @property
    def ai_columns(self) -> tuple[str, ...]:
        """Every column of AI output, the prediction first."""
        names = (self.ai_prediction, *self.ai_features, *self.ai_text)
        return tuple(dict.fromkeys(name for name in names if name is not None))

    @property
    def share_traits(self) -> tuple[str, ...]:
        """Estimated chances must see what the weights depend on, covariate or not."""
        estimates = self.labelling in ("estimated", "panel")
        return tuple(n for n in self.target_shares if estimates and n not in self.covariates)

    @property
    def columns(self) -> tuple[str, ...]:
        """Every column that the analysis reads."""
        ids = (self.task, self.alternative) if self.traits.in_tasks else ()
        chances = self.label_probability if self.labelling == "known" else None
        names = (self.outcome, *self.covariates, *self.ai_columns, self.respondent, *ids)
        names += (self.item, self.worst, self.ai_worst, *chain(*self.interactions))
        names += (self.would_buy, self.ai_would_buy, self.weights, *self.target_shares, chances)
        return tuple(dict.fromkeys(name for name in names if name is not None))

    @model_validator(mode="after")
    def _check_roles(self) -> Self:
        inputs = {
            "a covariate": self.covariates,
            "AI output": self.ai_columns,
            "an id or a weight": (
                self.respondent,
                self.task,
                self.alternative,
                self.item,
                self.weights,
            ),
        }
        for role, names in inputs.items():
            if self.outcome in names:
                raise InputError(
                    f'"{self.outcome}" is the human answer, so it cannot also be {role}. '
                    "Take it out of that role."
                )
        if ids := [name for name in self.covariates if name in (self.respondent, self.task)]:
            raise InputError(
                f"{quoted(ids)} is an id: it says who answered or which task it was, and has no "
                "effect to estimate. Take it out of the covariates."
            )
        if twice := [name for name, count in Counter(self.covariates).items() if count > 1]:
            raise InputError(f"{quoted(twice)} is listed twice among the covariates. Keep one.")
        if both := [name for name in self.logged if name in self.categorical]:
            raise InputError(f"{quoted(both)} cannot be both levels and a logarithm. Pick one.")
        return self

    @model_validator(mode="after")
    def _check_needs(self) -> Self:
        if self.traits.in_tasks and self.task is None:
            raise InputError("A choice study needs the column that numbers the tasks. Pick it.")
        if self.learner == "as_is" and self.ai_prediction is None:
            raise InputError(
                "Using the AI's answer as it is needs a column with the AI's answer. "
                "Pick one, or pick another learner."
            )
        if self.labelling == "known" and self.label_probability is None:
            raise InputError("Pick the column that holds each row's chance of a human answer.")
        if self.labelling != "known" and self.label_probability is not None:
            raise InputError(
                f'The chances in "{self.label_probability}" are used only when labelling is '
                '"known". Set that, or leave the column out.'
            )
        return self
