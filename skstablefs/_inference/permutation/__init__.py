"""The rank tests whose p-values come from permutations."""
