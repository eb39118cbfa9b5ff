"""The command `is31-led-node`. It runs a node, or prints a systemd unit that does."""

import argparse
import asyncio
import logging
import os
import signal
import sys

from ..hub.access import AllowList, DeviceAccess
from . import VERSION, systemd
from .arguments import (
    UsageError,
    build_parser,
    read_broker_address,
    read_name,
    reject_unknown_words,
)
from .broker import Broker, BrokerAddress, BrokerError
from .server import Server

_LOGGER = logging.getLogger(__name__)


def main() -> None:
    """Run the command. A node runs until it gets a signal, or the broker refuses it."""
    parser = build_parser(VERSION)
    arguments, unknown = parser.parse_known_args()
    logging.basicConfig(level=logging.INFO, format="%(levelname)s %(message)s")
    try:
        reject_unknown_words(unknown)
        if not arguments.systemd_unit:
            _check_devices(arguments.device)
        name = read_name(arguments.name)
        address = read_broker_address(arguments)
        if arguments.systemd_unit and address.password and not arguments.password_file:
            parser.error("A unit is readable by all. Give the password with --password-file.")
        if arguments.systemd_unit:
            sys.stdout.write(f"{systemd.build_unit(arguments, name)}\n")
        else:
            asyncio.run(_serve(arguments, name, address))
    except UsageError as error:
        parser.error(str(error))
    except (BrokerError, systemd.UnitError) as error:
        sys.exit(f"error: {error}")


def _check_devices(paths: list[str]) -> None:
    """Warn of each --device that cannot be opened. Without any, list the machine's devices."""
    if not paths:
        suggestions = "".join(f"\n  --device {path}" for path in DeviceAccess().paths())
        found = suggestions or " none. Is I2C turned on?"
        sys.stdout.write(
            f"Without --device, only simulated chips can be used. It could be given:{found}\n"
        )
        sys.stdout.flush()
    for path in paths:
        if not os.path.exists(path):
            _LOGGER.warning("%s does not exist. It can be used once it does", path)
        elif not os.access(path, os.R_OK | os.W_OK):
            _LOGGER.warning(
                "This user may not open %s. Add it to the group that owns the device", path
            )


async def _serve(arguments: argparse.Namespace, name: str, address: BrokerAddress) -> None:
    stopping = asyncio.Event()
    broker = Broker(address, stopping.set)
    access = AllowList(arguments.device)
    server = Server(name, VERSION, access, broker.publish, may_override=arguments.allow_overrule)
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(signal_number, stopping.set)
    try:
        await broker.connect(server)
        await stopping.wait()
        await server.stop()
        if broker.fatal_problem:
            raise BrokerError(broker.fatal_problem)
    finally:
        await broker.close()
