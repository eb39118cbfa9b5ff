"""All the chips of one machine, driven by requests. It knows nothing of Home Assistant."""
