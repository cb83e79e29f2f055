"""One fit of the moderated test: its steps, in order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._design.depth import warn_of_depth
from ..._design.matching import matched_units
from ..._design.sample import Sample
from ..._design.units import Units
from ..._engine import streams
from ..._engine.mrg32k3a import Stream
from ..._utils.containers import MatrixLike
from ..._utils.rules import is_word, require
from .centring import LEAST_FEATURES, find_shifts
from .counts import as_counts, find_depths, thin
from .design import find_terms
from .detection import find_excess_gaps, find_lacking, join_detection
from .doubts import Doubts
from .f_test import Fits, f_test, fit_features, moderated_variances
from .logs import Logs, pool_rows, read_kind
from .outcome import Effects, Moderation
from .prior import fit_prior
from .relabelling import check_by_relabelling
from .terms import Terms
from .weights import weigh_units

# A float would round a much smaller one to 0.
_SMALLEST_PVALUE = 1e-300


@dataclass(frozen=True)
class ModeratedTest:
    """The test, with its parameters checked."""

    log: bool | str
    center: bool
    row_names: Sequence[str] | None = None  # for messages

    def __post_init__(self) -> None:
        require(
            isinstance(self.log, bool | np.bool_) or is_word(self.log, "auto"),
            "log",
            self.log,
            "True, False or 'auto'",
            "Pass True for amounts or counts, and False for values that are logs.",
        )
        require(
            isinstance(self.center, bool | np.bool_),
            "center",
            self.center,
            "True or False",
            "Pass False if the samples are on one scale already.",
        )

    def __call__(self, sample: Sample, seed: tuple[int, ...]) -> Moderation:
        design = sample.design
        _, units = matched_units(
            design, Stream(seed, streams.REPLICATES), in_pairs=True
        )
        terms = find_terms(design, units)
        doubts = Doubts(design, units, terms, self.row_names)
        logs, is_scaled = self._scaled_logs(sample.X, units, doubts, seed)
        doubts.warn_of_empty_units(logs)
        doubts.warn_of_twins(logs)
        weights = weigh_units(logs, terms)

        n_detected, means, is_tested = logs.summary
        # Only counts can be thinned. A mean of scaled cells keeps their depth's trace.
        if units.is_grouped and logs.reading.kind != "counts" and not terms.is_numeric:
            warn_of_depth(sample, units, n_detected)
        fits = _fit_all(logs, weights.final, terms)
        gaps = 1 - n_detected / terms.n_units
        prior = fit_prior(fits.unexplained, fits.freedom, means, gaps)
        scores, of_amounts = f_test(fits, prior)
        tests_detection = not terms.is_numeric and len(logs.with_gaps) > 0
        pvalues = of_amounts
        if tests_detection:
            pvalues = join_detection(of_amounts, logs, terms)
        check = check_by_relabelling(logs, weights.blind, terms)

        variances = moderated_variances(fits, prior)
        errors = np.sqrt(
            fits.effect_variances * np.where(variances > 0, variances, np.nan)
        )
        return Moderation(
            scores=scores,
            pvalues=np.maximum(pvalues, _SMALLEST_PVALUE),
            is_bound=pvalues < _SMALLEST_PVALUE,
            is_tested=is_tested,
            units=units,
            reading=logs.reading,
            is_scaled=is_scaled,
            weights=weights.final,
            prior_freedom=prior.freedom,
            effects=Effects(fits.effects, errors, fits.freedom + prior.freedom),
            is_lacking=find_lacking(logs, terms),
            excess_gaps=find_excess_gaps(pvalues < of_amounts, logs, terms),
            tests_detection=tests_detection,
            check=check,
            best_split=doubts.describe_split(check.best_labels),
        )

    def _scaled_logs(
        self, X: MatrixLike, units: Units, doubts: Doubts, seed: tuple[int, ...]
    ) -> tuple[Logs, bool]:
        """Return the units' logs, and whether their features gave them one scale."""
        reading = read_kind(X, self.log)
        logs = Logs(pool_rows(X, units.of_row, reading), reading)
        n_tested = int(logs.summary.is_tested.sum())
        is_scaled = bool(self.center and n_tested >= LEAST_FEATURES)
        if self.center and 0 < n_tested < LEAST_FEATURES:
            doubts.warn_of_no_scale(n_tested)
        if reading.kind == "counts":
            counts = as_counts(logs.values)
            # Sums of unequal numbers of rows differ in depth, whatever their scale.
            depths = np.bincount(units.of_row[units.of_row >= 0])
            if is_scaled:
                depths = find_depths(counts, doubts.terms)
                doubts.check_depths(depths)
            return Logs(thin(counts, depths, seed), reading), is_scaled
        if is_scaled:
            shifts = find_shifts(logs, doubts.terms)
            doubts.warn_of_shifted_classes(shifts)
            return logs.shifted(shifts), True
        return logs, False


def _fit_all(logs: Logs, weights: np.ndarray, terms: Terms) -> Fits:
    """Fit each tested feature. The others get no freedom, and no effects."""
    n_features = len(logs.summary.means)
    effects = np.full((2, terms.n_targets, n_features), np.nan)
    fits = Fits(*np.zeros((4, n_features)), *effects)
    for columns in logs.blocks(terms.n_terms):
        of_block = fit_features(logs.take(columns), weights, terms)
        for whole, part in zip(fits, of_block, strict=True):
            whole[..., columns] = part
    return fits
