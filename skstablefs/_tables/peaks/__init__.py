"""Peak tables as their makers write them, with samples in rows or in columns.

``find_samples`` says where the samples lie and what is known of each. The caller leaves
out those that it does not want, and ``read_features`` reads the numbers of the others.
"""

from .features import read_features
from .samples import Features, Query, Samples
from .search import find_samples

__all__ = ["Features", "Query", "Samples", "find_samples", "read_features"]
