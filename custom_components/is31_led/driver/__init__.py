"""Everything between a command and the wire. Imports nothing from Home Assistant."""
