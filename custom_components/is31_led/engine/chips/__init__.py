"""The chips: each turns a level per output into traffic on its wire."""
