"""What every check returns."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Check:
    """A pass or a warning. `advice` says what to do about a warning, and `details` is text."""

    question: str
    passed: bool
    summary: str
    advice: str
    details: pd.DataFrame

    @property
    def warning(self) -> str:
        return f"{self.question} {self.summary} {self.advice}"
