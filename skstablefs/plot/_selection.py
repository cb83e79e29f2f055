"""A fitted selector's scores and p-values."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._pipelines.steps import is_our_selector, steps_to_selector
from .._pipelines.tracing import trace_columns
from .._pvalues.fdr import Fdr
from .._pvalues.settings import Settings
from .._utils.rules import require
from ._axes import legend_below, new_row_of_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AxesPair: TypeAlias = "Sequence[Axes] | np.ndarray"

_STYLES = {"not selected": "0.6", "selected": "tab:red"}


class SelectionDisplay:
    """Scores along the features or m/z, and sorted p-values against the FDR line.

    Parameters
    ----------
    scores, pvalues, support : array-like of shape (n_features,)
        A p-value of NaN marks a feature that was not tested.
    mz : array-like of shape (n_features,), default=None
        The features' positions. By default, their indices.
    is_bound : array-like of bool, shape (n_features,), default=None
        P-values that are upper bounds, drawn as triangles.
    alpha : float, default=0.05
        The false discovery rate whose line is drawn.
    fdr_method : {"by", "bh"}, default="by"
        Benjamini–Yekutieli's line, or Benjamini–Hochberg's.

    Attributes
    ----------
    ax_, figure_
        Set by ``plot``. ``ax_`` holds the axes of the scores and of the p-values.

    See Also
    --------
    StabilityDisplay : How well the rankings of several folds agree.
    IonImageDisplay : Where in the tissue a marker lies.

    References
    ----------
    Y. Benjamini and D. Yekutieli, "The control of the false discovery rate in multiple
    testing under dependency", Annals of Statistics 29, 2001.

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from skstablefs import SubsampledXiSelector
    >>> from skstablefs.plot import SelectionDisplay
    >>> X, y = load_breast_cancer(return_X_y=True)
    >>> selector = SubsampledXiSelector(random_state=0).fit(X, y)
    >>> display = SelectionDisplay.from_estimator(selector)
    >>> display.ax_[1].get_ylabel()
    'p-value'
    """

    def __init__(
        self,
        scores: ArrayLike,
        pvalues: ArrayLike,
        support: ArrayLike,
        *,
        mz: ArrayLike | None = None,
        is_bound: ArrayLike | None = None,
        alpha: float = Settings.alpha,
        fdr_method: str = Settings.fdr_method,
    ) -> None:
        self.scores = np.asarray(scores)
        self.pvalues = np.asarray(pvalues)
        self.support = np.asarray(support, dtype=bool)
        self.mz = None if mz is None else np.asarray(mz)
        shape = self.scores.shape
        self.is_bound = (
            np.zeros(shape, bool) if is_bound is None else np.asarray(is_bound)
        )
        self.alpha = alpha
        self.fdr_method = fdr_method
        for name in ("pvalues", "support", "mz", "is_bound"):
            given = getattr(getattr(self, name), "shape", shape)
            require(
                given == shape, name, given, f"of shape {shape}", "Pass one per score."
            )

    @classmethod
    def from_estimator(
        cls,
        estimator: BaseEstimator,
        *,
        mz: ArrayLike | None = None,
        ax: "AxesPair | None" = None,
    ) -> Self:
        """Draw one of our selectors, or a pipeline that holds one, once fitted.

        ``mz`` defaults to the bins of an ``MzBinner`` in the pipeline.
        """
        *earlier, selector = (step.estimator for step in steps_to_selector(estimator))
        check_is_fitted(selector)
        if not is_our_selector(selector):
            raise ValueError(
                f"{type(selector).__name__} is not a selector of skstablefs. Pass its "
                "scores, p-values and mask to SelectionDisplay itself."
            )
        columns = trace_columns(estimator)
        columns.warn_of_unchecked_order()
        for step in earlier if mz is None else ():
            if hasattr(step, "mz_") and np.array_equal(
                step.get_feature_names_out(), columns.names
            ):
                mz = step.mz_
        pvalues = np.where(selector.is_constant_, np.nan, selector.pvalues_)
        return cls(
            columns.widen(selector.scores_, np.nan),
            columns.widen(pvalues, np.nan),
            columns.widen(selector.get_support(), False),
            mz=mz,
            is_bound=columns.widen(selector.pvalue_is_bound_, False),
            alpha=selector.alpha,
            fdr_method=selector.fdr_method,
        ).plot(ax)

    def plot(self, ax: "AxesPair | None" = None) -> Self:
        """Draw on ``ax``, a pair of axes, or in a new figure."""
        ax = new_row_of_axes((11, 4.4), (3, 2)) if ax is None else ax
        require(
            np.asarray(ax, dtype=object).shape == (2,),
            "ax",
            ax,
            "a pair of axes",
            "Use plt.subplots(1, 2).",
        )
        self._plot_scores(ax[0])
        self._plot_pvalues(ax[1])
        self.ax_, self.figure_ = ax, ax[0].figure
        return self

    def _plot_scores(self, ax: "Axes") -> None:
        x = np.arange(len(self.scores)) if self.mz is None else self.mz
        for (name, color), shown in zip(
            _STYLES.items(), (~self.support, self.support), strict=True
        ):
            label = f"{name} ({shown.sum():,})"
            _dots(ax, x[shown], self.scores[shown], ".", color, label)
        ax.set(xlabel="feature" if self.mz is None else "m/z", ylabel="score")
        legend_below(ax, columns=2)

    def _plot_pvalues(self, ax: "Axes") -> None:
        ax.set(xlabel="rank of the p-value", ylabel="p-value")
        order = np.argsort(self.pvalues)[: np.count_nonzero(~np.isnan(self.pvalues))]
        if not len(order):
            ax.text(0.5, 0.5, "no p-values", ha="center", transform=ax.transAxes)
            return
        rank = np.arange(1, len(order) + 1)
        kept, bound = self.support[order], self.is_bound[order]
        for (name, color), own in zip(_STYLES.items(), (~kept, kept), strict=True):
            for shown, marker, label in (
                (own & ~bound, ".", name),
                (own & bound, "v", f"{name}, upper bound"),
            ):
                if shown.any():
                    _dots(
                        ax,
                        rank[shown],
                        self.pvalues[order][shown],
                        marker,
                        color,
                        label,
                    )
        line = rank * Fdr(self.alpha, self.fdr_method).lone_threshold(len(order))
        label = f"{self.fdr_method.upper()} line, α = {self.alpha:g}"
        ax.plot(rank, line, color="black", linewidth=1, label=label)
        ax.set(xscale="log", yscale="log")
        legend_below(ax, columns=2)


def _dots(
    ax: "Axes", x: np.ndarray, y: np.ndarray, marker: str, color: str, label: str
) -> None:
    diameter = 6 if len(x) < 300 else 2.5
    ax.plot(
        x, y, marker, color=color, label=label, markersize=diameter, rasterized=True
    )
