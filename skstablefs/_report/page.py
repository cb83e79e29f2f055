"""report.html: one page that holds its pictures and its script, and works offline."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

import numpy as np
from jinja2 import Environment, FunctionLoader, StrictUndefined

from .._analysis import accuracy
from .._analysis.analysis import Analysis
from .._analysis.run import Results
from .._utils.references import cited_in
from . import methods, wording
from .figures import drawing, overviews, quality, regions
from .figures.cards import card
from .figures.details import details
from .figures.tissue import Tissue

_MOST_PICTURED = 6
_FEWEST_ROWS, _FEWEST_PICTURED = 5, 2  # of the best features, if none is a marker
_MOST_PLACES = 24


def render(results: Results) -> str:
    analysis, validation = results.analysis, results.validation
    data, classes = analysis.data, analysis.data.cohort.class_names
    listed = analysis.ranked[: analysis.n_markers or _FEWEST_ROWS]
    ions = analysis.ions[:_MOST_PICTURED] or [[j] for j in listed[:_FEWEST_PICTURED]]
    rows, script = wording.Rows(analysis), _source("page.js")
    paragraph = methods.paragraph(results)
    with drawing.style():
        tissue = None if data.coords is None else Tissue(data.cohort, data.coords)
        drawn = {
            "selection": overviews.selection(analysis),
            "spectra": overviews.mean_spectra(analysis),
            "curves": overviews.stability(analysis, validation),
            "components": quality.components(analysis),
            "regions": regions.regions(data),
            "kinds": regions.kinds(data),
            "cards": [
                (rows[lightest], len(others), card(analysis, lightest, tissue))
                for lightest, *others in ions
            ],
            "details": details(analysis, listed),
        }
    return (
        _environment()
        .get_template("page.html")
        .render(
            drawn,
            request=results.request,
            roles=data.cohort.roles,
            is_simulated=results.is_simulated,
            version=results.version,
            words=wording.WORDS[data.cohort.roles.kind],
            tested=wording.test(analysis),
            comparisons=wording.comparisons(results.comparisons),
            sides=analysis.sides if len(classes) == 2 else None,
            headline=wording.headline(analysis),
            n_markers=analysis.n_markers,
            n_constant=data.X.shape[1] - len(analysis.ranked),
            data=data,
            classes=list(zip(classes, drawing.colours(len(classes)), strict=True)),
            rows=[rows[column] for column in listed],
            validation=validation,
            stability=wording.stability(analysis, validation),
            forest=accuracy,
            design=_design(analysis),
            files=quality.files(data),
            tissue=tissue,
            methods=paragraph,
            references=cited_in(paragraph),
            test=analysis.selector._describe(),
            settings=methods.settings(results),
            warnings=results.warnings,
            notes=results.notes,
            style=_source("page.css"),
            script=script,
            script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        )
    )


def _source(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_source),
        autoescape=True,
        undefined=StrictUndefined,
    )
    environment.filters["count"] = "{:,}".format
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _design(analysis: Analysis) -> dict[str, object]:
    """Count units and rows, in all and for each file and batch."""
    cohort, tables = analysis.data.cohort, []
    batches = cohort.batches
    if batches and cohort.files and set(batches.names) == set(cohort.files.names):
        batches = None
    for title, places in (("slide", cohort.files), (cohort.roles.batch_name, batches)):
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
