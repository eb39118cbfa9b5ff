"""The hub, which runs all the chips of one machine. It knows nothing of Home Assistant.

- `requests`: everything that can be asked of a hub.
- `hub`: answers the requests, on the event loop.
- `worker`: one thread for each bus, which does the I/O.
- `controller`: keeps one chip showing its frames, on that thread.
- `bridge_controller`: the same for a chip on an ESPHome bridge.
- `connection`: says where a chip is, and builds its driver.
- `access`: which device files a hub may open.
"""
