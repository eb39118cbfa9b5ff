"""Measures the integration inside a real Home Assistant, on fake buses that take real time.

- __main__.py, run.py: the command line, and one run of one part
- harness.py, delays.py: the instruments that the parts share
- commands.py, fades.py, effects.py, rows.py, shim.py: the parts for chips on the host
- node.py, recovery.py, bridge.py, slow_link.py: the parts for chips on a node and on a bridge
- plots.py, gallery.py: the manual's pictures
"""
