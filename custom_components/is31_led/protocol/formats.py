"""The tag and the JSON keys of every engine record that is sent to a node or stored.

Each line reads `define_format(Class, "tag", field_name="json_key", ...)`. The texts in quotes
are a promise to users: released nodes send them, and stored files hold them. Never change one.
Python names may change freely. A new field needs a key here and a default value in its class.

Enum values, and the keys of the `Changes` dictionary, are written as their definitions spell them.
"""

from ..driver.chips.base import Verdict
from ..driver.chips.settings import Settings
from ..driver.controller import Status
from ..driver.errors import WireError
from ..driver.wires.adapters import Identity
from ..driver.wires.gpio import Pin
from ..render.fixture import Fixture
from ..render.layers import Alerting, Flashing, Holding
from ..render.long_fades import Remainder
from ..render.look import Alert, Change, ClearAlert, Dim, Flash, Hold, Look, Place, Stop, Tuning
from ..render.motion import Motion
from ..render.scene import Marker
from ..render.track import Easing, Playing, Track
from ..station.access import Inventory
from ..station.connection import Connection, Spot
from ..station.requests import (
    Adjust,
    Inspect,
    Inspection,
    JudgeLeds,
    Locate,
    Mark,
    Probe,
    Release,
    Resolve,
    SetUp,
    SimulateFault,
    Steer,
    Survey,
    SwitchOff,
    TryLine,
)
from .codec import define_format
from .messages import Claim, Envelope, Ping, Pong, Presence, Report

# The four messages, and the ping.
define_format(
    Presence,
    "presence",
    protocols="protocols",
    version="version",
    run="run",
    online="online",
    revision="revision",
)
define_format(
    Envelope,
    "envelope",
    protocol="protocol",
    id="id",
    request="request",
    run="run",
    expires="expires",
    lead="lead",
    claim="claim",
)
define_format(Ping, "ping")
define_format(
    Claim,
    "claim",
    session="session",
    stance="stance",
    follows="follows",
    chip_ids="chip_ids",
    tenure="tenure",
)
define_format(
    Report,
    "report",
    run="run",
    serial="serial",
    id="id",
    answer="answer",
    error="error",
    statuses="statuses",
    taken="taken",
)
define_format(Pong, "pong", time="time", lead="lead", chip_ids="chip_ids", revision="revision")

# Requests to a hub, and their answers.
define_format(Survey, "survey")
define_format(Resolve, "resolve", connection="connection")
define_format(
    Connection,
    "connection",
    chip="chip",
    wire="wire",
    path="path",
    position="position",
    adapter="adapter",
    overruled="overruled",
)
define_format(Locate, "locate", connection="connection", chip_id="chip_id")
define_format(Probe, "probe", connection="connection", chip_id="chip_id")
define_format(TryLine, "try_line", pin="pin", held="held")
define_format(
    SetUp,
    "set_up",
    chip_id="chip_id",
    connection="connection",
    settings="settings",
    fixtures="fixtures",
    motions="motions",
    verdicts="verdicts",
    afresh="afresh",
)
define_format(Steer, "steer", chip_id="chip_id", commands="commands", start="start")
define_format(Adjust, "adjust", chip_id="chip_id", currents="currents")
define_format(Mark, "mark", chip_id="chip_id", output="output")
define_format(JudgeLeds, "judge_leds", chip_id="chip_id")
define_format(SimulateFault, "simulate_fault", chip_id="chip_id", output="output", fault="fault")
define_format(Inspect, "inspect", chip_id="chip_id")
define_format(Release, "release", chip_id="chip_id")
define_format(
    SwitchOff, "switch_off", chip_id="chip_id", connection="connection", settings="settings"
)
define_format(Inventory, "inventory", buses="buses", ports="ports", gpio_chips="gpio_chips")
define_format(Spot, "spot", bus="bus", position="position")
define_format(
    Inspection, "inspection", diagnostics="diagnostics", emitted="emitted", faults="faults"
)

# A chip's settings and status.
define_format(Identity, "identity", name="name", location="location")
define_format(Pin, "pin", chip="chip", line="line")
define_format(
    Settings,
    "settings",
    unused_outputs="unused_outputs",
    currents="currents",
    resistor="resistor",
    current_limit="current_limit",
    idle_shutdown="idle_shutdown",
    sdb="sdb",
    pwm_frequency="pwm_frequency",
    resend="resend",
    pwm_mode="pwm_mode",
    phase_delay="phase_delay",
    sleep_mode="sleep_mode",
    output_power_saving="output_power_saving",
    dc_outputs="dc_outputs",
    spread_spectrum="spread_spectrum",
    spread_range="spread_range",
    spread_cycle="spread_cycle",
    spread_sync="spread_sync",
)
define_format(Verdict, "verdict", open="open", short="short")
define_format(WireError, "wire_error", cause="cause", place="place", detail="detail")
define_format(
    Status, "status", motions="motions", marker="marker", verdicts="verdicts", outage="outage"
)

# Lights and their commands. The saved state of a chip uses these records too.
define_format(
    Fixture,
    "fixture",
    kind="kind",
    outputs="outputs",
    curve="curve",
    kelvins="kelvins",
    balance="balance",
    lowest="lowest",
    highest="highest",
    dimmable="dimmable",
)
define_format(
    Motion,
    "motion",
    look="look",
    levels="levels",
    colors="colors",
    playing="playing",
    easing="easing",
    turn="turn",
    flashing="flashing",
    hold="hold",
    alerts="alerts",
)
define_format(
    Look,
    "look",
    on="on",
    brightness="brightness",
    color="color",
    effect="effect",
    fill="fill",
    place="place",
    tuning="tuning",
    level="level",
)
define_format(Place, "place", index="index", count="count", row="row")
define_format(
    Tuning,
    "tuning",
    speed="speed",
    reverse="reverse",
    palette="palette",
    colors="colors",
    origin="origin",
)
define_format(
    Playing,
    "playing",
    effect="effect",
    start="start",
    place="place",
    rate="rate",
    reverse="reverse",
)
define_format(Easing, "easing", gain="gain", mix="mix", start="start", end="end")
define_format(Flashing, "flashing", phases="phases", start="start", end="end")
define_format(
    Holding,
    "holding",
    track="track",
    until="until",
    lag="lag",
    span="span",
    transition="transition",
    retouched="retouched",
    place="place",
)
define_format(
    Track,
    "track",
    look="look",
    levels="levels",
    colors="colors",
    playing="playing",
    easing="easing",
    turn="turn",
)
define_format(Alerting, "alerting", track="track", until="until", id="id", priority="priority")
define_format(
    Change,
    "change",
    changes="changes",
    transition="transition",
    flash="flash",
    delay="delay",
    place="place",
    manner="manner",
)
define_format(Flash, "flash", seconds="seconds", changes="changes")
define_format(Dim, "dim", up="up", duration="duration", place="place")
define_format(Stop, "stop")
define_format(Hold, "hold", change="change", seconds="seconds", lag="lag", span="span")
define_format(
    Alert,
    "alert",
    id="id",
    seconds="seconds",
    changes="changes",
    priority="priority",
    place="place",
)
define_format(ClearAlert, "clear_alert", id="id")
define_format(Marker, "marker", output="output", start="start")
define_format(Remainder, "remainder", levels="levels", colors="colors")
