"""Signs of trouble that no test shows: unlike files, and units that part by batch."""

from typing import Any

import numpy as np
from sklearn.decomposition import PCA
from sklearn.preprocessing import StandardScaler

from ..._analysis.analysis import Analysis
from ..._design.sample import Coded
from ..._study.measurements import Measurements
from ..._utils.matrices import dense_columns
from .drawing import address, colours, new_figure, plain

_MOST_UNITS, _MOST_FEATURES, _MOST_IN_LEGEND = 2000, 2000, 12


def files(data: Measurements) -> list[dict[str, object]]:
    """Return each imzML file's pixels and, with peaks, its ion count and drift."""
    if (own := data.cohort.files) is None:
        return []
    rows = []
    for at, name in enumerate(own.names.tolist()):
        row = {"name": name, "pixels": int(np.sum(own.codes == at))}
        if data.ion_count is not None and data.drift_ppm is not None:
            count = np.median(data.ion_count[own.codes == at])
            row["ion_count"] = f"{count:,.0f}" if count >= 1000 else f"{count:.3g}"
            row["drift"] = f"{data.drift_ppm[at]:+.1f}".replace("-", "−")
        rows.append(row)
    return rows


def components(analysis: Analysis) -> str | None:
    """Draw the units' first two principal components, by class and by batch."""
    cohort = analysis.data.cohort
    of_row, labels = cohort.units
    units = _spread_over(np.arange(len(labels)), _MOST_UNITS)
    columns = _spread_over(np.sort(analysis.ranked), _MOST_FEATURES)
    if min(len(units), len(columns)) < 2:
        return None
    X = _comparable(dense_columns(analysis.unit_means[units], columns))
    pca = PCA(2, random_state=0)
    places = pca.fit_transform(X)
    rows = np.unique(of_row, return_index=True)[1][units]
    panels = [("class", cohort.classes)]
    if (other := cohort.batches or cohort.files) and len(other.names) > 1:
        panels.append((cohort.roles.batch_name or "file", other))
    figure = new_figure(3.5)
    axes = figure.subplots(1, 2)
    for ax, (title, coded) in zip(axes, panels, strict=False):
        _scatter(ax, places, Coded(coded.names, coded.codes[rows]))
        first, second = np.nan_to_num(pca.explained_variance_ratio_)
        ax.set(xlabel=f"PC 1 ({first:.0%})", ylabel=f"PC 2 ({second:.0%})")
        ax.set_title(plain(f"By {title}", 40), loc="left", fontsize=10)
    axes[1].set_visible(len(panels) > 1)
    return address(figure)


def _spread_over(values: np.ndarray, most: int) -> np.ndarray:
    return values[np.linspace(0, len(values) - 1, min(len(values), most)).astype(int)]


def _comparable(X: np.ndarray) -> np.ndarray:
    """Tame large values as a logarithm would, and give each feature one scale."""
    X = np.nan_to_num(np.where(np.isnan(X), np.nanmin(X, axis=0), X).astype(float))
    typical = np.abs(X).mean(axis=0)
    return StandardScaler().fit_transform(np.arcsinh(X / np.where(typical, typical, 1)))


def _scatter(ax: Any, places: np.ndarray, coded: Coded) -> None:
    names, shades = coded.names.tolist(), np.array(colours(len(coded.names)))
    size = 22 if len(places) < 300 else 6
    look = {"linewidths": 0, "alpha": 0.8, "rasterized": len(places) > 300}
    ax.scatter(*places.T, size, shades[coded.codes], **look)
    if len(names) <= _MOST_IN_LEGEND:
        keys = [ax.plot([], [], "o", color=shade, markersize=5)[0] for shade in shades]
        # matplotlib would hide a name that starts with an underscore.
        texts = [f" {plain(name, 16)}" for name in names]
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1), "handletextpad": 0}
        ax.legend(keys, texts, frameon=False, fontsize=9, **place)
