"""Give all spectra one scale."""
