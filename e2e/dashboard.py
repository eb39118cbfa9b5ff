"""Helpers that read the card and operate the demo's dashboard, for browser tests and recordings."""

from contextlib import contextmanager
import re
import subprocess

from devtools.instance import ROOT

CARD = "is31-led-card"


@contextmanager
def demo(folder, printed=None):
    """Run the demo, and yield the address and the password that it prints."""
    command, login = [ROOT / "scripts/demo", "--config", folder], []
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            for line in process.stdout:
                if printed is not None:
                    printed.append(line)
                login += re.findall(r"^ +(?:Open|Password) +(\S+)", line)
                if len(login) == 2:
                    break
            yield tuple(login)
        finally:
            process.terminate()


def card(page, title):
    return page.locator(CARD, has=page.get_by_role("heading", name=title, exact=True))


def led(shown, name):
    return shown.get_by_role("toolbar").get_by_role("button", name=name, exact=True)


def tap(page, name):
    page.locator("hui-tile-card", has_text=name).click(position={"x": 60, "y": 10})


def colors(shown):
    """Return each LED's red, green, blue and opacity."""
    styles = shown.locator("i").evaluate_all("all => all.map(led => led.style.color)")
    parts = (re.findall(r"[\d.]+", style or "0 0 0 0") for style in styles)
    return [tuple(map(float, [*numbers, 1][:4])) for numbers in parts]


def opacities(shown):
    return [color[3] for color in colors(shown)]


def ask(page, kind, **fields):
    """Send a WebSocket command as the page's user."""
    script = "message => document.querySelector('home-assistant').hass.callWS(message)"
    return page.evaluate(script, {"type": kind, **fields})


def count_frames(page):
    """Return a list that gains each frame which any card is sent."""
    frames = []
    page.on(
        "websocket",
        lambda socket: socket.on(
            "framereceived", lambda text: frames.extend(re.findall('"colors"', str(text)))
        ),
    )
    page.reload()
    return frames
