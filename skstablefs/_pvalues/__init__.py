"""P-values from permutations: null tables, tails and the false discovery rate."""
