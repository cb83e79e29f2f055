"""A survival target: whether each row had the event, and when it was last seen."""

import re
from typing import Self

import numpy as np

from ..._utils.labels import Coded, holds_several
from ..._utils.messages import term
from ..._utils.rules import warn
from .numeric import Numeric, orders_alike

SURVIVAL = np.dtype([("event", bool), ("time", float)])
# Clinical trials' tables have CNSR, which is 1 where there was no event.
_MEANS_NO_EVENT = re.compile(r"(?<![a-z])(cens(or\w*)?|cnsr|alive|survived)(?![a-z])")


class Survival(Numeric):
    """Its names are the distinct records: the censored ones by time, then the events.

    Units that are near in that order fared alike, so their sizes are matched as those
    of a numeric target are.
    """

    noun = "outcome"
    plural = "outcomes"
    cohorts_noun = "outcomes"
    model_noun = "survival model"

    @classmethod
    def read(cls, y: np.ndarray, n: int) -> Self:
        """Read a structured array of an event and a time, in either order."""
        if len(y) != n:
            raise ValueError(
                "y must have one entry for each row of X, but found inconsistent "
                f"numbers of samples: {len(y)} entries and {n} rows. Subset y together "
                "with X."
            )
        records = np.empty(n, SURVIVAL)
        records["event"], records["time"] = _event_and_time(y)
        return cls(*np.unique(records, return_inverse=True))

    @property
    def is_event(self) -> np.ndarray:
        """For each row."""
        return self.names["event"][self.codes]

    @property
    def times(self) -> np.ndarray:
        """For each row."""
        return self.names["time"][self.codes]

    def check(self, target_type: str | None) -> None:
        """Take any records. Whether they can be compared depends on the strata."""

    def check_groups(self, groups: Coded, strata: Coded | None) -> None:
        is_bad = holds_several(groups.codes, self.codes)[groups.codes]
        if is_bad.any():
            raise ValueError(
                "The rows of a group must share their event and time, but those of "
                f"{groups.name_of(int(is_bad.argmax()))} differ. Check that "
                f"{term('groups')} names the patients. To compare outcomes within "
                f"sites or litters, pass those as {term('strata')}."
            )

    def label_units(
        self, codes: np.ndarray, strata: np.ndarray, *, is_grouped: bool
    ) -> np.ndarray:
        is_event, times = self.names["event"][codes], self.names["time"][codes]
        # A unit that was censored at the time of an event has outlived it.
        last_seen = np.where(is_event, times, np.nextafter(times, np.inf))
        latest = np.full(strata.max() + 1, -np.inf)
        np.maximum.at(latest, strata, last_seen)
        if not np.any(is_event & (times < latest[strata])):
            raise ValueError(
                "A survival target needs an event that another sample of its stratum "
                f"outlived, but has none among {self.describe_units(codes)}. Check "
                "that the event is true where it happened, and false where the time "
                "is censored."
            )
        return super().label_units(codes, strata, is_grouped=is_grouped)

    def describe_units(self, codes: np.ndarray) -> str:
        n_events = int(self.names["event"][codes].sum())
        return f"{n_events:,} with an event, {len(codes) - n_events:,} censored"

    def is_given_by(self, values: np.ndarray, *, is_categorical: bool) -> bool:
        return orders_alike(values, self.times) or orders_alike(values, self.is_event)

    def fold_labels(self, n_folds: int) -> np.ndarray:
        return self.is_event.astype(np.intp)

    def labels_for_splitters(self) -> np.ndarray:
        return self.is_event.astype(np.intp)


def warn_if_turned(name: str) -> None:
    """Warn if the name of the event suggests that it marks those who had none."""
    if _MEANS_NO_EVENT.search(name.casefold()):
        warn(
            f"1 or true in {name!r} is taken to mean that the event happened. If it "
            "means that the time is censored, as the name suggests, the results are "
            "wrong: swap its two values. If the coding is right, rename it."
        )


def _event_and_time(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    names = y.dtype.names or ()
    if len(names) != 2 or any(
        y[x].dtype.kind not in "biufm" or y[x].ndim > 1 for x in names
    ):
        raise ValueError(
            "A survival target must have two fields, a boolean event and a numeric "
            f"time, but y has {y.dtype}. Build it as np.rec.fromarrays([died, days])."
        )
    event, time = sorted(
        names, key=lambda x: (y[x].dtype != bool, not _is_binary(y[x]))
    )
    events, times = y[event], y[time]
    if not _is_binary(events) or times.dtype == bool:
        raise ValueError(
            "One field of a survival target must be the event, with true and false or "
            "1 and 0 alone, and the other the time. Recode the event so that 1 means "
            "that it happened, and drop the rows where that is not known."
        )
    # NaT, as a float, is far below 0.
    times = times.astype(float)
    if len(bad := np.flatnonzero(~(np.isfinite(times) & (times >= 0)))):
        raise ValueError(
            f"Survival times must be finite and not negative, but {len(bad):,} are "
            f"not, the first in row {bad[0]}. Correct or drop those rows."
        )
    warn_if_turned(event)
    return events, times


def _is_binary(values: np.ndarray) -> bool:
    return values.dtype.kind != "m" and bool(np.isin(values, (0, 1)).all())
