"""Simulate neighbouring pixels, overlapping groups, small strata and unequal depth.

A size is the share of noise with p at or below a level, divided by that level. Power is
the share of markers that are selected at α = 0.05.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from time import process_time
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.fits import SELECTORS
from benchmarks.simulations.hard_studies import (
    COHORTS,
    REMEDIES,
    SHAPES,
    TISSUES,
    Study,
    cells,
    regions,
    shaped_regions,
    uneven_strata,
    visits,
)
from benchmarks.simulations.simulation_error import mean_and_error, selection_errors
from skstablefs._design import matching, overlap

LEVELS = [0.01, 0.001]
SIZES = [f"size at {level}" for level in LEVELS]
Simulate = Callable[[np.random.Generator], Study]
Guard = Callable[[], AbstractContextManager]

AS_ONE_TEST = partial(patch.object, overlap, "_TOLERATED_INFLATION", np.inf)
CUT_TO_SMALLEST = partial(patch.object, matching, "_ENOUGH_FOR_QUANTILES", 10)


def fit(selector: type, study: Study, seed: int) -> tuple[Any, bool]:
    """Return the fitted selector, and whether it warned of depth."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        fitted = selector(random_state=seed, min_pvalue=min(LEVELS) / 2)
        fitted.fit(study.X, study.y, study.groups, study.strata, study.coords)
    return fitted, any("depth" in str(each.message) for each in caught)


def sizes_and_powers(fitted: Any, _: bool, study: Study) -> Iterator[float]:
    noise = fitted.pvalues_[(study.kinds == 0) & ~fitted.is_constant_]
    yield from (np.mean(noise <= level) / level for level in LEVELS)
    for kind in range(1, study.kinds.max() + 1):
        yield fitted.get_support()[study.kinds == kind].mean()


def warning_and_errors(fitted: Any, warned: bool, study: Study) -> Iterator[float]:
    yield warned
    yield from selection_errors(fitted.get_support(), study.kinds > 0)


def report(
    name: str,
    simulate: Simulate,
    runs: int,
    measure: Callable[..., Iterator[float]] = sizes_and_powers,
    guard: Guard = nullcontext,
) -> None:
    results: dict[str, list] = {label: [] for label in SELECTORS}
    for seed in range(runs):
        study = simulate(np.random.default_rng(seed))
        for label, selector in SELECTORS.items():
            with guard():
                results[label].append([*measure(*fit(selector, study, seed), study)])
    for label, rows in results.items():
        print_row(name, label, *(mean_and_error(x, 2) for x in np.transpose(rows)))


def report_pixels(runs: int) -> None:
    print_head("regions of 176 pixels against 16", "selector", *SIZES)
    for zeros in (0, 0.9):
        smooth = partial(regions, zeros=zeros)
        report(f"{zeros:.0%} zeros", smooth, runs)
        report(
            f"{zeros:.0%} zeros, no coords",
            partial(smooth, has_coords=False),
            max(runs // 10, 2),
        )
    for name in SHAPES:
        simulate = partial(shaped_regions, shape=name)
        report(f"400 against {name}", simulate, runs // 2)
        without = partial(simulate, has_coords=False)
        report(f"400 against {name}, no coords", without, max(runs // 10, 2))


def report_overlap(runs: int) -> None:
    print_head("groups", "selector", *SIZES, "power within", "power between")
    for name, simulate in {
        "two cohorts, three times": partial(visits, kinds=COHORTS),
        "a quarter of visits missing": partial(visits, kinds=COHORTS, missing=0.25),
        "tumour, normal and healthy": partial(visits, kinds=TISSUES),
    }.items():
        report(name, simulate, runs)
        report(f"{name}, as one test", simulate, max(runs // 4, 2), guard=AS_ONE_TEST)
    five = [(20, range(5)), (20, range(5, 10))]
    report("five correlated times", partial(visits, kinds=five, memory=0.8), runs)


def report_strata(runs: int) -> None:
    print_head("units in each of four strata", "selector", *SIZES, "power")
    even = partial(uneven_strata, counts=(6, 6), shift=0.9)
    report("6 and 6", even, runs)
    report("6 and 6, cut to the smallest", even, runs, guard=CUT_TO_SMALLEST)
    for zeros in (0, 0.9):
        for few in (1, 2, 3, 4):
            simulate = partial(uneven_strata, counts=(few, 30), zeros=zeros)
            report(f"{few} and 30, {zeros:.0%} zeros", simulate, runs)


def report_depth(runs: int) -> None:
    print_head("counts", "selector", "warned", "FDR", "power")
    for design, n_donors in (("cells", None), ("donors", 24)):
        simulate = partial(cells, n_donors=n_donors)
        rows = {"equal depth": partial(simulate, factor=1), "1.6× the depth": simulate}
        for name, remedy in REMEDIES[design].items():
            rows[f"1.6×, {name}"] = partial(simulate, remedy=remedy)
        for name, each in rows.items():
            report(f"{design}: {name}", each, max(runs // 2, 2), warning_and_errors)


def report_time(_: int) -> None:
    X, y, _, groups, _, coords = regions(np.random.default_rng(0), n_pairs=521)
    warnings.simplefilter("ignore")
    print_head(
        f"{len(X):,} pixels × {X.shape[1]}", "CPU time with coords, over without"
    )
    for label, selector in SELECTORS.items():
        job = partial(selector(random_state=0).fit, X, y, groups)
        print_row(label, mean_and_error(cpu_ratios(partial(job, coords=coords), job)))


def cpu_ratios(job: Callable, baseline: Callable, rounds: int = 9) -> list[float]:
    def seconds(function: Callable) -> float:
        start = process_time()
        function()
        return process_time() - start

    job()  # compiles the kernels
    return [seconds(job) / seconds(baseline) for _ in range(rounds)]


PARTS = {
    "pixels": report_pixels,
    "overlap": report_overlap,
    "strata": report_strata,
    "depth": report_depth,
    "time": report_time,
}


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--runs", type=int, default=40)
    arguments = parser.parse_args()
    for part in arguments.parts:
        PARTS[part](arguments.runs)


if __name__ == "__main__":
    main()
