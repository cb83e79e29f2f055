"""The paper's two selectors, which average a statistic over subsamples."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._design.sample import Sample
from .._design.targets import check_target_type
from .._inference.findings import Test
from .._inference.permutation.min_auc import check_min_auc, screen_beyond
from .._inference.permutation.outcome import Screening
from .._inference.permutation.rank_tests import AucTest, XiTest
from .._pvalues.settings import Settings
from .description import PLAIN_SHIFT, Description, Table, higher_in, read_shift
from .docstrings import with_shared_doc
from .permutation import PermutationSelector


class SubsampledSelector(PermutationSelector):
    """A selector that draws subsamples."""

    def __init__(
        self,
        *,
        subsample_size: int | float | str | None,
        n_subsamples: int | str,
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
        self.subsample_size = subsample_size
        self.n_subsamples = n_subsamples

    def _store(self, found: Screening, sample: Sample) -> None:
        super()._store(found, sample)
        self.subsample_indices_ = found.subsample_indices
        self.subsample_size_ = found.subsample_size

    def _describe_statistic(self, name: str, statistic: str) -> Description:
        description = super()._describe_statistic(name, statistic)
        if self.subsample_size is None:
            return description
        m, indices = self.subsample_size_, self.subsample_indices_
        count = "all" if indices is None else len(indices)
        return replace(
            description,
            statistic=f"{statistic}, averaged over {count} subsamples of size {m}",
            settings={"Subsamples": f"m = {m}, ℓ = {count}"} | description.settings,
        )


@with_shared_doc
class SubsampledXiSelector(SubsampledSelector):
    """Select features by Chatterjee's ξ, averaged over subsamples.

    ξ counts how often the class changes along a sorted feature, so it sees any kind
    of difference: a shift, a change of spread or a subpopulation. It is near 0 for
    noise. It is negative where the class changes more often than by chance, which is
    no evidence of a difference.

    The null hypothesis is that a feature has the same distribution in every class,
    within each stratum. Rows must be independent, or else ``groups`` or ``strata`` must
    be passed to ``fit``. Each column's ties take a seeded random order of its own, and
    ξ is averaged over all orders of the tied minimum of a zero-heavy column.

    With a numeric target, ξ measures how far y jumps between neighbours, and so sees
    any curve, even one of many waves. A column's tied minimum then takes a random
    order too, which costs power on zero-heavy data.

    Parameters
    ----------
    {subsample_parameters}
    {parameters}
    {target_type}

    Attributes
    ----------
    {attributes}
    {subsample_attributes}

    See Also
    --------
    SubsampledAUCSelector : More power for shifts, and for small classes.
    OmnibusSelector : Shifts and other differences in one test.
    xi_classif, xi_regression : The same tests as score functions.
    cross_val_stability : How much the selection changes with the sample.

    References
    ----------
    {references}
    S. Chatterjee, "A new coefficient of correlation", JASA 116, 2021.

    Examples
    --------
    >>> import numpy as np
    >>> from skstablefs import SubsampledXiSelector
    >>> X = np.random.RandomState(0).normal(size=(200, 50))
    >>> y = np.repeat(["healthy", "tumour"], 100)
    >>> X[100:, 3] += 2  # a shift
    >>> X[100:, 7] *= 5  # a change of spread
    >>> SubsampledXiSelector(random_state=0).fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _rank_test = XiTest()

    def __init__(
        self,
        *,
        subsample_size: int | float | str | None = Settings.subsample_size,
        n_subsamples: int | str = Settings.n_subsamples,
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
            subsample_size=subsample_size,
            n_subsamples=n_subsamples,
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

    def _describe_test(self) -> Description:
        name = "Chatterjee's ξ"
        return self._describe_statistic(name, f"{name} (Chatterjee, 2021)")

    def _word_difference(self, table: Table, column: int) -> str:
        # ξ also selects features that have no direction.
        shift = read_shift(table, column, self.classes_)
        return shift.words if abs(shift.excess) >= PLAIN_SHIFT else "no clear shift"


@with_shared_doc
class SubsampledAUCSelector(SubsampledSelector):
    """Select features by the area under the ROC curve, averaged over subsamples.

    AUC has the most power for a shift in either direction. It has little for a change
    of spread, but does react to one if the classes differ in size and the smaller is
    the wider, so a small p-value alone proves no shift. The score is
    ``max(auc_, 1 - auc_)``, near ½ for noise. For more than two classes it is ½ plus a
    weighted root mean square of each ``auc_`` less ½.

    The null hypothesis is that a feature has the same distribution in every class,
    within each stratum. Rows must be independent, or else ``groups`` or ``strata`` must
    be passed to ``fit``. Ties count ½ in ``auc_`` and ``scores_``. For the p-value,
    each column's ties take a seeded random order of its own, except in the tied minimum
    of a zero-heavy column.

    Parameters
    ----------
    {subsample_parameters}
    {parameters}
    min_auc : float or None, default=None
        Select only features whose AUC is shown to lie above this, or below
        ``1 - min_auc``; all others count as false discoveries. It takes two classes,
        and a value in (0.5, 1). The AUC is that of ``marker_table``, and this test of
        it is approximate.

    Attributes
    ----------
    {attributes}
    {subsample_attributes}
    auc_ : ndarray of shape (n_features,) or (n_classes, n_features)
        Above ½ where ``classes_[1]`` has the higher values, as in ``roc_auc_score``.
        For more than two classes, one row for each class against the rest.
        Subsamples that miss a class count ½, so with a rare class it lies nearer ½
        than the whole sample's AUC, which ``subsample_size=None`` gives. With
        ``strata``, it is the AUC of the ranks within strata.

    See Also
    --------
    SubsampledXiSelector : Also sees changes of spread, and subpopulations.
    OmnibusSelector : Shifts and other differences in one test.
    auc_classif : The same tests as a score function.
    cross_val_stability : How much the selection changes with the sample.

    References
    ----------
    {references}

    Examples
    --------
    >>> import numpy as np
    >>> from skstablefs import SubsampledAUCSelector
    >>> X = np.random.RandomState(0).normal(size=(200, 50))
    >>> y = np.repeat(["healthy", "tumour"], 100)
    >>> X[100:, 3] += 2
    >>> X[100:, 7] -= 2
    >>> selector = SubsampledAUCSelector(random_state=0).fit(X, y)
    >>> selector.get_support(indices=True)
    array([3, 7])
    >>> selector.auc_[[3, 7]] > 0.5  # higher in tumour?
    array([ True, False])
    """

    _rank_test = AucTest()

    def __init__(
        self,
        *,
        subsample_size: int | float | str | None = Settings.subsample_size,
        n_subsamples: int | str = Settings.n_subsamples,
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
        min_auc: float | None = None,
    ) -> None:
        super().__init__(
            subsample_size=subsample_size,
            n_subsamples=n_subsamples,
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
        self.min_auc = min_auc

    def _make_test(self) -> Test:
        if self.min_auc is None:
            return super()._make_test()
        check_min_auc(self.min_auc)
        return partial(screen_beyond, float(self.min_auc), self._settings())

    def _store(self, found: Screening, sample: Sample) -> None:
        super()._store(found, sample)
        aucs = found.details
        if len(self.classes_) == 2:
            self.auc_ = aucs[0]
            return
        # A class that was not tested has no pairs, and so gets ½.
        self.auc_ = np.full((len(self.classes_), aucs.shape[1]), 0.5)
        tested = np.vstack([1 - aucs, aucs]) if len(aucs) == 1 else aucs
        self.auc_[found.units.classes] = tested

    def _describe_test(self) -> Description:
        description = self._describe_statistic(
            "the AUC", "the area under the ROC curve (AUC)"
        )
        if (limit := self.min_auc) is None or self.n_permutations == 0:
            return description
        null = (
            f"The null hypothesis was an AUC between {1 - limit:g} and {limit:g}, "
            "which was tested by a normal approximation."
        )
        return replace(
            description,
            sentences=[*description.sentences, null],
            settings=description.settings | {"Smallest AUC": f"{limit:g}"},
        )

    def _table_columns(self, sample: Sample) -> Table:
        columns = super()._table_columns(sample)
        if len(self.classes_) == 2:
            names = sample.design.target.names
            columns["higher_in"] = higher_in(self.auc_ - 0.5, names)
        return columns

    def _word_difference(self, table: Table, column: int) -> str:
        # The words stand beside the table's AUC, which is not that of the subsamples.
        shift = read_shift(table, column, self.classes_)
        return shift.words if abs(shift.excess) > 0 else "no shift"
