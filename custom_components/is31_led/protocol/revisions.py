"""Revisions of the protocol. Each only adds, so a station understands all up to its own."""

FIRST = 1  # release 0.2.0, which names none
LAYERS = 2  # holds, alerts, and effects that can be tuned
NEWEST = LAYERS
