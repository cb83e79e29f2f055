"""Samples, features and values, from a table, a frame or spectra."""
