"""Put names in order, and make them short enough for an axis."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from ..._utils.messages import printable, shorten

# A sign counts only where it can be no hyphen, as in "day -1" but not "day-1".
_NUMBER = re.compile(r"((?:(?<!\w)-)?[0-9]+(?:\.[0-9]+)?)")


def natural_order(names: Sequence[str]) -> list[int]:
    """Return the order in which day 3 comes before day 14."""

    def parts(at: int) -> list[str | float]:
        split = _NUMBER.split(names[at].casefold())
        return [float(part) if i % 2 else part for i, part in enumerate(split)]

    return sorted(range(len(names)), key=parts)


def short_names(names: Sequence[str], most: int) -> list[str]:
    """Shorten names without making two alike. The words that all share go first."""
    whole = list(map(printable, names))
    if max(map(len, whole), default=0) <= most:
        return whole
    own = whole
    if len(set(whole)) > 1:
        words = [re.findall(r"[^ _]*[ _]?", name)[:-1] for name in whole]
        # The last word that they share is often a noun, as in "stage II".
        same = takewhile(lambda each: len(set(each)) == 1, zip(*words, strict=False))
        shared = "".join([each[0] for each in same][:-1])
        own = [f"…{name[len(shared) :]}" if shared else name for name in whole]
    cut = {name: shorten(name, most) for name in own}
    counts = Counter(cut.values())
    return [cut[name] if counts[cut[name]] == 1 else name for name in own]
