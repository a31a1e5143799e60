"""How long work tells its caller where it is."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with the current step in words and the share of all the work done, 0 to 1."""


def silent(step: str, share: float) -> None:
    """Report progress to nobody."""
