"""Sixteen years of a fishery like yellowfin, with the autocorrelation that Singh found."""

from functools import partial

import pandas as pd

from popinfer import datasets, schaefer, simulation_study

simulate = partial(
    schaefer.simulate_equilibrium,
    schaefer.YieldCurve(12.4, 59_000),
    datasets.load("yellowfin")["effort"].tail(16),
    sigma=14_750,
    phi=0.63,
)


def two_step_wald(table: pd.DataFrame) -> pd.DataFrame:
    return schaefer.fit_equilibrium(table, method="two_step").summary(interval="wald")


study = partial(simulation_study, simulate, replicates=1000, quantities=["MSY", "E_MSY"])
STUDIES = {
    "equilibrium": partial(study, schaefer.fit_equilibrium),
    "equilibrium_published": partial(study, two_step_wald),
}
