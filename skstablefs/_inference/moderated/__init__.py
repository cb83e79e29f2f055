"""The moderated test, a file for each step. ``screening.py`` runs them in order."""
