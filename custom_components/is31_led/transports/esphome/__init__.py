"""The transport to bridges: ESPHome devices that pass I2C transfers on and play queued frames.

- `transport` runs a hub for each bridge, and notices when the device goes or returns.
- `devices` wraps Home Assistant's ESPHome integration.
"""
