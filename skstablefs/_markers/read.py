"""``read_table``: the command's reading of a table, for Python."""

import numpy as np
from sklearn.utils import Bunch

from .._analysis.request import settings_of
from .._study.inputs import Inputs, Names, Table
from .._study.peak_table import OpenTable, TableChoices
from .._study.roles import Roles
from .._tables.peaks.ranges import just_above
from .._tables.source import Hints
from .._utils.messages import speaking_of
from .docstrings import with_shared_doc


@with_shared_doc
def read_table(
    path: Table,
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
) -> Bunch:
    """Read a table of samples and features as its maker wrote it.

    This is the reading of ``find_markers`` and of the command. Samples may be rows or
    columns, and nothing is scaled. Doubts give warnings. What was left out in the
    normal course is told to the logger ``"skstablefs"`` at the level INFO.

    Parameters
    ----------
    path : path, data frame or AnnData
        Text with any usual separator, a workbook, which needs the extra ``cli``, or a
        .h5ad file, which needs the extra ``anndata``.
    {columns}
    {table}

    Returns
    -------
    table : Bunch
        X : ndarray of shape (n_samples, n_features)
            Sparse if an AnnData's is. NaN means not detected. With ``values="ct"``,
            such a cell gets a Ct just above the highest instead.

        y : ndarray of shape (n_samples,)
            The classes as text, a numeric target as floats, or records of ``event``
            and ``time``.

        feature_names : ndarray of str, shape (n_features,)

        samples : dict of ndarray of shape (n_samples,)
            The sheet's columns, and the table's own facts about its samples. They are
            text, with None for an empty cell.

        features : dict of ndarray of shape (n_features,)
            The table's columns that describe the features, as text.

    See Also
    --------
    find_markers : The whole analysis.
    skstablefs.maldi.read_study : The same for imzML files.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from skstablefs import read_table
    >>> with TemporaryDirectory() as folder:
    ...     path, sheet = Path(folder, "proteins.csv"), Path(folder, "samples.csv")
    ...     _ = path.write_text("protein,a1,a2,b1,b2\\nALB,9,8,7,9\\nCRP,1,2,8,6")
    ...     _ = sheet.write_text("sample,state\\na1,well\\na2,well\\nb1,ill\\nb2,ill")
    ...     table = read_table(path, sheet=sheet, label="state")
    >>> table.X.shape, table.feature_names.tolist(), table.y.tolist()
    ((4, 2), ['ALB', 'CRP'], ['well', 'well', 'ill', 'ill'])
    """
    keywords = dict(locals())
    with speaking_of("keywords"):
        if (inputs := Inputs.of(path, None, sheet)).is_imaging:
            raise ValueError("These are spectra, and no table. Use maldi.read_study.")
        data = OpenTable.of(
            inputs,
            settings_of(Hints, keywords),
            settings_of(Roles, keywords),
            settings_of(TableChoices, keywords),
        ).read()
    if data.values == "ct":  # the analysis has their negatives, and NaN lowest
        data.X *= -1
        if isinstance(data.X, np.ndarray):
            data.X[np.isnan(data.X)] = just_above(np.nanmax(data.X))
    return Bunch(
        X=data.X,
        y=data.cohort.y,
        feature_names=np.array(data.features, object),
        samples=data.sample_columns,
        features=data.feature_columns,
    )
