"""Fit under several seeds: how far the lists agree, and whether ``seed_risk_`` knew."""

import warnings
from collections.abc import Iterator
from itertools import combinations, permutations
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse, stats

from benchmarks.calibration.fdr import with_by
from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.fits import AUC, OMNIBUS, XI
from benchmarks.simulations import matrices

METHODS = {
    "omnibus": OMNIBUS(),
    "ξ": XI(),
    "ξ, ℓ = 5,000": XI(n_subsamples=5000),
    "ξ, whole sample": XI(subsample_size=None),
    "AUC": AUC(),
    "AUC, ℓ = 5,000": AUC(n_subsamples=5000),
    "AUC, whole sample": AUC(subsample_size=None),
}
HIGH_RISK = 0.05

Study = tuple[str, Any, np.ndarray, dict[str, np.ndarray]]


def studies(folder: Path | None) -> Iterator[Study]:
    """Yield real designs, and arcene under made-up ones."""
    yield *matrices.basehock(folder), {}
    name, X, y = matrices.arcene(folder)
    yield name, X, y, {}
    is_first = y == y[0]
    place = np.where(is_first, is_first.cumsum(), (~is_first).cumsum()) - 1
    twos = place // 2 * 2 + is_first
    yield f"{name}, 4 made-up strata", X, y, {"strata": place % 4}
    yield f"{name}, made-up pairs", X, y, {"strata": place}
    yield f"{name}, made-up groups of 2", X, y, {"groups": twos}
    uneven = np.where(is_first, twos, 2 * place)
    yield f"{name}, made-up groups of 2 against 1", X, y, {"groups": uneven}
    if folder is None:
        return
    for name, X, y in matrices.spectra(folder):
        yield name, X, y, {}
    for name, role in [
        ("driams_penicillin", "groups"),
        ("maldirppa_isolates", "groups"),
        ("cptac_spike_in", "strata"),
    ]:
        data = np.load(folder / f"{name}.npz")
        X = np.nan_to_num(data["X"])
        yield f"{name}, its {role}", X, data["y"], {role: data[role]}


def compare_seeds(selector: Any, study: Study, n_seeds: int) -> list[str]:
    _, X, y, design = study
    masks, risks = [], []
    for seed in range(n_seeds):
        selector.set_params(random_state=seed).fit(X, y, **design)
        masks.append(selector.get_support())
        risks.append(selector.seed_risk_)
    shares = [(a & b).sum() / max((a | b).sum(), 1) for a, b in combinations(masks, 2)]
    pairs = list(permutations(range(n_seeds), 2))
    # Each changed decision, by the risk that the first of the two fits gave it.
    changed = np.concatenate([risks[i][masks[i] != masks[j]] for i, j in pairs])
    n_changed, expected = len(changed) / len(pairs), np.sum(risks) / n_seeds
    return [
        f"{np.sum(masks) / n_seeds:,.1f}",
        f"{np.mean(shares):.3f}",
        f"{n_changed:.1f}",
        f"{expected:.1f}",
        f"{expected / n_changed:.2f}" if n_changed else "",
        f"{np.mean(changed >= HIGH_RISK):.0%}" if n_changed else "",
    ]


def count_by_mann_whitney(X: Any, y: np.ndarray) -> int:
    dense, first = X.toarray() if sparse.issparse(X) else X, y == y[0]
    dense = dense[:, np.ptp(dense, axis=0) > 0]  # as we leave out constant columns
    return with_by(stats.mannwhitneyu(dense[first], dense[~first]).pvalue).sum()


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--data", type=Path, help="folder of the public data sets")
    parser.add_argument("--only", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--plain", action="store_true", help="no groups or strata")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # of rows that were cut, and of empty selections
    for study in studies(options.data):
        name, X, y, design = study
        if design and options.plain:
            continue
        print_head(
            name, "keeps", "mean Jaccard index", "changed", "risk", "ratio", "caught"
        )
        for method in options.only:
            print_row(method, *compare_seeds(METHODS[method], study, options.seeds))
        if not design:
            print_row("Mann–Whitney", f"{count_by_mann_whitney(X, y):,}", *[""] * 5)


if __name__ == "__main__":
    main()
