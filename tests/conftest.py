"""Fixtures."""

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

pytest.register_assert_rewrite("tests.housekeeping_checks", "tests.housekeeping_steps")


def pytest_addoption(parser):
    parser.addoption("--steps", type=int, default=3000, help="of the property test, in all")
    parser.addoption(
        "--housekeeping-steps", type=int, default=240, help="of the housekeeping test, in all"
    )


def pytest_configure():
    gc.set_threshold(100_000)  # each test builds a whole Home Assistant


@pytest.fixture(autouse=True, scope="session")
def quick_debug_mode():
    """Keep asyncio's checks, without the stack that it notes for each future: half of all time."""
    with patch("traceback.StackSummary.extract", lambda *_, **__: StackSummary()):
        yield


@pytest.fixture
def clock():
    with (virtual := VirtualClock()).installed():
        yield virtual


@pytest.fixture
def saved_in_virtual_time(clock):
    """Let the time of day in saved state follow the workers' clock. A freezer would stall MQTT."""
    calendar = SimpleNamespace(utcnow=lambda: datetime.fromtimestamp(1.8e9 + clock.now, UTC))
    with patch("custom_components.is31_led.saved_state.dt_util", calendar):
        yield


@pytest.fixture
def host(tmp_path):
    with (host := Host(tmp_path)).installed():
        yield host


def pytest_generate_tests(metafunc):
    if "rig" in metafunc.fixturenames:
        only = metafunc.definition.get_closest_marker("on")
        both = "host", pytest.param("node", marks=pytest.mark.twin)
        metafunc.parametrize("where", only.args if only else both, indirect=True)


@pytest.fixture
async def where(request):
    """Return the broker of a rig whose chips are on a node."""
    broker = Broker() if request.param == "node" else None
    with broker.installed() if broker else nullcontext():
        yield broker


@pytest.fixture
async def rig(request, where, clock, host, hass, enable_custom_integrations, caplog, tmp_path):
    """Besides its own assertions, every test must leave the chips unharmed and no file open."""
    hass.config.config_dir = str(tmp_path / "config")  # the blueprints are installed there
    kind = BridgeRig if request.node.callspec.params["where"] == "bridge" else Rig
    rig = NodeRig(hass, host, clock, where) if where else kind(hass, host, clock)
    await rig.prepare()
    yield rig
    await rig.close()
    assert [violation for chip in rig.chips for violation in chip.violations] == []
    assert host.open_files() == []
    messages = [record.getMessage() for record in caplog.get_records("call")]
    assert not [each for each in messages if "Unexpected error" in each or "Detected" in each]
