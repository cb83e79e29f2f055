"""What the user asked of the reading of spectra."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._utils.messages import setting, term
from .._utils.rules import is_finite, is_whole, is_word, require, require_word, warn
from ._bins.trend import check_window
from ._grid import BinUnit, Range, check_mz_range, check_offset, check_unit, check_width

FOR_BINS = ("window", "bin_width", "bin_unit", "bin_offset", "split")
_FOR_PEAKS = ("peaks", "min_share")


@dataclass(frozen=True)
class Choices:
    """None leaves a choice to the kind of spectra."""

    window: int | None = None
    bin_width: float | None = None
    bin_unit: BinUnit | None = None
    mz_range: Range | None = None
    spectra: str | None = None
    split: bool | None = None
    bin_offset: float | None = None
    features: str = "bins"
    peaks: Any = None  # masses, or a table of them
    min_share: float | None = None
    pixels: str | None = None
    transform: Any = None  # six numbers, or a table of them

    def __post_init__(self) -> None:
        require(
            is_word(self.features, "bins", "peaks"),
            "features",
            self.features,
            "'bins' or 'peaks'",
            "Peaks give one feature for each ion, and bins are the paper's recipe.",
        )
        if self.window is not None and not (is_whole(self.window) and self.window == 0):
            check_window(self.window)
        if self.bin_width is not None:
            check_width(self.bin_width, "bin_width")
        if self.bin_unit is not None:
            check_unit(self.bin_unit, "bin_unit")
        check_mz_range(self.mz_range)
        if self.bin_offset is not None:
            check_offset(self.bin_offset, self.bin_unit or "Da", "bin_offset")
        require(
            self.spectra is None or is_word(self.spectra, "profile", "centroid"),
            "spectra",
            self.spectra,
            "None, 'profile' or 'centroid'",
            "None goes by what the files declare.",
        )
        require(
            self.split is None or isinstance(self.split, bool | np.bool_),
            "split",
            self.split,
            "None or a bool",
            "None splits the channels of profiles, and keeps peaks whole.",
        )
        require(
            self.min_share is None
            or (is_finite(self.min_share) and 0 <= self.min_share <= 1),
            "min_share",
            self.min_share,
            "a share from 0 to 1",
            "Pass 0.005 for half a percent of the pixels.",
        )
        require_word("pixels", self.pixels, None, "all", "tissue")

    def warn_of_unused(self) -> None:
        other, names = "bins", list(FOR_BINS)
        if self.features == "bins":
            other, names = "peaks", list(_FOR_PEAKS)
        if given := [term(name) for name in names if getattr(self, name) is not None]:
            warn(
                f"With {setting('features', self.features)}, these have no effect: "
                f"{', '.join(given)}. They are for {other}."
            )
