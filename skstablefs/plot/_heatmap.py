"""Some features' values in each sample, with both sorted by likeness."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.sparse import issparse

from .._utils.containers import MatrixLike
from .._utils.matrices import dense, dense_columns
from .._utils.rules import is_whole, require
from ._axes import new_axes
from ._charts.colours import BLUE_TO_RED, GREY, distinct
from ._charts.marks import Axis, Chart, Image, Line, Mark, key, legend_of, segments
from ._charts.names import natural_order, short_names
from ._charts.painting import add_legend, paint
from ._tabled import as_vector, column_of, feature_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CLUSTERED = 5000  # the distances of more would take hundreds of megabytes
_MOST_NAMED = 80  # samples, whose names still fit below them
_LONGEST_NAME = 22  # letters
_ROW_HEIGHT = 15  # pixels, which a name needs
_REACH = 2.5  # standard deviations, so that no outlier pales the rest
_STRIP = -1.4  # where the classes lie, in rows
_TREE_ROWS = 3.0  # the height of the samples' tree
_TREE_SHARE = 0.08  # the width of the features' tree, beside that of the samples
_NOT_DETECTED = "#6f7780"


class HeatmapDisplay:
    """A clustered heat map, with a row for each feature and a column for each sample.

    Each feature is standardised. Features and samples are then clustered by Ward's
    method, with a value that was not detected as the feature's lowest. Markers were
    selected for parting the classes, so it is no further evidence if their samples
    cluster by class.

    Parameters
    ----------
    values : array-like of shape (n_samples, n_features)
        The features to draw. NaN is not detected, and is drawn grey.
    classes : array-like of shape (n_samples,), default=None
        They are shown in a strip above the map, and play no part in the clustering.
    feature_names, sample_names : sequence of str, default=None
        The samples are named if there are at most 80.
    log : bool, default=True
        Take the logarithm of each feature that has no negative value, as suits amounts.
        A zero then counts as not detected.

    Attributes
    ----------
    scores : ndarray of shape (n_samples, n_features)
        The standardised values.
    sample_order, feature_order : ndarray of int
        The samples from left to right, and the features from top to bottom.
    ax_, figure_
        Set by ``plot``.

    See Also
    --------
    VolcanoDisplay : The effects and p-values of all features.

    References
    ----------
    J. H. Ward, "Hierarchical grouping to optimize an objective function", JASA 58,
    1963.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from skstablefs import SubsampledAUCSelector, marker_table
    >>> from skstablefs.plot import HeatmapDisplay
    >>> X, y = load_wine(return_X_y=True)
    >>> table = marker_table(SubsampledAUCSelector(random_state=0).fit(X, y), X, y)
    >>> HeatmapDisplay.from_table(table, X, y, n_features=8).scores.shape
    (178, 8)
    """

    def __init__(
        self,
        values: MatrixLike,
        classes: ArrayLike | None = None,
        *,
        feature_names: Sequence[str] | None = None,
        sample_names: Sequence[str] | None = None,
        log: bool = True,
    ) -> None:
        shape = np.shape(values)
        require(
            len(shape) == 2 and min(shape) > 0 and max(shape) <= _MOST_CLUSTERED,
            "values",
            shape,
            f"a matrix of 1 to {_MOST_CLUSTERED:,} samples and features",
            "Pass the best markers, and for many pixels or cells their groups' means.",
        )
        n_samples, n_features = shape
        self.classes = _as_texts("classes", classes, n_samples)
        self.sample_names = _as_texts("sample_names", sample_names, n_samples)
        self.feature_names = _as_texts("feature_names", feature_names, n_features)
        self.log = log
        matrix = np.asarray(dense(values) if issparse(values) else values, float)
        self.scores = _standardised(matrix, log)
        filled = np.where(
            np.isnan(self.scores), np.fmin.reduce(self.scores), self.scores
        )
        self._trees = [_tree(np.nan_to_num(each)) for each in (filled, filled.T)]
        self.sample_order, self.feature_order = (tree[0] for tree in self._trees)

    @classmethod
    def from_table(
        cls,
        table: Mapping[str, ArrayLike],
        X: MatrixLike,
        y: ArrayLike | None = None,
        *,
        n_features: int = 30,
        sample_names: Sequence[str] | None = None,
        log: bool = True,
        ax: "Axes | None" = None,
    ) -> Self:
        """Draw the ``n_features`` best markers of a table, or all if there are fewer.

        ``table`` is the result of ``marker_table``, or that of a ``MarkerReport``.
        ``X`` has a column for each of its rows, and ``y`` holds the classes.
        """
        rule, remedy = "an int of at least 1", "It is the most markers to draw."
        require(is_whole(n_features, 1), "n_features", n_features, rule, remedy)
        names, matrix = (
            feature_names(table),
            X.tocsc() if issparse(X) else np.asarray(X),
        )
        require(
            matrix.shape[1:] == (len(names),),
            "X",
            matrix.shape,
            f"a matrix with the table's {len(names):,} features as its columns",
            "Pass the X that the selector was fitted on.",
        )
        best = np.argsort(column_of(table, "rank"))
        best = best[column_of(table, "selected").astype(bool)[best]][:n_features]
        if not len(best):
            raise ValueError(
                "The table has no selected feature to draw. To see others, pass their "
                "columns to HeatmapDisplay itself."
            )
        return cls(
            dense_columns(matrix, best),
            y,
            feature_names=[names[column] for column in best],
            sample_names=sample_names,
            log=log,
        ).plot(ax)

    def plot(self, ax: "Axes | None" = None) -> Self:
        """Draw on ``ax``, or in a new figure."""
        chart = self._chart()
        ax = new_axes((9, min(2 + chart.height / 96, 20))) if ax is None else ax
        paint(chart, ax)
        if legend := legend_of([chart]):
            add_legend(ax, legend, loc="lower left", bbox_to_anchor=(0, 1), ncols=4)
        self.ax_, self.figure_ = ax, ax.figure
        return self

    def _chart(self) -> Chart:
        n_samples, n_features = self.scores.shape
        (_, across, up), (_, down, right) = self._trees
        values = self.scores[self.sample_order][:, self.feature_order].T
        tree_width, tree_base = _TREE_SHARE * n_samples, _STRIP - 0.6
        marks: list[Mark] = [
            Image(np.zeros(values.shape), [_NOT_DETECTED] * 2, np.arange(2)),
            Image(values, BLUE_TO_RED, np.array([-_REACH, _REACH]), "z-score"),
            Line(across, tree_base - _TREE_ROWS * up, GREY, width=1),
            Line(n_samples - 0.5 + tree_width * right, down, GREY, width=1),
            *self._strip(),
        ]
        if np.isnan(values).any():
            marks.append(key(["not detected"], [_NOT_DETECTED]))
        columns = _in_order(self.sample_names, self.sample_order)
        columns = columns if n_samples <= _MOST_NAMED else []
        rows = _in_order(self.feature_names, self.feature_order)
        x_limits = (-0.5, n_samples - 0.5 + 1.05 * tree_width)
        y_limits = (n_features - 0.5, tree_base - 1.05 * _TREE_ROWS)
        return Chart(
            marks,
            Axis("", x_limits, names=columns, is_hidden=not columns),
            Axis("", y_limits, names=rows, is_hidden=not rows),
            height=round(_ROW_HEIGHT * np.ptp(y_limits)),
            width=800,
        )

    def _strip(self) -> list[Mark]:
        if self.classes is None:
            return []
        found = sorted(set(self.classes))
        names = [found[at] for at in natural_order(found)]
        colours = self._colours(names)
        codes = np.array([[names.index(self.classes[at]) for at in self.sample_order]])
        limits = np.array([0, len(names)])
        strip = Image(codes, [*colours, GREY], limits, top=_STRIP)
        return [strip, key(names, colours)]

    # A report gives each class one colour, also where a picture shows only two.
    _palette: Mapping[str, str] | None = None

    def _colours(self, names: list[str]) -> list[str]:
        if self._palette is None:
            return distinct(len(names))
        return [self._palette[name] for name in names]


def _as_texts(name: str, values: ArrayLike | None, length: int) -> list[str] | None:
    if values is None:
        return None
    return list(map(str, as_vector(name, values, object, length)))


def _in_order(names: list[str] | None, order: np.ndarray) -> list[str]:
    return short_names([names[at] for at in order], _LONGEST_NAME) if names else []


def _standardised(values: np.ndarray, log: bool) -> np.ndarray:
    known = np.ma.masked_invalid(values)
    if log:
        known = np.ma.where((values < 0).any(axis=0), known, np.ma.log(known))
    spread = known.std(axis=0).filled(0)
    return ((known - known.mean(axis=0)) / np.where(spread, spread, 1)).filled(np.nan)


def _tree(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the order of the leaves, and the tree's places and heights up to 1."""
    if len(points) < 2:
        return np.zeros(1, int), np.empty(0), np.empty(0)
    joins = linkage(points, "ward")
    order, children = leaves_list(joins), joins[:, :2].astype(int).T
    places = np.argsort(order).astype(float).tolist()
    for left, right in children.T.tolist():
        places.append((places[left] + places[right]) / 2)
    tops = joins[:, 2] / (joins[-1, 2] or 1)
    left, right = np.array(places)[children]
    left_foot, right_foot = np.concatenate([np.zeros(len(points)), tops])[children]
    return (
        order,
        segments(left, left, right, right),
        segments(left_foot, tops, tops, right_foot),
    )
