"""report.html: one page that holds its pictures, and works offline."""

from importlib.metadata import version
from importlib.resources import files

import numpy as np
from jinja2 import Environment, StrictUndefined

from ... import __version__
from ..analysis import MIN_PVALUE, Analysis
from ..journal import Journal
from ..options import Options
from . import pictures, wording
from .tissue import Tissue

_MOST_ROWS, _MOST_PICTURED = 20, 6
_FEWEST_ROWS, _FEWEST_PICTURED = 5, 2  # of the best features, if none is a marker
_MOST_PLACES = 24


def render(analysis: Analysis, options: Options, journal: Journal) -> str:
    source = files(__name__).joinpath("page.html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined)
    environment.filters["count"] = "{:,}".format
    data, n = analysis.data, analysis.n_markers
    listed = analysis.ranked[: min(n, _MOST_ROWS) or _FEWEST_ROWS]
    pictured = listed[: min(n, _MOST_PICTURED) or _FEWEST_PICTURED]
    classes = data.cohort.class_names
    with pictures.style():
        tissue = None if data.coords is None else Tissue(data.cohort, data.coords)
        drawn = {
            "selection": pictures.selection(analysis),
            "spectra": pictures.mean_spectra(analysis),
            "cards": [
                _row(analysis, j) | {"picture": pictures.marker(analysis, j, tissue)}
                for j in pictured
            ],
        }
    return environment.from_string(source).render(
        drawn,
        options=options,
        version=__version__,
        headline=wording.headline(analysis),
        n_markers=n,
        n_tested=len(analysis.ranked),
        n_constant=data.X.shape[1] - len(analysis.ranked),
        noun=data.feature_noun,
        row_noun=data.cohort.row_noun,
        classes=list(zip(classes, pictures.colours(len(classes)), strict=True)),
        rows=[_row(analysis, column) for column in listed],
        design=_design(analysis, options),
        tissue=tissue,
        settings=_settings(analysis, options),
        warnings=journal.warnings,
        notes=journal.notes,
    )


def _row(analysis: Analysis, column: int) -> dict[str, object]:
    effects = analysis.effects
    leading = wording.leading_comparison(analysis, column)
    return {
        "name": analysis.data.name(column),
        "direction": wording.direction(analysis, column),
        "auc": f"{effects.auc[leading, column]:.2f}",
        "fold": wording.signed(effects.log2_fold_change[leading, column]),
        "p": wording.pvalue(analysis, column),
        "q": wording.qvalue(analysis, column),
    }


def _design(analysis: Analysis, options: Options) -> dict[str, object]:
    """Count units and rows, in all and for each file and batch."""
    cohort, tables = analysis.data.cohort, []
    batches = cohort.batches
    if batches and cohort.files and set(batches.names) == set(cohort.files.names):
        batches = None
    for title, places in (("slide", cohort.files), (options.batch, batches)):
        if places and 1 < len(places.names) <= _MOST_PLACES:
            counts = [cohort.counts(places, of_units=each) for each in (True, False)]
            tables.append((title, list(zip(places.names, *counts, strict=True))))
    used = analysis.selector.unit_indices_
    return {
        "tables": tables or [("", [])],
        "units": np.bincount(cohort.units[1]),
        "rows": np.bincount(cohort.classes.codes),
        "n_groups": cohort.groups and len(cohort.groups.names),
        "n_batches": cohort.batches and len(cohort.batches.names),
        "n_compared": analysis.selector.n_strata_,
        "n_unused": 0 if used is None else np.count_nonzero(used < 0),
    }


def _settings(analysis: Analysis, options: Options) -> dict[str, object]:
    selector = analysis.selector
    depth = f"resolved down to {MIN_PVALUE:g}"
    if options.permutations != "auto":
        depth = f"{options.permutations:,} permutations asked for"
    libraries = (
        f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-learn")
    )
    settings = {
        "Files": ", ".join(map(str, options.files)),
        "Labels": ", ".join(map(str, options.labels or ())),
        "Sheet": options.sheet,
        "Class": options.label,
        "Group": options.group or "none",
        "Batch": options.batch or "none",
        "Excluded": ", ".join(options.exclude),
        **analysis.data.steps,
        "Missing values": "lowest" if options.missing == "lowest" else "refused",
        "Statistic": "AUC" if options.statistic == "auc" else "Chatterjee's ξ",
        "Subsamples": f"m = {selector.subsample_size_}, ℓ = {options.subsamples}",
        "False discovery rate": f"α = {options.alpha:g}, by Benjamini–Yekutieli",
        "P-values": f"{depth}; {selector.n_permutations_:,} permutations scored",
        "Seed": str(options.seed),
        "Jobs": str(options.jobs),
        "Version": f"skstablefs {__version__}, with {', '.join(libraries)}",
    }
    return {name: value for name, value in settings.items() if value}
