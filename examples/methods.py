"""The paper's four methods, for the examples that compare them."""

from typing import Any

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector


def four_methods(subsample_size: int | str, **shared: Any) -> dict[str, Any]:
    """Return plain and subsampled AUC and ξ, by name."""
    return {
        f"{design} {name}": selector(subsample_size=size, random_state=0, **shared)
        for name, selector in [
            ("AUC", SubsampledAUCSelector),
            ("ξ", SubsampledXiSelector),
        ]
        for design, size in [("plain", None), ("subsampled", subsample_size)]
    }
