"""The settings that only some kinds of study take, and why one cannot be used."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any

from gai_core.design.forms import FORMS
from gai_core.errors import quoted
from gai_core.messages import Audience, Message, message
from gai_core.settings.base import Settings
from gai_core.settings.study import Study

if TYPE_CHECKING:
    from gai_core.kinds.kind import Kind

# What a kind lacks, if it does not list the setting among its roles or in `supports`.
OPTIONAL = {
    "top_box": "gives no share of top answers",
    "outcome_yes": "has no yes-or-no answer",
    "interactions": "has no effects that could depend on each other",
    "constants": "has no alternatives with an appeal of their own",
    "none_option": 'offers no "none"',
    "ranked": "has no alternatives to rank",
    "would_buy": "has no second question after a choice",
    "ai_would_buy": "has no second question after a choice",
    "item": "has no items",
    "worst": "has no worst pick",
    "ai_worst": "has no worst pick",
    "task": "has no choice tasks",
    "alternative": "has no alternatives to tell apart",
    "decisions.price": "has no price among its covariates",
    "decisions.unit_cost": "gives no profit",
    "decisions.products": "has no market simulator",
    "decisions.sweep": "has no product to price among rivals",
    "decisions.part_worths": "has no part-worths",
    "decisions.profile": "gives no figures for a profile",
    "decisions.item": "gives no figures for one item",
    "decisions.utilities": "has no individual utilities",
    "decisions.traits": "has no individual utilities",
    "decisions.drop_random": "has no individual utilities",
    "decisions.rule": "has no simulator of choices",
    "decisions.new_product": "has no simulator of choices",
    "decisions.reach": "has no sets of items to reach people with",
}
INDIVIDUAL = frozenset({"decisions.utilities", "decisions.traits", "decisions.drop_random"})
# Going on without one of these gives just the estimates that were asked for.
_HARMLESS = ("task", "alternative", "decisions.")


@dataclass(frozen=True)
class Unsupported:
    """A `setting`, or its `entry` for one column or pair. One that `matters` asks for another model."""

    setting: str
    reason: str
    matters: bool
    entry: Any = None

    @property
    def is_of_the_model(self) -> bool:
        return self.setting == "decisions.price" or "." not in self.setting

    @property
    def refusal(self) -> str:
        return f'The setting "{self.setting}" cannot be used{self._for}: {self.reason}. Remove it.'

    @property
    def warning(self) -> Message:
        return message(
            "unused_setting",
            'The setting "{setting}" was set aside{where}: {reason}.',
            setting=self.setting,
            where=self._for,
            reason=self.reason,
            audience=Audience.CLIENT if self.matters else Audience.ANALYST,
        )

    def removed_from(self, study: Study) -> Study:
        group, _, name = self.setting.rpartition(".")
        owner = getattr(study, group) if group else study
        value, rest = getattr(owner, name), _default(owner, name)
        if self.entry is not None:
            kept = [each for each in value if each != self.entry]
            rest = {key: value[key] for key in kept} if isinstance(value, dict) else tuple(kept)
        owner = owner.model_copy(update={name: rest})
        return study.model_copy(update={group: owner}) if group else owner

    @property
    def _for(self) -> str:
        names = [self.entry] if isinstance(self.entry, str) else dict.fromkeys(self.entry or ())
        return f" for {quoted(names)}" if names else ""


def unsupported(kind: "Kind", study: Study, price: str) -> list[Unsupported]:
    """`price` is the column that was settled as the price. The study may be unfinished."""
    found = [*_whole_settings(kind, study, price), *_entries(kind, study, price)]
    return sorted(found, key=lambda each: not each.matters)


def without(study: Study, settings: list[Unsupported]) -> Study:
    for each in settings:
        study = each.removed_from(study)
    return study


def _default(owner: Settings, name: str) -> Any:
    return type(owner).model_fields[name].get_default(call_default_factory=True)


def _whole_settings(kind: "Kind", study: Study, price: str) -> Iterator[Unsupported]:
    family, reasons = study.traits, {}
    if not family.is_yes_or_no:
        reasons["top_box"] = 'it makes a yes or no of a scale, and so needs the family "logistic"'
        if not family.in_tasks:
            reasons["outcome_yes"] = f'the family "{study.family}" has no yes or no'
    elif study.top_box:
        reasons["outcome_yes"] = 'the "top_box" says which answers count as yes'
    if not (price and family.is_share):
        reasons["decisions.unit_cost"] = "profit needs a price, and a choice or a yes or no"
    if study.price != price:
        fault = (
            "holds no prices" if study.price in study.covariates else "is not among the covariates"
        )
        reasons["decisions.price"] = f'"{study.price}" {fault}'
    for setting, lack in OPTIONAL.items():
        group, _, name = setting.rpartition(".")
        owner = getattr(study, group) if group else study
        value = getattr(owner, name)
        is_implied = (setting, value) in (
            ("alternative", study.item),
            ("decisions.utilities", "market"),
        )
        if not value or value == _default(owner, name) or is_implied or setting == "interactions":
            continue
        reason = reasons.get(setting) if kind.takes(setting) else f"{kind.noun} {lack}"
        if reason:
            yield Unsupported(setting, reason, not setting.startswith(_HARMLESS))


def _entries(kind: "Kind", study: Study, price: str) -> Iterator[Unsupported]:
    """How each column enters the model."""
    effects = {
        *kind.effects(study),
        *chain(*study.interactions if kind.takes("interactions") else ()),
    }
    used = {*effects, *study.covariates, study.item, study.alternative}
    forms: list[tuple[str, str, str, Any]] = [
        ("logged", "logged", name, name) for name in study.logged
    ]
    forms += [("categorical", "categorical", name, name) for name in study.categorical]
    for pair in study.interactions:
        if pair[0] == pair[1] and pair[0] in used:
            forms.append(("interactions", "bent", pair[0], pair))
        elif not kind.takes("interactions"):
            yield Unsupported("interactions", f"{kind.noun} {OPTIONAL['interactions']}", True, pair)
    for setting, form, name, entry in forms:
        if name not in used and (form != "categorical" or name not in study.ai_columns):
            yield Unsupported(setting, "it is not among the covariates", False, entry)
        elif name in used and form not in (offered := kind.forms(study, name, price)):
            how = " or ".join(FORMS[each].lower() for each in offered)
            yield Unsupported(setting, f"{kind.noun} takes that column only {how}", True, entry)
    levelled = {*effects, study.outcome if study.traits.by_category else None}
    levelled.add((study.alternative or "position") if study.constants else None)
    for name in (name for name in study.reference if name not in levelled):
        yield Unsupported("reference", "no effect is measured against a level of it", False, name)
