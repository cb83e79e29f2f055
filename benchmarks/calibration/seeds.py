"""Count the markers of zero-heavy data over six seeds, and how far the lists agree."""

from itertools import combinations
from pathlib import Path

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
    "AUC": AUC(),
    "AUC, ℓ = 5,000": AUC(n_subsamples=5000),
    "AUC, whole sample": AUC(subsample_size=None),
}


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--data", type=Path, help="folder of the public data sets")
    parser.add_argument("--only", nargs="+", choices=METHODS, default=list(METHODS))
    options = parser.parse_args()
    sets = [matrices.basehock(options.data), matrices.arcene(options.data)]
    for name, X, y in sets + (matrices.spectra(options.data) if options.data else []):
        print_head(name, "keeps", "mean Jaccard index")
        for method in options.only:
            selector = METHODS[method]
            masks = [
                selector.set_params(random_state=seed, min_pvalue=1)
                .fit(X, y)
                .get_support()
                for seed in range(6)
            ]
            shares = [(a & b).sum() / (a | b).sum() for a, b in combinations(masks, 2)]
            print_row(method, f"{np.sum(masks) / 6:,.1f}", f"{np.mean(shares):.3f}")
        dense, first = X.toarray() if sparse.issparse(X) else X, y == y[0]
        dense = dense[:, np.ptp(dense, axis=0) > 0]  # as we leave out constant columns
        kept = with_by(stats.mannwhitneyu(dense[first], dense[~first]).pvalue).sum()
        print_row("Mann–Whitney", f"{kept:,}", "")


if __name__ == "__main__":
    main()
