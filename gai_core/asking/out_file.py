"""The table that `gai ask` writes, with its settings and its journal beside it."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from gai_core.asking.answer_columns import Filled
from gai_core.asking.derived import Rows, answered_study, as_text_file
from gai_core.asking.prompts import Prompts
from gai_core.asking.question import cell_texts
from gai_core.errors import InputError
from gai_core.interpret.asked_columns import NOT_ASKED, companion, companions
from gai_core.settings.study import Study
from gai_core.tables.read import read_table


@dataclass(frozen=True)
class OutFile:
    table: Path

    @property
    def settings(self) -> Path:
        return self.table.with_name(f"{self.table.name}.study.json")

    @property
    def journal(self) -> Path:
        return self.table.with_name(f"{self.table.name}.replies.jsonl")

    def with_earlier_columns(self, rows: Rows, prompts: Prompts) -> tuple[Rows, Prompts]:
        """What another prompt or model wrote here stays, and the new answers go beside it."""
        if not (self.table.is_file() and self.settings.is_file()):
            return rows, prompts
        saved = Study.from_json(self.settings.read_bytes())
        asked = saved.asking.asked if saved.asking else {}
        others = [
            name
            for name, record in asked.items()
            if record.fingerprint != prompts.fingerprint and name not in rows.whole
        ]
        if others:
            old = read_table(self.table, saved.reading.replace(leave_out=(), column_types={})).frame
            if not all(
                name in old and _words(old, name) == _words(rows.whole.head(len(old)), name)
                for name in (*prompts.study.columns, *prompts.sent)
            ):
                raise InputError(
                    f'"{self.table}" holds the answers to another prompt or model, on other rows. '
                    "Pick another name for --out, so that they are not lost."
                )
            kept = [name for other in others for name in companions(other) if name in old]
            blank = {companion(name, "status"): NOT_ASKED for name in others}
            rows = replace(rows, whole=rows.whole.join(old[kept]).fillna(blank))
        asking = prompts.asking.replace(asked={**asked, **prompts.asking.asked})
        return rows, replace(prompts, frame=rows.frame, asking=asking)

    def write(self, study: Study, rows: Rows, prompts: Prompts, filled: Filled) -> None:
        frame = rows.with_columns(filled)
        settings = answered_study(study, frame, prompts, filled).to_json().encode()
        for path, content in ((self.table, as_text_file(frame)), (self.settings, settings)):
            draft = path.with_name(f"{path.name}.part")
            draft.write_bytes(content)
            draft.replace(path)


def _words(frame: pd.DataFrame, name: str) -> list[list[str]]:
    return [text.split() for text in cell_texts(frame[name])]
