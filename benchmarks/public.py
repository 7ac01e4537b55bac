"""The public data sets, which lie in ../shared/data beside the checkout."""

import platform
from pathlib import Path

import pandas as pd
from joblib import cpu_count

from gai_core import Study, read_table

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data"


def complete(name: str) -> tuple[pd.DataFrame, Study]:
    """A set with every human answer, and its study."""
    if not FOLDER.is_dir():
        raise SystemExit("This benchmark needs the public data sets in ../shared/data.")
    study = Study.from_json((FOLDER / f"{name}.json").read_bytes())
    return read_table(FOLDER / f"{name}_complete.csv").frame, study


def machine() -> str:
    return f"{platform.machine()}, {cpu_count()} cores, Python {platform.python_version()}"


def print_table(title: str, lines: list[dict[str, str]]) -> None:
    """As Markdown, ready for the docs."""
    rows = [list(lines[0]), ["---"] * len(lines[0]), *(list(line.values()) for line in lines)]
    print(f"\n{title}\n", *(f"| {' | '.join(row)} |" for row in rows), sep="\n", flush=True)
