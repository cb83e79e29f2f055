"""Cut work into blocks of bounded size, and run them through joblib."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from joblib.parallel import get_active_backend
from scipy.sparse import issparse

from .progress import progress

# Rows times lanes of a block, which bounds a task's memory.
_MAX_CELLS = 2**23
# Blocks of features are read from X, so smaller ones stay in cache.
_FEATURE_CELLS = 2**20
# Steps of a block, which bounds a task's time, and so the wait after Ctrl-C.
_MAX_STEPS = 2**27
_MAX_LANES = 2048
_FULL_VECTORS = 64


def feature_blocks(n_features: int, n: int, cost: int) -> list[range]:
    """Split the columns of ``n`` rows, where one takes ``cost`` steps to score."""
    lanes = min(_lanes(n, cost), whole_vectors(_FEATURE_CELLS // n))
    return _split(range(n_features), lanes)


def permutation_blocks(draws: range, n: int, cost: int) -> list[range]:
    """Split the permutations of ``n`` rows, where one takes ``cost`` steps."""
    return _split(draws, _lanes(n, cost))


def _lanes(n: int, cost: int) -> int:
    fitting = max(_MAX_CELLS // n, 1)
    wanted = min(fitting, _MAX_STEPS // max(cost, 1), _MAX_LANES)
    return min(whole_vectors(wanted), fitting)


def whole_vectors(lanes: int) -> int:
    """Round down to lanes that fill the kernels' vectors, but not to none."""
    return max(lanes // _FULL_VECTORS, 1) * _FULL_VECTORS


def _split(items: range, size: int) -> list[range]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def take_columns(X: Any, columns: range) -> Any:
    """Copy some columns out of ``X``, so that a task carries nothing more."""
    block = X[:, columns.start : columns.stop]
    return block if issparse(block) else np.array(block)


@dataclass(frozen=True)
class Workers:
    """How the blocks of one fit are run."""

    n_jobs: int | None
    verbose: int

    def run(
        self, function: Callable, tasks: Iterable[tuple], blocks: list[range], what: str
    ) -> Iterator[tuple[range, Any]]:
        """Yield each block with ``function(*task)``, in order."""
        # Inside another joblib worker, the outer loop already has the cores.
        is_nested = bool(get_active_backend()[0].nesting_level)
        parallel = Parallel(
            n_jobs=1 if is_nested else self.n_jobs,
            prefer="threads",
            return_as="generator",
            batch_size=1,
            max_nbytes=None,  # or loky would keep every block on disk until the end
        )
        results = parallel(delayed(function)(*task) for task in tasks)
        with progress(what, blocks[0].start, blocks[-1].stop, self.verbose) as advance:
            for block, result in zip(blocks, results, strict=True):
                advance(len(block))
                yield block, result
