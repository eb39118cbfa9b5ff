"""The two ways in which a value that came over the network is checked."""

from collections.abc import Iterable

from .codec import MalformedError


def require(condition: object, what: str) -> None:
    """Raise MalformedError unless a condition holds."""
    if not condition:
        raise MalformedError(f"bad {what}")


def within(values: Iterable[float], least: float, most: float, what: str) -> None:
    """Raise MalformedError unless all values lie in a range."""
    require(all(least <= value <= most for value in values), what)
