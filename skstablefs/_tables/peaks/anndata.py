"""Read an AnnData or its file: ``obs`` is the sheet, and ``var`` has the features."""

from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from ..._utils.extras import import_extra
from ..._utils.matrices import Matrix, float_type
from ..._utils.messages import listing, note, setting, term
from ..._utils.rules import warn
from ..cells import words
from ..frames import frame_columns
from ..layout import Layout
from ..raw import RawTable
from ..source import Source
from ..table import Table
from .declared import with_facts
from .samples import Features, Query, Samples
from .stored import chosen_features, stored_features

_ENOUGH_TO_SEE_FRACTIONS = 100_000  # values; a scaled cell has hardly a whole one
_COUNT_WORDS = {"count", "counts", "raw", "umi", "umis"}


def samples_of_anndata(source: Source, sheet: Table | None, query: Query) -> Samples:
    obs = _part(source, "obs")
    names = np.array(list(map(str, obs.index)))
    facts = frame_columns(obs)
    if (title := obs.index.name or "sample") not in facts:
        facts = {title: names.tolist()} | facts
    layout = Layout(RawTable(source, lambda: iter([(0, list(facts))])), 0)
    read = partial(_read, source, names)
    samples = Samples(layout, False, np.arange(len(obs)), {}, set(), names, read=read)
    return with_facts(samples, facts, sheet, query)


def _read(
    source: Source, cells: np.ndarray, samples: Samples, query: Query
) -> Features:
    var = _part(source, "var")
    columns = frame_columns(var)
    chosen = chosen_features(list(map(str, var.index)), columns, cells, query)
    given = _part(source, "X", query.layer)
    if hasattr(given, "to_memory"):  # of an AnnData that is backed by its file
        given = given.to_memory()
    X = csr_array(given) if issparse(given) else np.asarray(given)
    # The analysis scales its matrix in place, and so must not get the user's own.
    is_own = source.anndata is None
    if len(samples.places) < X.shape[0]:
        X, is_own = X[samples.places], True
    if chosen.others:
        X, is_own = X[:, chosen.positions], True
    X = X.astype(float_type(X), copy=not is_own)
    _check_finite(X, query)
    if query.layer is not None:
        note(f"The values come from the layer {query.layer!r}.")
    elif layers := _layers_of_counts(source, X):
        warn(
            "X holds fractions, as scaled or logged counts do, and the raw counts may "
            f"be in the layer {listing(layers)}. If one class was sequenced more "
            "deeply, scaled counts give many false markers. Pass "
            f"{setting('layer', layers[0])} and {term('ModeratedSelector')}."
        )
    return stored_features(X, chosen, samples)


def _layers_of_counts(source: Source, X: Matrix) -> list[str]:
    """Return the layers that are named like raw counts, unless X holds counts too."""
    first = (X.flat if isinstance(X, np.ndarray) else X.data)[:_ENOUGH_TO_SEE_FRACTIONS]
    if not np.nansum(first % 1):
        return []
    if source.anndata is not None:
        names = list(source.anndata.layers)
    else:
        import h5py

        with h5py.File(source.path, "r") as file:
            names = list(file.get("layers", ()))
    return [name for name in names if name and _COUNT_WORDS.intersection(words(name))]


def _part(source: Source, name: str, layer: str | None = None) -> Any:
    """Return obs, var, X or a layer. Of a file, nothing else is loaded."""
    if (data := source.anndata) is not None:
        if name != "X":
            return getattr(data, name)
        X = data.X if layer is None else data.layers.get(layer)
        _check_layer(X is not None, layer, data.layers)
        return X
    anndata = import_extra("anndata", "anndata", "A .h5ad file")
    import h5py  # it comes with anndata

    try:
        with h5py.File(source.path, "r") as file:
            key = name if layer is None else f"layers/{layer}"
            if name == "X":
                _check_layer(key in file, layer, file.get("layers", ()))
            elif not isinstance(file.get(key), h5py.Group):
                raise OSError(f"it has no table {key}")
            return anndata.io.read_elem(file[key])
    except OSError as error:
        raise ValueError(
            f"it is no .h5ad file, or an old or damaged one ({error}). Save it again "
            "with AnnData.write_h5ad."
        ) from None


def _check_layer(exists: bool, layer: str | None, layers: Collection[str]) -> None:
    if not exists:
        lacks = "no matrix X" if layer is None else f"no layer {layer!r}"
        names = listing(filter(None, layers))
        choice = f"Choose among {names} as {term('layer')}."
        raise ValueError(f"it has {lacks}. {choice if names else 'It has no layers.'}")


def _check_finite(X: Matrix, query: Query) -> None:
    stored = X if isinstance(X, np.ndarray) else X.data
    if np.isinf(stored).any():
        raise ValueError("its values include an infinity. Replace it.")
    if not query.allows_gaps and np.isnan(stored).any():
        raise ValueError(
            "its values include NaN. If that means not detected, pass "
            f"{setting('missing', 'lowest')}."
        )
