"""Store private records as dicts, so that a pickle names none of their classes.

The names of the fields are then the stored format. A new field needs a default, which
older pickles get, and a field that is renamed needs a migration.
"""

from dataclasses import fields, is_dataclass
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints


def as_plain(value: Any) -> Any:
    """Turn private dataclasses and named tuples into dicts, also within lists."""
    if isinstance(value, list):
        return list(map(as_plain, value))
    if not (names := _field_names(type(value))):
        return value
    return {name: as_plain(getattr(value, name)) for name in names}


def from_plain(kind: Any, value: Any) -> Any:
    """Undo ``as_plain``, by the annotations of the class ``kind``."""
    if isinstance(kind, UnionType):
        kind = get_args(kind)[0]  # the other is None
    if get_origin(kind) is list and isinstance(value, list):
        return [from_plain(get_args(kind)[0], each) for each in value]
    if not (isinstance(value, dict) and _field_names(kind)):
        return value
    kinds = get_type_hints(kind)
    return kind(**{name: from_plain(kinds[name], each) for name, each in value.items()})


def _field_names(kind: Any) -> list[str]:
    package, _, module = kind.__module__.partition(".")
    if package != "skstablefs" or not module:  # a public class has a lasting name
        return []
    if is_dataclass(kind):
        return [field.name for field in fields(kind)]
    return list(getattr(kind, "_fields", ()))
