"""Small studies as data frames, and a quiet way to analyse them."""

import warnings

import numpy as np
import pandas as pd

from skstablefs import find_markers


def amounts(n, p, seed=0, spread=0.2):
    return 2 ** np.random.default_rng(seed).normal(20, spread, (n, p))


def frame_of(X, **facts):
    features = {f"peak {j}": column for j, column in enumerate(X.T)}
    names = [f"S{i}" for i in range(len(X))]
    return pd.DataFrame({"sample": names} | facts | features)


def analyse(data, **keywords):
    """Return the report, and its warnings as one text."""
    defaults = {"label": "y", "group": "sample", "jobs": 1, "folds": 0}
    with warnings.catch_warnings(record=True, action="always") as caught:
        report = find_markers(data, **defaults | keywords)
    return report, "\n".join(str(each.message) for each in caught)


def markers(report):
    return np.flatnonzero(report.table["selected"]).tolist()
