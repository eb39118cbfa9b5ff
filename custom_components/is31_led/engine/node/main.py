"""The command is31-led-node."""

import argparse
import asyncio
import logging
import os
import signal
import sys

from ..hub.access import AllowList, DeviceAccess
from . import VERSION, systemd
from .arguments import UsageError, parser, read_address, read_name, refuse_unknown
from .broker import Address, Broker, BrokerError
from .server import Server

_LOGGER = logging.getLogger(__name__)


def main() -> None:
    """Run until a signal ends it."""
    command_line = parser(VERSION)
    arguments, unknown = command_line.parse_known_args()
    logging.basicConfig(level=logging.INFO, format="%(levelname)s %(message)s")
    try:
        refuse_unknown(unknown)
        if not arguments.systemd_unit:
            _tell_of_devices(arguments.device)
        name, address = read_name(arguments.name), read_address(arguments)
        if arguments.systemd_unit and address.password and not arguments.password_file:
            command_line.error("A unit is readable by all. Give the password with --password-file.")
        if arguments.systemd_unit:
            sys.stdout.write(f"{systemd.unit(arguments, name)}\n")
        else:
            asyncio.run(_serve(arguments, name, address))
    except UsageError as error:
        command_line.error(str(error))
    except (BrokerError, systemd.UnitError) as error:
        sys.exit(f"error: {error}")


def _tell_of_devices(given: list[str]) -> None:
    if not given:
        found = (
            "".join(f"\n  --device {path}" for path in DeviceAccess().paths())
            or " none. Is I2C turned on?"
        )
        sys.stdout.write(
            f"Without --device, only simulated chips can be used. It could be given:{found}\n"
        )
        sys.stdout.flush()
    for path in given:
        if not os.path.exists(path):
            _LOGGER.warning("%s does not exist. It can be used once it does", path)
        elif not os.access(path, os.R_OK | os.W_OK):
            _LOGGER.warning(
                "This user may not open %s. Add it to the group that owns the device", path
            )


async def _serve(arguments: argparse.Namespace, name: str, address: Address) -> None:
    stopping = asyncio.Event()
    broker = Broker(address, stopping.set)
    access = AllowList(arguments.device)
    server = Server(name, VERSION, access, broker.publish, may_overrule=arguments.allow_overrule)
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    try:
        await broker.connect(server)
        await stopping.wait()
        await server.stop()
        if broker.refusal:
            raise BrokerError(broker.refusal)
    finally:
        await broker.close()
