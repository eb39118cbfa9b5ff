"""The transport to nodes, over Home Assistant's MQTT integration. See docs/protocol.md.

A node is our program on another Linux machine. It makes up a random id each time it starts. That
id is called its "run", and tells apart two starts, or two machines with the same node name.

- `nodes` finds the nodes, and passes each MQTT message to the transport of its node.
- `transport` sends requests to one node, and keeps track of whether the node is online.
- `pinger` sends one ping, and works out which run the transport should talk to.
- `request_tracker` matches answers to their requests.
- `status_tracker` checks the chip statuses that a node reports.
- `node_clock` estimates the offset between the two clocks.
- `old_nodes` holds what only nodes of release 0.2.0 need.
- `broker` wraps the MQTT integration.
"""
