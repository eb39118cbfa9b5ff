"""The ways to a chip's station: the one on this host, or a node's."""
