"""A copy of a chip's registers, from which the cheapest transfers are planned."""

from collections.abc import Mapping

from ..bus.registers import Transfers

# A transfer starts with the chip's address and a register number.
_OVERHEAD_BYTES = 2
_GAP_WORTH_SKIPPING = bytes(_OVERHEAD_BYTES + 1)
_WORD_BYTES = 2  # the most that an adapter without block writes takes


def plan(known: Mapping[int, int], wanted: Mapping[int, int], longest: int) -> Transfers:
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


def plan_frame(
    known: bytes | None, pwm: bytes, first: int, update: int, longest: int, *, moving: bool = False
) -> Transfers:
    """Plan the PWM registers from `first` on, and last the update register, which shows them.

    While the light is `moving`, scattered changes go as one block: on a busy host, each
    further transfer would hold the frame up for another wait on the interpreter lock.
    """
    size, block = len(pwm), range(0)
    if known:
        # Most frames change one run of registers, which needs no search.
        changes = (int.from_bytes(known) ^ int.from_bytes(pwm)).to_bytes(size)
        start, joined = size - len(changes.lstrip(b"\0")), update == first + size
        run = changes[start:] + b"\1" if joined else changes.strip(b"\0")
        if 0 < len(run) <= longest and _GAP_WORTH_SKIPPING not in run:
            transfer = first + start, (pwm + b"\0")[start : start + len(run)]
            return (transfer,) if joined else (transfer, (update, b"\0"))
        if moving and longest > _WORD_BYTES:
            block = range(start, len(changes.rstrip(b"\0")))
    kept = {first + index: value for index, value in enumerate(known or b"") if index not in block}
    return plan(kept, dict(enumerate(pwm, first)) | {update: 0}, longest)
