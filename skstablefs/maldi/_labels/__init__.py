"""Say which pixels count, and what is known of each."""
