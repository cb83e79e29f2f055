"""Keep the samples that are wanted, are no summaries of others, and have each fact."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..._utils.messages import counted, listing, term
from ..._utils.rules import warn
from ..cells import as_value, fold, is_given, one_spelling, words
from .samples import Query, Samples

_CENTRES = {"mean", "average", "avg", "median"}
_SPREADS = {"sd", "std", "stdev", "sem", "cv", "rsd"}  # also names, as of a rat


def complete_samples(samples: Samples, query: Query) -> Samples:
    names = samples.names.tolist()
    samples = samples.take(np.array([not (n and query.excludes(n)) for n in names]))
    samples = _without_summaries(_with_facts(samples, query))
    for name, values in samples.facts.items():
        samples.facts[name] = one_spelling(name, values, strict=True)
    counts = Counter(filter(None, samples.names.tolist()))
    twice = [name for name, count in counts.items() if count > 1]
    if twice and not (query.group or query.batch):
        warn(
            f"These samples occur more than once, and count as independent: "
            f"{listing(twice)}. If they are replicates, pass {term('group')}. If the "
            "table holds several blocks, such as raw and normalised values, keep one."
        )
    return samples


def without_gaps(values: np.ndarray, classes: Sequence[str] = ()) -> np.ndarray:
    """Put None for words such as "NA", unless they are among these classes."""
    gaps = {value for value in set(values) if value and as_value(value) is None}
    for name in classes:  # "Na" may stand beside "NA"
        gaps -= {name} if name in gaps else {g for g in gaps if fold(g) == fold(name)}
    return np.array([None if value in gaps else value for value in values], object)


def _take_out_gaps(samples: Samples, query: Query) -> str:
    """Return a sentence that quotes the words that were taken for gaps, if any."""
    lost = {}
    for name, words_too in samples.facts.items():
        classes = query.classes if name == fold(query.label) else ()
        samples.facts[name] = values = without_gaps(words_too, classes)
        lost[name] = sorted(set(words_too) - set(values) - {None})
    if not (quoted := [word for name in query.needed for word in lost[fold(name)]]):
        return ""
    remedy = f" If one is a class, name all the classes in {term('classes')}."
    told = f" These cells were taken as missing: {listing(dict.fromkeys(quoted))}."
    return told + remedy if lost[fold(query.label)] else told


def _with_facts(samples: Samples, query: Query) -> Samples:
    gaps = _take_out_gaps(samples, query)
    needed = (samples.facts[fold(name)] for name in query.needed)
    is_complete = np.all(list(map(is_given, needed)), axis=0)
    if not is_complete.any():
        raise ValueError(
            f"no sample has a value in each of {listing(query.needed)}. Add them.{gaps}"
        )
    labels = samples.facts[fold(query.label)]
    given = labels[is_given(labels)]
    if gaps and len(set(given)) == 1:
        raise ValueError(f"{query.label!r} holds only the class {given[0]!r}.{gaps}")
    if len(set(given)) == len(given) < len(labels) / 2:
        raise ValueError(
            f"{query.label!r} gives each class once, and is empty for the other "
            f"{len(labels) - len(given):,} samples. Fill in each sample's class."
        )
    if not is_complete.all():
        noun = "column" if samples.in_columns else "sample" if samples.read else "row"
        warn(
            f"Left out for lack of a value in {listing(query.needed)}: "
            f"{counted(int(np.sum(~is_complete)), noun)}, from "
            f"{samples.describe(int(is_complete.argmin()))}.{gaps}"
        )
    return samples.take(is_complete)


def _without_summaries(samples: Samples) -> Samples:
    """A row of means may carry its class, and would count as one more sample."""
    own = [set(words(name)) for name in samples.names.tolist()]
    is_centre = np.array([not _CENTRES.isdisjoint(each) for each in own])
    if not 0 < is_centre.sum() < len(own) / 3:
        return samples
    is_spread = [bool(each & _SPREADS) and "".join(each).isalpha() for each in own]
    is_summary = is_centre | is_spread
    names = dict.fromkeys(samples.names[is_summary].tolist())
    warn(f"Left out as summaries of other samples: {listing(names)}.")
    return samples.take(~is_summary)
