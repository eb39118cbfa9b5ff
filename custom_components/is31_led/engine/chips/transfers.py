"""Plans the I2C transfers that change a chip's registers with the fewest bytes on the bus.

A transfer writes consecutive registers, and costs two bytes besides their values. Two changes
that lie close together are therefore cheaper as one transfer, even though that rewrites the
unchanged registers between them. The I2C drivers use these functions.
"""

from collections.abc import Mapping
from functools import cache
import re

from ..bus.registers import Transfers

_OVERHEAD_BYTES = 2  # a transfer starts with the chip's address and a register number
# A run of unchanged registers (as zeros) that costs more to rewrite than a new transfer does.
_GAP_WORTH_SKIPPING = bytes(_OVERHEAD_BYTES + 1)
_WORD_BYTES = 2  # the longest write of an adapter that has no block writes
_FEW_CHANGES = 6  # two RGB lights


def plan_transfers(
    known: Mapping[int, int], wanted: Mapping[int, int], max_length: int
) -> Transfers:
    """Return the transfers that change the `known` register values into the `wanted` ones.

    `wanted` must be in ascending order of registers. A register that is not in `wanted` is never
    written. No transfer has more than `max_length` values.
    """
    if wanted.items() <= known.items():
        return []
    registers = list(wanted)
    values = list(wanted.values())
    changed = [
        index for index, register in enumerate(registers) if known.get(register) != values[index]
    ]
    transfers = []
    # The transfer being built is values[start:end]. Each change extends it or starts a new one.
    start = changed[0]
    end = start + 1
    for index in changed[1:]:
        consecutive = registers[index] - registers[start] == index - start
        if not consecutive or index - start >= max_length or index - end > _OVERHEAD_BYTES:
            transfers.append((registers[start], values[start:end]))
            start = index
        end = index + 1
    transfers.append((registers[start], values[start:end]))
    return transfers


def plan_frame(
    old_pwm: bytes | None,
    new_pwm: bytes,
    pwm_register: int,
    update_register: int,
    max_length: int,
    *,
    moving: bool = False,
) -> Transfers:
    """Return the transfers for the changed PWM registers, and last for the update register.

    `old_pwm` is None if the chip's PWM registers are unknown. `pwm_register` is the first of them.

    This runs for every frame. Most frames change a single run of registers, so that case is
    found with fast operations on bytes. Only the other frames need `plan_transfers`.

    `moving` means that a fade or an effect is running. Scattered changes are then sent as one
    block: on a busy machine, each further transfer would delay the frame by another wait for
    the interpreter lock.
    """
    size = len(new_pwm)
    block = range(0)  # the indexes to write whether or not they have changed
    if old_pwm:
        # `changes` has a zero byte for each unchanged register.
        changes = (int.from_bytes(old_pwm) ^ int.from_bytes(new_pwm)).to_bytes(size)
        start = size - len(changes.lstrip(b"\0"))
        # If the update register directly follows the PWM registers, the run goes on to include it.
        update_follows_pwm = update_register == pwm_register + size
        run = changes[start:] + b"\1" if update_follows_pwm else changes.strip(b"\0")
        if 0 < len(run) <= max_length and _GAP_WORTH_SKIPPING not in run:
            transfer = (pwm_register + start, (new_pwm + b"\0")[start : start + len(run)])
            return (transfer,) if update_follows_pwm else (transfer, (update_register, b"\0"))
        if moving and max_length > _WORD_BYTES:
            block = range(start, len(changes.rstrip(b"\0")))
    known = {
        pwm_register + index: value
        for index, value in enumerate(old_pwm or b"")
        if index not in block
    }
    wanted = dict(enumerate(new_pwm, pwm_register)) | {update_register: 0}
    return plan_transfers(known, wanted, max_length)


def plan_matrix_frame(
    old_pwm: bytes | None, new_pwm: bytes, pwm_register: int, max_length: int
) -> Transfers:
    """Return the transfers for the changed PWM registers of a chip without an update register.

    The three colours of a light lie far apart in a matrix. A few changes are therefore sent as
    short transfers, which saves bytes. More changes are sent in as few transfers as possible,
    which saves system calls, and lets the colours of a light change closer together in time.
    """
    size = len(new_pwm)
    # `changes` has a zero byte for each unchanged register.
    changes = b"\1" * size
    if old_pwm:
        changes = (int.from_bytes(old_pwm) ^ int.from_bytes(new_pwm)).to_bytes(size)
    if size - changes.count(0) <= _FEW_CHANGES:
        max_length = min(max_length, _OVERHEAD_BYTES + 2)  # two changes and a gap worth rewriting
    return [
        (pwm_register + run.start(), new_pwm[run.start() : run.end()])
        for run in _run_pattern(max_length).finditer(changes)
    ]


@cache
def _run_pattern(max_length: int) -> re.Pattern[bytes]:
    """Return a pattern for as many bytes as fit, of which the first and the last are not zero."""
    return re.compile(rb"(?=[^\0]).{1,%d}(?<=[^\0])" % max_length, re.DOTALL)
