"""report.html: one page that holds its data and its script, and works offline."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined

from .._analysis import accuracy, likeness
from .._analysis.analysis import Analysis
from .._analysis.run import Results
from .._utils.messages import shorten
from .._utils.references import cited_in
from . import design, lists, methods, wording
from .feature_names import full_names, masses
from .figures.classes import Shown
from .figures.overviews import overviews
from .figures.tissue import MOST_SECTIONS
from .page_data import MOST_LISTED_UNITS, packed_parts
from .summary import summary

_LONGEST_TEXT = 10_000  # letters, which the paragraph of methods stays far below
_SCRIPTS = ("data.js", "axes.js", "charts.js", "figures.js", "lists.js", "page.js")


def render(results: Results) -> str:
    analysis, validation = results.analysis, results.validation
    data, pictures = analysis.data, overviews(results)
    script = "\n".join(['"use strict";', *map(_source, _SCRIPTS)])
    paragraph, names = methods.paragraph(results), full_names(data)
    return (
        _environment()
        .get_template("page.html")
        .render(
            results=results,
            request=results.request,
            data=data,
            roles=data.cohort.roles,
            words=wording.WORDS[data.cohort.roles.kind],
            headline=wording.headline(analysis),
            tested=wording.test(analysis),
            outliers=wording.outliers(results),
            stability=wording.stability(analysis, validation),
            summary=list(summary(results)),
            classes=Shown.of(data.cohort.classes).palette,
            tests=[_test(each, names) for each in results.analyses],
            has_masses=masses(data) is not None,
            n_hidden_sections=max(len(data.sections) - MOST_SECTIONS, 0),
            pictures=pictures,
            validation=validation,
            forest=accuracy,
            likeness=likeness,
            most_listed_units=MOST_LISTED_UNITS,
            design=design.design(analysis),
            files=design.files(data),
            methods=paragraph,
            references=cited_in(paragraph),
            settings=methods.settings(results),
            parts=packed_parts(results, pictures),
            style=_source("page.css"),
            script=script,
            script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        )
    )


def _test(analysis: Analysis, names: list[str]) -> dict[str, object]:
    """What the page says in words of the whole study's test, or of a pair's."""
    cohort = analysis.data.cohort
    return {
        "subject": wording.subject(analysis),
        "name": analysis.selector._describe().name,
        "n_markers": analysis.n_markers,
        "classes": Shown.of(cohort.classes).names,
        "sides": analysis.sides if len(cohort.class_names) == 2 else None,
        "shows_detection": lists.detected_shares(analysis) is not None,
        "has_fold_interval": "fold_low" in analysis.table,
        "footnote": analysis.selector._describe().footnote,
        "lacking": {
            cohort.class_names[code]: [names[column] for column in columns]
            for code, columns in analysis.lacking.items()
        },
    }


def _source(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


def _harmless(value: object) -> object:
    """Keep a user's text from turning or flooding the page. Markup is our own."""
    return shorten(value, _LONGEST_TEXT) if type(value) is str else value


def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_source),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_harmless,
    )
    environment.filters["count"] = "{:,}".format
    return environment
