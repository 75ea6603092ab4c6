"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done (0 to 1) and a few words. It may raise to cancel the work."""


def silent(share: float, doing: str) -> None:
    """The progress callback for callers who do not watch."""
