"""A simulated imaging study on disk."""
