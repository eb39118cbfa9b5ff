"""The MQTT topics of a node, and the messages on them. Both Home Assistant and the node use this.

Released nodes send these messages, so their meaning and their defaults must never change. Their
JSON keys are in `formats.py`. A run is the time from one start of a node to its end, and a session
is the same for Home Assistant.
"""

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
MAX_MESSAGE_BYTES = 128 * 1024
LEASE_SECONDS = 12  # an owner that is silent for this long is away; it covers two pings
NODE_NAME = re.compile(r"[a-z0-9][a-z0-9_-]{0,62}")

# The last level of each topic.
PRESENCE = "presence"  # a `Presence`, from the node
REQUEST = "request"  # an `Envelope`, from Home Assistant
REPORT = "report"  # a `Report`, from the node
CLAIM = "claim"  # a `Claim`, between Home Assistants, because a node of 0.2.0 knows no owner


def topic(node: str, kind: str) -> str:
    """Return one of a node's topics."""
    return f"is31_led/{node}/{kind}"


@dataclass(frozen=True)
class Presence:
    """A retained message that says whether a node is online. It is also the node's last will.

    Every version of the protocol must be able to read it.
    """

    protocols: tuple[int, ...]  # the protocol versions that the node speaks
    version: str  # the node's release, such as "0.3.0"
    run: str  # a random id, new at each start of the node
    online: bool  # False in the last will, and after a clean stop
    revision: int = REVISION_0_2_0  # the newest revision that the node understands


@dataclass(frozen=True)
class Pong:
    """A node's answer to a `Ping`."""

    time: float  # seconds on the node's monotonic clock, when the ping arrived
    clock_offset: float  # the `Envelope.clock_offset` that the node is using
    chip_ids: tuple[str, ...]  # the running chips; empty if another Home Assistant owns the node
    revision: int = REVISION_0_2_0  # the newest revision that the node understands


@dataclass(frozen=True)
class Ping(requests.Request[Pong]):
    """A request for a node's time and running chips.

    Every node with the name answers, whichever run is addressed. That reveals a restart, and also
    a second node with the same name.
    """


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

    OBSERVE = "watches"  # it has no chips on the node, and does not want to own it
    STANDBY = "defers"  # it knows of another owner, and uses the node only while that one is away
    USE = "uses"  # it wants to own the node, unless another Home Assistant does
    TAKE_OVER = "takes"  # its user has chosen to take the node from its owner


@dataclass(frozen=True)
class Claim:
    """The identity of a Home Assistant, and what it wants of a node. See `node/ownership.py`.

    No stored id can serve as the identity, because a restored backup has all the same ids.
    """

    session: str  # a random id, new at each start of Home Assistant
    mode: ClaimMode = ClaimMode.USE  # what it wants of the node
    previous_session: str | None = None  # its previous session, if that stopped cleanly
    chip_ids: tuple[str, ...] = ()  # its chips on this node; a restored backup has the same
    held_seconds: float = 0  # seconds it has had the node; on a node of 0.2.0, the longer one wins


@dataclass(frozen=True)
class Envelope:
    """The message that carries a request. A node carries it out at most once, and never late."""

    protocol: int  # the protocol version that the sender speaks
    id: str  # unique to this request, and repeated in the answer
    request: AnyRequest  # what to do
    run: str = ""  # the only run of the node that may carry the request out
    expires: float = 0  # the deadline, in seconds on the node's monotonic clock
    clock_offset: float = 0  # seconds by which Home Assistant's clock is ahead of the node's
    claim: Claim | None = None  # who is asking; release 0.2.0 sends none


@dataclass(frozen=True)
class Report:
    """A message from a node, with the answer to a request, changed chip statuses, or both."""

    run: str  # the run of the node that sent it
    serial: int  # counts the run's reports, so that a lost or repeated one is noticed
    id: str = ""  # the request that it answers; empty if it only carries statuses
    answer: Any = None  # still encoded, because only the request tells its type
    error: ChipError | None = None  # why the request failed
    statuses: dict[str, ChipStatus] = field(default_factory=dict)  # those that changed, by chip id
    taken: bool = False  # the sender of the request may not use the node


def answer_type(request: requests.Request[Any]) -> Any:
    """Return the type that a request's class declares for its answer."""
    return get_args(get_original_bases(type(request))[0])[0]


def dump(message: Presence | Envelope | Report | Claim) -> bytes:
    """Return a message as an MQTT payload."""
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
