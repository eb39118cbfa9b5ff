"""Pictures of LEDs: the image of a simulated chip, and the dashboard card."""
