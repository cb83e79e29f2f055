"""The name under which version 0.1 pickled the result of ``jump_distribution``."""

from ._statistics.jump_law import _JumpLaw

__all__ = ["_JumpLaw"]
