"""Finds and identifies Linux device files: I2C buses, serial ports and GPIO chips.

The kernel numbers I2C adapters in the order in which it finds them. A USB adapter that was
/dev/i2c-3 may therefore be /dev/i2c-4 after a reboot, and /dev/i2c-3 may then be another bus.
So an adapter's `Identity` is stored with its path, and `locate` finds the adapter again.
"""

from dataclasses import dataclass
import os
from pathlib import Path
import re
from stat import S_ISCHR

from ..errors import ChipError, ErrorCause

DEV = Path("/dev")
SYSFS = Path("/sys/class/i2c-dev")

_I2C_MAJOR = 89  # the major device number of all I2C buses
_BUS_NAME = re.compile(r"i2c-(\d+)")
# The numbers in an adapter's name or sysfs path that the kernel hands out in order of discovery.
_CHANGING_NUMBERS = re.compile(
    r"(?<=i2c-)\d+"
    r"|(?<=hidraw)\d+"
    r"|(?<=bus )\d+|(?<=device )\d+"  # as in "at bus 001 device 004"
    r"|(?<=/usb)\d+|(?<=/)\d+(?=-)"  # the USB bus in "/usb1/1-2", but not the port
    r"|(?<=:[0-9A-F]{4}\.)[0-9A-F]{4}"  # the last part of a HID name, "0003:04D8:00DD.0001"
)


@dataclass(frozen=True)
class Identity:
    """What stays the same about an I2C adapter from boot to boot.

    In both fields, each number that can change is replaced by "N".
    """

    name: str
    location: str  # the adapter's path in sysfs, which says where it is plugged in


@dataclass(frozen=True)
class Adapter:
    """An I2C adapter as sysfs shows it now."""

    name: str
    identity: Identity
    on_pc_smbus: bool  # it is a PC mainboard's SMBus, or a multiplexer's channel behind one


def device_path(typed: str, prefix: str) -> str:
    """Return the path of the device file that a user's input means.

    With the prefix "i2c-", the inputs "1", "I2C 1", "i2c-1" and "/dev/i2c-1" all mean /dev/i2c-1.
    Any other input is taken as a path, relative to /dev.
    """
    text = "".join(filter(str.isprintable, typed)).strip()
    stem = re.escape(prefix.rstrip("-"))
    if match := re.fullmatch(rf"(?:/?dev/)?(?:{stem}[-_ ]*)?(\d{{1,6}})", text, re.IGNORECASE):
        return str(DEV / f"{prefix}{int(match[1])}")
    return os.path.normpath(DEV / text)


def list_devices(prefix: str) -> list[str]:
    """Return the paths of the device files that are a prefix and a number, in numerical order."""
    paths = (str(path) for path in DEV.glob(f"{prefix}[0-9]*"))
    return sorted(paths, key=lambda path: (len(path), path))


def stable_port(path: str) -> str:
    """Return udev's symlink to a serial port, which survives renumbering, or else `path`."""
    if DEV / "serial" in Path(path).parents:
        return path
    real_path = os.path.realpath(path)
    for folder in ("by-id", "by-path"):
        for symlink in sorted(DEV.glob(f"serial/{folder}/*")):
            if os.path.realpath(symlink) == real_path:
                return str(symlink)
    return path


def kernel_name(path: str) -> str:
    """Return the same name, such as "i2c-1", for all paths that lead to one I2C bus.

    For anything that is not an I2C bus, return the path with its symlinks resolved.
    """
    real_path = os.path.realpath(path)
    if os.path.exists(real_path):
        status = os.stat(real_path)
        # A container may be given a bus under any name, so the device number decides.
        if S_ISCHR(status.st_mode) and os.major(status.st_rdev) == _I2C_MAJOR:
            return f"i2c-{os.minor(status.st_rdev)}"
    name = os.path.basename(real_path)
    return name if _BUS_NAME.fullmatch(name) else real_path


def describe(path: str) -> Adapter | None:
    """Return what sysfs knows of the adapter behind a path, or None if it knows nothing."""
    bus = kernel_name(path)
    if not _BUS_NAME.fullmatch(bus) or not (name := _read_adapter_name(SYSFS / bus)):
        return None
    device = (SYSFS / bus / "device").resolve()
    # The channels of two multiplexers differ only in the address of their multiplexer.
    multiplexer = device / "mux_device"
    location = (multiplexer if multiplexer.exists() else device).resolve()
    identity = Identity(_CHANGING_NUMBERS.sub("N", name), _CHANGING_NUMBERS.sub("N", str(location)))
    upstream_names = [
        _read_adapter_name(parent) for parent in device.parents if _BUS_NAME.fullmatch(parent.name)
    ]
    on_pc_smbus = any(bus_name.startswith("SMBus") for bus_name in (name, *upstream_names))
    return Adapter(name, identity, on_pc_smbus)


def _read_adapter_name(folder: Path) -> str:
    try:
        return (folder / "name").read_text(errors="replace").strip()
    except OSError:  # this container has no sysfs, or the adapter has just been removed
        return ""


def locate(path: str, identity: Identity | None) -> str:
    """Return the present path of the adapter that used to be at `path`.

    Raise unless the answer is certain, because a guess could write to somebody else's device.
    """
    if identity is None:
        return path
    identities = {
        candidate: adapter.identity
        for candidate in (path, *list_devices("i2c-"))
        if (adapter := describe(candidate))
    }
    matches = [candidate for candidate, found in identities.items() if found == identity]
    if path in matches:
        return path
    if len(matches) == 1:
        return matches[0]
    similar_adapter_exists = any(found.name == identity.name for found in identities.values())
    if os.path.exists(path) or similar_adapter_exists:
        raise ChipError(ErrorCause.ADAPTER_UNCERTAIN, path)
    raise missing_bus_error(path)


def missing_bus_error(path: str) -> ChipError:
    """Return the error for a missing bus. Its cause differs if the machine has no I2C at all."""
    return ChipError(ErrorCause.NO_SUCH_BUS if list_devices("i2c-") else ErrorCause.NO_I2C, path)
