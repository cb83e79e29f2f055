"""What a table's numbers can be: amounts, their logs, or the cycles of a qPCR."""

import math

from .rules import require_word

# How many doublings of the amount one unit is. A higher Ct is a lower amount.
DOUBLINGS = {"log2": 1.0, "log10": math.log2(10), "ln": math.log2(math.e), "ct": -1.0}


def check_values(values: object) -> None:
    require_word("values", values, "linear", *DOUBLINGS)
