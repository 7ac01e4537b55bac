"""A file as it arrives, and the tidy table that it becomes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from gai_core.reading import Reading


@dataclass(frozen=True)
class SourceFile:
    """A file's name and bytes, as an upload gives them."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, eq=False)
class Table:
    """A tidy table, and how it was read.

    `reading` holds the settings as resolved, guesses included. `roles` holds the `Study`
    fields that the layout settles; it is empty for a plain table.
    """

    frame: pd.DataFrame
    notes: tuple[str, ...] = ()
    reading: Reading = field(default_factory=Reading)
    roles: Mapping[str, str] = field(default_factory=dict)
