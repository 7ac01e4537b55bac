"""Apply saved settings to a file that spells some columns otherwise, or lacks some."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from gai_core.errors import InputError, listed, quoted
from gai_core.files.source import SourceFile
from gai_core.messages import Message, message
from gai_core.settings.study import Study
from gai_core.tables.one_file import file_facts
from gai_core.tables.read import read_for
from gai_core.tables.table import Table

# Where settings name columns. "*" is every entry of a list or mapping, and "key" a mapping's keys.
_ROLES = (
    *("outcome", "ai_prediction", "respondent", "task", "alternative", "item", "worst"),
    *("ai_worst", "would_buy", "ai_would_buy", "weights", "label_probability", "interactions.*.*"),
    *("covariates.*", "categorical.*", "logged.*", "ai_features.*", "ai_text.*"),
    *("reference.key", "target_shares.key", "report.names.key", "report.levels.key"),
    *("decisions.price", "decisions.split", "decisions.banner.*.column", "decisions.profile.key"),
    *("decisions.products.*.profile.key", "asking.persona.*", "asking.labels.key"),
    *("asking.dealt.*", "decisions.traits.*"),
)
_PER_FILE = (
    *("column_types.key", "task_columns.*.*", "level_columns.*.*.*"),
    *("stack.answers.*", "stack.ai.*.*", "stack.prices.*"),
)
_READING = (
    *(f"reading.{file}{path}" for file in ("", "ai_file.") for path in _PER_FILE),
    *("reading.join_on.key", "reading.join_on.*", "reading.ai_columns.*", "reading.recode.key"),
    *("reading.human_rows.key", "reading.availability", "reading.leave_out.*.column"),
)
_ESSENTIAL = ("outcome", "task", "item", "worst", "would_buy", "label_probability")


class MissingColumns(InputError):
    """The settings could apply without the columns that the file lacks."""


def read_under(
    study: Study,
    data: SourceFile,
    *,
    ai_file: SourceFile | None = None,
    embeddings: SourceFile | None = None,
    skip_missing: bool = False,
) -> tuple[Study, Table]:
    """The settings as they apply to this file, and its table, whose notes say what changed."""
    notes: list[Message] = []
    if _names(study, _READING):
        facts = [file_facts(data, study.reading)]
        if ai_file or study.reading.ai_file.sheet:
            facts.append(file_facts(ai_file or data, study.reading.ai_file))
        present = [name for each in facts for name in (*each.columns, *each.tidy_columns)]
        study, notes = respelt(study, present, _READING)

    read = partial(read_for, source=data, ai_file=ai_file, embeddings=embeddings)
    # The rules for rows wait until their columns are known to be there.
    unruled = study.replace(reading=study.reading.replace(leave_out=()))
    table = read(unruled)
    matched, found = respelt(study, table.frame.columns, (*_ROLES, "reading.leave_out.*.column"))
    notes += found
    if missing := _missing(matched, table.frame.columns):
        _refuse(matched, missing, table, data.name, skip_missing)
        notes.append(_note_on_missing(matched, missing))
        matched = _without(matched, missing)
    if matched != unruled:
        table = read(matched)
    return matched, replace(table, notes=(*table.notes, *dict.fromkeys(notes)))


def respelt(
    study: Study, present: Collection[Any], paths: Iterable[str] = _ROLES
) -> tuple[Study, list[Message]]:
    """Each absent column becomes the one column that differs from it only in case or spacing."""
    named = _names(study, paths)
    if not (absent := [name for name in named if name not in present]):
        return study, []
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(map(str, present)):
        spellings.setdefault(_key(name), []).append(name)
    alike = {name: spellings.get(_key(name), []) for name in absent}
    new = {old: found[0] for old, found in alike.items() if len(found) == 1}
    new = {old: name for old, name in new.items() if name not in named}
    if not new:
        return study, []
    pairs = listed((f'"{old}" to be "{name}"' for old, name in new.items()), 12)
    note = message(
        "respelt", "The file spells some columns differently. Took {pairs}.", pairs=pairs
    )
    return Study(**_edited(study, paths, lambda name: new.get(name, name))), [note]


def _key(name: str) -> str:
    return re.sub(r"[\s_.]+", " ", name.casefold()).strip()


def _missing(study: Study, present: Collection[str]) -> list[str]:
    ruled = (rule.column for rule in study.reading.leave_out)
    wanted = dict.fromkeys(
        [*study.columns, *study.decisions.banner_columns, *study.decisions.traits, *ruled]
    )
    return [name for name in wanted if name and name not in present]


def _refuse(study: Study, missing: list[str], table: Table, file: str, may_skip: bool) -> None:
    essential = [name for role in _ESSENTIAL if (name := getattr(study, role)) in missing]
    if may_skip and not essential:
        return
    spare = [name for name in table.frame.columns if name not in study.columns]
    text = f'These settings need {quoted(missing, 30)}, which "{file}" lacks.'
    text += f" Its other columns are {quoted(spare, 12)}." if spare else ""
    if essential:
        raise InputError(
            f"{text} They cannot do without {quoted(essential)}. Rename its columns to match, or "
            "open it without the settings."
        )
    raise MissingColumns(f"{text} Rename its columns to match, or apply the settings without them.")


def _note_on_missing(study: Study, missing: list[str]) -> Message:
    text = "The settings were applied without {columns}, which the file lacks."
    if study.respondent in missing:
        text += " Each answer now counts as a person, so intervals may be too narrow."
    if any(rule.column in missing for rule in study.reading.leave_out):
        text += " The rows that such a column would have left out stay in."
    return message("skipped_columns", text, columns=quoted(missing, 30))


def _without(study: Study, missing: Collection[str]) -> Study:
    fields = _edited(study, _ROLES, lambda name: None if name in missing else name)
    fields["interactions"] = [pair for pair in fields["interactions"] if len(pair) == 2]
    fields["decisions"]["banner"] = [
        each for each in fields["decisions"]["banner"] if each["column"]
    ]
    rules = fields["reading"]["leave_out"]
    fields["reading"]["leave_out"] = [rule for rule in rules if rule["column"] not in missing]
    if study.learner == "as_is" and study.ai_prediction in missing:
        del fields["learner"]
    return Study(**fields)


def _names(study: Study, paths: Iterable[str]) -> dict[str, None]:
    found: dict[str, None] = {}
    _edited(study, paths, lambda name: found.setdefault(name) or name)
    return found


def _edited(study: Study, paths: Iterable[str], edit: Callable[[str], str | None]) -> Any:
    """The study's fields with each column's name edited. None takes the column out."""

    def walk(value: Any, path: list[str]) -> Any:
        if not path or not value or isinstance(value, str):
            return edit(value) if value and not path else value
        step, rest = path[0], path[1:]
        if step == "key":
            return {new: own for name, own in value.items() if (new := edit(name))}
        if isinstance(value, Mapping):
            return {k: walk(own, rest) if step in (k, "*") else own for k, own in value.items()}
        return [new for own in value if (new := walk(own, rest)) is not None]

    fields = study.model_dump()
    for path in paths:
        fields = walk(fields, path.split("."))
    return fields
