"""The parameters of a permutation test: their rules, their limits and their meaning."""

from dataclasses import dataclass

import numpy as np

from .._design.inputs import check_missing
from .._engine.workers import Workers, check_n_jobs
from .._utils.messages import setting, term
from .._utils.rules import is_finite, is_whole, is_word, require, warn
from .fdr import Fdr, check_fdr

MAX_PERMUTATIONS = 10**8
MAX_SUBSAMPLED_ROWS = 5 * 10**7  # ℓ·m
SMALLEST_ESTIMATE = 1e-20  # as far down as the benchmark of tails checks the chains


@dataclass
class Settings:
    """The parameters of the rank selectors and score functions, with defaults."""

    subsample_size: int | float | str | None = "auto"
    n_subsamples: int | str = 1000
    n_permutations: int | str = "auto"
    alpha: float = 0.05
    fdr_method: str = "by"
    n_jobs: int | None = None
    verbose: int = 0
    min_pvalue: float | None = None
    missing: str = "raise"

    def __post_init__(self) -> None:
        size, count, draws = self.subsample_size, self.n_subsamples, self.n_permutations
        is_share = is_finite(size) and not is_whole(size)
        require(
            size is None
            or is_word(size, "auto")
            or is_whole(size, 2)
            or (is_share and 0 < float(size) <= 1),
            "subsample_size",
            size,
            "'auto', an int of at least 2, a float in (0, 1] or None",
            "An int counts rows, a float is a share of them, and None takes all once.",
        )
        require(
            is_word(count, "all") or is_whole(count, 1),
            "n_subsamples",
            count,
            "an int of at least 1, or 'all'",
            "The default of 1000 suits most data.",
        )
        require(
            is_word(draws, "auto")
            or (is_whole(draws, 0) and int(draws) <= MAX_PERMUTATIONS),
            "n_permutations",
            draws,
            f"'auto' or an int from 0 to {MAX_PERMUTATIONS:,}",
            "'auto' draws as many as the selection needs.",
        )
        check_fdr(self.alpha, self.fdr_method)
        check_n_jobs(self.n_jobs)
        require(
            isinstance(self.verbose, bool) or is_whole(self.verbose, 0),
            "verbose",
            self.verbose,
            "a bool or an int of at least 0",
            "Pass 1 for a progress bar.",
        )
        check_missing(self.missing)
        self._check_min_pvalue()
        # Arithmetic on a narrow NumPy scalar would overflow.
        for name, value in vars(self).items():
            if isinstance(value, np.generic):
                setattr(self, name, value.item())

    def _check_min_pvalue(self) -> None:
        if (least := self.min_pvalue) is None:
            return
        require(
            is_finite(least) and 0 < least <= 1,
            "min_pvalue",
            least,
            "None or a number in (0, 1]",
            "Pass 1e-12, say, for a table of p-values, or 1 for the fastest fit.",
        )
        require(
            least >= SMALLEST_ESTIMATE,
            "min_pvalue",
            least,
            f"at least {SMALLEST_ESTIMATE}, below which estimates are unchecked",
            f"Pass {SMALLEST_ESTIMATE}, and report what lies beyond as a bound.",
        )
        if self.n_permutations != "auto":
            warn(
                f"min_pvalue has no effect with n_permutations={self.n_permutations}. "
                "Pass n_permutations='auto', or leave min_pvalue out."
            )

    @property
    def allows_nan(self) -> bool:
        return self.missing == "lowest"

    @property
    def workers(self) -> Workers:
        return Workers(self.n_jobs, self.verbose)

    @property
    def fdr(self) -> Fdr:
        return Fdr(self.alpha, self.fdr_method)

    @property
    def is_complete(self) -> bool:
        return self.subsample_size is not None and self.n_subsamples == "all"

    @property
    def is_drawn(self) -> bool:
        return self.subsample_size is not None and self.n_subsamples != "all"

    def warn_of_size(self, n: int, noun: str) -> None:
        if is_whole(size := self.subsample_size, n + 1):
            warn(
                f"{setting('subsample_size', size)} is more than the {n} {noun}, so "
                f"all {n} are used. Pass a smaller size, or 'auto'."
            )

    def resolve_size(self, n: int, n_classes: int) -> int:
        """Return m for ``n`` rows or units, once the subsamples are known to fit."""
        size = self.subsample_size
        if size is None:
            return n
        if isinstance(size, str):
            size = min(50, round(1.5 * n**0.5))
        elif not is_whole(size):
            size = max(round(size * n), 2)
        m = min(int(size), n)
        if self.is_complete and n_classes > 2:
            raise ValueError(
                f"{setting('n_subsamples', 'all')} needs two classes, got {n_classes}. "
                f"Pass a number instead, such as {setting('n_subsamples', 10_000)}."
            )
        if self.is_drawn and int(self.n_subsamples) * m > MAX_SUBSAMPLED_ROWS:
            raise ValueError(
                f"{term('n_subsamples')} times {term('subsample_size')} must be at "
                f"most {MAX_SUBSAMPLED_ROWS:,}, got {self.n_subsamples:,} × {m:,}. "
                f"Lower either, or pass {setting('n_subsamples', 'all')}."
            )
        return m
