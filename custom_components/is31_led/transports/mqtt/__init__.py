"""The transport to nodes, over MQTT."""
