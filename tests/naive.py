"""Slow, obvious twins of the fast routines. Nothing here imports the package."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, permutations
from math import ceil, comb, sqrt

import numpy as np

M1, M2 = 4294967087, 4294944443
SUBSAMPLES, TIES, PERMUTATIONS = range(3)


def seed_words(random_state):
    rng = np.random.RandomState(random_state)
    return rng.randint(1, M2, 6, dtype=np.int64).tolist()


def jump(words, steps, step_matrix, modulus):
    words, matrix = np.array(words, dtype=object), np.array(step_matrix, dtype=object)
    while steps:
        if steps % 2:
            words = matrix @ words % modulus
        matrix, steps = matrix @ matrix % modulus, steps // 2
    return list(words)


def uniforms(seed, stream, substream):
    steps = stream * 2**127 + substream * 2**76
    x = jump(seed[:3], steps, [[0, 1, 0], [0, 0, 1], [-810728, 1403580, 0]], M1)
    y = jump(seed[3:], steps, [[0, 1, 0], [0, 0, 1], [-1370589, 0, 527612]], M2)
    while True:
        x = [*x[1:], (1403580 * x[1] - 810728 * x[0]) % M1]
        y = [*y[1:], (527612 * y[2] - 1370589 * y[0]) % M2]
        yield ((x[2] - y[2]) % M1 or M1) * (1 / (M1 + 1))


def shuffle(draws, n, size):
    items = list(range(n))
    for i in range(size):
        j = i + int(next(draws) * (n - i))
        items[i], items[j] = items[j], items[i]
    return items[:size]


def untied_ranks(x, random_state):
    """Ranks from 0, with ties in the seeded order."""
    draws = uniforms(seed_words(random_state), TIES, 0)
    tie_order = np.argsort([next(draws) for _ in x])
    return np.argsort(sorted(range(len(x)), key=lambda i: (x[i], tie_order[i])))


def floor_size(x):
    n, above, share = len(x), np.sum(x > x.min()), 1
    while ceil(n / (2 * share)) >= max(above, 1) and share < n:
        share *= 2
    return n - ceil(n / share)


def floored(ranks, size):
    """Tie the ``size`` lowest ranks."""
    return np.where(np.asarray(ranks) < size, -1, ranks)


def jumps(labels):
    return sum(a != b for a, b in pairwise(labels))


def xi(x, y):
    """ξ of one sample. Values of -1 are a block, averaged over all its orders."""
    m = len(y)
    unlike_pairs = m * m - sum(k * k for k in Counter(y.tolist()).values())
    if unlike_pairs == 0:
        return 0.0
    labels = y[np.argsort(x)].tolist()
    size = int(np.sum(x == -1))
    orders = set(permutations(labels[:size]))
    total = sum(jumps([*order, *labels[size:]]) for order in orders)
    return float(1 - Fraction(m * total, len(orders) * unlike_pairs))


def auc(x, positive):
    pairs = [(a > b) + (a == b) / 2 for a in x[positive] for b in x[~positive]]
    return np.mean(pairs) if pairs else 0.5


def mean_xi(x, y, subsamples):
    return np.mean([xi(x[rows], y[rows]) for rows in subsamples])


def mean_aucs(x, y, subsamples):
    return np.array(
        [
            np.mean([auc(x[rows], y[rows] == label) for rows in subsamples])
            for label in np.unique(y)
        ]
    )


def auc_score(x, y, subsamples):
    aucs, sizes = mean_aucs(x, y, subsamples), np.unique(y, return_counts=True)[1]
    if len(aucs) == 2:
        return max(aucs[1], 1 - aucs[1])
    weights = sizes * (len(y) - sizes) ** 2
    return 0.5 + sqrt(np.average((aucs - 0.5) ** 2, weights=weights))


def all_subsamples(n, m):
    return [list(rows) for rows in combinations(range(n), m)]


def exceedances(statistic, X, y, subsamples, draws, random_state):
    """For each column, count the permutations that score at least as high."""
    n, used, seed = len(y), np.unique(subsamples), seed_words(random_state)
    null = np.zeros((draws, n), int)
    for b in range(draws):
        null[b, used] = shuffle(uniforms(seed, PERMUTATIONS, b), n, len(used))
    counts = []
    for x in X.T:
        size = floor_size(x)
        own = statistic(floored(untied_ranks(x, random_state), size), y, subsamples)
        table = [statistic(floored(ranks, size), y, subsamples) for ranks in null]
        counts.append(sum(value >= own - 1e-10 for value in table))
    return np.array(counts)


def finished_pvalue(exceeds, first=10_000, h=10):
    """The sequential p-value once every draw up to the cap is known."""
    if exceeds[:first].sum() >= h:
        return (exceeds[:first].sum() + 1) / (first + 1)
    if exceeds.sum() >= h:
        return h / (np.flatnonzero(exceeds)[h - 1] + 1)
    return (exceeds.sum() + 1) / (len(exceeds) + 1)


def complete_xi(x, y, m):
    """The closed form of the complete U-statistic, with every pair of rows."""
    labels, n = y[np.argsort(x)], len(y)
    n1 = int(y.sum())
    total = 1 - (comb(n1, m) + comb(n - n1, m)) / comb(n, m)
    for i, j in combinations(range(n), 2):
        if labels[i] != labels[j]:
            b = n1 - int(labels[i : j + 1].sum()) + 1
            a = n - (j - i + 1) - (b - 1) + 1
            ways = comb(a + b, m) - comb(a, m) - comb(b, m)
            total -= m * ways / (2 * a * b * comb(n, m))
    return total


def normalize_trend(X, cores, window):
    normalized, half = np.empty(X.shape), window // 2
    for core in set(cores):
        mean = X[cores == core].mean(axis=0, dtype=float)
        mirrored = np.pad(mean, half, mode="symmetric")
        trend = [np.median(mirrored[i : i + window]) for i in range(len(mean))]
        normalized[cores == core] = X[cores == core] / trend
    return normalized


def bin_spectra(X, mz, width):
    numbers = np.floor(np.asarray(mz) / width)
    bins = np.arange(numbers.min(), numbers.max() + 1)
    return np.transpose([X[:, numbers == k].sum(axis=1, dtype=float) for k in bins])
