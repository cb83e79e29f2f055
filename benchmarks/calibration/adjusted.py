"""Measure the size and the power of AdjustedRankSelector, at a level of 0.001.

The size is the share of noise that is rejected, over the level, so 1 is right.
"""

import argparse
import os
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from zlib import crc32

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats
from scipy.special import expit

from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.simulations import confounded_studies as studies
from benchmarks.simulations import hard_studies
from benchmarks.simulations.confounded_studies import Study
from benchmarks.simulations.simulation_error import mean_and_error
from skstablefs import AdjustedRankSelector, OmnibusSelector, SubsampledAUCSelector

LEVEL = 0.001
P = 1000
# Power needs far fewer columns than a size of one in a thousand does.
P_FOR_POWER = 100

Simulate = Callable[[np.random.Generator], Study]
Method = Callable[[Study], np.ndarray]


def adjusted(study: Study) -> np.ndarray:
    selector = AdjustedRankSelector(random_state=0)
    return selector.fit(study.X, study.y, **study.design).pvalues_


def unadjusted(study: Study) -> np.ndarray:
    return stats.mannwhitneyu(study.X[study.y == 0], study.X[study.y == 1]).pvalue


def least_squares(study: Study) -> np.ndarray:
    """The t test of the class, with a straight line for each covariate."""
    terms = np.column_stack([np.ones(len(study.y)), study.design["covariates"]])
    both = np.column_stack([study.y, study.X])
    y, *X = (both - terms @ np.linalg.lstsq(terms, both, rcond=None)[0]).T
    r = X @ y / np.maximum(np.linalg.norm(X, axis=1) * np.linalg.norm(y), 1e-12)
    freedom = len(y) - terms.shape[1] - 1
    return 2 * stats.t.sf(np.abs(r) * np.sqrt(freedom / (1 - r**2)), freedom)


def cox_score(study: Study) -> np.ndarray:
    """The score test of Cox's model for each column's values, with no covariates."""
    X, is_event, times = study.X, study.y["event"], study.y["time"]
    at_risk = times >= times[is_event, None]
    weights = at_risk / at_risk.sum(axis=1, keepdims=True)
    means = weights @ X
    variances = np.maximum((weights @ X**2 - means**2).sum(axis=0), 1e-12)
    return stats.chi2.sf((X[is_event] - means).sum(axis=0) ** 2 / variances, 1)


def auc_with(role: str, study: Study) -> np.ndarray:
    selector = SubsampledAUCSelector(random_state=0, min_pvalue=LEVEL / 10)
    return selector.fit(study.X, study.y, **{role: study.design["groups"]}).pvalues_


def _one_run(simulate: Simulate, methods: list[Method], seed: list[int]) -> list[float]:
    warnings.simplefilter("ignore")  # empty selections, and rows left out
    study = simulate(np.random.default_rng(seed))
    return [np.mean(method(study) <= LEVEL) for method in methods]


def rejections(
    cell: str, simulate: Simulate, methods: list[Method], options: argparse.Namespace
) -> np.ndarray:
    """Return each method's share of rejections in each run. Cells share no seed."""
    seeds = ([crc32(cell.encode()), run] for run in range(options.runs))
    calls = (delayed(_one_run)(simulate, methods, seed) for seed in seeds)
    return np.transpose(Parallel(n_jobs=options.jobs)(calls))


def print_sizes(
    cells: dict[str, Simulate], methods: list[Method], options: argparse.Namespace
) -> None:
    print_head("size", *(method.__name__ for method in methods))
    means = []
    for cell, simulate in cells.items():
        sizes = rejections(cell, simulate, methods, options) / LEVEL
        print_row(cell, *(mean_and_error(each, 2) for each in sizes))
        means.append(sizes.mean(axis=1))
    print_row("mean", *np.mean(means, axis=0).round(2))
    print_row("largest", *np.max(means, axis=0).round(2))


def print_powers(
    cells: dict[str, Simulate], methods: dict[str, Method], options: argparse.Namespace
) -> None:
    print_head("power", *methods)
    for cell, simulate in cells.items():
        powers = rejections(cell, simulate, list(methods.values()), options)
        print_row(cell, *(mean_and_error(each) for each in powers))


def covariates(options: argparse.Namespace) -> None:
    for n in options.sizes:
        cells = {
            f"{n} patients, {confounding}, {shape}": partial(
                studies.cohort, n=n, p=P, shape=shape, confounding=confounding
            )
            for confounding, shape in product(studies.CONFOUNDINGS, studies.SHAPES)
        }
        print_sizes(cells, [adjusted, least_squares], options)


def power(options: argparse.Namespace) -> None:
    cells = {
        f"{n} patients, {shape}": partial(
            studies.cohort, n=n, p=P_FOR_POWER, shape=shape, effect=9 / np.sqrt(n)
        )
        for shape, n in product(("linear", "curved"), options.sizes)
    }
    print_powers(cells, {"adjusted": adjusted, "least squares": least_squares}, options)


def designs(options: argparse.Namespace) -> None:
    kinds = {
        "three classes": partial(studies.three_classes, n=150),
        "40 sites of 10": partial(studies.sites, n=400),
        "50 pairs": partial(studies.matched_sets, n=100),
        "30 sets of 4": partial(studies.matched_sets, n=120, size=4),
        "cases have more rows": partial(studies.replicates, n=100, follow="class"),
        "the old have more rows": partial(studies.replicates, n=100, follow="age"),
    }
    cells = {
        f"{kind}, {shape}": partial(simulate, p=P, shape=shape)
        for (kind, simulate), shape in product(kinds.items(), ("curved", "zeros"))
    }
    for kind in ("numbered batches", "age by sex", "age by site"):
        cells[kind] = partial(studies.beyond_curves, n=200, p=P, kind=kind)
    print_sizes(cells, [adjusted], options)


def survival(options: argparse.Namespace) -> None:
    censorings = {"at random": 0, "of high values": 1.5, "of low values": -1.5}
    for zeros in (0, 0.85, 0.97):
        cells = {
            f"{n} patients, {zeros:.0%} zeros, censoring {kind}": partial(
                studies.survival, n=n, p=P, zeros=zeros, censoring=censorings[kind]
            )
            for n, kind in product((60, 200), censorings)
        }
        print_sizes(cells, [adjusted, cox_score], options)
    cells = {
        f"{n} patients, the hazard follows age, {shape}": partial(
            studies.confounded_survival, n=n, p=P, shape=shape
        )
        for n, shape in product((60, 200), ("curved", "zeros", "counts"))
    }
    print_sizes(cells, [adjusted], options)
    planted = partial(studies.survival, n=200, p=P_FOR_POWER, effect=0.5)
    print_powers({"200": planted}, {"adjusted": adjusted, "Cox": cox_score}, options)


def pairs(options: argparse.Namespace) -> None:
    counts = [(15, 15, 15), (5, 5, 20), (20, 3, 3), (2, 15, 15)]
    cells = {
        f"{each}, correlation {correlation}, {zeros:.0%} zeros": partial(
            studies.partly_paired,
            counts=each,
            p=P,
            correlation=correlation,
            zeros=zeros,
        )
        for each, correlation, zeros in product(counts, (0.2, 0.8), (0, 0.6))
    }
    print_sizes(cells, [adjusted], options)
    planted = partial(
        studies.partly_paired, counts=counts[0], p=P_FOR_POWER, effect=0.8
    )
    methods = {role: partial(auc_with, role) for role in ("groups", "strata")}
    print_powers({f"{counts[0]}": planted}, {"adjusted": adjusted} | methods, options)


def omnibus(study: Study) -> np.ndarray:
    selector = OmnibusSelector(random_state=0, min_pvalue=LEVEL / 10)
    return selector.fit(study.X, study.y, **study.design).pvalues_


def _drifting_noise(rng: np.random.Generator, n_visits: int) -> Study:
    """Thirty patients, whose successive visits correlate 0.8."""
    X, y, kind, patients, *_ = hard_studies.visits(
        rng, [(30, range(n_visits))], memory=0.8, p=10 * P
    )
    return Study(X[:, kind == 0], y, {"strata": patients})


def visits(options: argparse.Namespace) -> None:
    cells = {f"{n} visits": partial(_drifting_noise, n_visits=n) for n in (2, 3, 6)}
    # The permutations cost much the same for ten times the columns.
    fewer = argparse.Namespace(runs=max(options.runs // 10, 2), jobs=options.jobs)
    print_sizes(cells, [adjusted, omnibus], fewer)


def made_up_classes(
    rng: np.random.Generator, X: np.ndarray, facts: np.ndarray, effect: float = 0
) -> Study:
    """Draw classes that follow real covariates, and plant a shift in each column."""
    y = (rng.random(len(X)) < expit(1.5 * stats.zscore(facts).sum(axis=1))) * 1
    return Study(X + effect * np.outer(y, X.std(axis=0)), y, {"covariates": facts})


def real(options: argparse.Namespace) -> None:
    if "SKSTABLEFS_DATA" not in os.environ:
        print("\nSKSTABLEFS_DATA is not set, so no real table was tested.")
        return
    folder = Path(os.environ["SKSTABLEFS_DATA"]) / "tables"
    X, facts = (
        pd.read_csv(folder / f"w4m_{name}.tsv", sep="\t", index_col=0)
        for name in ("dataMatrix", "sampleMetadata")
    )
    simulate = partial(
        made_up_classes,
        X=X[facts.index].to_numpy().T,
        facts=facts[["age", "bmi"]].to_numpy(),
    )
    # The table has a tenth of the columns of a simulation.
    longer = argparse.Namespace(runs=10 * options.runs, jobs=options.jobs)
    print_sizes({"w4m": simulate}, [adjusted, least_squares, unadjusted], longer)
    methods = {"adjusted": adjusted, "least squares": least_squares}
    print_powers({"w4m": partial(simulate, effect=0.7)}, methods, options)


def main() -> None:
    every = (covariates, power, designs, survival, pairs, visits, real)
    parts = {part.__name__: part for part in every}
    parser = make_parser(__doc__)
    parser.add_argument("--runs", type=int, default=100, help=f"of {P} columns each")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--sizes", type=int, nargs="+", default=[40, 100, 400])
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    options = parser.parse_args()
    for name in options.only:
        parts[name](options)


if __name__ == "__main__":
    main()
