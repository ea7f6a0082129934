"""A stock that is fished down and let recover, and one with the catches of albacore."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from popinfer import datasets, schaefer, simulation_study

RATES = np.interp(range(25), [0, 12, 16, 24], [0.03, 0.33, 0.08, 0.12])
with_contrast = partial(schaefer.simulate_dynamic, r=0.4, K=1000, sigma=0.15, harvest_rate=RATES)

CATCH = datasets.load("albacore")["catch"]
PRIORS: dict[str, Any] = {
    "r": (0.35, 0.2),
    "K": (350, 0.15),
    "q": (0.2, 0.3),
    "process_sd": (8, 0.02),
    "sigma": (8, 0.1),
}


def from_the_prior(seed: np.random.Generator) -> pd.DataFrame:
    """A stock that these catches exhaust could not have yielded them, and is drawn again."""
    while True:
        true = {
            name: PRIORS[name][0] * seed.lognormal(0, PRIORS[name][1]) for name in ("r", "K", "q")
        }
        for name in ("process_sd", "sigma"):
            true[name] = (seed.gamma(PRIORS[name][0]) / PRIORS[name][1]) ** -0.5
        try:
            return schaefer.simulate_dynamic(**true, catch=CATCH, seed=seed)
        except ValueError as error:
            if "exhausts" not in str(error):
                raise


bayes = partial(
    schaefer.fit_state_space, priors=PRIORS, chains=2, draws=400, tune=300, progress=False
)
study = partial(simulation_study, quantities=["MSY"])
STUDIES = {
    "dynamic": partial(study, with_contrast, schaefer.fit_dynamic, replicates=1000),
    "state_space": partial(study, from_the_prior, bayes, replicates=100),
}
