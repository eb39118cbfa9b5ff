"""The unit that runs a node as a service."""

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
_IN_TMP = re.compile(r"(/var)?/tmp/[^/]+")


class UnitError(Exception):
    """No unit could start. The text names the cause and the fix."""


def unit(arguments: argparse.Namespace, name: str) -> str:
    """Return a unit for a command line. It runs as a user of its own, in the devices' groups."""
    program = os.path.abspath(sys.argv[0])
    # The node goes by nothing after the port, and a password might be there.
    broker = re.sub(r"(?<![:/])[/?#].*", "", arguments.broker.strip(), flags=re.DOTALL)
    words = [program, "--broker", broker, "--name", name]
    words += ["--username", arguments.username] if arguments.username else []
    words += [word for device in arguments.device for word in ("--device", device)]
    words += ["--allow-overrule"] if arguments.allow_overrule else []
    command, files = " ".join(map(_quoted, words)), ""
    # systemd hands these files over, so that they can stay readable by root alone.
    for flag, file in (("password-file", arguments.password_file), ("ca-file", arguments.ca_file)):
        if file:
            files += f"LoadCredential={flag}:{os.path.abspath(file).replace('%', '%%')}\n"
            command += f" --{flag} %d/{flag}"
    needed = _needed(program)
    _require_readable(needed)
    # Such a user has a /tmp of its own.
    for folder in sorted({match[0] for each in needed if (match := _IN_TMP.match(str(each)))}):
        files += f"BindReadOnlyPaths={_quoted(folder)}\n"
    groups = []
    for group in ("dialout", "gpio", "i2c"):
        with suppress(KeyError):  # a unit that names an unknown group does not start
            groups.append(grp.getgrnam(group).gr_name)
    return _UNIT.format(command=command, files=files, groups=" ".join(groups))


def _needed(program: str) -> list[Path]:
    """Return the program, its Python, that one's library and this package, links followed too."""
    named = [Path(each) for each in (program, sys.executable, os.__file__, __file__)]
    return [*named, *(each.resolve() for each in named)]


def _require_readable(files: list[Path]) -> None:
    for file in files:
        for path in (*reversed(file.parents), file):
            if not path.stat().st_mode & (stat.S_IROTH if path == file else stat.S_IXOTH):
                raise UnitError(
                    f"The service runs as a user of its own, who may not read {path}. Install the "
                    "node for all users, with sudo pipx install --global, and print the unit again."
                )


def _quoted(word: str) -> str:
    for special in "\\%$":
        word = word.replace(special, special * 2)
    return '"{}"'.format(word.replace('"', '\\"')) if set(word) & set(" \t'\"") else word
