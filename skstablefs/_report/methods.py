"""How the results came about: a paragraph for a paper, and a list of settings."""

from importlib.metadata import version

from .._analysis.accuracy import N_TREES
from .._analysis.analysis import Analysis
from .._analysis.run import Results
from .._analysis.testing import MIN_PVALUE
from .._utils.messages import counted
from .._version import __version__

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


def paragraph(results: Results) -> str:
    analysis, validation, request = (
        results.analysis,
        results.validation,
        results.request,
    )
    seed, group = request.testing.seed, analysis.data.cohort.roles.group
    parts = [
        f"Features were selected with skstablefs {__version__} (seed {seed}), "
        "which builds on subsampled rank statistics (von Schroeder, 2020).",
        *_preparation(results),
        *_tests(analysis),
    ]
    if validation.training is not None:
        whole = f" that kept each {group} whole" if group else ""
        parts.append(f"The selection was repeated in {request.folds} folds{whole}.")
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


def _preparation(results: Results) -> list[str]:
    steps, parts = dict(results.analysis.data.steps), []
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
    if results.request.table.missing == "lowest":
        parts.append("Values that were not detected ranked lowest.")
    return parts


def _tests(analysis: Analysis) -> list[str]:
    selector, data = analysis.selector, analysis.data
    roles = data.cohort.roles
    statistic = _STATISTICS[selector._kind]
    if selector._kind != "omnibus":
        count, size = selector.n_subsamples, selector.subsample_size_
        statistic += f", averaged over {count} subsamples of size {size}"
    features = counted(len(analysis.ranked), data.feature_noun)
    parts = [f"Each of {features} was tested against {roles.label} with {statistic}."]
    if roles.group:
        parts.append(
            f"The {data.cohort.row_noun}s of one {roles.group} and class counted as "
            "one sample."
        )
    if roles.batch:
        parts.append(f"Classes were compared only within each {roles.batch}.")
    if selector.n_permutations == "auto":
        parts.append(
            "P-values came from permutations, and small ones were estimated by "
            f"multilevel splitting (Au and Beck, 2001), down to {MIN_PVALUE:g}."
        )
    else:
        parts.append(f"P-values came from {selector.n_permutations:,} permutations.")
    if limit := getattr(selector, "min_auc", None):
        parts.append(
            f"The null hypothesis was an AUC between {1 - limit:g} and {limit:g}, "
            "which was tested by a normal approximation."
        )
    return [
        *parts,
        f"The false discovery rate was held at {selector.alpha:g} (Benjamini and "
        "Yekutieli, 2001). The AUCs have score intervals (Newcombe, 2006), widened "
        "for unequal spreads and for the selection (Benjamini and Yekutieli, 2005).",
    ]


def settings(results: Results) -> dict[str, object]:
    analysis, request = results.analysis, results.request
    selector, roles = analysis.selector, analysis.data.cohort.roles
    resolution = f"resolved down to {MIN_PVALUE:g}"
    if selector.n_permutations != "auto":
        resolution = f"{selector.n_permutations:,} permutations asked for"
    subsamples = None
    if selector._kind != "omnibus":
        subsamples = f"m = {selector.subsample_size_}, ℓ = {selector.n_subsamples}"
    libraries = (
        f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-learn")
    )
    found = {
        **{title: ", ".join(names) for title, names in results.inputs.items()},
        "Class": roles.label,
        "Classes asked for": ", ".join(roles.classes),
        "Group": roles.group or "none",
        "Batch": roles.batch or "none",
        "Columns": ", ".join(request.table.columns),
        "Excluded": ", ".join(request.table.exclude),
        "Worksheets": ", ".join(request.hints.worksheet),
        "Encoding": request.hints.encoding,
        "Decimal mark": request.hints.decimal,
        **analysis.data.steps,
        "Missing values": "lowest" if request.table.missing == "lowest" else "refused",
        "Statistic": selector._kind,
        "Subsamples": subsamples,
        "Smallest AUC": request.testing.min_auc,
        "False discovery rate": f"α = {selector.alpha:g}, by Benjamini–Yekutieli",
        "P-values": f"{resolution}; {selector.n_permutations_:,} permutations scored",
        "Folds": str(request.folds),
        "Seed": str(request.testing.seed),
        "Jobs": str(request.testing.jobs),
        "Version": f"skstablefs {__version__}, with {', '.join(libraries)}",
    }
    return {name: value for name, value in found.items() if value}
