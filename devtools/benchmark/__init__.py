"""Measures the integration inside a real Home Assistant, on buses paced at 100 kHz."""
