"""Generative Augmented Inference: a few human answers, many AI answers, intervals that hold."""

from importlib import import_module
from typing import TYPE_CHECKING

from gai_core.version import __version__

if TYPE_CHECKING:
    from gai_core.analysis import Result
    from gai_core.api import analyse, backtest, guess_study, plan, segments, utilities
    from gai_core.errors import InputError
    from gai_core.settings.study import Study
    from gai_core.tables.read import read_table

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
_HOMES = {
    "InputError": "errors",
    "Result": "analysis",
    "Study": "settings.study",
    "read_table": "tables.read",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Names load on first use, so that `gai` starts the server without waiting for pandas."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
