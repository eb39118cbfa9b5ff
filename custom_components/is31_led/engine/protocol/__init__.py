"""The messages that Home Assistant and a node exchange, their codec and their checks."""

from . import formats  # noqa: F401 - importing it defines the formats that the codec needs
