"""Give public objects their public names."""

from typing import Any


def publish(namespace: dict[str, Any]) -> None:
    """Make pickles name this module, so they still open when private modules move."""
    for name in namespace["__all__"]:
        namespace[name].__module__ = namespace["__name__"]
