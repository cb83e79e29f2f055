"""The features of a matrix that needed no search: a pivoted table, or an AnnData."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._utils.matrices import Matrix
from ..._utils.messages import counted, listing, note, shorten, term
from ..cells import fold
from ..table import unknown_column
from .decoys import decoys
from .samples import Features, Query, Samples, fits
from .titles import Descriptions, titled, told_apart

Columns = dict[str, list[str]]  # a cell for each feature, by its title


class Chosen(NamedTuple):
    positions: np.ndarray
    names: list[str]
    described: Descriptions
    others: list[str]  # the names of those that were left out


def chosen_features(
    names: list[str], columns: Columns, samples: np.ndarray, query: Query
) -> Chosen:
    """Return the features that the query leaves."""
    given = names
    if query.name_by is not None:
        by_title = {fold(title): cells for title, cells in columns.items()}
        if fold(query.name_by) not in by_title:
            noun = "column that describes the features"
            raise unknown_column(query.name_by, columns, noun)
        names = told_apart(by_title[fold(query.name_by)], given)
    for pattern in query.excluded:
        if not any(fits(n, [pattern]) for n in chain(names, given, samples.tolist())):
            raise unknown_column(pattern, names, "sample or feature")
    kept = [
        at
        for at, both in enumerate(zip(names, given, strict=True))
        if any(map(query.picks, both)) and not any(map(query.excludes, both))
    ]
    if not kept:
        raise ValueError(
            f"{term('columns')} and {term('exclude')} leave no feature. They are named "
            f"{listing(names)}."
        )
    described = [(title, [own[at] for at in kept]) for title, own in columns.items()]
    others = np.delete(np.array(names, object), kept).tolist()
    return Chosen(np.array(kept), [names[at] for at in kept], described, others)


def stored_features(X: Matrix, chosen: Chosen, samples: Samples) -> Features:
    names, described = chosen.names, chosen.described
    note(
        f"Read {samples.layout.raw.name}: {counted(X.shape[0], 'sample')} and "
        f"{counted(len(names), 'feature')}, from {shorten(names[0])!r} to "
        f"{shorten(names[-1])!r}."
    )
    left_out = {"asked": chosen.others} if chosen.others else {}
    if left_out:
        note(f"Left out as asked: {listing(chosen.others, 20)}.")
    is_decoy = decoys(names, described)
    return Features(X, names, None, is_decoy, titled(described), left_out)
