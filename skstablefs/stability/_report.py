"""How well the selections of several folds agree."""

import numpy as np
from numpy.typing import ArrayLike

from .._utils.rules import is_whole, require, warn

_NAMES_SHOWN = 8


class StabilityReport:
    """The agreement of several fits, as ``cross_val_stability`` returns it.

    Printing it gives a short summary.

    Parameters
    ----------
    supports : array-like of bool, shape (n_folds, n_features)
        Each fold's selection.
    rankings : array-like of int, shape (n_folds, n_features), default=None
        Each fold's ranks from 1 to ``n_features``, if the selector ranks.
    feature_names : array-like of str, shape (n_features,), default=None

    Attributes
    ----------
    stable_counts : ndarray of shape (n_features,), or None
        ``stable_counts[s - 1]`` is the number of features in every fold's top s, which
        von Schroeder calls S(M_s). ``None`` without rankings.
    selection_frequency : ndarray of shape (n_features,)
        The share of folds that selected each feature.
    nogueira : float
        The agreement of the selections, 1 if they are equal and about 0 if random.
        NaN if all are empty or all are full.
    jaccard : float
        Of the features that either of two folds selected, the share that both did,
        averaged over pairs of folds. NaN if two selections are empty.
    supports, rankings, feature_names : ndarray, or None
        As passed.

    See Also
    --------
    cross_val_stability : Make a report from a selector and data.
    skstablefs.plot.StabilityDisplay : Draw ``stable_counts``.

    References
    ----------
    J. von Schroeder, "Stable feature selection with applications to MALDI imaging
    mass spectrometry data", 2020, arXiv:2006.15077.

    S. Nogueira, K. Sechidis and G. Brown, "On the stability of feature selection
    algorithms", Journal of Machine Learning Research 18, 2018.

    Examples
    --------
    >>> from skstablefs import StabilityReport
    >>> report = StabilityReport(
    ...     supports=[[True, True, False, False], [True, False, True, False]],
    ...     rankings=[[1, 2, 3, 4], [1, 3, 2, 4]],
    ... )
    >>> report.stable_counts
    array([1, 1, 3, 4])
    >>> report.stable_features(3)
    array([0, 1, 2])
    """

    def __init__(
        self,
        supports: ArrayLike,
        rankings: ArrayLike | None = None,
        feature_names: ArrayLike | None = None,
    ) -> None:
        self.supports = np.array(supports)
        self.rankings = None if rankings is None else np.array(rankings)
        self.feature_names = None if feature_names is None else np.array(feature_names)
        self._check_arrays()
        self.stable_counts = None
        if self.rankings is not None:
            # A feature is in every top s from its worst rank on.
            entering = np.bincount(self.rankings.max(axis=0))[1:]
            self.stable_counts = np.cumsum(entering)
        self.selection_frequency = self.supports.mean(axis=0)
        self.nogueira = _nogueira(self.supports)
        self.jaccard = _jaccard(self.supports)

    def _check_arrays(self) -> None:
        shape = self.supports.shape
        require(
            self.supports.dtype == bool and len(shape) == 2 and shape[0] >= 2,
            "supports",
            f"{self.supports.dtype} of shape {shape}",
            "two or more boolean masks",
            "Pass each fold's get_support().",
        )
        if self.rankings is not None:
            require(
                self.rankings.shape == shape
                and self.rankings.dtype.kind == "i"
                and self.rankings.min() == 1
                and all(np.bincount(ranks)[1:].all() for ranks in self.rankings)
                and np.all(self.rankings.max(axis=1) == shape[1]),
                "rankings",
                self.rankings,
                f"the ints from 1 to {shape[1]}, once in each of {shape[0]} rows",
                "Break ties at random first.",
            )
        if self.feature_names is not None:
            require(
                self.feature_names.shape == shape[1:],
                "feature_names",
                self.feature_names.shape,
                f"of shape {shape[1:]}",
                "Pass one name for each feature.",
            )

    def stable_features(self, s: int | None = None) -> np.ndarray:
        """Return the indices of the features in every fold's top ``s``.

        With ``s=None``, return those that every fold selected.
        """
        if s is None:
            return np.flatnonzero(self.supports.all(axis=0))
        check_top_size(s, self.supports.shape[1], ranks=self.rankings is not None)
        return np.flatnonzero(np.asarray(self.rankings).max(axis=0) <= s)

    def __repr__(self) -> str:
        n_folds, p = self.supports.shape
        stable = self.stable_features()
        if self.rankings is None:
            tops = {"ranks": "unknown, as the selector gives a mask and no ranking"}
        else:
            worst_ranks = self.rankings[:, stable].max(axis=0)
            stable = stable[np.argsort(worst_ranks, kind="stable")]
            sizes = sorted({max(p // 100, 1), max(p // 10, 1)})
            tops = {
                f"in every fold's top {s}": str(len(self.stable_features(s)))
                for s in sizes
            }
        names = stable if self.feature_names is None else self.feature_names[stable]
        shown = [
            *map(str, names[:_NAMES_SHOWN]),
            *(["..."] if len(names) > _NAMES_SHOWN else []),
        ]
        kind = "index" if self.feature_names is None else "name"
        rows = {
            "selected per fold": ", ".join(map(str, self.supports.sum(axis=1))),
            "selected in every fold": str(len(stable)),
            **({f"  by {kind}": ", ".join(shown)} if shown else {}),
            **tops,
            "Nogueira's agreement": f"{self.nogueira:.3f} (1 if equal, 0 by chance)",
            "Jaccard's overlap": f"{self.jaccard:.3f} (not corrected for chance)",
        }
        width = max(map(len, rows)) + 2
        lines = [f"  {name + ':':<{width}}{value}" for name, value in rows.items()]
        return "\n".join([f"Stability of {p} features over {n_folds} folds", *lines])


def check_top_size(s: int, n_features: int, *, ranks: bool) -> None:
    """Refuse an ``s`` for which there is no top s."""
    require(
        is_whole(s, 1) and s <= n_features,
        "s",
        s,
        f"an int from 1 to the number of features, {n_features}",
        "Pass None to use the selected features.",
    )
    if not ranks:
        raise ValueError(
            f"This selector gives a mask and no ranking, so it has no top {s}. "
            "Pass s=None to use its mask."
        )


def _nogueira(supports: np.ndarray) -> float:
    share = supports.mean()
    if share in (0, 1):
        warn(
            "Nogueira's measure is undefined, and so NaN: every fold selected "
            f"{'all features' if share else 'nothing'}. Compare the rankings instead, "
            "or set min_features or max_features."
        )
        return np.nan
    return float(1 - supports.var(axis=0, ddof=1).mean() / (share * (1 - share)))


def _jaccard(supports: np.ndarray) -> float:
    sizes = supports.sum(axis=1)
    if (n_empty := np.count_nonzero(sizes == 0)) > 1:
        warn(
            f"Jaccard's measure is undefined, and so NaN: {n_empty} folds selected "
            "nothing. Compare the rankings instead, or set min_features."
        )
        return np.nan
    i, j = np.triu_indices(len(supports), k=1)
    masks = supports.astype(float)
    shared = (masks @ masks.T)[i, j]
    return float(np.mean(shared / (sizes[i] + sizes[j] - shared)))
