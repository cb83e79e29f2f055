"""The two selectors: validate, screen, and keep the mask."""

from dataclasses import fields
from textwrap import dedent
from typing import ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ._engine.seeds import draw_seed
from ._inference.fdr import Fdr
from ._inference.inputs import check_sample
from ._inference.min_auc import check_min_auc, screen_beyond
from ._inference.sample import Sample
from ._inference.screening import Kind, Screening, screen
from ._inference.settings import Settings
from ._inference.shortfall import adjust_pvalues, rank_features, warn_of_shortfall
from ._utils.containers import MatrixLike
from ._utils.pickling import FillsNewParameters
from ._utils.rules import is_whole, is_word, require, warn

_Class = TypeVar("_Class", bound=type)

_PARAMETERS = """Parameters
    ----------
    subsample_size : int, float, "auto" or None, default="auto"
        The rows in a subsample, m. ``"auto"`` is ``min(50, round(1.5 * sqrt(n)))``,
        close to where ξ has most power. A float in (0, 1] is a share of n. An int
        above n warns and uses n. ``None`` scores the whole sample once.
    n_subsamples : int or "all", default=1000
        The number of subsamples, ℓ. Power grows with ℓ until it levels off, and time
        grows in proportion. ``"all"`` averages over every possible subsample in
        closed form, for two classes. ℓ·m may be at most 50 million.
    alpha : float, default=0.05
        The false discovery rate to hold. Another level needs another fit.
    fdr_method : {"by", "bh"}, default="by"
        Benjamini–Yekutieli holds under any dependence between features.
        Benjamini–Hochberg selects more, but assumes independence or positive
        dependence.
    n_permutations : int or "auto", default="auto"
        ``"auto"`` gives exact p-values down to about 0.01. Smaller ones are estimates
        with a checked margin, from multilevel splitting. An int, up to 100 million,
        gives exact p-values throughout, but none much below 1 / ``n_permutations``.
        Where the statistic's law is known, that is used, and nothing is drawn. ``0``
        only scores and ranks: p and q are NaN, and the top ``min_features`` are kept.
    min_features : int, default=0
        Keep at least this many features, along ``ranking_``. Once this changes the
        selection, the false discovery rate is no longer guaranteed.
    max_features : int or None, default=None
        Keep at most this many, with the same caveat.
    random_state : int, RandomState or None, default=None
        Seeds the subsamples, the order of ties and the permutations. With an int,
        results are the same for any ``n_jobs``, backend and order of columns.
    n_jobs : int or None, default=None
        Workers for blocks of features and of permutations: threads, unless
        ``joblib.parallel_config`` says otherwise. Inside another joblib worker, as
        in a parallel grid search, one is used.
    verbose : int, default=0
        If positive, show progress on standard error.
    min_pvalue : float or None, default=None
        How far down ``"auto"`` resolves p-values, from 1e-20 to 1. It goes further
        where the selection at ``alpha`` needs that, so the selection stays the same.
        ``None`` settles ``qvalues_`` down to 0.001. Take 1e-20 for a table, and 1 for
        the fastest search.
    missing : {"raise", "lowest"}, default="raise"
        ``"lowest"`` reads NaN as not detected, below every value, and ``transform``
        passes it on."""

_ATTRIBUTES = """Attributes
    ----------
    scores_ : ndarray of shape (n_features,)
        Higher is more relevant.
    pvalues_, qvalues_ : ndarray of shape (n_features,)
        Raw and adjusted p-values. Features with ``qvalues_ <= alpha`` are selected.
    is_constant_ : ndarray of bool, shape (n_features,)
        A constant column is no test. It has p = q = 1, is not counted in the
        adjustment, ranks last and is never selected.
    pvalue_is_bound_ : ndarray of bool, shape (n_features,)
        True where the p-value was not resolved further. Report these as "p ≤ …".
    ranking_ : ndarray of shape (n_features,)
        1 to ``n_features``, by p-value, then score, then column. The selection is
        always its top.
    subsample_indices_ : ndarray of shape (ℓ, m), or None
        The rows, or units, in each subsample. ``None`` where none are drawn.
    subsample_size_ : int
        m, which is n for the whole sample.
    unit_indices_ : ndarray of shape (n_samples,), or None
        Each row's unit, or −1 for a row left out. ``None`` without ``groups``.
    n_permutations_ : int
        The number of permutations scored, those in the tail included.
    n_strata_ : int or None
        The number of strata that hold several classes. ``None`` without ``strata``.
    classes_ : ndarray of shape (n_classes,)
        The labels, sorted.
    n_features_in_, feature_names_in_
        As everywhere in scikit-learn."""

_REFERENCES = """References
    ----------
    J. von Schroeder, "Stable feature selection with applications to MALDI imaging
    mass spectrometry data", 2020, arXiv:2006.15077.
    S.-K. Au and J. L. Beck, "Estimation of small failure probabilities in high
    dimensions by subset simulation", Probabilistic Engineering Mechanics 16, 2001."""

_SHARED_DOC = {
    "{parameters}": _PARAMETERS,
    "{attributes}": _ATTRIBUTES,
    "{references}": _REFERENCES,
}


def _with_shared_doc(cls: _Class) -> _Class:
    if cls.__doc__:  # python -OO drops it
        # Python 3.13 strips the indentation of docstrings, and older versions keep it.
        indented = "    {parameters}" in cls.__doc__
        for name, text in _SHARED_DOC.items():
            text = text if indented else dedent("    " + text)
            cls.__doc__ = cls.__doc__.replace(name, text)
    return cls


class SubsampledSelector(FillsNewParameters, SelectorMixin, BaseEstimator):
    """All that the selectors share. A subclass names its statistic."""

    _kind: ClassVar[Kind]
    # A pipeline that routes coords to another step must not have to mention this one.
    __metadata_request__fit: ClassVar[dict[str, bool]] = {"coords": False}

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
    ) -> None:
        self.subsample_size = subsample_size
        self.n_subsamples = n_subsamples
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
        y : array-like of shape (n_samples,)
            Two or more classes, with labels of any type. Labels that were derived from
            ``X``, such as its clusters, void the p-values.
        groups : array-like of shape (n_samples,), default=None
            Marks replicates, such as the spectra of one patient. The rows of one
            group and class are then tested as one unit, and n counts units. Without
            it, replicates give p-values that are far too small.
        strata : array-like of shape (n_samples,), default=None
            Marks batches, such as slides or plates, or the patients of a paired study.
            The classes are then compared only within each stratum, and a stratum of
            one class is left out. Without it, batch effects pass for markers. A unit
            that lies in several strata keeps the one with most of its rows.
        coords : array-like of shape (n_samples, n_axes), default=None
            The position of each row, such as a pixel's x and y. A unit that is cut to
            match the other classes' sizes then keeps a compact patch. Without it,
            regions of unequal size give p-values that are far too small. If a group
            spans files, add an axis that sets them far apart. It has no effect without
            ``groups``.

        Returns
        -------
        self
        """
        names = (field.name for field in fields(Settings))
        settings = Settings(**{name: getattr(self, name) for name in names})
        self._check_feature_limits()
        sample = check_sample(
            X, y, groups, strata, coords, allow_nan=settings.allows_nan
        )
        # Bad column names are refused now, on a stand-in, and not after the work.
        validate_data(BaseEstimator(), X, skip_check_array=True)
        found = self._screen(sample, settings, draw_seed(self.random_state))

        # Nothing is stored before this line, so a failed fit leaves the last one whole.
        validate_data(self, X, skip_check_array=True)
        self.n_features_in_ = sample.X.shape[1]
        self.classes_ = sample.y.names
        self.n_strata_ = None if strata is None else int(found.units.strata.max()) + 1
        self._used_coords = groups is not None and coords is not None
        self._store(found, settings.fdr)

        n_tested = int(found.is_tested.sum())
        is_significant = self.qvalues_ <= settings.alpha
        wanted = max(int(is_significant.sum()), int(self.min_features))
        self._n_selected = min(wanted, n_tested, int(self.max_features or n_tested))
        if self.n_permutations != 0 and self._n_selected != self.max_features:
            is_empty = self._n_selected == 0
            warn_of_shortfall(found, sample, settings.fdr, is_significant, is_empty)
            if 0 < n_tested < self.min_features:
                warn(
                    f"min_features={self.min_features}, but only {n_tested} columns "
                    "are not constant, and all of those are kept. Lower min_features."
                )
        return self

    def _screen(
        self, sample: Sample, settings: Settings, seed: tuple[int, ...]
    ) -> Screening:
        return screen(self._kind, sample, settings, seed)

    def _check_feature_limits(self) -> None:
        least, most = self.min_features, self.max_features
        require(
            is_whole(least, 0),
            "min_features",
            least,
            "an int of at least 0",
            "Pass 0 to keep only what the tests select.",
        )
        require(
            most is None or is_whole(most, max(least, 1)),
            "max_features",
            most,
            f"None, or an int of at least 1 and at least min_features ({least})",
            "Pass None to keep all that the tests select.",
        )

    def _store(self, found: Screening, fdr: Fdr) -> None:
        self.scores_ = found.scores
        if found.auc is not None:
            self.auc_ = found.auc
        self.pvalues_ = found.pvalues
        self.qvalues_ = adjust_pvalues(found, fdr)
        self.pvalue_is_bound_ = found.is_bound
        self.is_constant_ = ~found.is_tested
        self.ranking_ = rank_features(found)
        self.subsample_indices_ = found.subsample_indices
        self.subsample_size_ = found.subsample_size
        self.unit_indices_ = found.units.of_row if found.units.is_grouped else None
        self.n_permutations_ = found.n_permutations

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return self.ranking_ <= self._n_selected

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = is_word(self.missing, "lowest")
        tags.target_tags.required = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


@_with_shared_doc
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

    {parameters}

    {attributes}

    See Also
    --------
    SubsampledAUCSelector : More power for shifts, and for small classes.
    xi_classif : The same tests as a score function.
    cross_val_stability : How much the selection changes with the sample.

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

    _kind = "xi"


@_with_shared_doc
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

    {parameters}
    min_auc : float or None, default=None
        Select only features whose AUC is shown to lie above this, or below
        ``1 - min_auc``; all others count as false discoveries. It takes two classes,
        and a value in (0.5, 1). The AUC is that of ``marker_table``, and this test of
        it is approximate.

    {attributes}
    auc_ : ndarray of shape (n_features,) or (n_classes, n_features)
        Above ½ where ``classes_[1]`` has the higher values, as in ``roc_auc_score``.
        For more than two classes, one row for each class against the rest.
        Subsamples that miss a class count ½, so with a rare class it lies nearer ½
        than the whole sample's AUC, which ``subsample_size=None`` gives. With
        ``strata``, it is the AUC of the ranks within strata.

    See Also
    --------
    SubsampledXiSelector : Also sees changes of spread, and subpopulations.
    auc_classif : The same tests as a score function.
    cross_val_stability : How much the selection changes with the sample.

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

    _kind = "auc"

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

    def _screen(
        self, sample: Sample, settings: Settings, seed: tuple[int, ...]
    ) -> Screening:
        if self.min_auc is None:
            return super()._screen(sample, settings, seed)
        check_min_auc(self.min_auc)
        return screen_beyond(float(self.min_auc), sample, settings, seed)
