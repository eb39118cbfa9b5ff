"""Runs a command with loopback as its only network.

Usage: python -m devtools.offline COMMAND...

A starting Home Assistant sends multicast and calls cloud services. Here it cannot.
"""

import fcntl
import os
from pathlib import Path
import socket
import struct
import sys

_SET_INTERFACE_FLAGS = 0x8914
_UP = 0x1


def leave_the_network() -> None:
    """Move this process, which must have one thread, into a network namespace of its own."""
    user, group = os.geteuid(), os.getegid()
    if user:
        os.unshare(os.CLONE_NEWUSER)
        maps = {"setgroups": "deny", "uid_map": f"0 {user} 1", "gid_map": f"0 {group} 1"}
        for name, text in maps.items():
            Path("/proc/self", name).write_text(text)
    os.unshare(os.CLONE_NEWNET)
    with socket.socket() as handle:
        fcntl.ioctl(handle, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", _UP))


if __name__ == "__main__":
    try:
        leave_the_network()
    except OSError as error:
        sys.exit(f"error: no network namespace ({error}). Allow user namespaces, or run as root.")
    os.execvp(sys.argv[1], sys.argv[1:])
