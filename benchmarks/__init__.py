"""Measurements for the docs. Run each from the checkout, with python -m."""
