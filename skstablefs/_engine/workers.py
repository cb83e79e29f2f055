"""Run tasks through joblib, with few results held at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend

from .._utils.messages import for_estimators
from .._utils.rules import is_whole, require
from .heap import keep_freed_blocks
from .progress import progress

_Result = TypeVar("_Result")
_TASKS_PER_WORKER = 4

keep_freed_blocks()


@dataclass(frozen=True)
class Workers:
    """How the tasks of one fit are run."""

    n_jobs: int | None
    verbose: int

    def run(
        self, function: Callable[..., _Result], tasks: Iterable[tuple], count: int
    ) -> Iterator[_Result]:
        """Yield ``function(*task)`` for each of the ``count`` tasks, in order."""
        backend = get_active_backend(prefer="threads")[0]
        # Inside another joblib worker, the outer loop already has the cores.
        if count == 1 or backend.nesting_level:
            yield from (function(*task) for task in tasks)
            return
        can_stream = getattr(backend, "supports_return_generator", False)
        parallel = Parallel(
            n_jobs=self.n_jobs,
            prefer="threads",
            return_as="generator" if can_stream else "list",
            batch_size=1,
            max_nbytes=None,  # or loky would keep every block on disk until the end
        )
        calls = (delayed(function)(*task) for task in tasks)
        if can_stream:
            yield from parallel(calls)
            return
        size = _TASKS_PER_WORKER * effective_n_jobs(self.n_jobs)
        with parallel:
            while some := list(islice(calls, size)):
                yield from parallel(some)

    def run_blocks(
        self,
        function: Callable[..., _Result],
        tasks: Iterable[tuple],
        blocks: list[range],
        what: str,
    ) -> Iterator[_Result]:
        """Run one task for each block, and show the progress."""
        results = self.run(function, tasks, len(blocks))
        with progress(what, blocks[-1].stop, self.verbose) as advance:
            for block, result in zip(blocks, results, strict=True):
                advance(len(block))
                yield result


def check_n_jobs(n_jobs: int | None) -> None:
    require(
        n_jobs is None or (is_whole(n_jobs) and n_jobs != 0),
        "n_jobs",
        n_jobs,
        f"{for_estimators('None or ')}an int other than 0",
        "Pass -1 to use all cores.",
    )
