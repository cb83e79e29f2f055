"""Each feature's effect against its p-value."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from .._utils.messages import listing, shorten
from .._utils.rules import is_whole, require
from ._axes import new_axes
from ._charts.colours import BLUE, GREY, RED
from ._charts.marks import Axis, Chart, Dots, Line, Texts, legend_of
from ._charts.painting import add_legend, paint
from ._tabled import as_vector, column_of, feature_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The columns of marker_table that hold an effect: its name, and its neutral value.
EFFECTS = {
    "log2_fold_change": ("log₂ fold change", 0.0),
    "auc": ("AUC", 0.5),
    "rho": ("Spearman's ρ", 0.0),
    "concordance": ("concordance", 0.5),
}
_LONGEST_NAME = 24  # letters beside a dot


class VolcanoDisplay:
    """A volcano plot: each feature's effect against its p-value.

    Markers stand out at the top, to the left if they fall and to the right if they
    rise. A feature whose effect or p-value is NaN is not drawn.

    Parameters
    ----------
    effects, pvalues, support : array-like of shape (n_features,)
        ``support`` says which features were selected.
    names : sequence of str, default=None
        The names of all features. The best markers are labelled with theirs.
    n_labels : int, default=10
        The most markers to label. A label that would hide another is left out.
    effect_name : str, default="log₂ fold change"
        The title of the x axis.
    neutral : float, default=0
        The effect of a feature that does not change, such as 0.5 for an AUC.

    Attributes
    ----------
    ax_, figure_
        Set by ``plot``.

    See Also
    --------
    skstablefs.marker_table : Gives the effects and the p-values.
    HeatmapDisplay : The best markers' values in each sample.

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from skstablefs import SubsampledAUCSelector, marker_table
    >>> from skstablefs.plot import VolcanoDisplay
    >>> X, y = load_breast_cancer(return_X_y=True)
    >>> table = marker_table(SubsampledAUCSelector(random_state=0).fit(X, y), X, y)
    >>> VolcanoDisplay.from_table(table).ax_.get_xlabel()
    'log₂ fold change'
    """

    def __init__(
        self,
        effects: ArrayLike,
        pvalues: ArrayLike,
        support: ArrayLike,
        *,
        names: Sequence[str] | None = None,
        n_labels: int = 10,
        effect_name: str = "log₂ fold change",
        neutral: float = 0.0,
    ) -> None:
        n = np.size(effects)
        self.effects = as_vector("effects", effects, float, n)
        self.pvalues = as_vector("pvalues", pvalues, float, n)
        self.support = as_vector("support", support, bool, n)
        self.names = None if names is None else as_vector("names", names, object, n)
        outside = self.pvalues[(self.pvalues < 0) | (self.pvalues > 1)][:1].tolist()
        require(not outside, "pvalues", outside, "from 0 to 1", "Take no logarithm.")
        rule = "an int of at least 0"
        require(is_whole(n_labels, 0), "n_labels", n_labels, rule, "0 labels none.")
        self.n_labels = n_labels
        self.effect_name = effect_name
        self.neutral = neutral

    @classmethod
    def from_table(
        cls,
        table: Mapping[str, ArrayLike],
        *,
        effect: str | None = None,
        n_labels: int = 10,
        ax: "Axes | None" = None,
    ) -> Self:
        """Draw the result of ``marker_table``, or the table of a ``MarkerReport``.

        ``effect`` names a column. By default it is the fold change, or else ``rho`` or
        ``concordance``. With three classes or more, name one such as ``"auc_tumour"``.
        """
        known = [name for name in map(str, table) if name.startswith(tuple(EFFECTS))]
        effect = effect or next((name for name in EFFECTS if name in known), None)
        rule = f"one of the columns {listing(known, 20)}"
        require(effect in known, "effect", effect, rule, "Name the one to draw.")
        assert effect is not None
        kind = next(name for name in EFFECTS if effect.startswith(name))
        title, neutral = EFFECTS[kind]
        if own_class := effect.removeprefix(kind).removeprefix("_"):
            title += f", {own_class} against the rest"
        return cls(
            *(column_of(table, name) for name in (effect, "p", "selected")),
            names=feature_names(table),
            n_labels=n_labels,
            effect_name=title,
            neutral=neutral,
        ).plot(ax)

    def plot(self, ax: "Axes | None" = None) -> Self:
        """Draw on ``ax``, or in a new figure."""
        ax = new_axes((6.4, 5.2)) if ax is None else ax
        paint(chart := self._chart(), ax)
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 3}
        add_legend(ax, legend_of([chart]), ncols=3, **place)
        self.ax_, self.figure_ = ax, ax.figure
        return self

    def _chart(self) -> Chart:
        is_drawn = np.isfinite(self.effects) & np.isfinite(self.pvalues)
        x, shifts = (
            np.where(is_drawn, self.effects, np.nan),
            self.effects - self.neutral,
        )
        y = -np.log10(np.maximum(self.pvalues, np.finfo(float).tiny))
        codes = np.where(self.support, np.where(shifts < 0, 1, 2), 0)
        counts = np.bincount(codes[is_drawn], minlength=3)
        kinds = ("not selected", "selected, lower", "selected, higher")
        labels = [f"{kind} ({n:,})" for kind, n in zip(kinds, counts, strict=True)]
        best = np.lexsort((-np.abs(shifts), self.pvalues))
        best = best[(is_drawn & self.support)[best]][: self.n_labels]
        reach = 1.08 * (np.abs(shifts[is_drawn]).max(initial=0) or 1)
        top = 1.1 * y[is_drawn].max(initial=1)
        marks: list[Line | Dots | Texts] = [
            Line(np.full(2, self.neutral), np.array([0, top]), GREY, width=0.7),
            Dots(x, y, [GREY, BLUE, RED], codes, labels, are_features=True),
        ]
        if self.names is not None:
            texts = [shorten(str(name), _LONGEST_NAME) for name in self.names[best]]
            marks.append(Texts(x[best], y[best], texts))
        return Chart(
            marks,
            Axis(self.effect_name, (self.neutral - reach, self.neutral + reach)),
            Axis("−log₁₀ p", (-0.02 * top, top)),
            height=320,
            width=520,
        )
