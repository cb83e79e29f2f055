"""One selector for every kind of difference."""

from dataclasses import replace

import numpy as np

from .._design.sample import Sample
from .._design.targets import check_target_type
from .._inference.permutation.outcome import Screening
from .._inference.permutation.rank_tests import OmnibusTest
from .._pvalues.settings import Settings
from .description import PLAIN_SHIFT, Description, Table, read_shift
from .docstrings import with_shared_doc
from .permutation import PermutationSelector

# With an AUC this far from ½ the classes nearly part, and the degree says little.
_STRONG_SHIFT = 0.3
# Where a class detects a smaller share of its values, degree 2 is no change of spread.
_MOSTLY_DETECTED = 0.5


@with_shared_doc
class OmnibusSelector(PermutationSelector):
    """Select features that differ in any way, by a smooth rank test.

    The test sets polynomials in a feature's rank against the classes. Degree 1 is
    Mann–Whitney's test of a shift, degree 2 a test of spread, and degrees up to 6 see
    tails and subpopulations. The score is the best χ² up to some degree, less a
    penalty for each degree past the first, so a plain shift loses little power. With a
    numeric target, it sees trends, curves of a few turns and changes of y's spread.
    It draws no subsamples.

    The null hypothesis is that a feature has the same distribution in every class, or
    at every value of y, within each stratum. Rows must be independent, or else
    ``groups`` or ``strata`` must be passed to ``fit``. The tied minimum of a zero-heavy
    column is scored as one point, and other ties take a seeded random order.

    Parameters
    ----------
    {parameters}
    {target_type}

    Attributes
    ----------
    {attributes}
    degree_ : ndarray of int, shape (n_features,)
        The degree that gave each score, from 1 to 6, or 0 for a constant column. It
        hints at the kind of difference, and is no test: 1 is a shift, 2 adds a change
        of spread, and more a change of shape. The lower degrees count too, so a strong
        shift often has a higher one. In a zero-heavy column, degree 1 mostly compares
        how often it is detected.

    See Also
    --------
    SubsampledAUCSelector : Shifts alone, with their direction.
    SubsampledXiSelector : Also sees curves of many waves.
    omnibus_classif, omnibus_regression : The same tests as score functions.
    cross_val_stability : How much the selection changes with the sample.

    References
    ----------
    J. Neyman, "Smooth test for goodness of fit", Skandinavisk Aktuarietidskrift 20,
    1937.
    T. Ledwina, "Data-driven version of Neyman's smooth test of fit", JASA 89, 1994.
    A. Janic-Wróblewska and T. Ledwina, "Data driven rank test for two-sample problem",
    Scandinavian Journal of Statistics 27, 2000.
    {references}

    Examples
    --------
    >>> import numpy as np
    >>> from skstablefs import OmnibusSelector
    >>> X = np.random.RandomState(0).normal(size=(200, 50))
    >>> y = np.repeat(["healthy", "tumour"], 100)
    >>> X[100:, 3] += 1  # a shift
    >>> X[100:, 7] *= 3  # a change of spread
    >>> selector = OmnibusSelector(random_state=0).fit(X, y)
    >>> selector.get_support(indices=True), selector.degree_[[3, 7]]
    (array([3, 7]), array([1, 2]))
    >>> selector.fit(X, X[:, 5] ** 2 + X[:, 9]).get_support(indices=True)
    array([5, 9])
    """

    _rank_test = OmnibusTest()

    def __init__(
        self,
        *,
        alpha: float = Settings.alpha,
        fdr_method: str = Settings.fdr_method,
        n_permutations: int | str = Settings.n_permutations,
        min_features: int = 0,
        max_features: int | None = None,
        random_state: int | np.random.RandomState | None = None,
        n_jobs: int | None = Settings.n_jobs,
        verbose: int = Settings.verbose,
        min_pvalue: float | None = Settings.min_pvalue,
        missing: str = Settings.missing,
        target_type: str = "auto",
    ) -> None:
        super().__init__(
            alpha=alpha,
            fdr_method=fdr_method,
            n_permutations=n_permutations,
            min_features=min_features,
            max_features=max_features,
            random_state=random_state,
            n_jobs=n_jobs,
            verbose=verbose,
            min_pvalue=min_pvalue,
            missing=missing,
        )
        self.target_type = target_type

    def _target_type(self) -> str:
        return check_target_type(self.target_type)

    def _store(self, found: Screening, sample: Sample) -> None:
        super()._store(found, sample)
        self.degree_ = found.details

    def _describe_test(self) -> Description:
        description = self._describe_statistic(
            "the omnibus rank test",
            "a data-driven smooth rank test (Neyman, 1937; Ledwina, 1994)",
        )
        footnote = (
            "Spread and shape are hints from the statistic's degree, and no tests of "
            "their own."
        )
        return replace(description, footnote=footnote)

    def _word_difference(self, table: Table, column: int) -> str:
        shift, degree = read_shift(table, column, self.classes_), self.degree_[column]
        if degree <= 1 or abs(shift.excess) >= _STRONG_SHIFT:
            return shift.words
        other = "follows a curve"
        if self.classes_ is not None:
            shares = [table[f"detected_{x}"][column] for x in self.classes_.tolist()]
            is_spread = degree == 2 and min(shares) > _MOSTLY_DETECTED
            other = "differs in spread" if is_spread else "differs in shape"
        is_shifted = abs(shift.excess) >= PLAIN_SHIFT
        return f"{shift.words}, and {other}" if is_shifted else other
