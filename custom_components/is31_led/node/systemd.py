"""The unit that runs a node as a service."""

import argparse
from contextlib import suppress
import grp
import os
from pathlib import Path
import sys

_UNIT = """\
[Unit]
Description=IS31 LED node
Wants=network-online.target
After=network-online.target
StartLimitIntervalSec=0

[Service]
ExecStart={command}
{credentials}Restart=always
RestartSec=2
DynamicUser=yes
SupplementaryGroups={groups}
CapabilityBoundingSet=
RestrictAddressFamilies=AF_INET AF_INET6 AF_UNIX

[Install]
WantedBy=multi-user.target"""


def unit(arguments: argparse.Namespace, name: str) -> str:
    """Return a unit for a command line. It runs as a user of its own, in the devices' groups."""
    words = [os.path.abspath(sys.argv[0]), "--broker", arguments.broker.strip(), "--name", name]
    words += ["--username", arguments.username] if arguments.username else []
    words += [word for device in arguments.device for word in ("--device", device)]
    words += ["--allow-overrule"] if arguments.allow_overrule else []
    command, credentials = " ".join(map(_quoted, words)), ""
    # systemd hands these files over, so that they can stay readable by root alone.
    for flag, file in (("password-file", arguments.password_file), ("ca-file", arguments.ca_file)):
        if file:
            credentials += f"LoadCredential={flag}:{Path(file).absolute()}\n"
            command += f" --{flag} %d/{flag}"
    groups = []
    for group in ("dialout", "gpio", "i2c"):
        with suppress(KeyError):  # a unit that names an unknown group does not start
            groups.append(grp.getgrnam(group).gr_name)
    return _UNIT.format(command=command, credentials=credentials, groups=" ".join(groups))


def _quoted(word: str) -> str:
    for special in "\\%$":
        word = word.replace(special, special * 2)
    return '"{}"'.format(word.replace('"', '\\"')) if set(word) & set(" \t'\"") else word
