"""Random housekeeping in Home Assistant's own screens, between light commands.

Each seed plays one short run in a new home. The option --housekeeping-steps sets the steps of all
runs together, so more steps mean more seeds. A run that fails prints the steps that it took.
"""

import logging
from math import ceil
from random import Random

import pytest

from .checks import IMMEDIATE_CHECKS, SETTLED_CHECKS, count_our_callbacks
from .home import MODELS, Home
from .steps import COMMANDS, HOUSEKEEPING, NothingToChooseError

TRANSPORTS = ("host", "node", "bridge")
STEPS_PER_RUN = 40
SHARE_OF_COMMANDS = 0.35
SHARE_OF_HURRIED_STEPS = 0.3  # The next step follows such a step before any time has passed.


def pytest_generate_tests(metafunc):
    runs = ceil(metafunc.config.getoption("housekeeping_steps") / STEPS_PER_RUN / len(TRANSPORTS))
    metafunc.parametrize("seed", range(runs))


async def learn_shared_callbacks(home):
    """Note what the integration keeps for all chips, by adding one chip and deleting it."""
    entry = await home.add_chip(MODELS[0], "Trial")
    await home.hass.config_entries.async_remove(entry.entry_id)
    await home.let_time_pass()
    home.shared_callbacks = count_our_callbacks(home.hass)


async def take_step(home):
    """Take a random step, among those that find something to act on."""
    while True:
        steps = COMMANDS if home.random.random() < SHARE_OF_COMMANDS else HOUSEKEEPING
        (step,) = home.random.choices(list(steps), list(steps.values()))
        home.history.append(step.__name__)
        position = len(home.history) - 1
        try:
            details = await step(home)
        except NothingToChooseError:
            home.history.pop()
        else:
            home.history[position] += f" {details}"
            return


@pytest.mark.on(*TRANSPORTS)
async def test_the_home_survives_housekeeping(rig, seed, hass_storage, caplog):
    caplog.set_level(logging.INFO)  # Each setup retry logs a traceback at the debug level.
    home = Home(rig, Random(f"{type(rig).__name__} {seed}"), hass_storage, caplog)
    await home.create()
    await learn_shared_callbacks(home)
    await home.furnish()
    try:
        for _ in range(STEPS_PER_RUN):
            await take_step(home)
            await rig.wait(0)
            home.settled = home.random.random() >= SHARE_OF_HURRIED_STEPS
            if home.settled:
                home.history.append("  time passes")
                await home.let_time_pass()
            for check in IMMEDIATE_CHECKS + (SETTLED_CHECKS if home.settled else ()):
                await check(home)
    finally:
        print(*home.history, sep="\n")  # noqa: T201
