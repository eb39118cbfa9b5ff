"""The fixtures that all tests share, and the choice of where a test's chips are connected.

Most tests take the `rig` fixture (see rig.py). Such a test runs twice by default: once with its
chips on Home Assistant's own machine ("host"), and once with its chips on a node that is reached
over MQTT ("node"). Two markers control this:

- `@pytest.mark.on("host", "bridge")` lists the runs that a test gets instead of the default two.
  The choices are "host", "node" and "bridge" (an ESPHome device).
- `twin` is put on the default second run automatically; a test never sets it. For a quicker
  check, `pytest -m "not twin"` leaves those repeats out.
"""

from contextlib import nullcontext
from datetime import UTC, datetime
import gc
from traceback import StackSummary
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from devtools.host import Host

from .bridge_rig import BridgeRig
from .broker import Broker
from .node_rig import NodeRig
from .rig import Rig
from .virtual_clock import VirtualClock

pytest.register_assert_rewrite("tests.housekeeping.checks", "tests.housekeeping.steps")


def pytest_addoption(parser):
    parser.addoption("--steps", type=int, default=3000, help="of the property test, in all")
    parser.addoption(
        "--housekeeping-steps", type=int, default=240, help="of the housekeeping test, in all"
    )


def pytest_configure():
    gc.set_threshold(100_000)  # each test builds a whole Home Assistant


@pytest.fixture(autouse=True, scope="session")
def quick_debug_mode():
    """Keep asyncio's debug checks, but stop it from recording a stack for every future.

    Recording the stacks would take half of the suite's time.
    """
    with patch("traceback.StackSummary.extract", lambda *_, **__: StackSummary()):
        yield


@pytest.fixture
def clock():
    """Replace the engine's clock with one that the test advances."""
    with (virtual := VirtualClock()).installed():
        yield virtual


@pytest.fixture
def saved_in_virtual_time(clock):
    """Make the time of day in the saved state follow the virtual clock.

    The usual `freezer` fixture cannot be used for this, because it would stall MQTT.
    """
    calendar = SimpleNamespace(utcnow=lambda: datetime.fromtimestamp(1.8e9 + clock.now, UTC))
    with patch("custom_components.is31_led.saved_state.dt_util", calendar):
        yield


@pytest.fixture
def host(tmp_path):
    """Provide a fake Linux machine, to which a test adds buses, GPIO chips and serial ports."""
    with (host := Host(tmp_path)).installed():
        yield host


def pytest_generate_tests(metafunc):
    """Run every test that uses `rig` on the host and on a node, or where its `on` marker says."""
    if "rig" in metafunc.fixturenames:
        only = metafunc.definition.get_closest_marker("on")
        both = "host", pytest.param("node", marks=pytest.mark.twin)
        metafunc.parametrize("where", only.args if only else both, indirect=True)


@pytest.fixture
async def where(request):
    """Provide an in-memory MQTT broker in a run on a node, and None in any other run."""
    broker = Broker() if request.param == "node" else None
    with broker.installed() if broker else nullcontext():
        yield broker


@pytest.fixture
async def rig(request, where, clock, host, hass, enable_custom_integrations, caplog, tmp_path):
    """Provide the rig for this run: a Rig, a NodeRig or a BridgeRig.

    Afterwards, every test is also checked for three things: no simulated chip was used against its
    datasheet, no device file is still open, and nothing unexpected was logged.
    """
    hass.config.config_dir = str(tmp_path / "config")  # the blueprints are installed there
    kind = BridgeRig if request.node.callspec.params["where"] == "bridge" else Rig
    rig = NodeRig(hass, host, clock, where) if where else kind(hass, host, clock)
    await rig.prepare()
    yield rig
    await rig.close()
    assert [violation for chip in rig.chips for violation in chip.violations] == []
    assert host.open_files() == []
    messages = [record.getMessage() for record in caplog.get_records("call")]
    assert not [
        message for message in messages if "Unexpected error" in message or "Detected" in message
    ]
