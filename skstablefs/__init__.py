"""Stable feature selection with valid p-values, for scikit-learn."""

import typing as _typing

from ._version import __version__ as __version__

if _typing.TYPE_CHECKING:
    from ._api import *  # noqa: F403
else:
    # Importing scikit-learn takes a second or two. Until a name is used, the command
    # can show its help, and be interrupted without a traceback.

    def __getattr__(name: str) -> object:
        if name == "__all__" or not name.startswith("_"):
            _load()
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        _load()
        return sorted(globals())

    def _load() -> None:
        if "__all__" in globals():
            return
        from . import _api
        from ._utils.public import publish

        names = {name: getattr(_api, name) for name in ["__all__", *_api.__all__]}
        globals().update(names)
        publish(globals())
