"""Sixty lines walked by two observers, after the design of Cally (2022)."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.special import expit, logit

from popinfer import mrds, simulation_study
from popinfer.core.intervals import propagate, wald_interval

MODEL: dict[str, Any] = {"mark_recapture": "~ distance + observer", "truncation": 80}
PRIORS: dict[str, Any] = {
    "mark_recapture[Intercept]": (-0.4, 0.3),
    "mark_recapture[distance]": (-0.045, 0.01),
    "mark_recapture[observer[T.2]]": (1.8, 0.3),
    "log_scale[Intercept]": (3.4, 0.15),
    "log_density[Intercept]": (0.6, 0.3),
    "log_density[HBT]": (2, 0.3),
    "log_density[Elevation]": (1.5, 0.3),
}
SITE_SD = 0.3


def double_counted(table: pd.DataFrame) -> pd.DataFrame:
    """The post's likelihood: each observer on the other's detections, as if independent."""
    seen = table.dropna(subset="object").astype({"detected": float})
    trials = seen[seen.groupby("object")["detected"].transform("sum") > seen["detected"]]
    design = np.c_[trials["observer"] == 1, trials["observer"] == 2, trials["distance"]].astype(
        float
    )
    fit = sm.Logit(trials["detected"].to_numpy(), design).fit(disp=False)
    own = expit(fit.params[:2])
    p0 = 1 - np.prod(1 - own)
    limits = wald_interval(logit(p0), propagate(np.append(own / p0, 0), fit.cov_params()))
    return pd.DataFrame([[p0, *expit(limits)]], ["p0"], ["estimate", "lower", "upper"])


def resampled(table: pd.DataFrame) -> pd.DataFrame:
    fit: Any = mrds.fit(table, **MODEL)
    return fit.bootstrap(199, progress=False)


def from_the_prior(seed: np.random.Generator) -> pd.DataFrame:
    first, slope, second, scale, density, trees, height = (seed.normal(*p) for p in PRIORS.values())
    return mrds.simulate(
        p0=expit([first, first + second]),
        recapture_slope=slope,
        sigma=np.exp(scale),
        density=np.exp(density),
        effects={"HBT": trees, "Elevation": height},
        site_sd=abs(seed.normal(0, SITE_SD)),
        seed=seed,
    )


bayes = partial(
    mrds.fit_bayes,
    **MODEL,
    density="~ HBT + Elevation",
    priors=PRIORS | {"site_sd": SITE_SD},
    chains=2,
    draws=300,
    tune=300,
    progress=False,
)
study = partial(simulation_study, replicates=1000, quantities=["N", "N_covered", "p0"])
STUDIES = {
    "mrds": partial(study, mrds.simulate, partial(mrds.fit, **MODEL)),
    "mrds_published": partial(study, mrds.simulate, double_counted, quantities=["p0"]),
    "mrds_bootstrap": partial(study, mrds.simulate, resampled, replicates=200, quantities=["N"]),
    "mrds_bayes": partial(study, from_the_prior, bayes, replicates=300),
}
