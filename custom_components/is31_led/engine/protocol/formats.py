"""The tag and the JSON keys of every engine record that is sent to a node or stored.

Each line reads `define_format(Class, "tag", field_name="json_key", ...)`. The texts in quotes
are a promise to users: released nodes send them, and stored files hold them. Never change one.
Python names may change freely. A new field needs a key here and a default value in its class.

Enum values, and the keys of the `Changes` dictionary, are written as their definitions spell them.
"""

from ..bus.adapters import Identity
from ..bus.gpio import Pin
from ..chips.base import FaultStatus
from ..chips.settings import ChipSettings
from ..errors import ChipError
from ..hub.access import DeviceFiles
from ..hub.connection import BusAddress, Connection
from ..hub.controller import ChipStatus
from ..hub.requests import (
    CheckGpioLine,
    DetectFaults,
    Identify,
    Inspect,
    Inspection,
    ListBuses,
    Locate,
    Probe,
    Release,
    ResolvePath,
    SendCommands,
    SetCurrents,
    SetUp,
    SimulateFault,
    SwitchOff,
)
from ..render.animation import ActiveEffect, Animation, Crossfade
from ..render.commands import Alert, Change, ClearAlert, Dim, Flash, Hold, Stop
from ..render.fixture import Fixture
from ..render.layers import ActiveAlert, ActiveFlash, ActiveHold
from ..render.long_fades import SavedFade
from ..render.renderer import IdentifyBlink
from ..render.state import EffectSettings, LightState, RowPosition
from ..render.timeline import Timeline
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
    clock_offset="lead",
    claim="claim",
)
define_format(Ping, "ping")
define_format(
    Claim,
    "claim",
    session="session",
    mode="stance",
    previous_session="follows",
    chip_ids="chip_ids",
    held_seconds="tenure",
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
define_format(
    Pong, "pong", time="time", clock_offset="lead", chip_ids="chip_ids", revision="revision"
)

# Requests to a hub, and their answers.
define_format(ListBuses, "survey")
define_format(ResolvePath, "resolve", connection="connection")
define_format(
    Connection,
    "connection",
    chip="chip",
    interface="wire",
    path="path",
    address="position",
    adapter="adapter",
    overridden_checks="overruled",
)
define_format(Locate, "locate", connection="connection", chip_id="chip_id")
define_format(Probe, "probe", connection="connection", chip_id="chip_id")
define_format(CheckGpioLine, "try_line", pin="pin", held="held")
define_format(
    SetUp,
    "set_up",
    chip_id="chip_id",
    connection="connection",
    settings="settings",
    fixtures="fixtures",
    timelines="motions",
    fault_statuses="verdicts",
    replace_state="afresh",
)
define_format(SendCommands, "steer", chip_id="chip_id", commands="commands", start="start")
define_format(SetCurrents, "adjust", chip_id="chip_id", currents="currents")
define_format(Identify, "mark", chip_id="chip_id", output="output")
define_format(DetectFaults, "judge_leds", chip_id="chip_id")
define_format(SimulateFault, "simulate_fault", chip_id="chip_id", output="output", fault="fault")
define_format(Inspect, "inspect", chip_id="chip_id")
define_format(Release, "release", chip_id="chip_id")
define_format(
    SwitchOff, "switch_off", chip_id="chip_id", connection="connection", settings="settings"
)
define_format(DeviceFiles, "inventory", buses="buses", ports="ports", gpio_chips="gpio_chips")
define_format(BusAddress, "spot", bus="bus", address="position")
define_format(
    Inspection, "inspection", diagnostics="diagnostics", emitted="emitted", faults="faults"
)

# A chip's settings and status.
define_format(Identity, "identity", name="name", location="location")
define_format(Pin, "pin", chip="chip", line="line")
define_format(
    ChipSettings,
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
define_format(FaultStatus, "verdict", open="open", short="short")
define_format(ChipError, "wire_error", cause="cause", location="place", detail="detail")
define_format(
    ChipStatus,
    "status",
    timelines="motions",
    identify_blink="marker",
    fault_statuses="verdicts",
    outage="outage",
    loose_contact="loose_contact",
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
    Timeline,
    "motion",
    state="look",
    intensity_keyframes="levels",
    color_keyframes="colors",
    active_effect="playing",
    crossfade="easing",
    cascade_arrival="turn",
    active_flash="flashing",
    hold="hold",
    alerts="alerts",
)
define_format(
    LightState,
    "look",
    on="on",
    brightness="brightness",
    color="color",
    effect="effect",
    fill="fill",
    position="place",
    effect_settings="tuning",
    bar_level="level",
)
define_format(RowPosition, "place", index="index", count="count", row="row", ring="ring")
define_format(
    EffectSettings,
    "tuning",
    speed="speed",
    reverse="reverse",
    palette="palette",
    colors="colors",
    origin="origin",
)
define_format(
    ActiveEffect,
    "playing",
    effect="effect",
    start="start",
    position="place",
    rate="rate",
    reverse="reverse",
)
define_format(Crossfade, "easing", gain="gain", mix="mix", start="start", end="end")
define_format(ActiveFlash, "flashing", phases="phases", start="start", end="end")
define_format(
    ActiveHold,
    "holding",
    animation="track",
    until="until",
    return_delay="lag",
    row_return_delay="span",
    transition="transition",
    brightness_overridden="retouched",
    position="place",
)
define_format(
    Animation,
    "track",
    state="look",
    intensity_keyframes="levels",
    color_keyframes="colors",
    active_effect="playing",
    crossfade="easing",
    cascade_arrival="turn",
)
define_format(
    ActiveAlert,
    "alerting",
    animation="track",
    until="until",
    id="id",
    priority="priority",
    keep_level="keep_level",
)
define_format(
    Change,
    "change",
    changes="changes",
    transition="transition",
    flash="flash",
    delay="delay",
    position="place",
    mode="manner",
)
define_format(Flash, "flash", seconds="seconds", changes="changes")
define_format(Dim, "dim", up="up", duration="duration", position="place")
define_format(Stop, "stop")
define_format(
    Hold, "hold", change="change", seconds="seconds", return_delay="lag", row_return_delay="span"
)
define_format(
    Alert,
    "alert",
    id="id",
    seconds="seconds",
    changes="changes",
    priority="priority",
    position="place",
    keep_level="keep_level",
)
define_format(ClearAlert, "clear_alert", id="id")
define_format(IdentifyBlink, "marker", output="output", start="start")
define_format(SavedFade, "remainder", intensity_keyframes="levels", color_keyframes="colors")
