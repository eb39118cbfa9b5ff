"""The transport to bridges, over the ESPHome integration."""
