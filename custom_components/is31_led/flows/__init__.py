"""The forms behind the config flow, and the flows for options and named lights."""
