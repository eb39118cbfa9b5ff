"""The messages between Home Assistant and a node. Field names and defaults are a promise."""

from dataclasses import dataclass, field
from enum import StrEnum
import json
import re
from types import get_original_bases
from typing import Any, get_args

from ..driver.controller import Status
from ..driver.errors import WireError
from ..station import requests
from .codec import MalformedError, decode, encode
from .revisions import FIRST

PROTOCOL = 1
LARGEST_MESSAGE = 128 * 1024  # bytes
LEASE = 12  # seconds of silence after which a node's owner counts as away; over two pings
NAME = re.compile(r"[a-z0-9][a-z0-9_-]{0,62}")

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
    revision: int = FIRST


@dataclass(frozen=True)
class Pong:
    """Who is there."""

    time: float  # the node's monotonic seconds
    lead: float
    chip_ids: tuple[str, ...]
    revision: int = FIRST


@dataclass(frozen=True)
class Ping(requests.Request[Pong]):
    """Every node of the name answers this, whichever run it is addressed to."""


type AnyRequest = (
    Ping
    | requests.Survey
    | requests.Resolve
    | requests.Locate
    | requests.Probe
    | requests.TryLine
    | requests.SetUp
    | requests.Steer
    | requests.Adjust
    | requests.Mark
    | requests.JudgeLeds
    | requests.SimulateFault
    | requests.Inspect
    | requests.Release
    | requests.SwitchOff
)


# These only read, so any Home Assistant may ask them of any node.
LOOKS = (requests.Survey, requests.Resolve, requests.Locate)


class Stance(StrEnum):
    """What a Home Assistant wants of a node."""

    WATCHES = "watches"
    DEFERS = "defers"  # it has met the owner, and only stands in while that is away
    USES = "uses"
    TAKES = "takes"  # its user says so


@dataclass(frozen=True)
class Claim:
    """Who is asking. A restored copy has all that its original stored, so no stored id will do."""

    session: str  # made up at each start
    stance: Stance = Stance.USES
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
    lead: float = 0  # seconds by which Home Assistant's monotonic clock is ahead of the node's
    claim: Claim | None = None  # release 0.2.0 makes none


@dataclass(frozen=True)
class Report:
    """An answer if it has an id, and the statuses that have changed, by chip."""

    run: str
    serial: int  # counts a run's reports, so that a lost or repeated one shows
    id: str = ""
    answer: Any = None
    error: WireError | None = None
    statuses: dict[str, Status] = field(default_factory=dict)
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
    if len(payload) > LARGEST_MESSAGE:
        raise MalformedError(f"over {LARGEST_MESSAGE} bytes")
    try:
        data = json.loads(payload)
    except (ValueError, RecursionError) as error:
        raise MalformedError("not JSON") from error
    message: T = decode(kind, data)
    return message
