"""The settings file's format versions, and the steps from each to the next."""

from typing import Any

from gai_core.errors import InputError

Fields = dict[str, Any]


def _to_version_2(fields: Fields) -> Fields:
    """Version 1 had no safeguard, and its default learner was the plain ridge."""
    return {"learner": "ridge", "safeguard": False, **fields}


def _to_version_3(fields: Fields) -> Fields:
    """Version 2 passed over settings that the kind of study had no use for. Of two covariates
    called a price it took the first, where the plainer name now wins. It had no individual
    utilities, and its deck had every slide."""
    fields = {"unsupported": "set_aside", **fields}
    if isinstance(report := fields.get("report") or {}, dict):
        fields["report"] = {"deck": "full", **report}
    names, decisions = fields.get("covariates"), fields.get("decisions") or {}
    if not isinstance(decisions, dict):
        return fields
    decisions = {"utilities": "market", **decisions}
    if isinstance(names, list) and decisions.get("price") is None:
        prices = [name for name in names if "price" in str(name).casefold()]
        if len(prices) > 1:
            decisions["price"] = prices[0]
    return {**fields, "decisions": decisions}


_STEPS = (_to_version_2, _to_version_3)
FORMAT_VERSION = len(_STEPS) + 1


def upgraded(saved: Fields) -> Fields:
    """The fields of today's `Study`. Settings with no version are taken to be today's."""
    fields = dict(saved)
    version = fields.pop("version", FORMAT_VERSION)
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"These settings are in format {version}, and this release reads formats up to "
            f"{FORMAT_VERSION}. Update GAI Workbench to open them."
        )
    for step in _STEPS[int(version) - 1 :]:
        fields = step(fields)
    return fields
