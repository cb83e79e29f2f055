"""The numbers of a seed's streams.

Each use of randomness has its own, so that none shifts another. All tests share them,
so that one seed cuts the same rows for each test.
"""

SUBSAMPLES, TIES, PERMUTATIONS, REPLICATES, STRATA, OVERLAP = range(6)
