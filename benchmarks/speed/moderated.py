"""Time ModeratedSelector beside limma, which needs ``pip install pylimma``.

The selector's time is that of a whole fit. limma's is that of its model and its prior,
on logs that are ready.
"""

from argparse import Namespace
from functools import partial

import numpy as np

from benchmarks import limma
from benchmarks.command_line import make_parser
from benchmarks.simulations import small_studies as studies
from benchmarks.speed.timing import peak_mib, run_parts, show, timed
from skstablefs import ModeratedSelector

SIZES = (6, 6)
SCENARIOS = {"complete": studies.normal, "with dropouts": studies.dropouts}


def fit(study: studies.Study) -> object:
    return ModeratedSelector().fit(study.X, study.y)


def beside_limma(options: Namespace) -> None:
    print("\n12 samples × 10,000 features")
    for name, scenario in SCENARIOS.items():
        study = scenario(np.random.default_rng(0), SIZES, 10_000)
        logs = np.log2(study.X[:, np.sum(~np.isnan(study.X), axis=0) >= 3])
        terms = np.column_stack([np.ones(len(logs)), study.y])
        peer = partial(limma.moderated_pvalues, logs, terms, 1)
        times = timed({"ours": partial(fit, study), "limma": peer}, options.repeats)
        show(name, times["ours"], f"{times['ours'] / times['limma']:.2f} of limma's")
        show(f"{name}, limma", times["limma"])


def growth(options: Namespace) -> None:
    print("\n12 samples × 100,000 features")
    for name, scenario in SCENARIOS.items():
        jobs = {
            str(p): partial(fit, scenario(np.random.default_rng(0), SIZES, p))
            for p in (10_000, 100_000)
        }
        few, many = timed(jobs, options.repeats).values()
        memory = f"{peak_mib(jobs['100000']):.0f} MiB"
        show(name, many, f"{many / few:.1f} times that of 10,000; {memory}")


if __name__ == "__main__":
    run_parts(make_parser(__doc__), [beside_limma, growth])
