"""An AnnData and its file."""

import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData, read_h5ad
from numpy.testing import assert_array_equal
from running import analysed
from scipy.sparse import csc_matrix, csr_matrix, issparse

from skstablefs import find_markers, read_table

pytestmark = pytest.mark.filterwarnings("ignore:There is no group")


def annotated(study, kind=np.array):
    obs = pd.DataFrame({"class": pd.Categorical(study.classes)}, index=study.samples)
    obs["donor"] = np.arange(len(obs)) // 2
    var = pd.DataFrame({"symbol": [f"G{n}" for n in study.features]}, study.features)
    return AnnData(kind(study.X), obs, var, layers={"doubled": kind(2 * study.X)})


@pytest.mark.parametrize("kind", [np.array, csr_matrix, csc_matrix])
def test_an_object_and_its_file_read_the_same(study, read, kind):
    data = annotated(study, kind)
    data.write_h5ad("cells.h5ad")
    for given in (data, "cells.h5ad", read_h5ad("cells.h5ad", backed="r")):
        found = read(given, name_by="symbol", exclude="GPep1")
        assert issparse(found.X) == (kind is not np.array)
        X = found.X.toarray() if issparse(found.X) else found.X
        assert_array_equal(X, np.delete(study.X, 1, axis=1))
        assert found.names[:2] == found.features["symbol"][:2].tolist()
        assert found.y.tolist() == study.classes
        assert list(found.samples) == ["sample", "class", "donor"]


def test_a_layer_holds_the_values(study, read):
    (data := annotated(study)).write_h5ad("cells.h5ad")
    found, _ = analysed("cells.h5ad", "--label", "class", "--layer", "doubled")
    assert_array_equal(found.data.X, 2 * study.X)
    for given in (data, "cells.h5ad"):
        with pytest.raises(ValueError, match=r"no layer 'raw'. Choose among 'doubled'"):
            read(given, layer="raw")


def test_a_sheet_joins_by_a_column_of_obs(study, read):
    sheet = [["donor", "arm"], *([d, "xy"[d % 2]] for d in range(1, 20))]
    found = read(annotated(study), sheet, "arm")
    assert_array_equal(found.X, study.X[2:])
    assert found.y[:4].tolist() == ["y", "y", "x", "x"]


@pytest.mark.parametrize("kind", [np.array, csr_matrix])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_scale_leaves_the_users_matrix_alone(study, kind):
    data = annotated(study, kind)
    find_markers(data, label="class", normalize="tic", folds=0, jobs=1)
    assert_array_equal(csr_matrix(data.X).toarray(), study.X)


def test_what_is_lacking_is_named(study, read, monkeypatch):
    with pytest.raises(ValueError, match=r"named 'type'. Choose among .*'donor'"):
        read(annotated(study), label="type")
    with open("cells.h5ad", "w") as file:
        file.write("a,b")
    with pytest.raises(ValueError, match=r"it is no \.h5ad file"):
        read("cells.h5ad")
    monkeypatch.setitem(sys.modules, "anndata", None)
    with pytest.raises(ImportError, match="the extra 'anndata'"):
        read("cells.h5ad")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_sparse_cells_stay_sparse():
    rng, n_cells, n_stored = np.random.default_rng(0), 8000, 400
    genes = 25 * np.arange(n_stored) + rng.integers(0, 25, (n_cells, n_stored))
    counts = rng.integers(1, 4, genes.size).astype(np.float32)
    X = csr_matrix((counts, genes.ravel(), n_stored * np.arange(n_cells + 1)))
    donors = np.arange(n_cells) % 40
    obs = pd.DataFrame({"donor": donors, "class": donors % 2}).rename(index=str)
    data, roles = (
        AnnData(X, obs),
        {"label": "class", "group": "donor", "jobs": 1, "folds": 2},
    )
    find_markers(data[:400, :50].copy(), **roles)  # compiles and imports
    tracemalloc.start()
    report = find_markers(data, **roles)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert issparse(report.X)
    assert peak < 4 * (X.data.nbytes + X.indices.nbytes)


@pytest.mark.parametrize("is_file", [False, True])
def test_logs_beside_a_layer_of_counts_get_a_warning(is_file):
    counts = np.random.default_rng(0).poisson(3, (8, 5)).astype(float)
    cells = AnnData(np.log1p(counts), layers={"rawCounts": counts})
    cells.obs["state"] = ["well", "ill"] * 4
    cells.write_h5ad("cells.h5ad")
    given = "cells.h5ad" if is_file else cells
    with pytest.warns(UserWarning, match="Pass layer='rawCounts'"):
        read_table(given, label="state")
    assert_array_equal(read_table(given, label="state", layer="rawCounts").X, counts)
