"""``find_markers``: the command's analysis, for Python."""

from collections.abc import Callable, Iterable

from .._analysis.request import Request
from .._analysis.run import run
from .._study.inputs import Inputs, Names, Table
from .._utils.journal import Journal
from .._utils.messages import speaking_of
from .docstrings import with_shared_doc
from .report import MarkerReport


@with_shared_doc
def find_markers(
    data: Table | Iterable[Table],
    *,
    label: str,
    sheet: Table | None = None,
    group: str | None = None,
    batch: Names | None = None,
    covariate: Names | None = None,
    event: str | None = None,
    target_type: str | None = None,
    classes: Names | None = None,
    columns: Names | None = None,
    name_by: str | None = None,
    exclude: Names | None = None,
    missing: str = "raise",
    worksheet: Names | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    long: tuple[str, str, str] | None = None,
    layer: str | None = None,
    values: str | None = None,
    reference: str | None = None,
    statistic: str | None = None,
    alpha: float = 0.05,
    fdr: str | None = None,
    subsample_size: int | str | None = None,
    subsamples: int | str | None = None,
    permutations: int | str | None = None,
    min_auc: float | None = None,
    normalize: str | None = None,
    folds: int | None = None,
    seed: int = 0,
    jobs: int | None = -1,
    labels: Table | Iterable[Table] | None = None,
    core: str | None = None,
    features: str | None = None,
    spectra: str | None = None,
    window: int | None = None,
    bin_width: float | None = None,
    bin_unit: str | None = None,
    bin_offset: float | None = None,
    mz_range: tuple[float, float] | None = None,
    split: bool | None = None,
    peaks: Table | Iterable[float] | None = None,
    min_share: float | None = None,
    pixels: str | None = None,
    transform: Table | Iterable[float] | None = None,
    progress: Callable[[str], object] | None = None,
) -> MarkerReport:
    """Read a study, scale it, select its markers, and check their stability.

    This is the command ``skstablefs markers``, with a keyword for each of its flags.
    It prints nothing and writes nothing. Doubts give warnings, and the report keeps
    them too.

    Parameters
    ----------
    data : path, list of paths, data frame or AnnData
        One table, or imzML files. A name with ``*`` or ``?`` is a pattern. A pandas or
        polars frame is read as the table that saving it would give. An AnnData, or its
        .h5ad file, has its ``obs`` as the sheet.
    {columns}
    {table}
    reference : str, default=None
        The class that each of the others is set against. With two classes, it sets the
        signs of the effects. By default, the earlier of each pair in the alphabet.
    statistic : {"auc", "xi", "omnibus", "moderated", "adjusted"}, default=None
        The test. By default, classes get the AUC, and a numeric target the omnibus.
        Covariates and survival get the adjusted rank test. The moderated test takes
        over where the samples are too few for these, and the report then says so.
    alpha : float, default=0.05
        The false discovery rate to hold.
    fdr : {"by", "bh"}, default=None
        Its rule, as ``fdr_method`` of the selectors. By default, the selector's own.
    subsample_size, subsamples, permutations, min_auc : default=None
        As ``subsample_size``, ``n_subsamples``, ``n_permutations`` and ``min_auc`` of
        ``SubsampledAUCSelector``. Without a number of permutations, p-values are
        resolved down to 1e-12.
    normalize : {"quotient", "tic", "none"}, default=None
        How each sample is scaled. By default, spectra get the quotient, and a table is
        tested as it is.
    folds : int, default=None
        The selection is repeated in this many folds, for its stability and for a
        forest's accuracy. By default in five, or fewer in a small study. 0 skips that.
    seed : int, default=0
        The same seed gives the same result.
    jobs : int, default=-1
        The cores to use, or -1 for all.
    labels, core, features, spectra, window, bin_width, bin_unit, bin_offset, \
mz_range, split, peaks, min_share, pixels, transform : default=None
        For imzML files, as in ``read_study``. But the features are peaks, unless a
        parameter for bins is given.
    progress : callable, default=None
        Is called with a few words as each step starts; ``print`` will do. On a
        terminal, long steps then draw bars too.

    Returns
    -------
    report : MarkerReport

    See Also
    --------
    read_table, skstablefs.maldi.read_study : Only the reading.

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from skstablefs import find_markers
    >>> table = load_breast_cancer(as_frame=True).frame.rename_axis("patient")
    >>> report = find_markers(table, label="target", group="patient", normalize="none")
    >>> print(report.table["feature"][0], report.table["selected"][0])
    mean radius True
    """
    keywords = dict(locals())
    with speaking_of("keywords"):
        inputs = Inputs.of(data, labels, sheet)
        request = Request.of(keywords, inputs)
        return MarkerReport(run(inputs, request, Journal(progress)))
