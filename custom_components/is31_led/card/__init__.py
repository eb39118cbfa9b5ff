"""Pictures of LEDs: the dashboard card, and the image of a simulated chip.

- frontend/: the card itself, which runs in the browser. It starts at card.js.
- loader.py: serves those files, and gets the browser to load them.
- websocket.py: streams the layout and the colours to each open card.
- view.py: works out that layout and those colours for a chip or a row.
- alerts.py: finds and names the alert that the card shows.
- shapes.py: where each LED is drawn.
- svg.py: draws a simulated chip for the image entity.
- colors.py: turns the light of LEDs into a screen colour, for both kinds of picture.
"""
