"""Fixtures."""

import pytest

from devtools.host import Host

from .rig import Rig
from .virtual_clock import VirtualClock


def pytest_addoption(parser):
    parser.addoption("--steps", type=int, default=3000, help="of the property test, in all")


@pytest.fixture
def clock():
    with (virtual := VirtualClock()).installed():
        yield virtual


@pytest.fixture
def host(tmp_path):
    with (host := Host(tmp_path)).installed():
        yield host


@pytest.fixture
async def rig(clock, host, hass, enable_custom_integrations, caplog):
    """Besides its own assertions, every test must leave the chips unharmed and no file open."""
    rig = Rig(hass, host, clock)
    yield rig
    await rig.close()
    assert [violation for chip in rig.chips for violation in chip.violations] == []
    assert host.open_files() == []
    messages = [record.getMessage() for record in caplog.get_records("call")]
    assert not [each for each in messages if "Unexpected error" in each or "Detected" in each]
