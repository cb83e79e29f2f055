"""The selector that the flags ask for."""

from .. import OmnibusSelector, SubsampledAUCSelector, SubsampledXiSelector
from .._cli.options import Options
from .._inference.permutation.min_auc import check_min_auc
from .._pvalues.settings import Settings
from .._selectors import Selector
from .._utils.rules import warn

MIN_PVALUE = 1e-12


def check_settings(options: Options) -> None:
    """Refuse bad values before any file is read."""
    Settings(
        alpha=options.alpha, n_jobs=options.jobs, n_permutations=options.permutations
    )
    check_min_auc(options.min_auc)


def make_selector(options: Options, verbose: bool) -> Selector:
    shared = {
        "alpha": options.alpha,
        "n_permutations": options.permutations,
        "random_state": options.seed,
        "n_jobs": options.jobs,
        "verbose": int(verbose),
        "min_pvalue": MIN_PVALUE if options.permutations == "auto" else None,
        "missing": options.missing,
    }
    given = {
        "subsample_size": options.subsample_size,
        "n_subsamples": options.subsamples,
    }
    subsamples = {name: value for name, value in given.items() if value is not None}
    if options.statistic == "auc":
        return SubsampledAUCSelector(**shared, **subsamples, min_auc=options.min_auc)
    if options.statistic == "xi":
        return SubsampledXiSelector(**shared, **subsamples)
    if subsamples:
        warn(
            "--subsample-size and --subsamples have no effect with --statistic "
            "omnibus, which draws no subsamples."
        )
    return OmnibusSelector(**shared)
