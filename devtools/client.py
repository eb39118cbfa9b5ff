"""A client for a real Home Assistant, used by the demo and the end-to-end tests."""

import asyncio
from typing import Any

from aiohttp import ClientSession
import requests

DOMAIN = "is31_led"

_FLOWS = "/api/config/config_entries"
_TIMEOUT = 60  # seconds


def mqtt_form(port: int) -> dict[str, Any]:
    """Return the input for the MQTT integration's form."""
    certificates = {"set_client_cert": False, "set_ca_cert": "off"}
    return {"broker": "127.0.0.1", "port": port, "other_settings": certificates}


class Client:
    """A session with Home Assistant's REST and websocket APIs.

    Every method raises requests.HTTPError if Home Assistant rejects the request.
    """

    def __init__(self, url: str) -> None:
        self._url = url
        self._session = requests.Session()
        self._session.trust_env = False  # no proxy for loopback

    def request(self, method: str, path: str, **arguments: Any) -> requests.Response:
        """Send a request."""
        response = self._session.request(method, self._url + path, timeout=_TIMEOUT, **arguments)
        response.raise_for_status()
        return response

    def get(self, path: str) -> Any:
        """Return the JSON at a path."""
        return self.request("GET", path).json()

    def post(self, path: str, /, **body: Any) -> Any:
        """Send JSON, and return the answer."""
        return self.request("POST", path, json=body).json()

    def sign_in(self, username: str, password: str) -> None:
        """Log in, or become the first user."""
        client = {"client_id": f"{self._url}/"}
        login = {**client, "username": username, "password": password}
        try:
            code = self.post("/api/onboarding/users", name="Demo", language="en", **login)[
                "auth_code"
            ]
        except requests.HTTPError:
            flow = self.post(
                "/auth/login_flow",
                handler=["homeassistant", None],
                redirect_uri=self._url,
                **client,
            )
            code = self.post(f"/auth/login_flow/{flow['flow_id']}", **login)["result"]
        form = {**client, "grant_type": "authorization_code", "code": code}
        token = self.request("POST", "/auth/token", data=form).json()["access_token"]
        self._session.headers["Authorization"] = f"Bearer {token}"

    def entries(self) -> dict[str, Any]:
        """Return the integration's entries by title."""
        return {entry["title"]: entry for entry in self.get(f"{_FLOWS}/entry?domain={DOMAIN}")}

    def add_chip(self, *inputs: dict[str, Any]) -> Any:
        """Fill in the config flow's forms, and return its last result."""
        return self._flow(f"{_FLOWS}/flow", DOMAIN, inputs)

    def add_light(self, chip: str, *inputs: dict[str, Any]) -> Any:
        """Fill in the forms for a named light."""
        handler = [self.entries()[chip]["entry_id"], "light"]
        return self._flow(f"{_FLOWS}/subentries/flow", handler, inputs)

    def add_row(self, chip: str, **fields: Any) -> Any:
        """Fill in the form for a row."""
        handler = [self.entries()[chip]["entry_id"], "row"]
        return self._flow(f"{_FLOWS}/subentries/flow", handler, [fields])

    def add_mqtt(self, port: int, **login: str) -> Any:
        """Set up the MQTT integration for a broker on loopback."""
        return self._flow(f"{_FLOWS}/flow", "mqtt", [mqtt_form(port) | login])

    def set_options(self, chip: str, **options: Any) -> Any:
        """Fill in a chip's options."""
        return self._flow(f"{_FLOWS}/options/flow", self.entries()[chip]["entry_id"], [options])

    def _flow(self, path: str, handler: Any, inputs: Any) -> Any:
        result = self.post(path, handler=handler)
        for user_input in inputs:
            result = self.post(f"{path}/{result['flow_id']}", **user_input)
        return result

    def call(self, action: str, entity_id: str | list[str], **data: Any) -> None:
        """Perform an action."""
        self.post(f"/api/services/{action.replace('.', '/')}", entity_id=entity_id, **data)

    def state(self, entity_id: str) -> str | None:
        """Return an entity's state, if it has one."""
        states = {state["entity_id"]: state["state"] for state in self.get("/api/states")}
        return states.get(entity_id)

    def attributes(self, entity_id: str) -> Any:
        """Return an entity's attributes."""
        return self.get(f"/api/states/{entity_id}")["attributes"]

    def ask(self, command: str, **fields: Any) -> Any:
        """Return the result of a websocket command."""

        async def ask() -> Any:
            token = str(self._session.headers["Authorization"]).removeprefix("Bearer ")
            async with (
                ClientSession() as session,
                session.ws_connect(f"{self._url}/api/websocket") as socket,
            ):
                await socket.send_json({"type": "auth", "access_token": token})
                await socket.send_json({"id": 1, "type": command, **fields})
                while "success" not in (message := await socket.receive_json()):
                    pass
                if not message["success"]:
                    raise requests.HTTPError(message["error"])
                return message["result"]

        return asyncio.run(ask())

    def issues(self) -> list[str]:
        """Return the keys of the integration's repairs."""
        issues = self.ask("repairs/list_issues")["issues"]
        return [issue["translation_key"] for issue in issues if issue["domain"] == DOMAIN]

    def say(self, text: str) -> Any:
        """Speak to Assist, and return its response."""
        return self.post("/api/conversation/process", text=text, language="en")["response"]
