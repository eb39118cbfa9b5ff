"""Runs a real Mosquitto broker and real nodes on loopback, for end-to-end tests and the benchmark.

scripts/lib/node.sh installs the programs.
"""

from collections.abc import Mapping, Sequence
import getpass
import os
from pathlib import Path
import signal
import socket
import subprocess
import time

from . import watched_node
from .instance import ROOT

NODE_BIN = ROOT / ".tools/env-node/bin"
DEBIAN = ROOT / ".tools/trixie/usr"


def released_node(version: str) -> Path:
    """Return the folder with the programs of an earlier release's node."""
    return ROOT / f".tools/release-{version}/bin"


def released_integration(version: str) -> Path:
    """Return the folder of an earlier release's integration."""
    return ROOT / f".tools/release-{version}/custom_components/is31_led"


def free_port() -> int:
    """Return a port on loopback that nothing listens on."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Program:
    """A child process that writes to a log file. It starts when it is created."""

    process: subprocess.Popen[bytes]

    def __init__(
        self, command: Sequence[object], log: Path, env: Mapping[str, str] | None = None
    ) -> None:
        self.log = log
        self._command = list(map(str, command))
        self._env = {**os.environ, **(env or {})}
        self.start()

    def start(self) -> None:
        """Start the process. This can be called again after the process has ended."""
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, env=self._env)

    def freeze(self, frozen: bool = True) -> None:
        """Suspend the process, or let it continue."""
        self.process.send_signal(signal.SIGSTOP if frozen else signal.SIGCONT)

    def kill(self) -> None:
        """End it without warning."""
        self.process.kill()
        self.process.wait()


class Mosquitto(Program):
    """An MQTT broker. It keeps nothing across a restart, unless its settings say so."""

    def __init__(self, folder: Path, settings: str = "allow_anonymous true") -> None:
        """Start it, with settings that follow its first listener."""
        self.port = free_port()
        config = folder / "mosquitto.conf"
        config.write_text(f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\n{settings}\n")
        super().__init__([DEBIAN / "sbin/mosquitto", "-c", config], folder / "mosquitto.log")

    def start(self) -> None:
        """Start it, and wait until it listens."""
        super().start()
        while self.process.poll() is None:
            with socket.socket() as probe:
                if not probe.connect_ex(("127.0.0.1", self.port)):
                    return
            time.sleep(0.02)
        raise RuntimeError(f"Mosquitto did not start: {self.log.read_text()}")

    @staticmethod
    def password_file(path: Path, passwords: Mapping[str, str]) -> Path:
        """Write a file of users."""
        path.touch(0o600)
        path.write_text("".join(f"{user}:{password}\n" for user, password in passwords.items()))
        subprocess.run([DEBIAN / "bin/mosquitto_passwd", "-U", path], check=True)
        return path


class Node(Program):
    """A node from the installed wheel, on Python 3.13. Its chips' frames are recorded."""

    def __init__(
        self,
        folder: Path,
        *arguments: object,
        name: str = "garage",
        env: Mapping[str, str] | None = None,
        programs: Path = NODE_BIN,
    ) -> None:
        folder.mkdir(exist_ok=True)
        self._trace = folder / "frames"
        self._trace.touch()
        command = [
            programs / "python",
            "-P",
            watched_node.__file__,
            self._trace,
            "--name",
            name,
            *arguments,
        ]
        super().__init__(command, folder / "node.log", env)

    def frames(self, since: float = 0) -> list[tuple[float, list[int]]]:
        """Return what its chips have latched, and when."""
        return [frame for frame in watched_node.read(self._trace) if frame[0] >= since]
