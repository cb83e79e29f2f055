"""Which of the samples' columns play a part in the analysis."""

from collections import Counter
from dataclasses import dataclass

from .._tables.cells import fold
from .._utils.errors import UsageError
from .._utils.messages import setting, term
from .._utils.rules import is_word, require, require_word


@dataclass(frozen=True)
class Roles:
    label: str
    group: str | None = None
    batch: tuple[str, ...] = ()  # several mean their combinations
    core: str | None = None
    classes: tuple[str, ...] = ()  # the values of the label that are compared
    covariate: tuple[str, ...] = ()
    event: str | None = None  # with it, the label is a time
    target_type: str | None = None
    reference: str | None = None  # the class that the others are set against

    def __post_init__(self) -> None:
        if self.label is None or is_word(self.label, ""):
            raise UsageError(f"Name the column of the classes, with {term('label')}.")
        for role in ("label", "group", "core", "event"):
            name = getattr(self, role)
            is_name = name is None or isinstance(name, str)
            remedy = "Put its values into the table, or into the sheet."
            require(is_name, role, name, "the name of a column", remedy)
        require_word("target_type", self.target_type, None, "classes", "continuous")
        self._check_target()
        others = [self.label, *filter(None, [self.event]), *self.batch]
        counts = Counter(map(fold, [*others, *self.covariate]))
        if twice := [name for name in self.covariate if counts[fold(name)] > 1]:
            raise UsageError(
                f"{twice[0]!r} is named twice, and a test can use it only once. Leave "
                f"it out of {term('covariate')}."
            )

    @property
    def kind(self) -> str:
        """The kind of target: "classes", "continuous" or "survival"."""
        return "survival" if self.event else self.target_type or "classes"

    @property
    def batch_name(self) -> str:
        return " and ".join(self.batch)

    @property
    def named(self) -> list[str]:
        """The columns in which each sample needs a value, apart from the covariates."""
        names = (self.label, self.event, self.group, *self.batch, self.core)
        return list(filter(None, names))

    def _check_target(self) -> None:
        if self.event and self.target_type == "classes":
            raise UsageError(
                f"With {term('event')}, the label is a time, and no class. Leave out "
                f"{setting('target_type', 'classes')}."
            )
        given = {"classes": self.classes or None, "reference": self.reference}
        for name, value in given.items():
            if value is not None and self.kind != "classes":
                raise UsageError(
                    f"{term(name)} is for classes, but {self.label!r} is read as "
                    "numbers. Leave it out."
                )
