"""The light entities: those on outputs, and rows of them."""
