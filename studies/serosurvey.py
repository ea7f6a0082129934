"""Serosurveys of 50 people at each of 45 ages."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from popinfer import foi, simulation_study

AGES, PRIOR = [5, 10, 20], (0.1, 0.6)
like_rubella = partial(
    foi.simulate, {"alpha": 0.07, "beta": 0.2, "gamma": 0.04}, model="farrington"
)


def at_ages(table: pd.DataFrame, model: str) -> pd.DataFrame:
    return foi.fit(table, model=model).predict(AGES).set_axis([f"foi({age})" for age in AGES])


def from_the_prior(seed: np.random.Generator) -> pd.DataFrame:
    return foi.simulate(PRIOR[0] * seed.lognormal(0, PRIOR[1]), seed=seed)


BREAKS, STEP = np.array([0, 5, 10, 15, 25, 45]), 0.7


def from_the_walk(seed: np.random.Generator) -> pd.DataFrame:
    gaps = np.diff((BREAKS[1:] + BREAKS[:-1]) / 2)
    walk = np.cumsum([0, *seed.normal(0, abs(seed.normal(0, STEP)) * np.sqrt(gaps / 10))])
    rates = PRIOR[0] * np.exp(seed.normal(0, PRIOR[1]) + walk - walk.mean())
    names = [f"lambda[{low}-{high}]" for low, high in zip(BREAKS, BREAKS[1:], strict=False)]
    force = dict(zip(names, rates, strict=True))
    return foi.simulate(force, model="piecewise", breaks=BREAKS.tolist(), seed=seed)


def with_r0(seed: np.random.Generator, force: float = 0.1, lifespan: int = 75) -> pd.DataFrame:
    table = foi.simulate(force, seed=seed)
    table.attrs["truth"]["R0"] = force * lifespan / -np.expm1(-force * lifespan)
    return table


def titres(seed: np.random.Generator, force: float = 0.08) -> pd.DataFrame:
    """Two components three standard deviations apart, so that a cut-off would misclassify."""
    age = np.repeat(np.arange(0.5, 45), 10)
    infected = seed.exponential(1 / force, len(age)) < age
    table = pd.DataFrame({"age": age, "titre": seed.lognormal(3.0 * infected, 1)})
    table.attrs["truth"] = {"lambda": force}
    return table


def pairs(seed: np.random.Generator, variance: float = 0.5) -> pd.DataFrame:
    age = np.repeat(np.arange(0.5, 45), 50)
    frailty = seed.gamma(1 / variance, variance, len(age))
    first, second = seed.exponential(size=(2, len(age))) < np.outer([0.1, 0.05], age * frailty)
    table = pd.DataFrame({"age": age, "a": first * 1, "b": second * 1})
    table.attrs["truth"] = {"lambda_a": 0.1, "frailty_variance": variance}
    return table


def study(simulate: Callable, fit: Callable, replicates: int = 1000, *rows: str) -> Callable:
    return partial(simulation_study, simulate, fit, replicates=replicates, quantities=rows)


bayes = partial(foi.fit_bayes, chains=2, draws=500, tune=400, progress=False)
by_age = partial(
    bayes, model="age", breaks=BREAKS.tolist(), priors={"lambda": PRIOR, "sigma": STEP}
)
STUDIES = {
    "foi_farrington": study(like_rubella, partial(at_ages, model="farrington")),
    "foi_spline": study(like_rubella, partial(at_ages, model="spline")),
    "foi_bayes": study(from_the_prior, partial(bayes, priors={"lambda": PRIOR}), 300),
    "foi_bayes_age": study(from_the_walk, by_age, 300, "lambda[5-10]", "lambda[25-45]"),
    "foi_r0": study(with_r0, partial(foi.fit_transmission, life_expectancy=75), 1000, "R0"),
    "foi_titres": study(titres, foi.fit_titres, 300),
    "foi_pairs": study(pairs, partial(foi.fit_pairs, infections=["a", "b"])),
}
