"""Keep the samples that are wanted, are no summaries of others, and have each fact."""

from collections import Counter

import numpy as np

from ..._utils.messages import counted, listing, term
from ..._utils.rules import warn
from ..cells import fold, is_given, one_spelling, words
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


def _with_facts(samples: Samples, query: Query) -> Samples:
    needed = (samples.facts[fold(name)] for name in query.needed)
    is_complete = np.all(list(map(is_given, needed)), axis=0)
    if not is_complete.any():
        raise ValueError(
            f"no sample has a value in each of {listing(query.needed)}. Add them."
        )
    labels = samples.facts[fold(query.label)]
    if len(set(given := labels[is_given(labels)])) == len(given) < len(labels) / 2:
        raise ValueError(
            f"{query.label!r} gives each class once, and is empty for the other "
            f"{len(labels) - len(given):,} samples. Fill in each sample's class."
        )
    if not is_complete.all():
        noun = "column" if samples.in_columns else "row"
        warn(
            f"Left out for lack of a value in {listing(query.needed)}: "
            f"{counted(int(np.sum(~is_complete)), noun)}, from "
            f"{samples.describe(int(is_complete.argmin()))}."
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
