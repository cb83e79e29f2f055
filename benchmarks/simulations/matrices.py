"""The matrices that speed is measured on."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array

ROWS, COLUMNS = 4672, 3046


def shifted(
    n: int = ROWS, p: int = COLUMNS, markers: int | None = None, shift: float = 0.5
) -> tuple[np.ndarray, np.ndarray]:
    """Simulate float32 noise. A third of the columns are markers, unless told."""
    rng = np.random.default_rng(0)
    y = rng.permutation(np.arange(n) % 2)
    X = rng.standard_normal((n, p), dtype=np.float32)
    X[y == 1, : p // 3 if markers is None else markers] += shift
    return X, y


def arcene(folder: Path | None) -> tuple[str, Any, np.ndarray]:
    if folder:
        data = np.load(folder / "arcene.npz")
        return "arcene", data["X"], data["y"]
    X, y = shifted(200, 10_000, shift=1)
    cuts = np.random.default_rng(1).normal(-0.1, 1.5, 10_000).astype(np.float32)
    return "simulated stand-in for arcene", np.maximum(X - cuts, 0), y


def spectra(folder: Path) -> list[tuple[str, Any, np.ndarray]]:
    """Return the two sets of MALDI spectra, which have no stand-ins."""
    names = ["driams_penicillin", "ecoli_outbreak"]
    files = [np.load(folder / f"{name}.npz") for name in names]
    return [(name, f["X"], f["y"]) for name, f in zip(names, files, strict=True)]


def basehock(folder: Path | None) -> tuple[str, Any, np.ndarray]:
    if folder:
        data = np.load(folder / "basehock.npz")
        return "basehock, sparse", csr_array(data["X"]), data["y"]
    rng, y = np.random.default_rng(0), np.arange(1993) // 994 > 0
    gains = 1 + 4 * np.outer(y, np.arange(4862) % 5 == 0)
    rates = rng.lognormal(-5, 1.2, 4862) * gains
    X = csr_array(rng.poisson(rates).astype(np.float32))
    return "simulated stand-in for basehock, sparse", X, y.astype(int)


def counts(p: int = 10_000, n: int = 20_000) -> tuple[csc_array, np.ndarray]:
    """Simulate counts with 5% stored. A tenth of the columns are denser in class 1."""
    rng, y = np.random.default_rng(0), np.arange(n) % 2
    shares = rng.lognormal(0, 1.3, p)
    shares = np.minimum(0.05 * shares / shares.mean(), 0.7)
    gains = np.where(np.arange(p) % 10, 1, 1.4)
    rows = [
        np.flatnonzero(rng.random(n) < share * np.where(y, gain, 1)).astype(np.int32)
        for share, gain in zip(shares, gains, strict=True)
    ]
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    values = rng.geometric(0.5, starts[-1]).astype(np.float32)
    return csc_array((values, np.concatenate(rows), starts), shape=(n, p)), y
