"""The node, which drives LEDs on another machine, and the messages that it speaks."""
