"""Settings that change how results are shown, and never the estimates."""

from gai_core.settings import Settings


class Decisions(Settings):
    """What the conjoint and pricing figures are asked about."""


class Report(Settings):
    """How exports look."""
