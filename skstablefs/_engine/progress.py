"""A progress bar: tqdm where it is installed, plain lines otherwise."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(
    what: str, total: int | None, verbose: int
) -> Iterator[Callable[[int], object]]:
    """Yield a function that adds to the work done. Reports go to standard error."""
    if not verbose:
        yield lambda count: None
        return
    try:
        from tqdm import tqdm
    except ImportError:
        pass
    else:
        with tqdm(desc=what, total=total, unit="") as bar:
            yield bar.update
        return

    done = 0

    def print_each_tenth(count: int) -> None:
        nonlocal done
        before, done = done, done + count
        if total is None:
            print(f"{what}: {done:,}", file=sys.stderr, flush=True)
        elif 10 * done // total > 10 * before // total:
            print(f"{what}: {done:,} of {total:,}", file=sys.stderr, flush=True)

    yield print_each_tenth
