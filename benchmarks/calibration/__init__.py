"""Error rates and power, against a known truth."""
