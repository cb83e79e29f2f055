"""S(M_s) against s, for several methods."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator

from .._pipelines.steps import find_selector
from .._utils.containers import MatrixLike
from ..stability._cross_val import cross_val_stability
from ..stability._report import StabilityReport
from ._axes import import_pyplot, legend_below, new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class StabilityDisplay:
    """The features in every fold's top s against s, as in the paper's Figure 1.

    Parameters
    ----------
    reports : StabilityReport, or dict of them by name
        With the same numbers of folds and of features, and with rankings.

    Attributes
    ----------
    stable_counts : dict of ndarray
        Each method's number of features in every fold's top s, for s from 1.
    chance : ndarray
        The same for random rankings, on average: p (s/p)^k for p features and k folds.
    ax_, figure_, lines_
        Set by ``plot``. ``lines_`` has a line for each name.

    See Also
    --------
    skstablefs.cross_val_stability : Make the reports.
    SelectionDisplay : The scores and p-values of one fit.

    References
    ----------
    J. von Schroeder, "Stable feature selection with applications to MALDI imaging
    mass spectrometry data", 2020, arXiv:2006.15077.

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from sklearn.feature_selection import SelectKBest
    >>> from skstablefs import SubsampledXiSelector
    >>> from skstablefs.plot import StabilityDisplay
    >>> methods = {"xi": SubsampledXiSelector(random_state=0), "F": SelectKBest()}
    >>> X, y = load_breast_cancer(return_X_y=True)
    >>> display = StabilityDisplay.from_estimator(methods, X, y, cv=4)
    >>> list(display.lines_)
    ['xi', 'F']
    """

    def __init__(
        self, reports: StabilityReport | Mapping[str, StabilityReport]
    ) -> None:
        named = reports if isinstance(reports, Mapping) else {"selector": reports}
        shapes = {name: report.supports.shape for name, report in named.items()}
        if len(set(shapes.values())) != 1:
            raise ValueError(
                "reports must share one number of folds and of features, got "
                f"{shapes}. Use the same data and cv for each."
            )
        self.stable_counts = {}
        for name, report in named.items():
            if report.stable_counts is None:
                raise ValueError(
                    f"{name!r} gives a mask and no ranking, so it has no curve. "
                    "Leave it out, and compare its Nogueira measure instead."
                )
            self.stable_counts[name] = report.stable_counts
        n_folds, p = next(iter(shapes.values()))
        self.chance = p * (np.arange(1, p + 1) / p) ** n_folds

    @classmethod
    def from_estimator(
        cls,
        estimator: BaseEstimator | Mapping[str, BaseEstimator],
        X: MatrixLike,
        y: ArrayLike,
        *,
        ax: "Axes | None" = None,
        **options: Any,
    ) -> Self:
        """Run ``cross_val_stability`` with ``options``, and draw.

        ``estimator`` is a selector, a pipeline, or a dict of them by name.
        """
        import_pyplot()  # fail before the long work
        if not isinstance(estimator, Mapping):
            estimator = {type(find_selector(estimator)).__name__: estimator}
        reports = {
            name: cross_val_stability(each, X, y, **options)
            for name, each in estimator.items()
        }
        return cls(reports).plot(ax)

    def plot(self, ax: "Axes | None" = None) -> Self:
        """Draw on ``ax``, or in a new figure.

        The axes are logarithmic, because the first few features matter most.
        """
        ax = new_axes((6.4, 5.2)) if ax is None else ax
        s = np.arange(1, len(self.chance) + 1)
        self.lines_ = {
            name: ax.plot(s, counts, label=name, linewidth=1.3)[0]
            for name, counts in self.stable_counts.items()
        }
        ax.plot(s, s, ":", color="0.5", label="equal rankings")
        ax.plot(s, self.chance, "--", color="0.2", label="random rankings")
        ax.set_xscale("log")
        ax.set_yscale("symlog", linthresh=1, linscale=0.3)
        ax.set_xlabel("s, the number of top features")
        ax.set_ylabel("$S(M_s)$, features in every fold's top s")
        ax.set_ylim(-0.1, 1.2 * len(s))
        legend_below(ax, columns=3)
        self.ax_, self.figure_ = ax, ax.figure
        return self
