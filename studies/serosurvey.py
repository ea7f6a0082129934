"""Serosurveys of 50 people at each of 45 ages."""

from functools import partial

import numpy as np
import pandas as pd

from popinfer import foi, simulation_study

AGES, PRIOR = [5, 10, 20], (0.03, 0.3)
like_rubella = partial(
    foi.simulate, {"alpha": 0.07, "beta": 0.2, "gamma": 0.04}, model="farrington"
)


def at_ages(table: pd.DataFrame, model: str) -> pd.DataFrame:
    return foi.fit(table, model=model).predict(AGES).set_axis([f"foi({age})" for age in AGES])


def from_the_prior(seed: np.random.Generator) -> pd.DataFrame:
    low, high = np.log(PRIOR)
    return foi.simulate(seed.lognormal((low + high) / 2, (high - low) / 3.92), seed=seed)


bayes = partial(foi.fit_bayes, priors={"foi": PRIOR}, chains=2, draws=500, tune=400, progress=False)
STUDIES = {
    "foi_farrington": partial(
        simulation_study, like_rubella, partial(at_ages, model="farrington"), replicates=1000
    ),
    "foi_spline": partial(
        simulation_study, like_rubella, partial(at_ages, model="spline"), replicates=1000
    ),
    "foi_bayes": partial(simulation_study, from_the_prior, bayes, replicates=200),
}
