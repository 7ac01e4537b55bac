"""Which column, if any, says whether a human or the AI gave each row's answers."""

import re

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gai_core.errors import quoted
from gai_core.files.questions import Log, Option
from gai_core.files.raw import TEXT, RawTable, as_text, distinct, is_text
from gai_core.interpret.column_names import id_columns, is_ai_name, is_answer_name, words
from gai_core.tables.joining.matching import loosely
from gai_core.tables.layouts.shaped import NO_WORDS, YES_WORDS

_HUMAN = re.compile(
    r"humans?|real|person|people|actual|observed|original|survey|panel(l?ist)?|respondent|participant"
)
_STAND_IN = {"twin", "twins", "synthetic", "synth", "simulated", "sim", "silicon", "persona"}
_MACHINE = {"model", "machine", "agent", "generated", "virtual", "digital", "artificial"}
_ANSWERER = {"respondent", "resp", "responder", "participant", "answered", "rater", "annotator"}
_ORIGIN = {"source", "type", "kind", "who", "origin", "sample", "model", "dataset"}
BLANK = "blank"
MOST_SOURCES = 8


def find_marks(raw: RawTable, log: Log) -> dict[str, str]:
    """Human or AI may also be what people were shown, so the values alone prove nothing."""
    for name, cells in raw.columns.items():
        if not (human := _human_mark(raw, name)) or _is_an_attribute(raw, name):
            continue
        values = distinct(cells, 3 * MOST_SOURCES)
        named, said = set(words(name)), {word for value in values for word in words(value)}
        is_origin = _may_be_a_flag(name) or not named.isdisjoint(_ORIGIN)
        has_text = is_answer_name(name) or (raw.kind == "text" and name in raw.labels)
        is_asked = len(named) > 4 or "?" in name or (has_text and not is_origin)
        is_paired = _pairs_rows(raw, name)
        if is_asked and not is_paired:
            continue
        is_twin = said & ({"twin", "twins"} | (_STAND_IN if is_origin else set()))
        is_plain = is_paired or _human_word(values)
        if (is_plain and (is_twin or named & _ANSWERER)) or (is_paired and named & _STAND_IN):
            return {name: human}
        # Real and synthetic may as well be leather.
        if not (is_origin or is_paired or any(is_ai_name(w) for w in said - {"synthetic"})):
            continue
        text = f'Does "{name}" say who answered, with {quoted(values)}?'
        yes = Option(f'Yes: only "{human}" is a human\'s', {"human_rows": {name: human}})
        no = Option("No: every row is a human's", {"human_rows": {}})
        if name in log.saved.columns:
            log.doubt(f"{text} The settings use it, so every row counts as a human's.", no, yes)
        elif is_origin:
            log.doubt(
                f"{text} That was assumed, so the AI's answers do not count as human ones.", yes, no
            )
            return {name: human}
        else:
            raise log.stop(f"{text} The AI's answers must not count as human.", yes, no)
    return {}


def _human_mark(raw: RawTable, name: str) -> str | None:
    """The value that the humans' rows would have, if the column said who answered."""
    cells = raw.columns[name]
    is_named = _may_be_a_flag(name) or not (_ANSWERER | _ORIGIN).isdisjoint(words(name))
    if not (is_named or _holds_words(cells)) or len(distinct(cells[:100])) > MOST_SOURCES:
        return None
    values = distinct(cells, 3 * MOST_SOURCES)
    if human := _human_word(values):
        return human
    if human := _lone_human(values, bool(cells.null_count)):
        return human if _ANSWERER & set(words(name)) or _pairs_rows(raw, name) else None
    # A column of yes and no called "twin" is more likely the twin's answer.
    if _may_be_a_flag(name) and (human := _human_flag(name, values)):
        return human if "is" in words(name) or _pairs_rows(raw, name) else None
    return None


def _may_be_a_flag(name: str) -> bool:
    return len(words(name)) <= 3 and (_is_ai(name) or bool({"human", "real"} & set(words(name))))


def _holds_words(cells: pa.Array) -> bool:
    if not is_text(cells) or not len(cells):
        return pa.types.is_dictionary(cells.type)
    first = cells[0].as_py() or ""
    return not first or _is_ai(first) or any(map(_HUMAN.fullmatch, words(first[:100])))


def _is_ai(text: str) -> bool:
    return is_ai_name(text) or not (_STAND_IN | _MACHINE).isdisjoint(words(text))


def _human_word(values: list[str]) -> str | None:
    others = [value for value in values if not _is_ai(value)]
    if len(set(map(loosely, others))) != 1 or not len(others) < len(values) <= MOST_SOURCES:
        return None
    is_short = all(len(words(value)) <= 6 for value in values)
    return others[0] if is_short and any(map(_HUMAN.fullmatch, words(others[0]))) else None


def _lone_human(values: list[str], has_blanks: bool) -> str | None:
    """Weaker signs: "human" beside unknown names, or a model's name beside blanks or one other."""
    if not 0 < len(values) <= MOST_SOURCES:
        return None
    if has_blanks and all(map(_is_ai, values)):
        return BLANK
    if len(values) > 1 and len(others := [v for v in values if not is_ai_name(v)]) == 1:
        return others[0]
    humans = [value for value in values if "human" in words(value)]
    return humans[0] if len(values) > 1 and [h.casefold() for h in humans] == ["human"] else None


def _human_flag(name: str, values: list[str]) -> str | None:
    """`is_twin` or `is_human`, with yes and no."""
    yes, no = ([v for v in values if v.lower() in own] for own in (YES_WORDS, NO_WORDS))
    if len(values) != 2 or not (yes and no):
        return None
    return no[0] if _is_ai(name) else yes[0]


def _some_people(raw: RawTable, name: str) -> tuple[pd.DataFrame, list[str]]:
    """The ids and one more column, for all the rows of the first few ids."""
    ids = list(id_columns(raw.columns).values())
    first = raw.columns[(ids or [name])[0]]
    rows = pc.is_in(first.cast(TEXT), first[:500].cast(TEXT))
    return pd.DataFrame(
        {n: as_text(raw.columns[n].filter(rows)).to_pandas() for n in (*ids, name)}
    ), ids


def _pairs_rows(raw: RawTable, name: str) -> bool:
    """Whether ids come twice, and always once with each value."""
    frame, ids = _some_people(raw, name)
    return bool(ids) and frame.duplicated(ids).sum() >= 10 and not frame.duplicated().any()


def _is_an_attribute(raw: RawTable, name: str) -> bool:
    """In a conjoint, a twin's row repeats its person's ids, and an attribute's level does not."""
    frame, ids = _some_people(raw, name)
    if "alternative" not in id_columns(ids) or len(ids) < 2 or frame.duplicated(ids).any():
        return False
    return bool(frame.groupby(ids[:-1])[name].nunique().max() > 1)
