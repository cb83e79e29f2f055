"""Units that are far more alike than their class is, as replicates of one sample are.

The model would count each as new evidence, and take their agreement for a low variance.
"""

import numpy as np
from scipy.spatial.distance import pdist, squareform

from ..._utils.labels import number_units
from ..._utils.matrices import rows_of_each
from .logs import Logs
from .terms import Terms

# Independent samples of real tables were hardly ever nearer than a third of the usual.
_NEAR_SHARE = 0.25
# Over fewer features, two units can be near by chance.
_LEAST_FEATURES = 30
# Of three units, two are near whenever the third is noisy.
_FEWEST_UNITS = 4
# The time grows with the square of the units, and among many a twin matters little.
_MOST_UNITS = 50


def find_twins(logs: Logs, terms: Terms) -> np.ndarray:
    """Tell which units have a twin in their own class and stratum."""
    has_twin = np.zeros(terms.n_units, bool)
    values = logs.reference(terms.n_units)
    if values.shape[1] < _LEAST_FEATURES:
        return has_twin
    values = values - values.mean(axis=1, keepdims=True)
    for own in rows_of_each(number_units(terms.strata, terms.labels)[0]):
        if _FEWEST_UNITS <= len(own) <= _MOST_UNITS:
            # Each unit's nearest is itself.
            distances = np.sort(squareform(pdist(values[own], "cityblock")))[:, 1:]
            has_twin[own] = distances[:, 0] < _NEAR_SHARE * np.median(distances, axis=1)
    return has_twin
