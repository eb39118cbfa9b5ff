"""Linux's device files: naming them, and finding an adapter again under another number."""

from dataclasses import dataclass
import os
from pathlib import Path
import re
from stat import S_ISCHR

from ..errors import ChipError, ErrorCause

DEV = Path("/dev")
SYSFS = Path("/sys/class/i2c-dev")

_I2C_MAJOR = 89
_BUS_NAME = re.compile(r"i2c-(\d+)")
# The numbers that the kernel hands out in order of discovery.
_CHANGING_NUMBERS = re.compile(
    r"(?<=i2c-)\d+|(?<=hidraw)\d+|(?<=bus )\d+|(?<=device )\d+"
    r"|(?<=/usb)\d+|(?<=/)\d+(?=-)|(?<=:[0-9A-F]{4}\.)[0-9A-F]{4}"
)


@dataclass(frozen=True)
class Identity:
    """What stays the same about an adapter from boot to boot."""

    name: str
    location: str


@dataclass(frozen=True)
class Adapter:
    """An adapter as sysfs shows it now."""

    name: str
    identity: Identity
    on_pc_smbus: bool


def device_path(typed: str, prefix: str) -> str:
    """Return the path meant by "1", "I2C 1", "i2c-1" or a path, for the prefix "i2c-"."""
    text = "".join(filter(str.isprintable, typed)).strip()
    stem = re.escape(prefix.rstrip("-"))
    if match := re.fullmatch(rf"(?:/?dev/)?(?:{stem}[-_ ]*)?(\d{{1,6}})", text, re.IGNORECASE):
        return str(DEV / f"{prefix}{int(match[1])}")
    return os.path.normpath(DEV / text)


def list_devices(prefix: str) -> list[str]:
    """Return the numbered device files with a prefix, in order."""
    paths = (str(path) for path in DEV.glob(f"{prefix}[0-9]*"))
    return sorted(paths, key=lambda path: (len(path), path))


def stable_port(path: str) -> str:
    """Return udev's link to a serial port, which survives a new number, if it has one."""
    if DEV / "serial" in Path(path).parents:
        return path
    links = (link for by in ("id", "path") for link in sorted(DEV.glob(f"serial/by-{by}/*")))
    real = os.path.realpath(path)
    return next((str(link) for link in links if os.path.realpath(link) == real), path)


def kernel_name(path: str) -> str:
    """Return one name, such as "i2c-1", for all the paths that lead to a bus."""
    real = os.path.realpath(path)
    if os.path.exists(real):
        status = os.stat(real)
        # A container may be given a bus under any name.
        if S_ISCHR(status.st_mode) and os.major(status.st_rdev) == _I2C_MAJOR:
            return f"i2c-{os.minor(status.st_rdev)}"
    name = os.path.basename(real)
    return name if _BUS_NAME.fullmatch(name) else real


def _read_name(folder: Path) -> str:
    try:
        return (folder / "name").read_text(errors="replace").strip()
    except OSError:  # no sysfs in this container, or the adapter has just gone
        return ""


def describe(path: str) -> Adapter | None:
    """Return what sysfs knows of the adapter behind a path."""
    bus = kernel_name(path)
    if not _BUS_NAME.fullmatch(bus) or not (name := _read_name(SYSFS / bus)):
        return None
    device = (SYSFS / bus / "device").resolve()
    # The channels of two multiplexers differ only in the multiplexer's own address.
    location = (mux if (mux := device / "mux_device").exists() else device).resolve()
    upstream = [_read_name(each) for each in device.parents if _BUS_NAME.fullmatch(each.name)]
    return Adapter(
        name,
        Identity(_CHANGING_NUMBERS.sub("N", name), _CHANGING_NUMBERS.sub("N", str(location))),
        any(each.startswith("SMBus") for each in (name, *upstream)),
    )


def locate(path: str, identity: Identity | None) -> str:
    """Return the present path of the adapter that was at `path`, and never guess."""
    if identity is None:
        return path
    present = {
        each: adapter.identity
        for each in (path, *list_devices("i2c-"))
        if (adapter := describe(each))
    }
    matches = [each for each, found in present.items() if found == identity]
    if path in matches:
        return path
    if len(matches) == 1:
        return matches[0]
    if os.path.exists(path) or any(found.name == identity.name for found in present.values()):
        raise ChipError(ErrorCause.ADAPTER_UNCERTAIN, path)
    raise missing(path)


def missing(path: str) -> ChipError:
    """Return the error for a bus that is not there."""
    return ChipError(ErrorCause.NO_SUCH_BUS if list_devices("i2c-") else ErrorCause.NO_I2C, path)
