"""The names that makers give to the events of their buttons, for gestures.py.

A "key" is one of the buttons of a remote that has a single entity for all of them. Such a remote
puts the key before or after the name, as in `left_hold` or `single_button_1`.

All names are slugs, so Z-Wave's `KeyPressed` is `keypressed`. "The standard" means Home Assistant's
own event types for buttons.
"""

from functools import lru_cache
import re

# Many buttons send several events for one press. The first name in this list that a button
# declares counts as its press.
PRESSES = (
    "single_press",  # the standard, HomeKit, Lutron
    "single_push",  # Shelly from generation 2
    "single",  # Shelly of generation 1, Zigbee2MQTT
    "single_click",
    "multi_press_1",  # Matter
    "click",  # Tuya, Zigbee2MQTT
    "keypressed",  # Z-Wave
    "pressed",  # Fibaro, HomeLink
    "pushed",  # SmartThings
    "short_press",  # Zigbee2MQTT
    "press_once",  # Zigbee2MQTT
    "short_press_release",  # Bang & Olufsen
    "short_release",  # Hue, Homematic IP, Matter, Zigbee2MQTT
    "press_release",  # Zigbee2MQTT
    "press_end",  # the standard
    "btn_up",  # Shelly
    "button_up",  # OpenDisplay
    "key_release",  # Bang & Olufsen
    "press_start",  # the standard
    "initial_press",  # Hue, Matter, Zigbee2MQTT
    "btn_down",  # Shelly
    "button_down",  # OpenDisplay
    "key_press",  # Bang & Olufsen
    "press",  # BTHome, Lutron, Xiaomi, Zigbee2MQTT
)
# The button went down, and the button came up.
CONTACTS = {"press_start", "initial_press", "btn_down", "button_down", "key_press", "press"}
LIFTS = {"press_end", "btn_up", "button_up", "key_release", "short_release", "press_release"}
HOLDS = {
    "held",
    "helddown",
    "hold",
    "hold_press",
    "keyhelddown",
    "long",
    "long_press",
    "long_press_start",
    "long_press_timeout",
    "long_push",
    "repeat",
}
RELEASES = {
    "hold_release",
    "hold_released",
    "keyreleased",
    "long_press_end",
    "long_press_release",
    "long_release",
    "release",
    "released",
    "very_long_press_release",
}
MULTI_PRESS = "multi_press_end"  # the standard, which gives the number of presses in an attribute
DOUBLE_PRESSES = {
    "2x",
    "double",
    "double_click",
    "double_press",
    "double_pressed",
    "double_push",
    "double_short_release",
    "keypressed2x",
    "multi_press_2",
    "press_twice",
    "pressed2",
    "pushed_2x",
}

# Some remotes report the commands that they would send to a dimmer.
STOP_COMMANDS = {"brightness_stop", "brightness_move_stop", "stop", "stop_move_step"}
COMMANDS = {
    "on",
    "off",
    "toggle",
    "brightness_move_up",
    "brightness_move_down",
    "brightness_step_up",
    "brightness_step_down",
    "brightness_up",
    "brightness_down",
    *STOP_COMMANDS,
}
# A scene remote reports only which key was pressed, as in `scene_1`.
SCENES = {"scene", "recall", "button"}

# Other names for commands. They never have a key, because `volume_up` is not meant for a light.
_SYNONYMS = {
    "up": "brightness_step_up",
    "down": "brightness_step_down",
    "step_up": "brightness_step_up",  # BTHome
    "step_down": "brightness_step_down",
    "upper": "on",  # homee
    "lower": "off",
}
# The order in which names are tried: `on_press` is a press of the key "on", and not the reverse.
_NAMES = [
    name
    for names in ({*PRESSES, *HOLDS, *RELEASES, *DOUBLE_PRESSES, MULTI_PRESS}, COMMANDS, SCENES)
    for name in sorted(names, key=lambda name: (-len(name), name))
]
# A word that describes a gesture is never part of a key: `triple_press` has no key "triple".
_GESTURE_WORD = re.compile(
    r"single|double|triple|quadruple|quintuple|multi|\dx|long|hold|press(ed)?|click|release"
)
_FILLER_WORDS = {"button", "dots", "arrow", "switch", "sw", "light"}


@lru_cache(maxsize=1024)
def split_key(event: str) -> tuple[str, str]:
    """Split an event such as "left_hold" into its key and its name. The key may be empty."""
    if event in _NAMES:
        return "", event
    for name in _NAMES:
        for key in (event.removeprefix(f"{name}_"), event.removesuffix(f"_{name}")):
            if key != event and not any(map(_GESTURE_WORD.fullmatch, key.split("_"))):
                return key, name
    return "", _SYNONYMS.get(event, event)


def short_key(key: str) -> str:
    """Return a key as it is printed on the remote, such as "1" for "button_1" or "l1"."""
    words = (word for word in key.split("_") if word not in _FILLER_WORDS)
    return "_".join(re.sub(r"^[a-z](?=\d+$)", "", word) for word in words)
