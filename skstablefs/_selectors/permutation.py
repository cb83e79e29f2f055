"""What the selectors share whose p-values come from permutations."""

from dataclasses import fields
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from .._design.sample import RawDesign, Sample
from .._inference.findings import Test
from .._inference.permutation.outcome import Screening
from .._inference.permutation.rank_tests import RankTest
from .._inference.permutation.screening import screen
from .._pvalues.settings import Settings
from .._utils.containers import MatrixLike
from .._utils.rules import is_word
from .base import Selector
from .description import Description, Table
from .docstrings import with_shared_doc


class PermutationSelector(Selector):
    """A selector that runs a rank test. A subclass names which."""

    _rank_test: ClassVar[RankTest]

    # The pickles of older releases do not say how their p-values came about.
    _used_law = False
    _used_chains = False

    def __init__(
        self,
        *,
        alpha: float,
        fdr_method: str,
        n_permutations: int | str,
        min_features: int,
        max_features: int | None,
        random_state: int | np.random.RandomState | None,
        n_jobs: int | None,
        verbose: int,
        min_pvalue: float | None,
        missing: str,
    ) -> None:
        self.alpha = alpha
        self.fdr_method = fdr_method
        self.n_permutations = n_permutations
        self.min_features = min_features
        self.max_features = max_features
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.min_pvalue = min_pvalue
        self.missing = missing

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "pvalues_" in state and "seed_risk_" not in state:  # from an older release
            self.seed_risk_ = np.full(len(self.pvalues_), np.nan)

    @with_shared_doc
    def fit(
        self,
        X: MatrixLike,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        strata: ArrayLike | None = None,
        coords: ArrayLike | None = None,
    ) -> Self:
        """Test each feature, and select.

        Parameters
        ----------
        X : array-like, data frame or sparse matrix of shape (n_samples, n_features)
            Finite values, or NaN with ``missing="lowest"``. A memory map is read a
            block of columns at a time, and a sparse matrix is never made dense whole.
        {y}
        {groups}
        {strata}
        {coords}

        Returns
        -------
        self
        """
        return self._fit(X, RawDesign(y, groups, strata, coords))

    def _make_test(self) -> Test:
        return partial(screen, self._rank_test, self._settings())

    def _settings(self) -> Settings:
        """Check the parameters. Without subsamples, the whole sample is scored."""
        names = {field.name for field in fields(Settings)} & vars(self).keys()
        own: dict[str, Any] = {name: getattr(self, name) for name in names}
        return Settings(subsample_size=own.pop("subsample_size", None), **own)

    def _allows_nan(self) -> bool:
        return is_word(self.missing, "lowest")

    def _n_jobs(self) -> int | None:
        return self.n_jobs

    def _store(self, found: Screening, sample: Sample) -> None:
        self.n_permutations_ = found.n_permutations
        self._used_law, self._used_chains = found.used_law, found.used_chains
        self.seed_risk_ = found.seed_risk

    def _table_columns(self, sample: Sample) -> Table:
        return {"seed_risk": self.seed_risk_.copy()}

    def _params_to_select_sooner(self) -> dict[str, object]:
        return {"min_pvalue": 1} if self.n_permutations == "auto" else {}

    def _params_to_rank_only(self) -> dict[str, object]:
        return {"n_permutations": 0, "min_pvalue": None, "verbose": 0}

    def _describe_statistic(self, name: str, statistic: str) -> Description:
        """Describe a statistic, with where its p-values came from."""
        sentences, sources, row = [], [], []
        if self._allows_nan():
            sentences.append("Values that were not detected ranked lowest.")
        if self._used_law:
            sources.append("the statistic's null distribution in closed form")
            row.append("in closed form")
        if self.n_permutations_:
            sources.append(self._describe_permutations())
            row.append(f"{self.n_permutations_:,} permutations scored")
        if self._used_chains and self.min_pvalue is not None:
            row.append(f"resolved down to {self.min_pvalue:g}")
        if sources:
            joint = " where that is known, and elsewhere from "
            sentences.append(f"P-values came from {joint.join(sources)}.")
        settings = {"P-values": "; ".join(row) or "none"}
        return Description(name, statistic, sentences, settings)

    def _describe_permutations(self) -> str:
        if self.n_permutations != "auto":
            return f"{self.n_permutations:,} permutations"
        if not self._used_chains:
            return "permutations"
        limit = "" if self.min_pvalue is None else f", down to {self.min_pvalue:g}"
        return (
            "permutations, and small ones were estimated by multilevel splitting "
            f"(Au and Beck, 2001){limit}"
        )
