"""Generative Augmented Inference: a few human answers, many AI answers, intervals that hold."""

from gai_core.analysis import Result
from gai_core.api import analyse, backtest, guess_study, plan, segments, utilities
from gai_core.errors import InputError
from gai_core.settings.study import Study
from gai_core.tables.read import read_table
from gai_core.version import __version__

__all__ = [
    "InputError",
    "Result",
    "Study",
    "__version__",
    "analyse",
    "backtest",
    "guess_study",
    "plan",
    "read_table",
    "segments",
    "utilities",
]
