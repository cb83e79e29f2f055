"""Turn spectra into bins of m/z."""
