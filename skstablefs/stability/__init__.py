"""Would another cohort give the same markers? Import these from ``skstablefs``."""
