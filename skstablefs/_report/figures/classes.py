"""The classes as the report shows them: in their natural order, each with a colour."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._utils.labels import Coded
from ...plot._charts.colours import distinct
from ...plot._charts.marks import Dots, key
from ...plot._charts.names import natural_order


@dataclass(frozen=True)
class Shown:
    """Classes, batches or files. The tables on disk keep the order of their codes."""

    names: list[str]
    colours: list[str]
    order: list[int]  # the code at each place
    places: np.ndarray  # of each row

    @classmethod
    def of(cls, coded: Coded) -> Self:
        names = list(map(str, coded.names.tolist()))
        order = natural_order(names)
        places = np.argsort(order)[coded.codes]
        return cls([names[code] for code in order], distinct(len(names)), order, places)

    @property
    def palette(self) -> dict[str, str]:
        return dict(zip(self.names, self.colours, strict=True))

    @property
    def key(self) -> Dots:
        return key(self.names, self.colours)
