"""The messages that Home Assistant and a node exchange, their codec and their checks."""
