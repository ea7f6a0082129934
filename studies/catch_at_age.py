"""Twenty years, six ages and two surveys, with every parameter drawn from the prior."""

from functools import partial

from popinfer import cohort, simulation_study

PRIORS = {
    **{"psi": (0.05, 0.3), "phi": (0.5, 2), "omega": (0.2, 0.3), "sigma_R": (0.5, 0.3)},
    **{"sigma_F": (0.1, 0.3), "first_F": (0.4, 0.3)},
    **{"first_numbers": 0.5, "selectivity": 0.7, "survey_selectivity": 0.5},
}
simulate = partial(cohort.simulate, priors=PRIORS)
assess = partial(cohort.assess, priors=PRIORS, chains=2, draws=300, tune=200, progress=False)
STUDIES = {
    "cohort": partial(
        simulation_study, simulate, assess, replicates=100, quantities=["SSB", "Fbar"]
    )
}
