"""Check the tail's estimated p-values against the truth, over many seeds.

*Size* is the mean of the true p-value over the reported one, and must not pass 1.
*Ratio* is the median of the reported one over the true one.
"""

import argparse
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed

from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.simulations.exact_laws import Law, auc_law, floored_xi_law, xi_law
from benchmarks.simulations.omnibus_laws import listed_law, walked_law
from benchmarks.simulations.simulation_error import mean_and_error
from skstablefs._engine.kernels import Roster
from skstablefs._engine.mrg32k3a import Stream
from skstablefs._engine.seeds import draw_seed
from skstablefs._engine.workers import Workers
from skstablefs._pvalues.null import PLAIN_DRAWS, Null, count_exceedances
from skstablefs._pvalues.settings import SMALLEST_ESTIMATE, Settings
from skstablefs._pvalues.tail import Tail
from skstablefs._statistics.auc import Auc
from skstablefs._statistics.numeric_xi import NumericXi
from skstablefs._statistics.omnibus import Omnibus
from skstablefs._statistics.schemes import choose_scheme
from skstablefs._statistics.subsamples import draw_subsamples
from skstablefs._statistics.xi import Xi

STATISTICS = {"ξ": Xi, "AUC": Auc}
TRUTH_SEED = 2**31  # apart from the seeds that are checked
WORKERS = Workers(None, 0)


@dataclass(frozen=True)
class Case:
    """Rows are sorted by class, and dealt to the strata in turn."""

    statistic: str
    sizes: tuple[int, ...]
    is_drawn: bool = False  # the default subsamples, or else the whole sample
    above_floor: int | None = None
    n_strata: int = 1
    is_numeric: bool = False  # the classes are the values of a numeric target

    def __str__(self) -> str:
        parts = [self.statistic, " + ".join(f"{size:,}" for size in self.sizes)]
        if self.is_numeric:
            parts[1] = f"{len(self.sizes)} values in {sum(self.sizes)} rows"
        if self.above_floor:
            parts.append(f"{self.above_floor} above a floor")
        if self.n_strata > 1:
            parts.append(f"{self.n_strata} strata")
        return ", ".join(parts)

    @property
    def height(self) -> int:
        return self.above_floor or sum(self.sizes)

    def null(self, seed: int) -> Null:
        """Only the permutations follow the seed, so all seeds share one truth."""
        labels = np.repeat(np.arange(len(self.sizes)), self.sizes)
        n, fixed, indices = len(labels), draw_seed(TRUTH_SEED), None
        if self.is_drawn:
            m = Settings().resolve_size(n, len(self.sizes))
            indices = draw_subsamples(
                Stream(fixed, 0), n, m, int(Settings.n_subsamples)
            )
        roster = Roster.build(labels, indices, self.is_numeric)
        strata, is_omnibus = np.arange(n) % self.n_strata, self.statistic == "omnibus"
        scheme = choose_scheme(
            roster, strata, Stream(fixed, 1), draws_ranks=not is_omnibus
        )
        if is_omnibus:
            statistic = Omnibus.build(scheme)
        elif self.is_numeric:
            statistic = NumericXi(roster)
        else:
            statistic = STATISTICS[self.statistic](roster, has_law=False)
        return Null(statistic, scheme, Stream(draw_seed(seed), 2))

    def truth(self, draws: int) -> Law:
        if self.statistic == "omnibus":
            if self in LISTED:
                return listed_law(self.sizes, self.height)
            if self in WALKED:
                return walked_law(self.sizes, self.height)
        elif not self.is_drawn:
            if self.statistic == "AUC":
                return auc_law(self.sizes, self.height)
            if self.above_floor:
                return floored_xi_law(self.sizes, self.height)
            return xi_law(self.sizes)
        table = np.sort(self.plain(self.null(TRUTH_SEED), draws))[-draws // 100 :]
        return table, count_exceedances(table, table) / draws

    def plain(self, null: Null, draws: int) -> np.ndarray:
        return np.hstack(list(null.tables(np.array([self.height]), draws, WORKERS)))[0]

    def reported(self, observed: np.ndarray, seed: int) -> np.ndarray:
        null = self.null(seed)
        tail = Tail(null, self.height, self.plain(null, PLAIN_DRAWS))
        while tail.can_extend and tail.pvalues(observed)[1].any():
            tail.extend()
        return tail.pvalues(observed)[0]


EXACT = [
    Case("ξ", (100, 100)),
    Case("AUC", (45, 45)),
    Case("ξ", (380, 20)),
    Case("AUC", (380, 20)),
    Case("ξ", (20,) * 5),
    Case("AUC", (100, 100), above_floor=71),
    Case("ξ", (100, 100), above_floor=71),
    Case("ξ", (380, 20), above_floor=100),
    Case("ξ", (1980, 20), above_floor=19),
    Case("ξ", (2336, 2336)),
    Case("AUC", (4438, 234), above_floor=104),
]
NEAR_SEPARATION = [Case(name, (15, 15)) for name in STATISTICS]
DRAWN = [
    Case(name, sizes, is_drawn=True, **more)
    for sizes, more in [
        ((15, 15), {}),
        ((190, 10), {}),
        ((100, 100), {"above_floor": 43}),
        ((100, 100), {"above_floor": 13}),
        ((20,) * 5, {}),
        ((50, 50), {"n_strata": 4}),
        ((20, 20), {"n_strata": 20}),
    ]
    for name in STATISTICS
] + [Case("AUC", (2336, 2336), is_drawn=True)]
# The omnibus, by how its truth is found: every labelling, a long walk, or plain draws.
LISTED = [
    Case("omnibus", (15, 15)),
    Case("omnibus", (196, 4)),
    Case("omnibus", (100, 100), above_floor=24),
    Case("omnibus", (160, 40), above_floor=24),
]
WALKED = [
    Case("omnibus", (100, 100)),
    Case("omnibus", (380, 20)),
    Case("omnibus", (100, 100), above_floor=60),
    Case("omnibus", (380, 20), above_floor=100),
    Case("omnibus", (1980, 20), above_floor=211),
]
PLAIN = [
    Case("omnibus", (20,) * 5),
    Case("omnibus", (94, 3, 3)),
    Case("omnibus", (190, 190, 20), above_floor=19),
    Case("omnibus", (1980, 20), above_floor=19, n_strata=2),
    Case("omnibus", (50, 50), n_strata=4),
    Case("omnibus", (20, 20), n_strata=20),
    Case("omnibus", (1,) * 100, is_numeric=True),
    Case("omnibus", (70,) + (1,) * 30, above_floor=20, is_numeric=True),
    Case("ξ", (1,) * 100, is_drawn=True, is_numeric=True),
]


def check(
    case: Case, targets: list[float] | None, options: argparse.Namespace
) -> list[str]:
    """Check the values nearest to the targets, or else the four best values."""
    values, tails = case.truth(options.draws)
    places = np.arange(-4, 0)
    if targets:
        with np.errstate(divide="ignore"):
            places = np.abs(np.log(np.outer(tails, 1 / np.array(targets)))).argmin(0)
    reported = np.array(
        [case.reported(values[places], s) for s in range(options.seeds)]
    )
    cells = [
        f"{mean_and_error(true / own, digits=2)}, {np.median(own) / true:.1f}×"
        for true, own in zip(tails[places], reported.T, strict=True)
    ]
    # A law may end short of a target, and its last value is then not shown again.
    for i in np.flatnonzero(np.diff(places) == 0):
        cells[i + 1] = ""
    return [str(case), *cells]


def main() -> None:
    depths = [1e-4, 1e-6, 1e-8, 1e-12, SMALLEST_ESTIMATE]
    tables = {
        "exact": (EXACT, depths),
        "separation": (NEAR_SEPARATION, None),
        "drawn": (DRAWN, [1e-3, 1e-4, 1e-5, 1e-6]),
        "listed": (LISTED, depths),
        "walked": (WALKED, depths),
        "plain": (PLAIN, [1e-3, 1e-4, 1e-5]),
    }
    parser = make_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--draws", type=int, default=10**7, help="for a drawn truth")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--only", nargs="+", choices=tables, default=list(tables))
    options = parser.parse_args()
    for name in options.only:
        cases, targets = tables[name]
        heads = (
            [f"{t:.0e}" for t in targets] if targets else ["4th", "3rd", "2nd", "best"]
        )
        print_head(f"{name}: size, ratio", *heads)
        parallel = Parallel(n_jobs=options.jobs, return_as="generator")
        for cells in parallel(delayed(check)(case, targets, options) for case in cases):
            print_row(*cells)


if __name__ == "__main__":
    main()
