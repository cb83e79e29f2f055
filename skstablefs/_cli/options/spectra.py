"""The flags that say how spectra become features."""

import argparse
from collections.abc import Callable
from typing import Any

# These are parameters of read_study too.
_FOR_BINS = ("window", "bin_width", "bin_unit", "bin_offset", "split")
_STEPS = ("features", "spectra", "mz_range", *_FOR_BINS)
IMAGING_FLAGS = ("labels", "core", *_STEPS)


def add_steps(add: Callable[..., object]) -> None:
    add(
        "--features",
        type=str.lower,
        choices=["peaks", "bins"],
        help="(default: peaks, unless --window, --split or a --bin flag is given)",
    )
    add("--spectra", choices=["profile", "centroid"], help="overrides the files' word")
    add("--window", type=int, metavar="N", help="channels in the trend; 0 for none")
    add("--bin-width", type=float, metavar="W", help="in Da, unless --bin-unit is ppm")
    add("--bin-unit", choices=["Da", "ppm"])
    add("--bin-offset", type=float, metavar="DA", help="moves the edges of bins in Da")
    add("--mz-range", type=float, nargs=2, metavar=("LOW", "HIGH"))
    add(
        "--split",
        action=argparse.BooleanOptionalAction,
        help="share a channel among the bins that it overlaps",
    )
    add(
        "--normalize",
        choices=["quotient", "tic", "none"],
        help="(default: quotient for imzML, and none for a peak table)",
    )


def chosen_steps(options: argparse.Namespace) -> dict[str, Any]:
    """Return the arguments for read_study."""
    steps = {name: getattr(options, name) for name in _STEPS}
    return steps | {
        "features": chosen_features(options),
        "mz_range": options.mz_range and tuple(options.mz_range),
    }


def chosen_features(options: argparse.Namespace) -> str:
    is_for_bins = any(getattr(options, name) is not None for name in _FOR_BINS)
    return options.features or ("bins" if is_for_bins else "peaks")


def fault(options: argparse.Namespace) -> str | None:
    """Say what the flags lack for imzML files."""
    if not options.labels and not options.sheet:
        return (
            "imzML files need --labels, a table of pixels with columns x and y, or "
            "--sheet, with a row for each file"
        )
    return None
