"""Studies whose features follow covariates, with classes, survival or some pairs.

Every column is noise given the covariates, unless ``effect`` plants a change in all.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import expit, ndtri

SURVIVAL = np.dtype([("event", bool), ("time", float)])
# A cohort is drawn again until each class has this many patients.
_LEAST_CLASS = 6


class Study(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    design: dict[str, Any]  # what a selector's fit takes besides


class Patients(NamedTuple):
    """Three covariates on a standard scale. Age is the strong confounder."""

    age: np.ndarray
    sex: np.ndarray
    bmi: np.ndarray

    def as_recorded(self, age: np.ndarray | None = None) -> np.ndarray:
        age = 50 + 10 * self.age if age is None else age
        return np.column_stack([age, self.sex > 0, 25 * np.exp(0.15 * self.bmi)])


def draw_patients(rng: Generator, n: int) -> Patients:
    return Patients(rng.normal(size=n), rng.choice([-0.5, 0.5], n), rng.normal(size=n))


def _cut_to_zero(rng: Generator, age: Any, slopes: Any, rest: Any) -> np.ndarray:
    """Between 50% and 90% of each column's values are zero."""
    limits = np.sqrt(slopes**2 + 1.15) * ndtri(rng.uniform(0.5, 0.9, len(slopes)))
    return np.maximum(slopes * age + rest - limits, 0)


def _count(rng: Generator, age: Any, slopes: Any, rest: Any) -> np.ndarray:
    """All columns rise with the confounder, as with depth. Means run from 0.03 to 5."""
    levels = rng.uniform(-3.5, 1.6, len(slopes))
    return rng.poisson(np.exp(levels + 0.8 * age + 0.5 * rest)).astype(float)


def _step(rng: Generator, age: Any, slopes: Any, rest: Any) -> np.ndarray:
    return slopes * np.tanh(3 * (age - rng.uniform(-1, 1, len(slopes)))) + rest


# How a column follows age, given its slope and all else that moves it.
SHAPES: dict[str, Callable[..., np.ndarray]] = {
    "linear": lambda rng, age, slopes, rest: slopes * age + rest,
    "curved": lambda rng, age, slopes, rest: slopes * np.exp(age) / 1.5 + rest,
    "step": _step,
    "zeros": _cut_to_zero,
    "counts": _count,
    "spread": lambda rng, age, slopes, rest: (
        slopes * age + rest * np.exp(0.5 * np.sign(slopes) * age)
    ),
}


def measure(
    rng: Generator, patients: Patients, p: int, shape: str, shift: Any = 0.0
) -> np.ndarray:
    """Age explains up to 80% of the variance. ``shift`` is in noise deviations."""
    slopes = rng.uniform(0.5, 2, p) * rng.choice([-1, 1], p)
    rest = rng.normal(size=(len(patients.age), p)) + np.reshape(shift, (-1, 1))
    rest += np.outer(patients.sex, rng.normal(0, 0.5, p))
    rest += np.outer(patients.bmi, rng.normal(0, 0.3, p))
    return SHAPES[shape](rng, patients.age[:, None], slopes, rest)


def _chances(patients: Patients, confounding: str) -> tuple[np.ndarray, np.ndarray]:
    """Return each patient's chance to be a case, and the covariates as recorded."""
    age, sex, bmi = patients
    if confounding == "run order":  # most controls were run in the first half
        order = age.argsort().argsort()
        return np.where(2 * order < len(age), 0.15, 0.85), patients.as_recorded(order)
    if confounding == "kinked":  # and the covariate is as skewed as a depth
        skewed = patients.as_recorded(np.exp(0.7 * age))
        return np.clip(0.2 + 0.6 * age, 0.2, 0.95), skewed
    level = {"logistic": 0, "rare cases": -2.2}[confounding]
    return expit(level + 1.5 * age + 0.8 * sex + 0.4 * bmi), patients.as_recorded()


CONFOUNDINGS = ("logistic", "rare cases", "run order", "kinked")


def _draw_cohort(
    rng: Generator, n: int, confounding: str
) -> tuple[Patients, np.ndarray, np.ndarray]:
    while True:
        patients = draw_patients(rng, n)
        chances, covariates = _chances(patients, confounding)
        y = (rng.random(n) < chances).astype(int)
        if _LEAST_CLASS <= y.sum() <= n - _LEAST_CLASS:
            return patients, y, covariates


def cohort(
    rng: Generator,
    n: int,
    p: int,
    shape: str,
    confounding: str = "logistic",
    effect: float = 0,
) -> Study:
    patients, y, covariates = _draw_cohort(rng, n, confounding)
    X = measure(rng, patients, p, shape, effect * y)
    return Study(X, y, {"covariates": covariates})


def three_classes(rng: Generator, n: int, p: int, shape: str) -> Study:
    """Stages of a disease, which advance with age."""
    patients = draw_patients(rng, n)
    y = np.digitize(1.5 * patients.age + rng.logistic(size=n), [-1, 1])
    X = measure(rng, patients, p, shape)
    return Study(X, y, {"covariates": patients.as_recorded()})


def beyond_curves(rng: Generator, n: int, p: int, kind: str) -> Study:
    """Class and features follow numbered batches, or age in two opposite ways."""
    age, sex = rng.normal(size=n), rng.integers(0, 2, n)
    batches, turned = rng.integers(0, 8, n), age * (2 * sex - 1)
    cause, design = {
        "numbered batches": (rng.normal(size=8)[batches], {"covariates": batches}),
        "age by sex": (turned, {"covariates": np.column_stack([age, sex])}),
        "age by site": (turned, {"covariates": age, "strata": sex}),
    }[kind]
    X = cause[:, None] + rng.normal(size=(n, p))
    return Study(X, (cause > rng.logistic(size=n)) * 1, design)


def sites(rng: Generator, n: int, p: int, shape: str, size: int = 10) -> Study:
    """Small sites, each with its own share of cases, and its own shifts and scales."""
    patients, strata = draw_patients(rng, n), np.arange(n) // size
    y = rng.random(n) < expit(1.5 * patients.age + rng.normal(size=n)[strata])
    X = measure(rng, patients, p, shape) * rng.lognormal(0, 0.5, (n, p))[strata]
    X += (X != 0) * rng.normal(size=(n, p))[strata]
    return Study(X, y * 1, {"strata": strata, "covariates": patients.as_recorded()})


def matched_sets(
    rng: Generator, n: int, p: int, shape: str, size: int = 2, effect: float = 0
) -> Study:
    """One case in each set. It tends to be the oldest, as age was not matched."""
    patients, strata = draw_patients(rng, n), np.arange(n) // size
    risks = (patients.age + rng.gumbel(size=n)).reshape(-1, size)
    y = (risks == risks.max(axis=1, keepdims=True)).ravel() * 1
    X = measure(rng, patients, p, shape, effect * y + rng.normal(size=n)[strata])
    return Study(X, y, {"strata": strata, "covariates": patients.as_recorded()})


def replicates(rng: Generator, n: int, p: int, shape: str, follow: str) -> Study:
    """Cases, or older patients, have up to ten times the rows of the others."""
    patients, y, covariates = _draw_cohort(rng, n, "logistic")
    is_large = {"class": y == 1, "age": patients.age > 0}[follow]
    groups = np.repeat(np.arange(n), np.where(is_large, rng.integers(5, 11, n), 1))
    X = measure(rng, Patients(*(each[groups] for each in patients)), p, shape)
    return Study(X, y[groups], {"groups": groups, "covariates": covariates[groups]})


def _follow_up(
    rng: Generator, log_hazards: np.ndarray, log_losses: np.ndarray, events: float
) -> np.ndarray:
    """Censor the times so that the share ``events`` of the patients has an event."""
    deaths = rng.exponential(np.exp(-log_hazards))
    losses = rng.exponential(np.exp(-log_losses))
    losses *= np.quantile(deaths / losses, events)
    y = np.empty(len(deaths), SURVIVAL)
    y["event"], y["time"] = deaths <= losses, np.minimum(deaths, losses)
    return y


def survival(
    rng: Generator,
    n: int,
    p: int,
    zeros: float = 0,
    censoring: float = 0,
    events: float = 0.6,
    effect: float = 0,
) -> Study:
    """All columns correlate 0.7 with a factor, which moves the log of two hazards.

    A deviation of the factor adds ``effect`` for death, and ``censoring`` for a loss.
    """
    factor = rng.normal(size=n)
    share = 0.7 if effect or censoring else 0
    X = share * factor[:, None] + np.sqrt(1 - share**2) * rng.normal(size=(n, p))
    if zeros:
        X = np.maximum(X - np.quantile(X, zeros, axis=0), 0)
    return Study(X, _follow_up(rng, effect * factor, censoring * factor, events), {})


def confounded_survival(rng: Generator, n: int, p: int, shape: str) -> Study:
    """The hazard rises with age along a curve."""
    patients = draw_patients(rng, n)
    log_hazards = patients.age + 0.3 * patients.age**2 + 0.5 * patients.sex
    y = _follow_up(rng, log_hazards, np.zeros(n), events=0.6)
    X = measure(rng, patients, p, shape)
    return Study(X, y, {"covariates": patients.as_recorded()})


def partly_paired(
    rng: Generator,
    counts: tuple[int, int, int],
    p: int,
    correlation: float = 0.5,
    zeros: float = 0,
    effect: float = 0,
) -> Study:
    """``counts`` are the patients with both classes, with class 0 and with class 1."""
    n_pairs = counts[0]
    groups = np.concatenate([np.arange(n_pairs), np.arange(sum(counts))])
    y = np.repeat([0, 1, 0, 1], [n_pairs, *counts])
    X = np.sqrt(correlation) * rng.normal(size=(sum(counts), p))[groups]
    X += np.sqrt(1 - correlation) * rng.normal(size=X.shape) + effect * y[:, None]
    if zeros:
        X = np.maximum(X - ndtri(zeros), 0)
    return Study(X, y, {"groups": groups})
