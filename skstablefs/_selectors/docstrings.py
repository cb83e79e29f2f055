"""The parts of their docstrings that the selectors share."""

from .._utils.docstrings import filling_in

_PARTS = {
    "alpha": """\
    alpha : float, default=0.05
        The false discovery rate to hold. Another rate needs another fit.""",
    "fdr_method": """\
    Benjamini–Yekutieli holds under any dependence between features.
    Benjamini–Hochberg selects more, but assumes independence or positive
    dependence.""",
    "feature_limits": """\
    min_features : int, default=0
        Keep at least this many features, along ``ranking_``. Once this changes the
        selection, the false discovery rate is no longer guaranteed.
    max_features : int or None, default=None
        Keep at most this many, with the same caveat.""",
    "missing": """\
    missing : {"raise", "lowest"}, default="raise"
        ``"lowest"`` reads NaN as not detected, below every value, and ``transform``
        passes it on.""",
    "target_type": """\
    target_type : {"auto", "classes", "continuous"}, default="auto"
        ``"auto"`` takes floats that are not all whole as a numeric target, and all else
        as classes. Pass ``"continuous"`` for whole numbers such as ages or scores.""",
    "subsample_parameters": """\
    subsample_size : int, float, "auto" or None, default="auto"
        The rows in a subsample, m. ``"auto"`` is ``min(50, round(1.5 * sqrt(n)))``,
        close to where ξ has most power. A float in (0, 1] is a share of n. An int
        above n warns and uses n. ``None`` scores the whole sample once.
    n_subsamples : int or "all", default=1000
        The number of subsamples, ℓ. Power grows with ℓ until it levels off, and time
        grows in proportion. ``"all"`` averages over every possible subsample in
        closed form, for two classes. ℓ·m may be at most 50 million.""",
    "parameters": """\
    {alpha}
    fdr_method : {"by", "bh"}, default="by"
        {fdr_method}
    n_permutations : int or "auto", default="auto"
        ``"auto"`` gives exact p-values down to about 0.01. Smaller ones are estimates
        with a checked margin, from multilevel splitting. An int, up to 100 million,
        gives exact p-values throughout, but none much below 1 / ``n_permutations``.
        Where the statistic's law is known, that is used, and nothing is drawn. ``0``
        only scores and ranks: p and q are NaN, and the top ``min_features`` are kept.
    {feature_limits}
    random_state : int, RandomState or None, default=None
        Seeds any subsamples, the order of ties and the permutations. With an int,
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
    {missing}""",
    "y": """\
    y : array-like of shape (n_samples,)
        Two or more classes, with labels of any type. A selector that has
        ``target_type`` also takes a numeric target. Labels that were derived from
        ``X``, such as its clusters, void the p-values.""",
    "groups": """\
    groups : array-like of shape (n_samples,), default=None
        Marks replicates, such as the spectra of one patient. The rows of one
        group and class are then tested as one unit, and n counts units. Without
        it, replicates give p-values that are far too small. A numeric target must
        be constant in each group, unless the strata are the groups.""",
    "strata": """\
    strata : array-like of shape (n_samples,), default=None
        Marks batches, such as slides or plates, or the patients of a paired study.
        The classes are then compared only within each stratum, and a stratum of
        one class is left out. Without it, batch effects pass for markers. A unit
        that lies in several strata keeps the one with most of its rows.""",
    "coords": """\
    coords : array-like of shape (n_samples, n_axes), default=None
        The position of each row, such as a pixel's x and y. A unit that is cut to
        match the other classes' sizes then keeps a patch like theirs. Without it,
        regions of unequal size give p-values that are far too small. If a group
        spans files, add an axis that sets them far apart. It has no effect without
        ``groups``.""",
    "covariates": """\
    covariates : array-like of shape (n_samples, n_covariates), default=None
        What to adjust the tests for, such as age and sex, with none missing. A data
        frame, a structured array or one vector serves too. Text is categorical, and so
        is a pandas category. A unit takes the mean of its rows.""",
    "shared_attributes": """\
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
    unit_indices_ : ndarray of shape (n_samples,), or None
        Each row's unit, or −1 for a row left out. ``None`` without ``groups``.
    n_strata_ : int or None
        The number of strata that hold several classes. ``None`` without ``strata``.
    classes_ : ndarray of shape (n_classes,), or None
        The labels, sorted. ``None`` where the target has no classes.
    n_features_in_, feature_names_in_
        As everywhere in scikit-learn.""",
    "attributes": """\
    {shared_attributes}
    n_permutations_ : int
        The number of permutations scored, those in the tail included.
    seed_risk_ : ndarray of shape (n_features,)
        The estimated chance that another ``random_state`` puts the feature's q-value on
        the other side of ``alpha``. Its sum is the number of decisions expected to
        change. It is NaN where it cannot be estimated, as with an int
        ``n_permutations``, with ``min_auc``, or with a large ``min_pvalue``.""",
    "subsample_attributes": """\
    subsample_indices_ : ndarray of shape (ℓ, m), or None
        The rows, or units, in each subsample. ``None`` where none are drawn.
    subsample_size_ : int
        m, which is n for the whole sample.""",
    "references": """\
    J. von Schroeder, "Stable feature selection with applications to MALDI imaging
    mass spectrometry data", 2020, arXiv:2006.15077.
    S.-K. Au and J. L. Beck, "Estimation of small failure probabilities in high
    dimensions by subset simulation", Probabilistic Engineering Mechanics 16, 2001.""",
}

with_shared_doc = filling_in(_PARTS)
