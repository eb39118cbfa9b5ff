"""Everything that drives LED chips without needing Home Assistant.

The integration runs this package inside Home Assistant. A node runs the same package on another
machine, where it is installed as `is31_led_node`. It must therefore work on Python 3.13.

The integration imports only the names in this file. They come in five groups:

- Running chips: a `Hub` runs the chips of one machine. `requests` lists all that a hub can be
  asked. A hub reports a `ChipStatus` for each chip, and raises `ChipError`.
- Describing chips: `MODELS`, `ChipSettings` and `Connection` say what a chip is and where it is.
- Describing lights: a `Fixture` is a light as it is wired. A `Command` changes a light, and a
  `Timeline` holds its `LightState` with its fades, hold and alerts. A `Renderer` turns the
  timelines of a chip into frames. `effects`, `palettes` and `long_fades` belong here too.
- Sending and storing: `codec`, `messages`, `revisions` and the two validation modules.
- The parts from which the ESPHome transport builds the hub of a bridge.

From the bottom up, the packages are `render` (what a light shows at a time), `bus` (I2C, serial
and GPIO), `chips` (registers), `simulator`, `hub`, `protocol` and `node`.
"""

from . import clock
from .bus import bridge_messages
from .bus.adapters import Identity
from .bus.bridge import BRIDGE_TIMEOUT, Bridge
from .bus.bridge_device import BridgeI2cDevice, PagedBridgeDevice
from .bus.gpio import Pin
from .chips.base import Chip, FaultStatus
from .chips.models import (
    MODELS,
    ChipModel,
    EightBitModel,
    I2cModel,
    Is31fl3018Model,
    MatrixModel,
    build_current_model,
    build_render_config,
)
from .chips.settings import FULL_CURRENT, PWM_MODES, SPREAD_CYCLES, SPREAD_RANGES, ChipSettings
from .errors import SAFETY_CHECK_CAUSES, ChipError, ErrorCause
from .hub import requests
from .hub.access import DeviceAccess, DeviceFiles
from .hub.bridge_controller import BridgeController
from .hub.connection import (
    BRIDGE_PREFIX,
    SIMULATED,
    BusAddress,
    Connection,
    Interface,
    build_i2c_chip,
)
from .hub.controller import ChipStatus, Controller
from .hub.hub import Hub
from .hub.worker import WorkerPool
from .protocol import codec, light_validation, messages, revisions, validation
from .rate_limited_logger import RateLimitedLogger
from .render import effects, long_fades, palettes
from .render.apply import power_on_timeline
from .render.commands import (
    EFFECT_SETTING_KEYS,
    Alert,
    Change,
    ChangeMode,
    Changes,
    ClearAlert,
    Command,
    Dim,
    Flash,
    Hold,
    Stop,
)
from .render.current_limit import Frame
from .render.fixture import Fixture
from .render.gamma import GAMMA_CURVES, MAX_BRIGHTNESS
from .render.gamuts import Color, ColorTempGamut, Rgb
from .render.kinds import KINDS, LightKind
from .render.layers import FOREVER_SECONDS, MAX_ALERT_ID_LENGTH, MAX_ALERTS, MAX_LAYER_SECONDS
from .render.renderer import IDENTIFY_SECONDS, RenderConfig, Renderer
from .render.state import (
    DEFAULT_EFFECT_SETTINGS,
    MAX_SPEED,
    MIN_SPEED,
    NORMAL_SPEED,
    SINGLE_LIGHT,
    EffectSettings,
    LightState,
    RowPosition,
)
from .render.timeline import EntityState, Timeline, fit_timelines
from .simulator import Fault, SimulatedChip

__all__ = [
    "BRIDGE_PREFIX",
    "BRIDGE_TIMEOUT",
    "DEFAULT_EFFECT_SETTINGS",
    "EFFECT_SETTING_KEYS",
    "FOREVER_SECONDS",
    "FULL_CURRENT",
    "GAMMA_CURVES",
    "IDENTIFY_SECONDS",
    "KINDS",
    "MAX_ALERTS",
    "MAX_ALERT_ID_LENGTH",
    "MAX_BRIGHTNESS",
    "MAX_LAYER_SECONDS",
    "MAX_SPEED",
    "MIN_SPEED",
    "MODELS",
    "NORMAL_SPEED",
    "PWM_MODES",
    "SAFETY_CHECK_CAUSES",
    "SIMULATED",
    "SINGLE_LIGHT",
    "SPREAD_CYCLES",
    "SPREAD_RANGES",
    "Alert",
    "Bridge",
    "BridgeController",
    "BridgeI2cDevice",
    "BusAddress",
    "Change",
    "ChangeMode",
    "Changes",
    "Chip",
    "ChipError",
    "ChipModel",
    "ChipSettings",
    "ChipStatus",
    "ClearAlert",
    "Color",
    "ColorTempGamut",
    "Command",
    "Connection",
    "Controller",
    "DeviceAccess",
    "DeviceFiles",
    "Dim",
    "EffectSettings",
    "EightBitModel",
    "EntityState",
    "ErrorCause",
    "Fault",
    "FaultStatus",
    "Fixture",
    "Flash",
    "Frame",
    "Hold",
    "Hub",
    "I2cModel",
    "Identity",
    "Interface",
    "Is31fl3018Model",
    "LightKind",
    "LightState",
    "MatrixModel",
    "PagedBridgeDevice",
    "Pin",
    "RateLimitedLogger",
    "RenderConfig",
    "Renderer",
    "Rgb",
    "RowPosition",
    "SimulatedChip",
    "Stop",
    "Timeline",
    "WorkerPool",
    "bridge_messages",
    "build_current_model",
    "build_i2c_chip",
    "build_render_config",
    "clock",
    "codec",
    "effects",
    "fit_timelines",
    "light_validation",
    "long_fades",
    "messages",
    "palettes",
    "power_on_timeline",
    "requests",
    "revisions",
    "validation",
]
