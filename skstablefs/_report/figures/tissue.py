"""Lay the slides side by side, so that one image shows a value over all of them."""

from math import ceil

import numpy as np

from ..._study.cohort import Cohort

_MOST_PANELS = 12
_ASPECT = 1.25  # of the whole


def image_limits(values: np.ndarray) -> tuple[float, float]:
    """Cut at the 1st and 99th percentiles, so that no hot pixel darkens the rest."""
    low, high = np.quantile(values, [0.01, 0.99])
    return (low, high) if low < high else (values.min(), values.max())


class Tissue:
    """A panel for each slice of each file, cropped to its labelled pixels."""

    def __init__(self, cohort: Cohort, coords: np.ndarray, most: int = 240) -> None:
        """Larger slides are thinned to ``most`` cells along a panel's side."""
        assert cohort.files is not None
        keys = np.column_stack([cohort.files.codes, coords[:, 2]])
        panels, of_pixel = np.unique(keys, axis=0, return_inverse=True)
        self.n_hidden = max(len(panels) - _MOST_PANELS, 0)
        panels = panels[:_MOST_PANELS]
        members = [np.flatnonzero(of_pixel.ravel() == at) for at in range(len(panels))]
        places = [coords[rows, :2] - coords[rows, :2].min(axis=0) for rows in members]
        extent = np.max([each.max(axis=0) for each in places], axis=0)
        step = int(extent.max()) // most + 1
        size = extent // step + 1
        across = np.sqrt(len(panels) * _ASPECT * size[1] / size[0])
        n_columns = int(np.clip(round(across), 1, len(panels)))
        n_rows = ceil(len(panels) / n_columns)
        gap = ceil(0.09 * max(size[1] * n_rows, size[0] * n_columns / _ASPECT))
        corners = [
            (size + gap) * divmod(at, n_columns)[::-1] + (0, gap)
            for at in range(len(panels))
        ]
        width, height = (size + gap) * (n_columns, n_rows) - (gap, 0)
        self.shape = height, width
        self._pixels = np.concatenate(members)
        self._cells = np.vstack(
            [
                each // step + corner
                for each, corner in zip(places, corners, strict=True)
            ]
        )
        names, has_slices = cohort.files.names.tolist(), np.ptp(coords[:, 2]) > 0
        self.panels = [
            (f"{names[file]}, z = {z}" if has_slices else names[file], corner, size)
            for (file, z), corner in zip(panels, corners, strict=True)
        ]

    def image(self, values: np.ndarray) -> np.ndarray:
        """Return each cell's value, or NaN. One pixel stands for those in its cell."""
        image = np.full(self.shape, np.nan)
        image[self._cells[:, 1], self._cells[:, 0]] = values[self._pixels]
        return image
