"""Tell by its title whether a column holds IDs."""

import re

from ..cells import fold, words

_ID_WORDS = {
    *("id", "idx", "index", "row", "no", "nr", "num", "number", "#", "barcode"),
    *("sample", "patient", "subject", "case", "donor", "animal", "mouse", "strain"),
    *("isolate", "spectrum", "spot", "pixel", "core", "well", "name", "accession"),
    *("slide", "plate", "batch", "run", "order", "replicate", "rep", "unnamed"),
    *("identification", "identifier"),
}
_SAMPLE_WORDS = {
    "sample",
    "patient",
    "subject",
    "animal",
    "mouse",
    "name",
    "id",
    "identification",
}


def has_id_name(name: str) -> bool:
    if not (own := words(name)):
        return False
    is_position = fold(name) in ("x", "y", "z")
    is_id = own[-1] == "id" or bool(re.search("[a-z]ID$", name))
    return is_id or is_position or set(own) <= _ID_WORDS or own[0] == "unnamed"


def names_samples(title: str) -> bool:
    """Tell a column of IDs from one of batches or replicates, whose values repeat."""
    own = set(words(title))
    return not own or (own <= _SAMPLE_WORDS)


def is_bare(name: str) -> bool:
    """A short word, such as NR or Z, may also be a metabolite or a gene."""
    return name.isalpha() and len(name) <= 3
