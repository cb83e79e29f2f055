"""The colours of all pictures. Colour-blind readers can tell them apart."""

from colorsys import hls_to_rgb

INK = "#39434d"
GREY = "#aab2ba"
PALE = "#e8ebef"
BLUE = "#2166ac"
RED = "#c5302c"
BLUE_TO_RED = [BLUE, "#92c5de", "#f7f7f7", "#f4a582", RED]
# Nine even stops of van der Walt and Smith's viridis.
VIRIDIS = [
    *("#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c"),
    *("#28ae80", "#5ec962", "#addc30", "#fde725"),
]
# Okabe and Ito's.
_DISTINCT = [
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#555555",
]


def distinct(count: int) -> list[str]:
    """Return a colour for each of some classes. Many go round the circle of hues."""
    if count <= len(_DISTINCT):
        return _DISTINCT[:count]
    shades = (hls_to_rgb(at / count, (0.35, 0.6)[at % 2], 0.7) for at in range(count))
    return ["#" + bytes(round(255 * x) for x in shade).hex() for shade in shades]
