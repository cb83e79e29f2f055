"""Orthogonal polynomials in the mid-rank, rounded to whole numbers."""

import numpy as np


def rank_polynomials(sizes: np.ndarray, degree: int, bits: int) -> np.ndarray:
    """Return the polynomials of degree 1 and up, as (points, degrees).

    A point stands for ``sizes`` tied rows, and the points come in their order. The
    polynomials are orthogonal over the rows. Each is 0 at the last point, and at most
    ``2**bits`` in size. Degree 1 loses nothing by rounding, if it fits those bits.
    """
    midranks = sizes.cumsum() - sizes / 2
    basis = np.empty((degree + 1, len(sizes)))
    basis[0] = sizes.sum() ** -0.5
    for k in range(1, degree + 1):
        new = midranks * basis[k - 1]
        # Twice, because one pass leaves large errors where a floor holds most rows.
        # Not by BLAS, whose bits depend on its threads.
        for _ in range(2):
            overlaps = (basis[:k] * (sizes * new)).sum(axis=1, keepdims=True)
            new -= (overlaps * basis[:k]).sum(axis=0)
        basis[k] = new / np.sqrt((sizes * new * new).sum())
    basis[1] = midranks
    values = basis[1:] - basis[1:, -1:]
    exponents = np.frexp(np.abs(values).max(axis=1, keepdims=True))[1]
    return np.rint(np.ldexp(values, bits - exponents)).T.astype(np.int32, order="C")
