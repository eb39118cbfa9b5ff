"""Home Assistant puts a device's present area and name into a new id. An output's must match."""

from collections.abc import Iterable
import re
from statistics import mode

from homeassistant.helpers import entity_registry as er

_OF_AN_OUTPUT = re.compile(r"(?P<before>.+_)(?P<output>\d+)(?P<after>_\D+)?")


def id_like_siblings(unique_id: str, registered: Iterable[er.RegistryEntry]) -> str | None:
    """Return the id for an output's entity that most of the other outputs' suggest, if any do."""
    if not (own := _OF_AN_OUTPUT.fullmatch(unique_id)):
        return None
    suggested = []
    for each in registered:
        its = _OF_AN_OUTPUT.fullmatch(each.unique_id)
        if its and its.group("before", "after") == own.group("before", "after"):
            number = rf"(?<=output_){its['output']}(?!\d)"
            entity_id, found = re.subn(number, own["output"], each.entity_id)
            if found:
                suggested.append(entity_id)
    return mode(suggested) if suggested else None
