"""Which of the samples' columns play a part in the analysis."""

from dataclasses import dataclass

from .._utils.errors import UsageError
from .._utils.messages import term
from .._utils.rules import is_word, require


@dataclass(frozen=True)
class Roles:
    label: str
    group: str | None = None
    batch: str | None = None
    core: str | None = None
    classes: tuple[str, ...] = ()  # the values of the label that are compared

    def __post_init__(self) -> None:
        if self.label is None or is_word(self.label, ""):
            raise UsageError(f"Name the column of the classes, with {term('label')}.")
        for role in ("label", "group", "batch", "core"):
            name = getattr(self, role)
            is_name = name is None or isinstance(name, str)
            remedy = "Put its values into the table, or into the sheet."
            require(is_name, role, name, "the name of a column", remedy)

    @property
    def named(self) -> list[str]:
        """The columns in which each sample needs a value."""
        return list(filter(None, (self.label, self.group, self.batch, self.core)))
