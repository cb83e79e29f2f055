"""All the settings of a run, with a small class for each of its stages."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Self, TypeVar

from .._study.inputs import Inputs
from .._study.peak_table import TableChoices
from .._study.roles import Roles
from .._tables.source import Hints
from .._utils.errors import UsageError
from .._utils.messages import term
from .._utils.rules import is_whole, require_word
from ..maldi._choices import FOR_BINS, Choices
from .testing import Testing

Stage = TypeVar("Stage")

_FOR_TABLES = ("exclude", "columns", "name_by", "long", "layer", "values")
_FOR_SPECTRA = ("labels", "core", *(field.name for field in fields(Choices)))


@dataclass(frozen=True)
class Request:
    roles: Roles
    hints: Hints
    table: TableChoices
    spectra: Choices
    testing: Testing
    normalize: str | None
    folds: int | None  # None takes as many as fit, up to five

    @classmethod
    def of(cls, keywords: Mapping[str, Any], inputs: Inputs) -> Self:
        """Check the keywords of ``find_markers``, and deal them out to the stages."""
        _refuse_misplaced(keywords, inputs)
        wants_bins = any(keywords[name] is not None for name in FOR_BINS)
        features = keywords["features"] or ("bins" if wants_bins else "peaks")
        return cls(
            settings_of(Roles, keywords),
            settings_of(Hints, keywords),
            settings_of(TableChoices, keywords),
            settings_of(Choices, {**keywords, "features": features}),
            settings_of(Testing, keywords),
            keywords["normalize"],
            keywords["folds"],
        )

    def __post_init__(self) -> None:
        require_word("normalize", self.normalize, None, "quotient", "tic", "none")
        if self.folds is not None and (not is_whole(self.folds, 0) or self.folds == 1):
            raise UsageError(f"{term('folds')} must be at least 2, or 0 for none.")


def settings_of(stage: type[Stage], keywords: Mapping[str, Any]) -> Stage:
    """Give a stage the keywords that it has fields for.

    A field that is an empty tuple by default takes one text, or several.
    """
    own = {}
    for field in fields(stage):  # type: ignore[arg-type]
        if field.name in keywords:
            value = keywords[field.name]
            own[field.name] = _texts(value) if field.default == () else value
    return stage(**own)


def _texts(given: object) -> tuple[str, ...]:
    """A class or a column may be named by a number."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return () if given is None else (str(given),)


def _refuse_misplaced(keywords: Mapping[str, Any], inputs: Inputs) -> None:
    for name in _FOR_TABLES if inputs.is_imaging else _FOR_SPECTRA:
        value = keywords[name]
        if value is None or (isinstance(value, list | tuple) and not value):
            continue
        if inputs.is_imaging:
            raise UsageError(
                f"{term(name)} is for a peak table. For imzML files, pass "
                f"{term('mz_range')}."
            )
        raise UsageError(
            f"{term(name)} needs .imzML files, and {inputs.names['Files'][0]} is none."
        )
