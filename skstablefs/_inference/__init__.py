"""One fit: from checked input to scores, p-values and the reason for a shortfall."""
