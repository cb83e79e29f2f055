"""The outcome of one simulated selection, and the mean of many."""

import numpy as np


def selection_errors(
    selected: np.ndarray, is_marker: np.ndarray
) -> tuple[float, float]:
    """Return the false discovery proportion, and the share of markers found."""
    n_false = np.sum(selected & ~is_marker)
    return n_false / max(selected.sum(), 1), selected[is_marker].mean()


def mean_and_error(values: list[float], digits: int = 3) -> str:
    """Return the mean of independent runs ± its standard error."""
    error = np.std(values, ddof=1) / np.sqrt(len(values))
    return f"{np.mean(values):.{digits}f} ± {error:.{digits}f}"
