"""The FDR and the power of ModeratedSelector beside limma's, at α = 0.05.

It needs ``pip install pylimma``. The parts on real data need ``--data``.
"""

import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import limma
from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.simulations import small_studies as studies
from benchmarks.simulations.simulation_error import mean_and_error, selection_errors
from benchmarks.simulations.small_studies import Rng, Study
from skstablefs import ModeratedSelector

ALPHA = 0.05
Method = Callable[[Study], np.ndarray]

ORDINARY = {
    "normal, 3 against 3": studies.normal,
    "dropouts, 4 against 4": studies.dropouts,
    "three classes of 4, with dropouts": studies.three_classes,
    "heavy tails": studies.heavy_tails,
    "one noisy sample of six": studies.noisy_sample,
    "30% of features rise": studies.many_rise,
    "a noisy class of 3 against 7": studies.noisy_class,
    "hidden factors": studies.hidden_factors,
    "20 features": studies.few_features,
    "a covariate drives the dropouts": studies.covariate_dropouts,
    "two covariates, 4 against 4": studies.covariates_of_eight,
    "four pairs and a single unit": studies.pairs_and_a_single,
    "a class of 3 is noisier in a fifth of the features": studies.partly_noisy_class,
    "70% of features rise": studies.pull_down,
}
# limma's users would prepare these in other ways, so it is no fair peer here.
SPECIAL = {
    "one class has 20 times the rows in each unit": studies.uneven_units,
    "older patients have more rows, and cases are older": studies.larger_old_units,
    "sparse counts, one class 3 times deeper": partial(studies.deeper_class, ratio=3),
    "sparse counts, one class 10 times deeper": partial(studies.deeper_class, ratio=10),
    "the same, and all markers rise": partial(
        studies.deeper_class, ratio=10, rise_only=True
    ),
    "rare counts, 200 against 10": studies.rare_counts,
    "30 against 30, a fifth of the features vanish": studies.many_vanish,
    "30 against 30, one class has more gaps everywhere": studies.shallow_class,
    "pairs given as groups alone": studies.pairs_as_groups,
    "a skewed numeric target": studies.skewed_target,
}


def ours(study: Study, **parameters: object) -> np.ndarray:
    selector = ModeratedSelector(alpha=ALPHA, random_state=0, **parameters)
    return selector.fit(study.X, study.y, **study.design).get_support()


BOTH: list[Method] = [ours, partial(limma.select, alpha=ALPHA)]
HEADS = ["FDR", "power", "limma's FDR", "limma's power"]


def errors_and_power(runs: Iterable[Study], methods: list[Method]) -> list[str]:
    results = [
        np.ravel([selection_errors(method(run), run.is_marker) for method in methods])
        for run in runs
    ]
    return [mean_and_error(column) for column in np.transpose(results)]


def generators(options: Namespace) -> Iterable[Rng]:
    return map(np.random.default_rng, range(options.runs))


def simulated(options: Namespace) -> None:
    print_head("simulated", *HEADS)
    for name, scenario in ORDINARY.items():
        print_row(name, *errors_and_power(map(scenario, generators(options)), BOTH))


def designs(options: Namespace) -> None:
    print_head("simulated", *HEADS[:2])
    for name, scenario in SPECIAL.items():
        print_row(name, *errors_and_power(map(scenario, generators(options)), [ours]))
    runs = map(studies.pull_down, generators(options))
    uncentred = errors_and_power(runs, [partial(ours, center=False)])
    print_row("70% of features rise, with center=False", *uncentred)


def spike_in(options: Namespace) -> None:
    """Compare each pair of the three doses: in all three labs, and in each one."""
    data = np.load(options.data / "cptac_spike_in.npz")
    X, y, labs = data["X"], data["y"], data["strata"]
    pairs = [np.isin(y, pair) for pair in combinations(np.unique(y), 2)]
    in_one_lab = [rows & (labs == lab) for rows in pairs for lab in np.unique(labs)]
    print_head("cptac_spike_in", *HEADS)
    for name, subsets in {"9 against 9": pairs, "3 against 3": in_one_lab}.items():
        runs = (Study(X[x], y[x], data["is_spiked"], strata=labs[x]) for x in subsets)
        print_row(name, *errors_and_power(runs, BOTH))


def real_classes(folder: Path) -> dict[str, np.ndarray]:
    """Return the amounts of one class of each public table."""
    tables = folder / "tables"
    urine = pd.read_csv(tables / "metaboanalyst_rows.csv", index_col=0)
    w4m = pd.read_csv(tables / "w4m_dataMatrix.tsv", sep="\t", index_col=0).T
    people = pd.read_csv(tables / "w4m_sampleMetadata.tsv", sep="\t", index_col=0)
    bench = pd.read_csv(tables / "workbench_features.csv", sep=None, engine="python")
    treated = pd.read_csv(tables / "workbench_metadata.csv", sep=None, engine="python")
    fluid = pd.read_excel(tables / "alzheimer.xlsx")
    diagnosis = fluid["_primary biochemical AD classification"]
    arcene, ecoli = (np.load(folder / f"{x}.npz") for x in ("arcene", "ecoli_outbreak"))
    first_treatment = treated["Treatment"] == treated["Treatment"].iloc[0]
    classes = {
        "metaboanalyst_rows": urine[urine["Muscle loss"] == "cachexic"].iloc[:, 1:],
        "w4m": 10 ** w4m[people["gender"] == "M"],
        "workbench": bench[treated.iloc[:, 0][first_treatment]].T,
        "alzheimer": fluid[diagnosis == diagnosis.iloc[0]].filter(regex="^[^_]"),
        "arcene": arcene["X"][arcene["y"] == arcene["y"][0], :2000],
        "ecoli_outbreak": ecoli["X"][ecoli["y"] == ecoli["y"][0]],
    }
    return {name: np.asarray(X, float) for name, X in classes.items()}


def split_class(X: np.ndarray, rng: Rng, share: float) -> Study:
    """Draw 4 samples against 4, and move a share of the features 4-fold in one half."""
    y, p = np.repeat([0, 1], 4), X.shape[1]
    is_marker = rng.permutation(p) < share * p
    changes = np.outer(y, is_marker * rng.choice([-1, 1], p))
    changed = X[rng.choice(len(X), len(y), replace=False)] * 4.0**changes
    are_whole = np.array_equal(X, np.round(X))
    return Study(np.round(changed) if are_whole else changed, y, is_marker)


def one_class(options: Namespace) -> None:
    """Split samples of one real class at random: as they are, and with markers."""
    print_head("4 against 4", "runs that select", "limma's", *HEADS)
    for name, X in real_classes(options.data).items():
        # A share near 5% needs more runs than a mean does.
        many = map(np.random.default_rng, range(3 * options.runs))
        unchanged = (split_class(X, rng, 0) for rng in many)
        selects = [[method(run).any() for method in BOTH] for run in unchanged]
        changed = (split_class(X, rng, 0.1) for rng in generators(options))
        shares = map(mean_and_error, np.transpose(selects))
        print_row(name, *shares, *errors_and_power(changed, BOTH))


def main() -> None:
    parts = {part.__name__: part for part in (simulated, designs, spike_in, one_class)}
    parser = make_parser(__doc__)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--data", type=Path, help="folder of the public data sets")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # empty selections, and limma on gaps
    for name in options.only:
        if options.data or parts[name] in (simulated, designs):
            parts[name](options)


if __name__ == "__main__":
    main()
