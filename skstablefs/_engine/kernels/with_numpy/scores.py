"""Sums of the slots' scores. All terms are whole, so BLAS may add in any order."""

import numpy as np
from scipy.sparse import csc_array

_CELLS_PER_CHUNK = 2**16


def contrast_sums(
    orders: np.ndarray, scores: np.ndarray, contrasts: np.ndarray
) -> np.ndarray:
    (height, degree), doubles = scores.shape, scores.astype(float)
    sums = np.empty((degree, len(contrasts), len(orders)))
    for lanes in _chunks(len(orders), height):
        rows = orders[lanes, :height].astype(np.intp)
        for c, contrast in enumerate(contrasts):
            sums[:, c, lanes] = (
                contrast.take(rows).astype(float, copy=False) @ doubles
            ).T
    return sums


def class_sums(
    orders: np.ndarray, scores: np.ndarray, labels: np.ndarray, n_classes: int
) -> np.ndarray:
    (height, degree), doubles = scores.shape, scores.astype(float)
    sums = np.empty((degree, n_classes, len(orders)))
    for lanes in _chunks(len(orders), height):
        classes = labels.take(orders[lanes, :height].T)
        count = classes.shape[1]
        cells = (classes.astype(np.intp) * count + np.arange(count)).ravel()
        # A row for each class and lane, with ones in the slots that the class holds.
        holds = csc_array(
            (np.ones(len(cells)), cells, count * np.arange(height + 1)),
            shape=(n_classes * count, height),
        )
        sums[:, :, lanes] = (holds @ doubles).T.reshape(degree, n_classes, count)
    return sums


def chi_squares(
    sums: np.ndarray,
    means: np.ndarray,
    scales: np.ndarray,
    factor: np.ndarray,
    penalties: np.ndarray,
) -> np.ndarray:
    terms = sums.reshape(len(means), -1) - means[:, None]
    for i, shares in enumerate(factor):
        terms[i + 1 :] -= shares[i + 1 :, None] * (terms[i] * scales[i])
    terms *= scales[:, None]
    squares = (terms * terms).reshape(sums.shape)
    if squares.shape[1] > 1:
        squares = squares.cumsum(axis=1)
    for k in range(1, len(squares)):  # several times faster than cumsum
        squares[k] += squares[k - 1]
    return (squares - penalties[..., None]).max(axis=1)


def _chunks(lanes: int, height: int) -> list[slice]:
    size = max(_CELLS_PER_CHUNK // height, 1)
    return [slice(start, start + size) for start in range(0, lanes, size)]
