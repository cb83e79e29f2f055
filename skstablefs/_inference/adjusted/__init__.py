"""A score test on ranks, under the target's law given the covariates. It draws nothing.

The law is fitted once. Each column's normal scores are freed of the covariates and
summed against the target's residuals, and the p-value is that sum's saddlepoint tail.
Arrays here have a row for each feature, and a column for each unit.
"""
