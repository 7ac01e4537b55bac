"""Put text, tables, charts and progress on the page. Users' text appears as typed."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pandas as pd
import streamlit as st

from gai_core.engine.arrays import Progress
from gai_core.reports.charts import Chart
from gai_core.reports.figures import figure
from gai_core.reports.tables import ReportTable

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit makes emoji, arrows and links out of these even when they are escaped.
_REWRITTEN = re.compile(r"(:(?=[\w/+-])|@|www(?=\.)|-(?=[->])|[<>~](?==)|<(?=-))", re.IGNORECASE)
_WORD_JOINER = "\u2060"
_ROW_HEIGHT = 35
_PICTURE, _FORMATS = "picture format", ("PNG", "SVG")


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


def full_table(found: ReportTable) -> None:
    """Every row in view, with levels under their attribute."""
    frame, lines, heading = found.texts().map(plain), [], None
    names = 2 if "Level" in found.headers[:2] else 1
    for first, *rest in frame.itertuples(index=False):
        level, cells = (rest[0], rest[1:]) if names == 2 else ("", rest)
        if level and first != heading:
            lines.append([f"**{first}**", *("" for _ in cells)])
        label = f"\u2003{level}" if level else f"**{first}**" if names == 2 else first
        # An interval goes under its figure, so that five methods fit across the page.
        lines.append(
            [label, *(re.sub(r" (\\\(.*)", r"  \n:gray[:small[\1]]", each) for each in cells)]
        )
        heading = first
    st.caption(plain(found.caption))
    st.table(
        pd.DataFrame(lines, columns=[" ", *map(plain, found.headers[names:])]).set_index(" "),
        border="horizontal",
    )


def picture_format() -> None:
    """One choice for every chart of the app."""
    picked = st.radio(
        "The camera above any chart saves it as",
        _FORMATS,
        index=_FORMATS.index(st.session_state.get(_PICTURE, _FORMATS[0])),
        key=f"{_PICTURE} control",
        horizontal=True,
    )
    st.session_state[_PICTURE] = picked


def chart(described: Chart, key: str, *, titled: bool = True) -> None:
    """A chart under its title. Its toolbar saves it as a picture."""
    if titled:
        st.subheader(plain(described.title), anchor=False)
    drawn, kind = figure(described), st.session_state.get(_PICTURE, _FORMATS[0])
    picture = {"format": kind.lower(), "filename": key, "scale": 1 if kind == "SVG" else 2}
    config = {
        "displayModeBar": True,
        "displaylogo": False,
        "modeBarButtons": [["toImage", "resetScale2d"]],
        "toImageButtonOptions": picture,
    }
    st.plotly_chart(drawn, key=f"chart {key}", config=config, height=drawn.layout.height)


def preload_charts() -> None:
    """An unseen chart has the browser load Plotly, which takes seconds, before a page needs it."""
    with st.container(key="unseen"):
        st.plotly_chart({"data": [{"type": "scatter"}], "layout": {"template": "none"}})


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A progress callback whose bar appears at its first call, and goes at the end."""
    place = st.empty()

    def report(done: float, doing: str) -> None:
        place.progress(min(max(done, 0.0), 1.0), plain(doing))

    yield report
    place.empty()
