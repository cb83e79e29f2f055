"""Look up the nearest of some ascending values."""

import numpy as np


def nearest(points: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the position of the value that is nearest to each point."""
    return np.searchsorted((values[:-1] + values[1:]) / 2, points)


def distance_to_nearest(points: np.ndarray, values: np.ndarray) -> np.ndarray:
    if not len(values):
        return np.full(len(points), np.inf)
    return np.abs(points - values[nearest(points, values)])
