"""The parameters that ``find_markers`` and ``read_table`` share."""

from .._utils.docstrings import filling_in

_PARTS = {
    "columns": """\
    label : str
        The column of the classes, of a numeric target, or of the time to an event.
        Where the samples are columns, it may name a row.
    sheet : path or data frame, default=None
        The classes and other facts, joined by the samples' names.
    group : str, default=None
        The column of the independent samples, such as patients.
    batch : str or list of str, default=None
        The column of the slides, plates or pairs. Classes are compared within each.
        Several columns mean their combinations.
    covariate : str or list of str, default=None
        Columns to adjust for, such as age and sex. Text is taken for categories. A
        sample that lacks a value is left out, with a warning.
    event : str, default=None
        For survival, the column that is 1 or true where the event happened, and 0 or
        false where the time is censored.
    target_type : {"classes", "continuous"}, default=None
        By default the label holds classes, even if they are numbers such as doses.
    classes : list of str, default=None
        Keep just these. By default, all but QC samples, pools and blanks.""",
    "table": """\
    columns : str or list of str, default=None
        Patterns for the table's columns to read, such as ``"LFQ intensity *"``.
    name_by : str, default=None
        The column that names the features. By default, the best column of names, with
        the m/z and retention time where that is empty or repeats.
    exclude : str or list of str, default=None
        Features or samples to leave out, or patterns for them.
    missing : {"raise", "lowest"}, default="raise"
        ``"lowest"`` reads an empty cell as not detected, which is NaN in the matrix.
    worksheet : str or list of str, default=None
        Of a workbook in which several fit.
    decimal : {".", ","}, default=None
        The decimal mark, where a table leaves it in doubt.
    encoding : str, default=None
        Of tables that are not UTF-8, such as ``"cp1251"``.
    long : tuple of three str, default=None
        The columns of the samples, the features and the values, in a table that has a
        row for each sample and feature. A pair that it lacks was not detected.
    layer : str, default=None
        The layer of an AnnData that holds the values. By default, its ``X``.
    values : {"linear", "log2", "log10", "ln", "ct"}, default=None
        What the table's numbers are, for the fold changes and the scale. With ``"ct"``,
        a higher number is a lower amount. By default, a known export may say. Otherwise
        the rank tests take amounts, and the moderated test judges by the numbers.""",
}

with_shared_doc = filling_in(_PARTS)
