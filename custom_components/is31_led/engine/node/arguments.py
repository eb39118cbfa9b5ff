"""The node's command line: its flags, and the functions with which `main` reads their values."""

import argparse
import codecs
import os
from pathlib import Path
import re
import socket
import ssl
from urllib.parse import unquote, urlsplit

from ..bus.adapters import device_path
from ..hub.connection import DEVICE_FILE_PREFIXES, Interface
from ..protocol.messages import NODE_NAME
from .broker import BrokerAddress

PASSWORD_VARIABLE = "IS31_LED_NODE_PASSWORD"

_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883}


class UsageError(Exception):
    """The command line cannot be used. The text names the cause and the fix."""


def build_parser(version: str) -> argparse.ArgumentParser:
    """Return the parser for the command `is31-led-node`."""
    parser = argparse.ArgumentParser(
        "is31-led-node",
        description="Drives LED driver chips on this machine for Home Assistant, over MQTT.",
        epilog=f"The password comes from --password-file, or else from {PASSWORD_VARIABLE}.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--version", action="version", version=f"%(prog)s {version}")
    add("--broker", metavar="URL", help="mqtt://host:port, or mqtts://host:port for TLS")
    add("--name", help="what Home Assistant calls this node (the host name)")
    add(
        "--device",
        action="append",
        default=[],
        type=_complete_device_path,
        metavar="PATH",
        help="an I2C bus (1, i2c-1), serial port or GPIO chip to share; repeat it for more",
    )
    add("--username", help="for the broker")
    add("--password-file", metavar="FILE", type=Path, help="a file that holds the password")
    add("--ca-file", metavar="FILE", help="the certificate to trust, in place of the system's")
    add(
        "--allow-overrule",
        action="store_true",
        help="let Home Assistant overrule the check before writing",
    )
    add("--systemd-unit", action="store_true", help="print a unit that runs this command, and exit")
    return parser


def _complete_device_path(typed: str) -> str:
    """Complete a --device as Home Assistant's form would. A bare number is an I2C bus."""
    if typed.startswith("."):
        return os.path.abspath(typed)
    for prefix in DEVICE_FILE_PREFIXES.values():
        if prefix.lower() in typed.lower():
            return device_path(typed, prefix)
    return device_path(typed, DEVICE_FILE_PREFIXES[Interface.I2C])


def reject_unknown_words(words: list[str]) -> None:
    """Raise UsageError for words that argparse left over.

    Unlike argparse, this repeats only the flags, because a value might be a password.
    """
    flags = [match[0] for word in words if (match := re.match(r"--[^=]+|-[a-zA-Z]", word))]
    if flags:
        raise UsageError(f"Unknown argument {' '.join(flags)}. See --help.")
    if words:
        raise UsageError(
            "A word belongs to no flag. Put its flag before each value, as in "
            "--device 1 --device 3, and quotes around a value with spaces. See --help."
        )


def read_name(typed: str | None) -> str:
    """Return the node's name, which is the host name unless one was typed."""
    if typed is None:
        typed = socket.gethostname().partition(".")[0]
    name = typed.strip().lower()
    if not NODE_NAME.fullmatch(name):
        raise UsageError(
            f"{name!r} cannot name a node. Give --name with up to 63 of a-z, 0-9, - and _."
        )
    return name


def read_broker_address(arguments: argparse.Namespace) -> BrokerAddress:
    """Return the broker's address. No message repeats the URL, which might hold a password."""
    advice = "Give --broker as mqtt://host:port or mqtts://host:port."
    typed = (arguments.broker or "").strip()
    if not re.match(r"\w*://", typed):
        typed = f"mqtt://{typed}"

    # Look for a password by hand, because urlsplit misses one that holds a #, ? or /.
    login = typed.partition("://")[2].rpartition("@")[0]
    if ":" in login:
        raise UsageError(
            f"Others can read a command line. "
            f"Put the password into --password-file or {PASSWORD_VARIABLE}."
        )
    try:
        url = urlsplit(typed)
        port = url.port or _DEFAULT_PORTS.get(url.scheme)
    except ValueError:
        raise UsageError(f"The broker's address cannot be read. {advice}") from None
    if url.scheme not in _DEFAULT_PORTS or not url.hostname or not port or set(login) & set("#?/"):
        raise UsageError(f"The broker's address is missing or cannot be read. {advice}")
    if arguments.ca_file and url.scheme != "mqtts":
        raise UsageError("--ca-file is for TLS. Give the broker as mqtts://host:port.")

    username = arguments.username or (url.username and unquote(url.username))
    password = _read_password(arguments.password_file)
    if password and not username:
        raise UsageError("There is a password, but no user. Give --username.")
    tls = _build_tls_context(arguments.ca_file) if url.scheme == "mqtts" else None
    return BrokerAddress(url.hostname, port, tls, username, password)


def _read_password(file: Path | None) -> str | None:
    if not file:
        return os.environ.get(PASSWORD_VARIABLE) or None
    try:
        data = file.read_bytes()
        is_utf_16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return data.decode("utf-16" if is_utf_16 else "utf-8-sig").strip("\r\n")
    except OSError as error:
        raise UsageError(
            f"The password file cannot be read ({error.strerror}). Check --password-file."
        ) from None
    except UnicodeError:
        raise UsageError("The password file is not text in UTF-8. Save it as that.") from None


def _build_tls_context(ca_file: str | None) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise UsageError(
            f"{ca_file} cannot be read as a certificate ({error.strerror}). Give a PEM file."
        ) from None
    if ca_file:  # home-made authorities seldom have the extensions that Python asks for by default
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
