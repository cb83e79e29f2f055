"""From raw spectra to peaks, one step to a file. No step sees a label."""
