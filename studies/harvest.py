"""Thirty-two years of monitoring, with the parameters drawn from a prior around those of scaup."""

from functools import partial

import numpy as np
import pandas as pd

from popinfer import scaup, simulation_study

PRIORS = {"r": (0.05, 0.3), "K": (8.2, 0.2), "q": (0.2, 1.0), "process_variance": (6, 0.04)}


def from_the_prior(seed: np.random.Generator) -> pd.DataFrame:
    """Harvest rates are the simulator's own, 3-8%; the fit keeps its vague prior for them."""
    shape, scale = PRIORS["process_variance"]
    return scaup.simulate(
        r=seed.uniform(*PRIORS["r"]),
        K=PRIORS["K"][0] * seed.lognormal(0, PRIORS["K"][1]),
        q=seed.uniform(*PRIORS["q"]),
        process_variance=scale / seed.gamma(shape),
        P0=0.5 ** seed.uniform(),
        seed=seed,
    )


assess = partial(scaup.assess, priors=PRIORS, chains=2, draws=500, tune=300, progress=False)
study = partial(simulation_study, from_the_prior, replicates=400, quantities=["r", "K", "q"])
STUDIES = {
    "scaup": partial(study, assess),
    "scaup_predicted": partial(study, partial(assess, harvest_cv_of="predicted")),
}
