"""What is known of the rows: the target, the units and the strata."""
