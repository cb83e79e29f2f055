"""Deal a study into folds that keep groups and pairs whole."""

import numpy as np

from .._study.cohort import Cohort
from .._utils.labels import number_linked


def independent_sets(cohort: Cohort, n_folds: int) -> np.ndarray:
    """Number the sets of rows that no fold may part.

    These are the groups. Batches that are too small to have a share in each fold, as
    pairs are, stay whole too.
    """
    n = len(cohort.classes.codes)
    sets = np.arange(n) if cohort.groups is None else cohort.groups.codes
    if (batches := cohort.batches) is None or len(batches.names) < n_folds:
        return sets
    if np.median(cohort.counts(batches, of_units=True).max(axis=1)) >= n_folds:
        return sets
    return number_linked(sets, batches.codes)


def classes_held(cohort: Cohort, sets: np.ndarray) -> np.ndarray:
    """Tell for each set, and each class, whether it has rows of it."""
    holds = np.zeros((sets.max() + 1, len(cohort.class_names)), bool)
    holds[sets, cohort.classes.codes] = True
    return holds


def deal(cohort: Cohort, sets: np.ndarray, n_folds: int, seed: int) -> np.ndarray:
    """Return each row's fold. The folds share each class, and each batch, evenly.

    scikit-learn's group splitters balance rows, and not units, and know no batches.
    """
    holds = classes_held(cohort, sets)
    batches = np.zeros(len(holds), int)
    if cohort.batches is not None:
        batches[sets] = cohort.batches.codes
    shuffled = np.random.RandomState(seed).permutation(len(holds))
    order = np.lexsort((shuffled, batches, *holds.T))
    return (np.argsort(order) % n_folds)[sets]
