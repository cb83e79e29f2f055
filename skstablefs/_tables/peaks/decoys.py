"""Tell which features a search engine marked as decoys or contaminants."""

import re

import numpy as np

from ..cells import fold, words
from .titles import Descriptions

# A mark starts an ID, or one of several. "Con-A" and "reverse-T3" are real, and so is
# the entry "sp|P04618|REV_HV1H2".
_MARKED_ID = re.compile(
    r"(?:^|[;,] ?)(?:rev|reverse|con)_"
    r"|(?:^|[;,|] ?)(?:cont_|(?:decoy|contam\w*|crap)[_-])",
    re.IGNORECASE,
)
_ID_WORDS = {"id", "ids", "accession", "accessions", "protein", "proteins"}
_SAMPLE_WORDS = {"sample", "file", "run"}  # a control may be named "Con_1"
_MARK_TITLE = re.compile(
    "reverse(?!.*(dot|score))|decoy|contaminant|identified by site"
)
_YES = {"+", "true", "yes", "1"}


def decoys(names: list[str], descriptions: Descriptions) -> np.ndarray:
    is_decoy = _is_marked(names)
    for title, cells in descriptions:
        own = set(words(title))
        if _MARK_TITLE.search(fold(title)):
            is_decoy |= np.array([fold(cell) in _YES for cell in cells], bool)
        elif own & _ID_WORDS and not own & _SAMPLE_WORDS:
            is_decoy |= _is_marked(cells)
    return is_decoy


def _is_marked(ids: list[str]) -> np.ndarray:
    return np.array([bool(_MARKED_ID.search(each)) for each in ids], bool)
