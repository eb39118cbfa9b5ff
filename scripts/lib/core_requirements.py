"""Print, as a requirements file, what the installed Home Assistant's parts need."""

from importlib.resources import files
import json
import sys

from homeassistant.bootstrap import DEFAULT_INTEGRATIONS

CORE = files("homeassistant")
IN_TESTS = {"conversation", "diagnostics", "image", "mqtt", "repairs", "usb"}
DOMAINS = {
    "test": IN_TESTS,
    # Without hassio's client library the frontend never gets past "Loading".
    "home-assistant": IN_TESTS | DEFAULT_INTEGRATIONS | {"config", "esphome", "hassio", "logbook"},
}


def requirements(domains: set[str]) -> set[str]:
    """Return the requirements of the domains and of all they depend on."""
    manifests = [
        json.loads((CORE / "components" / domain / "manifest.json").read_text())
        for domain in domains
    ]
    needed = domains.union(*(manifest.get("dependencies", ()) for manifest in manifests))
    if needed != domains:
        return requirements(needed)
    return {line for manifest in manifests for line in manifest.get("requirements", ())}


if __name__ == "__main__":
    print("--constraint package_constraints.txt")
    print("\n".join(sorted(requirements(DOMAINS[sys.argv[1]]))))
