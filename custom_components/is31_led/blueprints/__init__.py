"""The automation blueprints, what installs them, and the logic that they call."""
