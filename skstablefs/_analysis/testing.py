"""What was asked of the test, and the selector that does it."""

from dataclasses import dataclass

from .._pvalues.fdr import check_fdr
from .._selectors import (
    AdjustedRankSelector,
    ModeratedSelector,
    OmnibusSelector,
    Selector,
    SubsampledAUCSelector,
    SubsampledXiSelector,
)
from .._utils.errors import UsageError
from .._utils.messages import setting, term
from .._utils.rules import is_whole, is_word, require, require_word, warn

SELECTORS: dict[str, type[Selector]] = {
    "auc": SubsampledAUCSelector,
    "xi": SubsampledXiSelector,
    "omnibus": OmnibusSelector,
    "moderated": ModeratedSelector,
    "adjusted": AdjustedRankSelector,
}
MIN_PVALUE = 1e-12  # far enough for a table, and quicker than the selectors' limit


@dataclass(frozen=True)
class Testing:
    """None leaves a choice to the selector."""

    statistic: str | None = None
    alpha: float = 0.05
    subsample_size: int | str | None = None
    subsamples: int | str | None = None
    permutations: int | str | None = None
    min_auc: float | None = None
    seed: int = 0
    jobs: int | None = -1
    fdr: str | None = None

    def __post_init__(self) -> None:
        require_word("statistic", self.statistic, None, *SELECTORS)
        require_word("fdr", self.fdr, None, "by", "bh")
        count = self.permutations
        require(
            count is None or is_word(count, "auto") or is_whole(count, 1),
            "permutations",
            count,
            "'auto' or a whole number from 1",
            "'auto' draws as many as the selection needs.",
        )
        require(
            is_whole(self.seed, 0) and self.seed < 2**32,
            "seed",
            self.seed,
            "a whole number from 0 to 2**32 - 1",
            "The same seed gives the same result.",
        )
        if self.min_auc is not None and self.statistic not in (None, "auc"):
            raise UsageError(
                f"{term('min_auc')} needs {setting('statistic', 'auc')}, not "
                f"{self.statistic}. Drop either."
            )

    @property
    def of_permutations(self) -> dict[str, object]:
        """The choices that were made, of those that only the permutation tests have."""
        asked = {
            "subsample_size": self.subsample_size,
            "n_subsamples": self.subsamples,
            "n_permutations": self.permutations,
            "min_auc": self.min_auc,
        }
        return {name: value for name, value in asked.items() if value is not None}

    def selector(self, statistic: str, **others: object) -> Selector:
        """Return the selector, with what it takes of the choices and of ``others``."""
        selector = SELECTORS[statistic]()
        offered = self.of_permutations | others
        offered |= {
            "alpha": self.alpha,
            "fdr_method": self.fdr or selector.fdr_method,
            "random_state": self.seed,
            "n_jobs": self.jobs,
            "min_pvalue": MIN_PVALUE if self.permutations in (None, "auto") else None,
        }
        known = selector.get_params().keys() & offered.keys()
        selector.set_params(**{name: offered[name] for name in known})
        check_fdr(selector.alpha, selector.fdr_method)
        selector._make_test()  # which checks the other parameters
        return selector

    def warn_of_unused(self, statistic: str) -> None:
        known = SELECTORS[statistic]().get_params()
        if unused := [term(name) for name in self.of_permutations if name not in known]:
            warn(
                f"With {setting('statistic', statistic)}, these have no effect: "
                f"{', '.join(unused)}."
            )
