"""The pictures of all features: the selection, the spectra and the stability."""

import numpy as np

from ..._analysis.analysis import Analysis
from ..._analysis.validation import Validation
from ..._effects.amounts import mean_rows
from ...plot import SelectionDisplay, StabilityDisplay
from .drawing import INK, address, colours, new_figure, plain


def selection(analysis: Analysis) -> str | None:
    """Draw the tested features only: an empty bin has no score worth seeing."""
    selector, data = analysis.selector, analysis.data
    if not len(tested := np.sort(analysis.ranked)):
        return None
    figure = new_figure(3.7)
    axes = figure.subplots(1, 2, width_ratios=(3, 2))
    SelectionDisplay(
        selector.scores_[tested],
        selector.pvalues_[tested],
        selector.get_support()[tested],
        mz=data.positions[tested],
        is_bound=selector.pvalue_is_bound_[tested],
        alpha=selector.alpha,
        fdr_method=selector.fdr_method,
    ).plot(axes)
    axes[0].set_xlabel("feature" if data.mz is None else "m/z")
    return address(figure)


def mean_spectra(analysis: Analysis) -> str:
    """Give each class a panel, on one scale, and mark the peaks and the markers."""
    data, classes = analysis.data, analysis.data.cohort.class_names
    x, is_marker = data.positions, analysis.table["selected"]
    if data.profiles is not None:
        axis, spectra = data.profiles
    else:
        means = mean_rows(analysis.unit_means, data.cohort.units[1])
        order = np.argsort(x, kind="stable")
        dense = means if isinstance(means, np.ndarray) else means.toarray()
        axis, spectra, x, is_marker = (
            x[order],
            dense[:, order],
            x[order],
            is_marker[order],
        )
    figure = new_figure(0.7 + max(2.6, 0.8 * len(classes)))
    axes = figure.subplots(len(classes), sharex=True, sharey=True)
    for ax, name, colour, y in zip(
        axes, classes, colours(len(classes)), spectra, strict=True
    ):
        line, tops = (axis, y), y
        if data.profiles is not None:
            tops = np.interp(x, axis, y)
            ax.plot(x, tops, ".", color=INK, markersize=2.5, zorder=3, rasterized=True)
        elif not data.is_profile:  # sticks
            line = np.repeat(axis, 3), np.outer(y, [0, 1, np.nan]).ravel()
        ax.plot(*line, color=colour, linewidth=0.9, rasterized=len(axis) > 1000)
        marks = x[is_marker], tops[is_marker]
        ax.plot(*marks, ".", color="tab:red", markersize=5, zorder=4, rasterized=True)
        ax.set_title(plain(name, 60), loc="left", fontsize=10, pad=3)
    axes[-1].set_xlabel("feature" if data.mz is None else "m/z")
    figure.supylabel("mean intensity", fontsize=10)
    return address(figure)


def stability(analysis: Analysis, validation: Validation) -> str | None:
    """Draw the curves S(M_s), beside the markers by the folds that selected them."""
    if (training := validation.training) is None:
        return None
    figure = new_figure(3.9)
    curves, bars = figure.subplots(1, 2, width_ratios=(3, 2))
    reports = {"training sets": training, "held-out folds": validation.held_out}
    StabilityDisplay({k: v for k, v in reports.items() if v is not None}).plot(curves)
    curves.set_ylabel("S(Mₛ), in every fold's top s")
    n_folds = len(training.supports)
    times = training.supports.sum(axis=0)[analysis.table["selected"]]
    counts = np.bincount(times, minlength=n_folds + 1)
    bars.bar_label(bars.bar(range(n_folds + 1), counts, color=colours(1)[0]))
    bars.set(xlabel="training sets that selected a marker", ylabel="markers")
    bars.set_ylim(0, 1.12 * max(counts.max(), 1))
    bars.locator_params(integer=True)
    return address(figure)
