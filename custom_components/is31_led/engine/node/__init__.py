"""The node: a program that drives the chips of another Linux machine, reached over MQTT.

- `main`: the command `is31-led-node`.
- `arguments`: reads and checks its command line.
- `systemd`: writes the unit that runs it as a service.
- `broker`: the MQTT connection.
- `server`: passes the requests in MQTT messages to a hub, and publishes the answers.
- `ownership`: decides which Home Assistant may use the node.
"""

VERSION = "0.4.0"  # as in the manifest; importing importlib.metadata would cost 2 MB of memory
