"""Time AdjustedRankSelector beside the AUC and statsmodels, and as the rows grow."""

import argparse
from functools import partial

import numpy as np

from benchmarks.command_line import make_parser
from benchmarks.fits import AUC, Fit
from benchmarks.simulations import confounded_studies as studies
from benchmarks.simulations.confounded_studies import Study
from benchmarks.speed.timing import Job, Part, peak_mib, run_parts, show, timed
from skstablefs import AdjustedRankSelector

ROWS = 400
COLUMNS = 10_000
# A loop over this share of the columns tells its time well enough.
LOOPED_SHARE = 0.1


def adjusted(study: Study) -> Job:
    job = partial(AdjustedRankSelector().fit, study.X, study.y, **study.design)
    job()  # compiles the kernels that sort
    return job


def loop_over_ols(study: Study) -> Job:
    from statsmodels.regression.linear_model import OLS

    terms = np.column_stack([study.y, np.ones(ROWS), study.design["covariates"]])
    columns = study.X.T[: int(LOOPED_SHARE * COLUMNS)].copy()
    return Part(lambda: [OLS(x, terms).fit().pvalues[0] for x in columns], LOOPED_SHARE)


def peers(options: argparse.Namespace) -> None:
    rng = np.random.default_rng(0)
    noise = studies.cohort(rng, ROWS, COLUMNS, "linear")
    # Each marker needs a saddlepoint, where 95% of the noise needs none.
    for share in (0.01, 1):
        print(f"\n{ROWS} × {COLUMNS:,} with three covariates, {share:.0%} markers")
        is_marker = np.arange(COLUMNS) < share * COLUMNS
        study = noise._replace(X=noise.X + np.outer(noise.y, is_marker))
        jobs = {
            "adjusted": adjusted(study),
            "default AUC, with no covariates": Fit(AUC, study.X, study.y),
            "a loop over statsmodels' OLS": loop_over_ols(study),
        }
        times = timed(jobs, options.repeats)
        for name, time in times.items():
            show(name, time, f"adjusted takes {times['adjusted'] / time:.2f} of it")


def rows(options: argparse.Namespace) -> None:
    print("\n500 columns, with three covariates")
    rng = np.random.default_rng(0)
    for simulate in (
        studies.cohort,
        studies.confounded_survival,
        studies.sites,
        studies.matched_sets,
    ):
        jobs = {n: adjusted(simulate(rng, n, 500, "linear")) for n in (2000, 20_000)}
        for n, time in timed(jobs, options.repeats).items():
            show(
                f"{simulate.__name__}, {n:,} rows", time, f"{peak_mib(jobs[n]):.0f} MiB"
            )


if __name__ == "__main__":
    run_parts(make_parser(__doc__), [peers, rows])
