"""From a file, or two, to one tidy table."""

import io
from os import PathLike
from pathlib import Path

import pandas as pd

from gai_core.data.table import SourceFile, Table
from gai_core.errors import InputError
from gai_core.reading import Reading

Source = str | PathLike[str] | SourceFile


def read_table(
    source: Source,
    reading: Reading | None = None,
    *,
    ai_file: Source | None = None,
    embeddings: Source | None = None,
) -> Table:
    """Read a clean CSV file or workbook."""
    if ai_file is not None or embeddings is not None:
        raise InputError("Only one file can be read. Put every column in it.")
    if not isinstance(source, SourceFile):
        try:
            source = SourceFile(Path(source).name, Path(source).read_bytes())
        except OSError as error:
            raise InputError(f'"{source}" cannot be opened: {error.strerror}.') from None
    stream = io.BytesIO(source.content)
    if source.content.startswith(b"PK"):
        frame = pd.read_excel(stream, engine="calamine", keep_default_na=False, na_values=[""])
    else:
        frame = pd.read_csv(stream, keep_default_na=False, na_values=[""])
    return Table(frame, reading=reading or Reading())
