"""A copy of a chip's registers, from which the cheapest transfers are planned."""

from collections.abc import Mapping

# A transfer starts with the chip's address and a register number.
_OVERHEAD_BYTES = 2


def plan(
    known: Mapping[int, int], wanted: Mapping[int, int], longest: int
) -> list[tuple[int, list[int]]]:
    """Return (first register, values) for the transfers that make `known` as `wanted`.

    `wanted` ascends. Unchanged registers are sent along where that costs no more than
    a new transfer; a register outside `wanted` is never touched.
    """
    if wanted.items() <= known.items():
        return []
    registers, values = list(wanted), list(wanted.values())
    first, *changed = [i for i, each in enumerate(registers) if known.get(each) != values[i]]
    transfers, end = [], first + 1
    for index in changed:
        consecutive = registers[index] - registers[first] == index - first
        if not consecutive or index - first >= longest or index - end > _OVERHEAD_BYTES:
            transfers.append((registers[first], values[first:end]))
            first = index
        end = index + 1
    return [*transfers, (registers[first], values[first:end])]
