"""Starts a real Home Assistant process, for the demo and the end-to-end tests."""

from collections.abc import Sequence
import json
import os
from pathlib import Path
import secrets
import socket
import subprocess
import sys
import time
from typing import Any

from homeassistant.components.http import config as http
import requests

from .client import Client

ROOT = Path(__file__).parent.parent
INTEGRATION = ROOT / "custom_components/is31_led"
USERNAME = "demo"

_LOOPBACK = "127.0.0.1"
_STARTUP_SECONDS = 300


class StartError(Exception):
    """Home Assistant did not come up."""


def prepare(folder: Path, port: int) -> None:
    """Make a folder ready for a Home Assistant that listens on loopback only."""
    (folder / ".storage").mkdir(parents=True, exist_ok=True)
    (folder / "custom_components").mkdir(exist_ok=True)
    (folder / "configuration.yaml").touch()
    # In YAML, this would be a trial that falls back to all interfaces after five minutes.
    stable = http.HTTP_STORAGE_SCHEMA({"server_host": [_LOOPBACK], "server_port": port})
    data = {"stable": stable, "pending": None, "yaml_migration_done": True}
    _store(folder, "http", (http.STORAGE_VERSION, http.STORAGE_MINOR_VERSION), data)
    if not (folder / ".storage/onboarding").exists():
        # These steps would add cloud integrations, whose libraries are not installed.
        _store(folder, "onboarding", (4, 1), {"done": ["core_config", "analytics", "integration"]})


def link_checkout(folder: Path) -> None:
    """Install the integration as a symlink to the working copy."""
    link = folder / "custom_components" / INTEGRATION.name
    link.unlink(missing_ok=True)
    link.symlink_to(INTEGRATION)


def _store(folder: Path, key: str, version: tuple[int, int], data: dict[str, Any]) -> None:
    content = {"version": version[0], "minor_version": version[1], "key": key, "data": data}
    (folder / ".storage" / key).write_text(json.dumps(content))


class Instance:
    """A Home Assistant process with its own configuration folder and one user.

    The user's password is generated at the first start, and kept in the folder.
    """

    process: subprocess.Popen[bytes]

    def __init__(self, folder: Path, port: int = 0, launcher: Sequence[str] = ()) -> None:
        """Prepare the folder. Port 0 picks a free port.

        `launcher` holds the arguments that Python gets instead of `-m homeassistant`.
        """
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((_LOOPBACK, port))
            except OSError as error:
                raise StartError(f"Port {port} is not free ({error.strerror}).") from error
            port = probe.getsockname()[1]
        prepare(folder, port)
        self.folder = folder
        self.log = folder / "output.log"
        self.url = f"http://{_LOOPBACK}:{port}"
        self._launcher = launcher or ("-m", "homeassistant")
        password = folder / "password"
        if not password.exists():
            password.touch(0o600)
            password.write_text(secrets.token_urlsafe(12))
        self.password = password.read_text()

    def start(self) -> Client:
        """Start, and return a client that is logged in once all is running."""
        command = [sys.executable, "-P", *self._launcher, "--config", self.folder, "--skip-pip"]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                command,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env={name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
                start_new_session=True,  # so that Ctrl+C reaches it once, through stop()
            )
        client, deadline = Client(self.url), time.monotonic() + _STARTUP_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                client.sign_in(USERNAME, self.password)
                while client.get("/api/config")["state"] != "RUNNING":
                    time.sleep(0.1)
            except requests.RequestException:
                time.sleep(0.3)
            else:
                return client
        self.stop()
        raise StartError(f"Home Assistant did not start; see {self.log}.")

    def stop(self) -> None:
        """Stop in an orderly way."""
        self.process.terminate()
        self.process.wait()
