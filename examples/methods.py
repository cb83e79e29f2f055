"""The paper's four methods, for the examples that compare them."""

from typing import Any

from sklearn.base import BaseEstimator

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector


def four_methods(subsample_size: int | str, **shared: Any) -> dict[str, BaseEstimator]:
    """Return plain and subsampled AUC and xi, by name."""
    return {
        f"{design} {name}": selector(subsample_size=size, random_state=0, **shared)
        for name, selector in [
            ("AUC", SubsampledAUCSelector),
            ("xi", SubsampledXiSelector),
        ]
        for design, size in [("plain", None), ("subsampled", subsample_size)]
    }
