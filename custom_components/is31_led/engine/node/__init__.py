"""The node, which drives LEDs on another machine."""

VERSION = "0.3.0"  # as in the manifest; importlib.metadata would take 2 MB to say so
