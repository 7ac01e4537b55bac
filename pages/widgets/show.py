"""Put text, tables, charts and progress on the page. Users' text appears as typed."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pandas as pd
import streamlit as st

from gai_core.engine.arrays import Progress
from gai_core.reports.charts import Chart
from gai_core.reports.figures import figure

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit makes emoji, arrows and links out of these even when they are escaped.
_REWRITTEN = re.compile(r"(:(?=[\w/+-])|@|www(?=\.)|-(?=[->])|[<>~](?==)|<(?=-))", re.IGNORECASE)
_WORD_JOINER = "\u2060"
_ROW_HEIGHT = 35


def plain(text: object) -> str:
    """Text that Markdown shows as typed."""
    joined = _REWRITTEN.sub(rf"\1{_WORD_JOINER}", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\1", joined)


def error(problem: object) -> None:
    st.error(plain(problem), icon=":material/error:")


def warnings(messages: Iterable[str]) -> None:
    for message in messages:
        st.warning(plain(message), icon=":material/warning:")


def bullets(messages: Iterable[str]) -> None:
    if lines := [f"- {plain(message)}" for message in messages]:
        st.markdown("\n".join(lines))


def table(frame: pd.DataFrame, most_rows: int = 16) -> None:
    height = _ROW_HEIGHT * (min(len(frame), most_rows) + 1) + 3
    st.dataframe(frame, hide_index=True, height=height, row_height=_ROW_HEIGHT, placeholder="")


def chart(described: Chart, key: str, *, titled: bool = True) -> None:
    """A chart under its title. Its toolbar saves it as a picture, in the format picked below it."""
    if titled:
        st.subheader(plain(described.title), anchor=False)
    drawn, place = figure(described), st.container()
    with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
        st.caption("The camera above the chart saves it as", width="content")
        kind = st.segmented_control(
            "Picture format",
            ["PNG", "SVG"],
            default="PNG",
            key=f"format {key}",
            label_visibility="collapsed",
        )
    picture = {
        "format": (kind or "PNG").lower(),
        "filename": key,
        "scale": 1 if kind == "SVG" else 2,
    }
    config = {
        "displayModeBar": True,
        "displaylogo": False,
        "modeBarButtons": [["toImage", "resetScale2d"]],
        "toImageButtonOptions": picture,
    }
    place.plotly_chart(drawn, key=f"chart {key}", config=config, height=drawn.layout.height)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A progress callback whose bar appears at its first call, and goes at the end."""
    place = st.empty()

    def report(done: float, doing: str) -> None:
        place.progress(min(max(done, 0.0), 1.0), plain(doing))

    yield report
    place.empty()
