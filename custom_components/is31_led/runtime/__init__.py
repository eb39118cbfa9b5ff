"""Running chips, from their start to the saving of their state."""
