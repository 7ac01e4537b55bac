"""How a file is read. A field left as None is guessed."""

from gai_core.settings import Settings


class Reading(Settings):
    """The choices that turn a file into a tidy table."""
