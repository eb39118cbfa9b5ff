"""Development tools that the scripts and the tests share. None of them is shipped.

- host/: a fake Linux machine with I2C buses, GPIO chips and serial ports
- instance.py, client.py: start a real Home Assistant, and control it through its API
- network.py, watched_node.py, relay.py: a real broker and real nodes, and a network that can fail
- firmware.py: real ESPHome firmware with simulated chips
- offline.py: runs a command without a network
- benchmark/, demo/: the programs behind scripts/benchmark and scripts/demo
"""
