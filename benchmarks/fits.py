"""Fits as jobs to time, in this environment or in another."""

import os
import pickle
import subprocess
import sys
import time
import warnings
from importlib.util import find_spec
from typing import Any

import numpy as np
from sklearn.base import clone
from threadpoolctl import threadpool_limits

import skstablefs

XI, AUC = skstablefs.SubsampledXiSelector, skstablefs.SubsampledAUCSelector
SUBSAMPLED = {"ξ": XI, "AUC": AUC}
# This file also runs beside older releases, which lack it.
OMNIBUS = getattr(skstablefs, "OmnibusSelector", None)
SELECTORS = SUBSAMPLED | {"omnibus": OMNIBUS}
KERNELS = ["numba", "numpy"] if find_spec("numba") else ["numpy"]


class Fit:
    """A job that fits a selector with seed 0. Its kernels are compiled at once."""

    def __init__(
        self,
        selector: type,
        X: Any,
        y: np.ndarray,
        kernels: str = KERNELS[0],
        **parameters: Any,
    ) -> None:
        names = parameters.keys() & {"groups", "strata"}
        self.design = {name: parameters.pop(name) for name in names}
        self.selector = selector(random_state=0, **parameters)
        self.data, self.kernels = (X, y), kernels
        os.environ["SKSTABLEFS_KERNELS"] = kernels
        if kernels == "numba":
            some = X[:, :: max(X.shape[1] // 20, 1)]
            clone(self.selector).fit(some, y, **self.design)

    def __call__(self) -> Any:
        os.environ["SKSTABLEFS_KERNELS"] = self.kernels
        return self.selector.fit(*self.data, **self.design)


class FitElsewhere:
    """The same job in a process of another Python, with the release installed there."""

    def __init__(self, python: str, *arguments: Any, **parameters: Any) -> None:
        # Another release must not find this one through PYTHONPATH.
        isolation = [] if python == sys.executable else ["-E"]
        self.process = subprocess.Popen(
            [python, *isolation, __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self._ask(pickle.dumps((arguments, parameters)))

    def __call__(self) -> None:
        self._ask(b"!")

    def clock(self) -> float:
        """Return the CPU time that the other process has used."""
        return self._seconds

    def _ask(self, message: bytes) -> None:
        self.process.stdin.write(message)
        self.process.stdin.flush()
        if not (answer := self.process.stdout.readline()):
            raise RuntimeError("The fit in the other environment failed.")
        self._seconds = float(answer)


def with_all_kernels(X: Any, y: np.ndarray, **parameters: Any) -> dict[str, Fit]:
    return {
        f"{name} {kernels}": Fit(selector, X, y, kernels, **parameters)
        for kernels in KERNELS
        for name, selector in SELECTORS.items()
    }


def _serve() -> None:
    warnings.simplefilter("ignore")
    threadpool_limits(1)
    arguments, parameters = pickle.load(sys.stdin.buffer)
    job = Fit(*arguments, **parameters)
    print(time.process_time(), flush=True)
    while sys.stdin.buffer.read(1):
        job()
        print(time.process_time(), flush=True)


if __name__ == "__main__":
    _serve()
