"""Tasks, progress, random numbers and the hot loops."""
