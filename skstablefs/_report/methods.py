"""How the results came about: a paragraph for a paper, and a list of settings."""

from importlib.metadata import version

from .. import __version__
from .._analysis.accuracy import N_TREES
from .._analysis.analysis import Analysis
from .._analysis.selector import MIN_PVALUE
from .._analysis.validation import Validation
from .._cli.options import Options
from .._utils.messages import counted

_STATISTICS = {
    "auc": "the area under the ROC curve (AUC)",
    "xi": "Chatterjee's ξ (Chatterjee, 2021)",
    "omnibus": "a data-driven smooth rank test (Neyman, 1937; Ledwina, 1994)",
}
_JASA = "Journal of the American Statistical Association"
_REFERENCES = {
    "Benjamini and Yekutieli, 2001": "Annals of Statistics 29",
    "Benjamini and Yekutieli, 2005": f"{_JASA} 100",
    "Au and Beck, 2001": "Probabilistic Engineering Mechanics 16",
    "Breiman, 2001": "Machine Learning 45",
    "Chatterjee, 2021": f"{_JASA} 116",
    "Dieterle et al., 2006": "Analytical Chemistry 78",
    "Ledwina, 1994": f"{_JASA} 89",
    "Newcombe, 2006": "Statistics in Medicine 25",
    "Neyman, 1937": "Skandinavisk Aktuarietidskrift 20",
    "von Schroeder, 2020": "arXiv:2006.15077",
}


def paragraph(analysis: Analysis, validation: Validation, options: Options) -> str:
    parts = [
        f"Features were selected with skstablefs {__version__} (seed {options.seed}), "
        "which builds on subsampled rank statistics (von Schroeder, 2020).",
        *_preparation(analysis, options),
        *_tests(analysis, options),
    ]
    if validation.training is not None:
        whole = f" that kept each {options.group} whole" if options.group else ""
        parts.append(f"The selection was repeated in {options.folds} folds{whole}.")
    if validation.accuracy is not None:
        parts.append(
            f"In each, a random forest of {N_TREES} trees (Breiman, 2001) was trained "
            "on that fold's own selection, and scored on the held-out samples."
        )
    return " ".join(parts)


def references(text: str) -> list[str]:
    """Return the sources that a text cites."""
    cited = sorted((key for key in _REFERENCES if key in text), key=str.casefold)
    return [f"{key}: {_REFERENCES[key]}" for key in cited]


def _preparation(analysis: Analysis, options: Options) -> list[str]:
    steps, parts = dict(analysis.data.steps), []
    scale = steps.pop("Scale")
    if done := [
        f"{name.lower()}: {how}" for name, how in steps.items() if how != "none"
    ]:
        parts.append(
            f"The data were prepared without their labels ({'; '.join(done)})."
        )
    if scale != "none":
        source = " (Dieterle et al., 2006)" if "quotient" in scale else ""
        parts.append(f"Each spectrum was divided by its {scale}{source}.")
    if options.missing == "lowest":
        parts.append("Values that were not detected ranked lowest.")
    return parts


def _tests(analysis: Analysis, options: Options) -> list[str]:
    selector, data = analysis.selector, analysis.data
    statistic = _STATISTICS[options.statistic]
    if options.statistic != "omnibus":
        count, size = selector.n_subsamples, selector.subsample_size_
        statistic += f", averaged over {count} subsamples of size {size}"
    features = counted(len(analysis.ranked), data.feature_noun)
    parts = [f"Each of {features} was tested against {options.label} with {statistic}."]
    if options.group:
        parts.append(
            f"The {data.cohort.row_noun}s of one {options.group} and class counted as "
            "one sample."
        )
    if options.batch:
        parts.append(f"Classes were compared only within each {options.batch}.")
    if options.permutations == "auto":
        parts.append(
            "P-values came from permutations, and small ones were estimated by "
            f"multilevel splitting (Au and Beck, 2001), down to {MIN_PVALUE:g}."
        )
    else:
        parts.append(f"P-values came from {options.permutations:,} permutations.")
    if limit := options.min_auc:
        parts.append(
            f"The null hypothesis was an AUC between {1 - limit:g} and {limit:g}, "
            "which was tested by a normal approximation."
        )
    return [
        *parts,
        f"The false discovery rate was held at {options.alpha:g} (Benjamini and "
        "Yekutieli, 2001). The AUCs have score intervals (Newcombe, 2006), widened "
        "for unequal spreads and for the selection (Benjamini and Yekutieli, 2005).",
    ]


def settings(analysis: Analysis, options: Options) -> dict[str, object]:
    selector = analysis.selector
    resolution = f"resolved down to {MIN_PVALUE:g}"
    if options.permutations != "auto":
        resolution = f"{options.permutations:,} permutations asked for"
    subsamples = None
    if options.statistic != "omnibus":
        subsamples = f"m = {selector.subsample_size_}, ℓ = {selector.n_subsamples}"
    libraries = (
        f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-learn")
    )
    found = {
        "Files": ", ".join(map(str, options.files)),
        "Labels": ", ".join(map(str, options.labels or ())),
        "Sheet": options.sheet,
        "Class": options.label,
        "Classes asked for": ", ".join(options.classes),
        "Group": options.group or "none",
        "Batch": options.batch or "none",
        "Columns": ", ".join(options.columns),
        "Excluded": ", ".join(options.exclude),
        "Worksheets": ", ".join(options.worksheet),
        "Encoding": options.encoding,
        "Decimal mark": options.decimal,
        **analysis.data.steps,
        "Missing values": "lowest" if options.missing == "lowest" else "refused",
        "Statistic": options.statistic,
        "Subsamples": subsamples,
        "Smallest AUC": options.min_auc,
        "False discovery rate": f"α = {options.alpha:g}, by Benjamini–Yekutieli",
        "P-values": f"{resolution}; {selector.n_permutations_:,} permutations scored",
        "Folds": str(options.folds),
        "Seed": str(options.seed),
        "Jobs": str(options.jobs),
        "Version": f"skstablefs {__version__}, with {', '.join(libraries)}",
    }
    return {name: value for name, value in found.items() if value}
