"""What the user is told about their data."""

from dataclasses import dataclass, field

import numpy as np

from gai_core.engine.arrays import Integers
from gai_core.errors import listed


@dataclass
class Remarks:
    """`notes` say what was done. `warnings` bear on whether the results can be trusted."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def example_rows(positions: Integers) -> str:
    """`rows 3, 8 and 12`, counted from the first row under the header."""
    numbers = np.unique(positions) + 1
    shown = [f"{number:,}" for number in numbers[:3]]
    if len(numbers) > 3:
        shown.append(f"{len(numbers) - 3:,} more")
    return f"row{'s' * (len(numbers) > 1)} {listed(shown)}"
