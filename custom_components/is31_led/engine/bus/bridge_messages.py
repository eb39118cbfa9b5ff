"""The messages to a bridge and its answers, as bytes. They travel as hexadecimal text.

esphome/components/is31_bridge/player.h describes the format. `bridge_device.py` and the ESPHome
transport use this module.
"""

from enum import IntEnum
from math import ceil
import re
from struct import Struct
from typing import NamedTuple

from ..errors import ChipError, ErrorCause
from .registers import Transfers

MAX_BODY_BYTES = 3800  # with its headers, a message must fit into 7680 characters

# The protocol's revision in release 0.3.0. It has no claims, no sequences and no long frames.
REVISION_0_3_0 = 1

_SLOT_BYTES = 53  # a frame takes one slot of the bridge's memory for this many bytes
_VERSION = b"\x01"
_REQUEST_HEADER = Struct(">BBI")  # kind, I2C address, deadline
_CLAIM = Struct(">BBIII")  # kind, mode, session, previous session, home
_DUE_TIME = Struct(">I")
_ANSWER = Struct(">xBIH")  # outcome, the bridge's time, value
_ANSWER_PATTERN = re.compile(rf"{_VERSION.hex()}0[0-9a][0-9a-f]{{12}}")

NO_REST_FRAME = bytes(_DUE_TIME.size + 1)  # a frame of size 0


class Kind(IntEnum):
    """The kinds of message."""

    HELLO = 0  # asks for the capacity of the queue
    TRANSFER = 1  # one I2C transfer, at once
    REPLACE = 2  # frames that replace those queued for the address
    APPEND = 3  # frames that follow those queued for the address
    CLAIM = 4  # says which Home Assistant sends the rest of the message
    SEQUENCE = 5  # several I2C transfers at once, with no frame between them


class ClaimMode(IntEnum):
    """What a Home Assistant wants of a bridge."""

    USE = 0
    STANDBY = 1  # it knows of another owner, and uses the bridge only while that one is away
    TAKE_OVER = 2
    RELEASE = 3  # it has no chips on the bridge any more


class Outcome(IntEnum):
    """The results that a bridge reports. All after RETRIED are failures."""

    DONE = 0
    RETRIED = 1  # done, but not at the first try
    NO_ANSWER = 2
    BUS_STUCK = 3
    BUS_ERROR = 4
    OTHER_VERSION = 5
    MALFORMED = 6
    FORBIDDEN = 7  # the bridge's configuration does not allow the address
    UNTIMELY = 8  # the deadline has passed, or a time is too far ahead
    FULL = 9
    TAKEN = 10  # another Home Assistant owns the bridge


class Answer(NamedTuple):
    """A bridge's answer to one message."""

    outcome: Outcome
    time_ms: int  # on the bridge's clock, when the message arrived
    value: int


def pack_request(kind: Kind, address: int, deadline_ms: int, body: bytes) -> bytes:
    """Return a message about one I2C address."""
    return _VERSION + _REQUEST_HEADER.pack(kind, address, deadline_ms) + body


def pack_claim(mode: ClaimMode, session: int, previous_session: int, home: int) -> bytes:
    """Return a message that holds only a claim. The value of its answer is the revision."""
    return _VERSION + _CLAIM.pack(Kind.CLAIM, mode, session, previous_session, home)


def with_claim(claim: bytes, request: bytes) -> bytes:
    """Join the messages of `pack_claim` and of `pack_request` into one."""
    return claim + request.removeprefix(_VERSION)


def pack_writes(transfers: Transfers) -> bytes:
    """Return register writes, each with its length in front, and their total size before them."""
    writes = b"".join(bytes((1 + len(values), register, *values)) for register, values in transfers)
    return bytes((len(writes),)) + writes


def slot_count(transfers: Transfers) -> int:
    """Return how many slots of a bridge's memory a frame takes."""
    return ceil(pack_writes(transfers)[0] / _SLOT_BYTES)


def pack_frame(due_ms: int, transfers: Transfers) -> bytes:
    """Return a frame: the writes that the bridge makes at a time on its clock."""
    return _DUE_TIME.pack(due_ms) + pack_writes(transfers)


def parse_answer(text: str, bus: str) -> Answer:
    """Return the content of an answer. Raise ChipError if it is of another protocol."""
    if not _ANSWER_PATTERN.fullmatch(text):
        raise ChipError(ErrorCause.BRIDGE_INCOMPATIBLE, bus)
    outcome, time_ms, value = _ANSWER.unpack(bytes.fromhex(text))
    return Answer(Outcome(outcome), time_ms, value)
