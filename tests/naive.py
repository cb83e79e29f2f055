"""Slow, obvious twins of the fast routines. Nothing here imports the package."""

from collections import Counter
from fractions import Fraction
from itertools import accumulate, combinations, pairwise, permutations
from math import ceil, comb, isqrt, log, sqrt

import numpy as np

M1, M2 = 4294967087, 4294944443
SUBSAMPLES, TIES, PERMUTATIONS, REPLICATES, STRATA = range(5)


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


def newest_words(seed, stream, substream):
    steps = stream * 2**127 + substream * 2**76
    x = jump(seed[:3], steps, [[0, 1, 0], [0, 0, 1], [-810728, 1403580, 0]], M1)
    y = jump(seed[3:], steps, [[0, 1, 0], [0, 0, 1], [-1370589, 0, 527612]], M2)
    while True:
        x = [*x[1:], (1403580 * x[1] - 810728 * x[0]) % M1]
        y = [*y[1:], (527612 * y[2] - 1370589 * y[0]) % M2]
        yield x[2], y[2]


def uniforms(seed, stream, substream):
    for x, y in newest_words(seed, stream, substream):
        yield ((x - y) % M1 or M1) * (1 / (M1 + 1))


def splitmix(seed, place):
    word = (seed + place * 0x9E3779B97F4A7C15) % 2**64
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
    return word ^ word >> 31


def below(word, limit):
    return (word >> 32) * limit >> 32


def shuffle(draws, n, size):
    items = list(range(n))
    for i in range(size):
        j = i + int(next(draws) * (n - i))
        items[i], items[j] = items[j], items[i]
    return items[:size]


def ties_of(x, rows):
    """The rows of each value, from the top down."""
    return [[int(i) for i in rows if x[i] == v] for v in np.unique(x[rows])[::-1]]


def shuffle_ties(ties, random_state):
    """One order of all the rows in ``ties``, and the column's own seed."""
    high, low = next(newest_words(seed_words(random_state), TIES, 0))
    firsts = accumulate(map(len, ties), initial=0)
    slots = [
        (first, row) for first, tie in zip(firsts, ties, strict=False) for row in tie
    ]
    own = sum(splitmix(high << 32 | low, first << 32 | row) for first, row in slots)
    order = [row for _, row in slots]
    for slot, (first, _) in enumerate(slots):
        other = first + below(splitmix(own, slot), slot - first + 1)
        order[slot], order[other] = order[other], order[slot]
    return order, own


def rounded_height(n_above, n, only_up=False, exact_up_to=0):
    heights = {ceil(n / 2 ** (step / 4)) for step in range(200)}
    heights = heights if n > 32 and n_above > exact_up_to else range(1, n + 1)
    heights = [each for each in heights if each >= n_above or not only_up]
    height = min(heights, key=lambda each: abs(log(each / max(n_above, 1))))
    return height if height < n - 1 else n


def height_of(x):
    return rounded_height(np.sum(x > x.min()), len(x))


def ranks_of(top_rows, n):
    """Ranks from 0, with −1 for the floor: the rows that are not listed."""
    ranks = np.full(n, -1)
    ranks[top_rows] = np.arange(n)[::-1][: len(top_rows)]
    return ranks


def untied_ranks(x, random_state):
    order = shuffle_ties(ties_of(x, range(len(x))), random_state)[0]
    return ranks_of(order, len(x))


def floored_ranks(x, random_state, exact_up_to=0):
    """The ranks that are tested. Random rows of the minimum may fill up the height."""
    n, n_above = len(x), int(np.sum(x > x.min()))
    width, ties = rounded_height(n_above, n, only_up=True), ties_of(x, range(n))
    if width < n:
        ties[-1] = [0] * (width - n_above)
    order, own = shuffle_ties(ties, random_state)
    order, tried = order[: n_above if width < n else n], width
    while len(order) < width:
        row, tried = below(splitmix(own, tried), n), tried + 1
        order += [row] * (row not in order)
    return ranks_of(order[: rounded_height(n_above, n, exact_up_to=exact_up_to)], n)


def stratified_ranks(x, strata, random_state, exact_up_to=0):
    """Pool the ranks within strata, which are numbered by first appearance."""
    n, members = len(x), [np.flatnonzero(strata == s) for s in np.unique(strata)]
    ties = [tie for rows in members for tie in ties_of(x, rows)]
    stack = iter(shuffle_ties(ties, random_state)[0])
    draws = uniforms(seed_words(random_state), STRATA, 0)
    turns = np.argsort([next(draws) for _ in members])
    slots = []
    for rows, turn in zip(members, turns, strict=True):
        for r in range(len(rows)):
            share, row = Fraction(2 * r + 1, 2 * len(rows)), next(stack)
            is_above = x[row] > x[rows].min()
            slots.append((share, turn if share < 0.5 else -turn, row, is_above))
    slots.sort()
    n_above = max((i + 1 for i, slot in enumerate(slots) if slot[3]), default=0)
    has_floor = any(np.sum(x[rows] == x[rows].min()) > 1 for rows in members)
    height = rounded_height(n_above, n, exact_up_to=exact_up_to) if has_floor else n
    return ranks_of([slot[2] for slot in slots[:height]], n)


def signed_ranks(x, pairs):
    """The signed form, for differences of mid-ranks that are untied and not 0."""
    rows = [sorted(np.flatnonzero(pairs == p), key=x.__getitem__) for p in set(pairs)]
    rows.sort(key=lambda pair: np.ptp(midranks(x)[pair]))
    ranks = np.empty(len(x), int)
    for j, (low, high) in enumerate(rows):
        ranks[low], ranks[high] = len(rows) - 1 - j, len(rows) + j
    return ranks


def jumps(labels):
    return sum(a != b for a, b in pairwise(labels))


def xi(x, y):
    """ξ of one sample. Values of -1 are the floor, averaged over all its orders."""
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
    shares = [
        np.mean([0 < np.mean(y[rows] == label) < 1 for rows in subsamples])
        for label in np.unique(y)
    ]
    excess = [(a - 0.5) / s if s else 0 for a, s in zip(aucs, shares, strict=True)]
    weights = sizes * (len(y) - sizes) ** 2
    return 0.5 + sqrt(np.average(np.square(excess), weights=weights))


def numeric_xi(x, y):
    """Chatterjee's ξ with ties in y, for an x without ties."""
    m, y = len(y), y[np.argsort(x)]
    at_most, at_least = [np.sum(y <= v) for v in y], [np.sum(y >= v) for v in y]
    spread = 2 * sum(k * (m - k) for k in at_least)
    return 1 - m * np.abs(np.diff(at_most)).sum() / spread if spread else 0.0


def midranks(x):
    return np.array([(np.sum(x < v) + np.sum(x <= v)) / 2 for v in x])


def polynomials(x, degree):
    """Orthonormal polynomials in the mid-rank of x, by exact Gram–Schmidt."""
    points, basis = np.array([Fraction(r) for r in midranks(x)]), []
    for k in range(min(degree, len(set(x)) - 1) + 1):
        basis.append(points**k - sum((points**k @ b) / (b @ b) * b for b in basis))
    return [b.astype(float) / sqrt(b @ b) for b in basis[1:]]


def chi_square(terms, strata):
    """Of one sum Σ a·b for each (a, b), when the rows of each stratum are permuted."""
    scores, contrasts = np.transpose(terms, (1, 2, 0))
    sums, covariance = 0, 0
    for stratum in set(strata):
        own = strata == stratum
        a, b = (each[own] - each[own].mean(axis=0) for each in (scores, contrasts))
        sums = sums + (a * b).sum(axis=0)
        covariance = covariance + (a.T @ a) * (b.T @ b) / (len(a) - 1)
    return sums @ np.linalg.pinv(covariance, 1e-9, hermitian=True) @ sums


def omnibus(ranks, y, strata):
    """The statistic and its degree for classes. Ranks of −1 are the floor."""
    n, height, classes = len(y), np.sum(ranks >= 0), np.unique(y)
    scores, tops = polynomials(ranks, 6), {}
    for c in classes:
        own = [(y == c)[strata == s] for s in set(strata)]
        minority = sum(min(sum(each), sum(~each)) for each in own)
        tops[c] = max(isqrt(height * min(len(classes) * minority, n) // n), 1)
    values = []
    for k in range(1, min(max(tops.values()), 6) + 1):
        terms = [(a, y == c) for c in classes for a in scores[: min(k, tops[c])]]
        if len(set(strata)) == 1:  # as Kruskal and Wallis add up the classes
            total = sum((a @ b) ** 2 * (n - 1) / b.sum() for a, b in terms)
        else:
            total = chi_square(terms, strata)
        values.append(total - (k - 1) * (3 + 1.5 * (len(classes) - 1)))
    return max(values), np.argmax(values) + 1


def numeric_omnibus(ranks, y, strata):
    """The same for a numeric target with a line and a parabola, and few ties."""
    shares = np.empty(len(y))
    for stratum in set(strata):
        shares[strata == stratum] = midranks(y[strata == stratum]) / sum(
            strata == stratum
        )
    scores = polynomials(ranks, min(isqrt(np.sum(ranks >= 0)), 6))
    terms = [(a, b) for a in scores for b in polynomials(shares, 2)]
    totals = [chi_square(terms[: i + 1], strata) for i in range(len(terms))]
    gains = np.diff(totals, prepend=0).reshape(-1, 2)
    values = [
        max(gains[:k, 0].sum(), gains[:k].sum() - 4 - 1.8 * k) - 3 * (k - 1)
        for k in range(1, len(gains) + 1)
    ]
    return max(values), np.argmax(values) + 1


def all_subsamples(n, m):
    return [list(rows) for rows in combinations(range(n), m)]


def null_ranks(n, height, used, draws):
    if height < n:
        return ranks_of(shuffle(draws, n, height), n)
    ranks = np.zeros(n, int)
    ranks[used] = shuffle(draws, n, len(used))
    return ranks


def exceedances(statistic, X, y, subsamples, draws, random_state):
    """For each column, count the permutations that score at least as high."""
    n, used, seed = len(y), np.unique(subsamples), seed_words(random_state)
    counts = []
    for x in X.T:
        own = statistic(floored_ranks(x, random_state), y, subsamples)
        streams = (uniforms(seed, PERMUTATIONS, b) for b in range(draws))
        null = (null_ranks(n, height_of(x), used, each) for each in streams)
        counts.append(sum(statistic(r, y, subsamples) >= own - 1e-10 for r in null))
    return np.array(counts)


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


def concordance(x, is_event, times, strata):
    """Harrell's C, pair by pair."""
    wins = [
        (np.sign(x[i] - x[j]) + 1) / 2
        for i, j in permutations(range(len(x)), 2)
        if strata[i] == strata[j]
        and is_event[i]
        and (times[i] < times[j] or (times[i] == times[j] and not is_event[j]))
    ]
    return np.mean(wins)


def risk_set_chances(is_event, times, strata, effects):
    """A row for each event, with each unit's chance to be the one that it picks."""
    at_risk = (times >= times[is_event, None]) & (strata == strata[is_event, None])
    # By Efron's rule, the j-th of d tied events sees each of them with 1 - j / d.
    is_tied = at_risk & is_event & (times == times[is_event, None])
    n_later = np.triu(is_tied[:, is_event], 1).sum(axis=1, keepdims=True)
    weights = at_risk - is_tied * n_later / is_tied.sum(axis=1, keepdims=True)
    risks = weights * np.exp(effects)
    return risks / risks.sum(axis=1, keepdims=True)
