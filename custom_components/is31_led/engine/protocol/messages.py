"""The messages between Home Assistant and a node. Field names and defaults are a promise."""

from dataclasses import dataclass, field
from enum import StrEnum
import json
import re
from types import get_original_bases
from typing import Any, get_args

from ..errors import ChipError
from ..hub import requests
from ..hub.controller import ChipStatus
from .codec import MalformedError, decode, encode
from .revisions import REVISION_0_2_0

PROTOCOL = 1
MAX_MESSAGE_BYTES = 128 * 1024  # bytes
LEASE_SECONDS = 12  # seconds of silence after which a node's owner counts as away; over two pings
NODE_NAME = re.compile(r"[a-z0-9][a-z0-9_-]{0,62}")

# The last level of each topic.
PRESENCE, REQUEST, REPORT, CLAIM = "presence", "request", "report", "claim"


def topic(node: str, kind: str) -> str:
    """Return one of a node's topics."""
    return f"is31_led/{node}/{kind}"


@dataclass(frozen=True)
class Presence:
    """Retained, and the node's will. Every version of the protocol can read it."""

    protocols: tuple[int, ...]
    version: str
    run: str  # made up at each start
    online: bool
    revision: int = REVISION_0_2_0


@dataclass(frozen=True)
class Pong:
    """Who is there."""

    time: float  # the node's monotonic seconds
    clock_offset: float
    chip_ids: tuple[str, ...]
    revision: int = REVISION_0_2_0


@dataclass(frozen=True)
class Ping(requests.Request[Pong]):
    """Every node of the name answers this, whichever run it is addressed to."""


type AnyRequest = (
    Ping
    | requests.ListBuses
    | requests.ResolvePath
    | requests.Locate
    | requests.Probe
    | requests.CheckGpioLine
    | requests.SetUp
    | requests.SendCommands
    | requests.SetCurrents
    | requests.Identify
    | requests.DetectFaults
    | requests.SimulateFault
    | requests.Inspect
    | requests.Release
    | requests.SwitchOff
)


# These only read, so any Home Assistant may ask them of any node.
READ_ONLY_REQUESTS = (requests.ListBuses, requests.ResolvePath, requests.Locate)


class ClaimMode(StrEnum):
    """What a Home Assistant wants of a node."""

    OBSERVE = "watches"
    STANDBY = "defers"  # it has met the owner, and only stands in while that is away
    USE = "uses"
    TAKE_OVER = "takes"  # its user says so


@dataclass(frozen=True)
class Claim:
    """Who is asking. A restored copy has all that its original stored, so no stored id will do."""

    session: str  # made up at each start
    mode: ClaimMode = ClaimMode.USE
    follows: str | None = None  # the session that last stopped in good order
    chip_ids: tuple[str, ...] = ()  # its chips on this node, which a copy shares with its original
    tenure: float = 0  # seconds for which it has had a node that knows no owner


@dataclass(frozen=True)
class Envelope:
    """A request, which is carried out once, by one run of a node, and only while it is fresh."""

    protocol: int
    id: str
    request: AnyRequest
    run: str = ""
    expires: float = 0  # the node's monotonic seconds
    clock_offset: float = (
        0  # seconds by which Home Assistant's monotonic clock is ahead of the node's
    )
    claim: Claim | None = None  # release 0.2.0 makes none


@dataclass(frozen=True)
class Report:
    """An answer if it has an id, and the statuses that have changed, by chip."""

    run: str
    serial: int  # counts a run's reports, so that a lost or repeated one shows
    id: str = ""
    answer: Any = None
    error: ChipError | None = None
    statuses: dict[str, ChipStatus] = field(default_factory=dict)
    taken: bool = False  # the node is not the asker's to use


def answer_type(request: requests.Request[Any]) -> Any:
    """Return the type that a request's class declares for its answer."""
    return get_args(get_original_bases(type(request))[0])[0]


def dump(message: Presence | Envelope | Report | Claim) -> bytes:
    """Return a message's payload."""
    return json.dumps(encode(type(message), message), separators=(",", ":")).encode()


def load[T: (Presence, Envelope, Report, Claim)](
    kind: type[T], payload: str | bytes | bytearray
) -> T:
    """Return the message in a payload, or raise MalformedError."""
    if len(payload) > MAX_MESSAGE_BYTES:
        raise MalformedError(f"over {MAX_MESSAGE_BYTES} bytes")
    try:
        data = json.loads(payload)
    except (ValueError, RecursionError) as error:
        raise MalformedError("not JSON") from error
    message: T = decode(kind, data)
    return message
