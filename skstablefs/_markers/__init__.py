"""The whole analysis, as Python users and the command call it."""
