"""Writes the systemd unit that `is31-led-node --systemd-unit` prints.

The service runs as a dynamic user, which systemd creates for it. That user's only privilege is to
be in the groups that own I2C, serial and GPIO devices.
"""

import argparse
from contextlib import suppress
import grp
import os
from pathlib import Path
import re
import stat
import sys

_UNIT = """\
[Unit]
Description=IS31 LED node
Wants=network-online.target
After=network-online.target
StartLimitIntervalSec=0

[Service]
ExecStart={command}
{files}Restart=always
RestartSec=2
DynamicUser=yes
SupplementaryGroups={groups}
CapabilityBoundingSet=
RestrictAddressFamilies=AF_INET AF_INET6 AF_UNIX

[Install]
WantedBy=multi-user.target"""
_TMP_FOLDER = re.compile(r"(/var)?/tmp/[^/]+")


class UnitError(Exception):
    """The service would not be able to start. The text names the cause and the fix."""


def build_unit(arguments: argparse.Namespace, name: str) -> str:
    """Return the text of a unit that runs the node with these arguments."""
    program = os.path.abspath(sys.argv[0])
    command = " ".join(map(_quoted, _command_words(program, arguments, name)))
    file_settings = ""

    # systemd hands these files to the service, so they can stay readable by root alone.
    for flag, file in (("password-file", arguments.password_file), ("ca-file", arguments.ca_file)):
        if file:
            file_settings += f"LoadCredential={flag}:{os.path.abspath(file).replace('%', '%%')}\n"
            command += f" --{flag} %d/{flag}"

    program_files = _program_files(program)
    _require_readable(program_files)
    # A dynamic user has a private /tmp, so an installation in the real /tmp must be mounted there.
    tmp_folders = {match[0] for file in program_files if (match := _TMP_FOLDER.match(str(file)))}
    for folder in sorted(tmp_folders):
        file_settings += f"BindReadOnlyPaths={_quoted(folder)}\n"

    return _UNIT.format(command=command, files=file_settings, groups=" ".join(_device_groups()))


def _command_words(program: str, arguments: argparse.Namespace, name: str) -> list[str]:
    # Cut the URL after its port. The node ignores the rest, and a password might be there.
    broker = re.sub(r"(?<![:/])[/?#].*", "", arguments.broker.strip(), flags=re.DOTALL)
    words = [program, "--broker", broker, "--name", name]
    if arguments.username:
        words += ["--username", arguments.username]
    for device in arguments.device:
        words += ["--device", device]
    if arguments.allow_overrule:
        words.append("--allow-overrule")
    return words


def _device_groups() -> list[str]:
    """Return the usual groups of device files, as far as this machine has them."""
    groups = []
    for group in ("dialout", "gpio", "i2c"):
        with suppress(KeyError):  # a unit that names an unknown group does not start
            groups.append(grp.getgrnam(group).gr_name)
    return groups


def _program_files(program: str) -> list[Path]:
    """Return the command, Python, and a file each of Python's library and of this package.

    Each is returned twice: as it is named, and with its links followed.
    """
    files = [Path(file) for file in (program, sys.executable, os.__file__, __file__)]
    return [*files, *(file.resolve() for file in files)]


def _require_readable(files: list[Path]) -> None:
    """Raise UnitError unless every user may read these files, and enter their folders."""
    for file in files:
        for path in (*reversed(file.parents), file):
            permission = stat.S_IROTH if path == file else stat.S_IXOTH
            if not path.stat().st_mode & permission:
                raise UnitError(
                    f"The service runs as a user of its own, who may not read {path}. Install the "
                    "node for all users, with sudo pipx install --global, and print the unit again."
                )


def _quoted(word: str) -> str:
    """Return a word escaped and quoted for a unit file."""
    for special in "\\%$":
        word = word.replace(special, special * 2)
    if set(word) & set(" \t'\""):
        return '"{}"'.format(word.replace('"', '\\"'))
    return word
