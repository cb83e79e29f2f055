"""Make a table's effects describe amounts, where the values are logs or cycles."""

from .._selectors import Selector
from .._selectors.description import Table
from .._utils.messages import setting
from .._utils.rules import warn
from .._utils.values import DOUBLINGS

_MIDDLES = {"auc": 0.5, "concordance": 0.5, "rho": 0.0}  # each means no effect
_ENDS = [("ci_low", "ci_high", 0.5), ("fold_low", "fold_high", 0.0)]


def in_doublings(own: Table, selector: Selector, values: str) -> Table:
    """Convert the fold changes of a model, which took its logs for those to base 2."""
    if values == "linear":
        return own
    if getattr(selector, "log_", False):
        warn(
            "The selector took logs of values that are logs already. Fit it again "
            f"with {setting('log', False)}."
        )
    factor = abs(DOUBLINGS[values])
    return {
        name: factor * column if name.startswith(("log2_fold", "fold_")) else column
        for name, column in own.items()
    }


def turned(table: Table, sides: list[object]) -> Table:
    """Return the effects that the values' negatives would have, with the same medians.

    ``sides`` are the two words that ``higher_in`` chooses between.
    """
    found = dict(table)
    for name, column in table.items():
        for start, middle in (_MIDDLES | {"log2_fold_change": 0.0}).items():
            if name == start or name.startswith(f"{start}_"):
                found[name] = 2 * middle - column
        for low, high, middle in _ENDS:
            if name.startswith(low):
                other = high + name.removeprefix(low)
                found[name], found[other] = (
                    2 * middle - table[other],
                    2 * middle - column,
                )
    if "higher_in" in table:
        found["higher_in"] = table["higher_in"].copy()
        for side, other_side in zip(sides, sides[::-1], strict=True):
            found["higher_in"][table["higher_in"] == side] = other_side
    return found
