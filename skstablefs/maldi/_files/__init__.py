"""Read one imzML file, and its .ibd."""
