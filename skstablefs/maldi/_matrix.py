"""Fill a dense or a sparse matrix with spectra, one row at a time."""

from array import array

import numpy as np
from scipy.sparse import csr_array

from .._utils.matrices import Matrix
from .._utils.messages import term

FLOATS = (np.float64, np.float32)
MAX_BYTES = 16 * 2**30


def _remedy() -> str:
    return f"Pass a wider {term('bin_width')}, or a narrower {term('mz_range')}."


def check_memory(n_pixels: int, n_channels: int, dtype: np.dtype) -> None:
    if (n_bytes := n_pixels * n_channels * dtype.itemsize) > MAX_BYTES:
        raise ValueError(
            f"{n_pixels:,} pixels × {n_channels:,} channels would take "
            f"{n_bytes / 2**30:,.0f} GiB, and the limit is {MAX_BYTES // 2**30} GiB. "
            f"{_remedy()}"
        )


class RowWriter:
    """Takes each row once, in any order. A sparse matrix costs only its values."""

    def __init__(self, n_rows: int, width: int, dtype: np.dtype, sparse: bool) -> None:
        self._shape, self._dtype = (n_rows, width), dtype
        self._dense = None
        if not sparse:
            check_memory(n_rows, width, dtype)
            self._dense = np.empty(self._shape, dtype)
        self._values, self._columns = array(dtype.char), array("i")
        self._rows, self._ends = array("q"), array("q", [0])

    def put(self, row: int, values: np.ndarray) -> None:
        if self._dense is None:
            self._append(row, np.arange(len(values)), values)
        else:
            self._dense[row] = values

    def put_sums(self, row: int, columns: np.ndarray, values: np.ndarray) -> None:
        """Add up ``values`` by column. The column after the last one is dropped."""
        width = self._shape[1]
        if self._dense is not None:
            self._dense[row] = np.bincount(columns, values, minlength=width + 1)[:-1]
            return
        distinct, which = np.unique(columns, return_inverse=True)
        is_inside = distinct < width
        self._append(row, distinct[is_inside], np.bincount(which, values)[is_inside])

    def _append(self, row: int, columns: np.ndarray, values: np.ndarray) -> None:
        is_stored = values != 0
        self._values.frombytes(values[is_stored].astype(self._dtype).tobytes())
        self._columns.frombytes(columns[is_stored].astype(np.intc).tobytes())
        self._rows.append(row)
        self._ends.append(len(self._values))
        if len(self._values) * (self._dtype.itemsize + 4) >= MAX_BYTES:
            raise ValueError(
                f"even a sparse matrix would pass {MAX_BYTES // 2**30} GiB. {_remedy()}"
            )

    def finish(self) -> Matrix:
        if self._dense is not None:
            return self._dense
        values = np.frombuffer(self._values, self._dtype)
        columns = np.frombuffer(self._columns, np.intc)
        X = csr_array((values, columns, np.array(self._ends, np.intc)), self._shape)
        return X if (np.diff(self._rows) > 0).all() else X[np.argsort(self._rows)]
