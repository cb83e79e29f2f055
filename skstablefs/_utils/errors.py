"""Errors that a caller treats apart."""


class UsageError(ValueError):
    """Arguments that are missing or don't go together, whatever the files hold."""
