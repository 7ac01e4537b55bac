"""The gallery of simulated samples."""

import json
from pathlib import Path
from typing import Any

import streamlit as st

from gai_core import Study
from gai_core.files.source import SourceFile
from pages.widgets import state

_FOLDER = Path(__file__).resolve().parents[3] / "sample_data"
_PER_ROW = 3


def gallery() -> None:
    samples = list(json.loads((_FOLDER / "catalogue.json").read_bytes()).items())
    for start in range(0, len(samples), _PER_ROW):
        for column, (name, entry) in zip(st.columns(_PER_ROW), samples[start:], strict=False):
            card = column.container(border=True, height="stretch")
            card.markdown(f"**{entry['title']}**")
            card.caption(f"Simulated. {entry['description']}")
            with card.container(horizontal=True, vertical_alignment="center"):
                st.button("Open", key=f"open {name}", on_click=_open, args=(name, entry))
                st.download_button(
                    "Download as a template",
                    (_FOLDER / f"{name}.csv").read_bytes,
                    f"{name}.csv",
                    "text/csv",
                    key=f"download {name}",
                    type="tertiary",
                    on_click="ignore",
                )


def _open(name: str, entry: dict[str, Any]) -> None:
    study = Study.from_json((_FOLDER / f"{name}.json").read_bytes())
    files = state.Files(SourceFile(f"{name}.csv", (_FOLDER / f"{name}.csv").read_bytes()))
    state.load(files, study=study, sample=state.SampleInfo(entry["title"], study, entry["truth"]))
