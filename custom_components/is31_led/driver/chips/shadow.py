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
    transfers: list[tuple[int, list[int]]] = []
    first, values = 0, list[int]()
    for register, value in wanted.items():
        if known.get(register) == value:
            continue
        following = first + len(values)
        if values and register - first < longest:
            if register == following:
                values.append(value)
                continue
            gap = range(following, register)
            if len(gap) <= _OVERHEAD_BYTES and all(each in wanted for each in gap):
                values += [*(wanted[each] for each in gap), value]
                continue
        first, values = register, [value]
        transfers.append((first, values))
    return transfers
