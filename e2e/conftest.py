"""Fixtures for the end-to-end tests, which run real Home Assistant processes in real time.

Run these tests through scripts/test-e2e, which cuts off the network.
"""

import re
import socket

import pytest

from devtools.instance import Instance


@pytest.fixture(autouse=True, scope="session")
def offline():
    """Refuse to run if any network other than loopback has a route."""
    routes = [name for _, name in socket.if_nameindex() if name != "lo"]
    with open("/proc/net/route") as table:
        if any(line.split()[0] in routes for line in table):
            pytest.exit("Run these through scripts/test-e2e, which cuts off the network.")


@pytest.fixture
def run():
    """Return a function that has a program killed after the test."""
    programs = []
    yield lambda program: programs.append(program) or program
    for program in programs:
        program.kill()


@pytest.fixture
def new_instance(tmp_path_factory):
    """Return a function that creates a Home Assistant instance.

    After the test, each instance is stopped. Its log must have no error of the integration.
    """
    instances = []

    def new_instance(launcher=()):
        instances.append(Instance(tmp_path_factory.mktemp("config"), launcher=launcher))
        return instances[-1]

    yield new_instance
    for instance in instances:
        instance.stop()
    for instance in instances:
        records = re.split(r"\n(?=\d{4}-)", instance.log.read_text())
        alarming = re.compile(r"ERROR|Detected|deprecated")
        assert not [
            record for record in records if "is31_led" in record and alarming.search(record)
        ]
