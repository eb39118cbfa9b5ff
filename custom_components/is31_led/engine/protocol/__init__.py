"""What Home Assistant and a node say to each other. docs/protocol.md describes the protocol.

- `messages`: the MQTT topics and the messages on them.
- `codec`: turns dataclasses into JSON and back, and checks their types.
- `formats`: the tag and the JSON keys of each dataclass.
- `validation`: checks the values in requests, answers and statuses.
- `light_validation`: checks the values in commands and timelines.
- `revisions`: what older nodes understand.
"""

from . import formats  # noqa: F401 - importing it defines the formats that the codec needs
