"""Simulated studies of a few samples, with known markers.

Each scenario takes a generator, and returns a study of amounts with NaN for gaps. They
all start from `Model`, which is the model that limma's trend assumes, and break one of
its assumptions.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

Rng = np.random.Generator
N_FEATURES = 2000


class Study(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    is_marker: np.ndarray
    groups: np.ndarray | None = None
    strata: np.ndarray | None = None
    covariates: np.ndarray | None = None

    @property
    def design(self) -> dict[str, np.ndarray]:
        """The keywords for ``fit``."""
        names = ("groups", "strata", "covariates")
        return {x: getattr(self, x) for x in names if getattr(self, x) is not None}


@dataclass
class Model:
    """Log₂ intensities. Faint features are noisier, and a tenth are markers."""

    y: np.ndarray
    means: np.ndarray
    deviations: np.ndarray
    effects: np.ndarray  # in the last class
    noise: np.ndarray  # standard normal, for each sample and feature

    @classmethod
    def draw(cls, rng: Rng, *sizes: int, share: float = 0.1, p: int = N_FEATURES):
        y = np.repeat(np.arange(len(sizes)), sizes)
        means = rng.normal(24, 2.2, p)
        typical = 0.18 + 0.3 * expit(22.5 - means)
        deviations = typical * np.sqrt(5 / rng.chisquare(5, p))
        # Effects shrink as the study grows, so that the power stays in mid-range.
        effects = 0.1 + rng.gamma(3, 0.4, p) * np.sqrt(3 / np.mean(sizes))
        effects *= rng.choice([-1, 1], p) * (np.arange(p) < share * p)
        return cls(y, means, deviations, effects, rng.normal(size=(len(y), p)))

    def logs(self) -> np.ndarray:
        shifts = np.outer(self.y == self.y.max(), self.effects)
        return self.means + shifts + self.deviations * self.noise

    def study(self, logs: np.ndarray | None = None, **design: np.ndarray) -> Study:
        logs = self.logs() if logs is None else logs
        return Study(2**logs, self.y, self.effects != 0, **design)


def drop_faint_values(rng: Rng, logs: np.ndarray) -> np.ndarray:
    """Lose about a quarter of the values: most below a limit, and 2% anywhere."""
    n, p = logs.shape
    limits = 22 + rng.normal(0, 0.3, (n, 1)) + rng.normal(0, 0.7, p)
    is_faint = rng.random((n, p)) < expit(1.5 * (limits - logs))
    return np.where(is_faint | (rng.random((n, p)) < 0.02), np.nan, logs)


def normal(rng: Rng, sizes: tuple[int, ...] = (3, 3), p: int = N_FEATURES) -> Study:
    return Model.draw(rng, *sizes, p=p).study()


def dropouts(rng: Rng, sizes: tuple[int, ...] = (4, 4), p: int = N_FEATURES) -> Study:
    """A fifth of the markers change 4- to 64-fold, so that some vanish in a class."""
    model = Model.draw(rng, *sizes, p=p)
    large = np.sign(model.effects) * rng.uniform(2, 6, p)
    model.effects = np.where(rng.random(p) < 0.2, large, model.effects)
    return model.study(drop_faint_values(rng, model.logs()))


def many_vanish(rng: Rng, size: int = 30, p: int = N_FEATURES) -> Study:
    """A larger study with dropouts, where one class lacks a fifth of the features."""
    model = Model.draw(rng, size, size, share=0.2, p=p)
    model.effects = -8.0 * (model.effects != 0)
    return model.study(drop_faint_values(rng, model.logs()))


def shallow_class(rng: Rng, size: int = 30, p: int = N_FEATURES) -> Study:
    """A larger study. One class loses a tenth of its values, and the other half."""
    model = Model.draw(rng, size, size, p=p)
    is_gap = rng.random(model.noise.shape) < np.where(model.y == 0, 0.1, 0.5)[:, None]
    return model.study(np.where(is_gap, np.nan, model.logs()))


def noisy_sample(rng: Rng) -> Study:
    """One sample of six has three times the noise."""
    model = Model.draw(rng, 3, 3)
    model.noise[rng.integers(6)] *= 3
    return model.study()


def many_rise(rng: Rng, share: float = 0.3) -> Study:
    model = Model.draw(rng, 4, 4, share=share)
    model.effects = np.abs(model.effects)
    return model.study()


def noisy_class(rng: Rng) -> Study:
    """A class of 3 has twice the noise of a class of 7."""
    model = Model.draw(rng, 3, 7)
    model.noise *= np.where(model.y == 0, 1.2, 0.6)[:, None]
    return model.study()


def three_classes(rng: Rng) -> Study:
    return dropouts(rng, (4, 4, 4))


def heavy_tails(rng: Rng) -> Study:
    model = Model.draw(rng, 4, 4)
    model.noise = 0.75 * rng.standard_t(3, model.noise.shape)
    return model.study()


def few_features(rng: Rng, p: int = 20) -> Study:
    """A small panel, whose samples were loaded unequally."""
    model = Model.draw(rng, 4, 4, p=p)
    return model.study(model.logs() + rng.normal(0, 0.3, (8, 1)))


def hidden_factors(rng: Rng, share: float = 0.1) -> Study:
    """Three causes that nobody recorded hold half of the variance."""
    model = Model.draw(rng, 4, 4, share=share)
    shared = rng.normal(size=(8, 3)) @ rng.normal(size=(3, N_FEATURES)) / np.sqrt(3)
    model.noise = (model.noise + shared) / np.sqrt(2)
    return model.study()


def partly_noisy_class(rng: Rng) -> Study:
    """A class of 3 has three times the noise of one of 7, in a fifth of features."""
    model = Model.draw(rng, 3, 7)
    model.noise[np.ix_(model.y == 0, rng.random(N_FEATURES) < 0.2)] *= 3
    return model.study()


def pull_down(rng: Rng) -> Study:
    return many_rise(rng, share=0.7)


def uneven_units(rng: Rng, p: int = 500) -> Study:
    """Five animals a class, with 5 or 100 pixels each. Most of the values are 0."""
    model = Model.draw(rng, 5, 5, p=p)
    groups = np.repeat(np.arange(10), np.where(model.y == 0, 5, 100))
    logs = (model.logs() + np.outer(model.y, 2 * model.effects))[groups]
    logs += rng.normal(0, 0.5, logs.shape)
    is_detected = rng.random(logs.shape) < rng.uniform(0.1, 0.6, p)
    return Study(2**logs * is_detected, model.y[groups], model.effects != 0, groups)


def larger_old_units(rng: Rng, p: int = 200) -> Study:
    """Cases are older, and older patients have more pixels. Most values are 0."""
    model = Model.draw(rng, 40, 40, p=p)
    age = rng.normal(size=80) + 1.5 * model.y
    groups = np.repeat(
        np.arange(80), np.ceil(8 * 3 ** (age - 0.75)).clip(1, 99).astype(int)
    )
    logs = (model.logs() + np.outer(model.y, 3 * model.effects))[groups]
    X = 2**logs * (rng.random(logs.shape) < 0.15)
    return Study(X, model.y[groups], model.effects != 0, groups, covariates=age[groups])


def deeper_class(rng: Rng, ratio: float = 5, rise_only: bool = False) -> Study:
    """Sparse negative binomial counts. One class was sequenced more deeply."""
    model = Model.draw(rng, 5, 5)
    if rise_only:
        model.effects = np.abs(model.effects)
    depths = np.where(model.y == 1, ratio, 1) * rng.lognormal(0, 0.2, 10)
    rates = rng.lognormal(0.5, 1.5, N_FEATURES) * 4 ** np.outer(model.y, model.effects)
    means = depths[:, None] * rates * rng.gamma(10, 0.1, rates.shape)
    return Study(rng.poisson(means).astype(float), model.y, model.effects != 0)


def rare_counts(rng: Rng) -> Study:
    """Most counts are 0, and a class of 10 stands against one of 200."""
    y, is_marker = np.repeat([0, 1], [200, 10]), np.arange(1000) < 50
    means = rng.lognormal(-2, 1.5, 1000) * rng.gamma(2, 0.5, (len(y), 1000))
    return Study(rng.poisson(means + 3 * np.outer(y, is_marker)) * 1.0, y, is_marker)


def covariate_dropouts(rng: Rng, size: int = 15) -> Study:
    """Cases are older. Age moves a third of the features, and so their gaps."""
    model = Model.draw(rng, size, size)
    age = rng.normal(size=2 * size) + 1.5 * model.y
    slopes = rng.normal(0, 1.5, N_FEATURES) * (rng.random(N_FEATURES) < 1 / 3)
    logs = drop_faint_values(rng, model.logs() + np.outer(age - age.mean(), slopes))
    return model.study(logs, covariates=50 + 10 * age[:, None])


def covariates_of_eight(rng: Rng) -> Study:
    """Age and sex move every feature, and cases are older."""
    model = Model.draw(rng, 4, 4)
    covariates = np.column_stack([rng.normal(size=8) + model.y, np.arange(8) % 2])
    logs = model.logs() + covariates @ rng.normal(0, 0.5, (2, N_FEATURES))
    return model.study(logs, covariates=covariates)


def _of_patients(rng: Rng, patients: np.ndarray, role: str) -> Study:
    model = Model.draw(rng, 4, len(patients) - 4)
    logs = model.logs() + rng.normal(0, 0.7, (patients.max() + 1, N_FEATURES))[patients]
    return model.study(logs, **{role: patients})


def pairs_and_a_single(rng: Rng) -> Study:
    return _of_patients(rng, np.array([0, 1, 2, 3, 0, 1, 2, 3, 4]), "strata")


def pairs_as_groups(rng: Rng) -> Study:
    return _of_patients(rng, np.array([0, 1, 2, 3, 0, 1, 2, 3]), "groups")


def skewed_target(rng: Rng) -> Study:
    """Markers follow the log of a dose. The noise has heavy tails, and gaps."""
    model = Model.draw(rng, 12)
    log_dose = rng.normal(size=12)
    noise = model.deviations * 0.75 * rng.standard_t(3, model.noise.shape)
    logs = model.means + np.outer(log_dose, model.effects) + noise
    X = 2 ** drop_faint_values(rng, logs)
    return Study(X, np.exp(1.5 * log_dose), model.effects != 0)
