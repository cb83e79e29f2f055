"""The rank statistics and their exact laws: ranks in, numbers out."""
