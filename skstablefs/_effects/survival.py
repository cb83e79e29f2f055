"""The effect of a survival target: Harrell's concordance over units, within strata."""

import numpy as np
from scipy.sparse import csc_array, issparse

from .._design.sample import Sample
from .._design.units import Units
from .._engine.blocks import Block, dense_blocks, take_columns
from .._engine.workers import Workers
from .._selectors import Selector
from .._selectors.description import Table
from .._statistics.concordance import concordances
from .unit_sizes import fair_units


def effects_of_survival(
    selector: Selector, sample: Sample, units: Units, workers: Workers
) -> Table:
    X = csc_array(sample.X) if issparse(sample.X) else sample.X
    blocks = dense_blocks(X.shape[1], X.shape[0])
    records = sample.design.target.names[units.codes]
    shares = np.empty(X.shape[1])
    for each, columns in fair_units(sample, units, selector.unit_indices_):
        tasks = ((take_columns(X, block), each, records) for block in blocks)
        found = workers.run_blocks(_concordances, tasks, blocks, "effects")
        shares[columns] = np.hstack(list(found))[columns]
    return {"concordance": shares}


def _concordances(block: Block, units: Units, records: np.ndarray) -> np.ndarray:
    values = units.values(block)
    return concordances(values, records["event"], records["time"], units.strata)
