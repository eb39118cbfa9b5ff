"""Chips, wires, and the threads that keep them showing their frames."""
