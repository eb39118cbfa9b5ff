"""The transport to bridges: ESPHome devices that pass I2C transfers on and play queued frames.

- `transport` runs a hub for each bus of a bridge, and notices when the device goes or returns.
- `connection` sends the messages for all buses of a device, and keeps track of its owner.
- `devices` wraps Home Assistant's ESPHome integration.
"""
