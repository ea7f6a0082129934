"""One small result of each kind. Run as a script, it saves those not yet in tests/saved/.

A file there is never rewritten: it stands for what users stored with that release.
"""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd

import popinfer
from popinfer import cohort, datasets, foi, mrds, priors, scaup, schaefer
from popinfer.core.storage import FORMAT_VERSION, saved_text

FOLDER = Path(__file__).parent / "saved"
SHORT = {"draws": 20, "chains": 2, "tune": 200, "progress": False}


def rubella():
    return datasets.load("rubella_uk")


def lines():
    return mrds.simulate(12, seed=2)


def titres():
    rng = np.random.default_rng(0)
    age = rng.integers(1, 40, 200)
    return pd.DataFrame(
        {"age": age, "titre": rng.lognormal(4 * (rng.random(200) < 1 - np.exp(-0.08 * age)), 0.6)}
    )


def pairs():
    rng = np.random.default_rng(0)
    age, frailty = rng.integers(1, 12, 400) * 3, rng.gamma(2, 0.5, 400)
    first, second = rng.random((2, 400)) < 1 - np.exp(-np.outer([0.1, 0.05], age * frailty))
    return pd.DataFrame({"age": age, "a": first * 1, "b": second * 1})


def albacore():
    return schaefer.fit_dynamic(datasets.load("albacore"))


def fishery(seed):
    return schaefer.simulate_equilibrium(
        schaefer.YieldCurve(1, 900), range(100, 800, 60), sigma=9, seed=seed
    )


LIKELIHOOD = {
    "equilibrium": lambda: schaefer.fit_equilibrium(datasets.load("java_trawl")),
    "dynamic": albacore,
    "retrospective": lambda: albacore().retrospective(2),
    "catalytic": lambda: foi.fit(rubella(), model="constant", sensitivity=0.99),
    "fractional": lambda: foi.fit(rubella(), model="fractional"),
    "isotonic": lambda: foi.fit(rubella(), model="isotonic"),
    "spline": lambda: foi.fit(
        rubella().assign(sex=["f", "m"] * 22), model="spline", covariates="~ sex"
    ),
    "advice": lambda: foi.advise(datasets.load("yellow_fever_colombia")),
    "titres": lambda: foi.fit_titres(titres()),
    "pairs": lambda: foi.fit_pairs(pairs(), infections=["a", "b"]),
    "transmission": lambda: foi.fit_transmission(rubella(), life_expectancy=75),
    "distance": lambda: mrds.fit(lines(), scale="~ HBT", truncation=80),
    "site_counts": lambda: mrds.fit(lines(), density="~ HBT", truncation=80),
    "policy": lambda: scaup.optimize_policy(
        scaup.parameter_points(scaup.published_posterior()),
        packages={"closed": 0, "open": (0.4, 0.1)},
    ),
    "study": lambda: popinfer.simulation_study(
        fishery, schaefer.fit_equilibrium, replicates=4, quantities=["MSY"]
    ),
}
BAYESIAN = {
    "foi_bayes": lambda: foi.fit_bayes(rubella(), **SHORT),
    "distance_bayes": lambda: mrds.fit_bayes(
        datasets.load("simulated_double_observer"),
        density="~ HBT + Elevation",
        truncation=80,
        **SHORT,
    ),
    "state_space": lambda: schaefer.fit_state_space(datasets.load("albacore"), **SHORT),
    "nuisance": lambda: priors.gibbs(priors.simulate(), draws=20, chains=2),
    "cohort": lambda: cohort.assess(cohort.simulate(), **SHORT),
    "prior_comparison": lambda: cohort.compare_priors(
        cohort.simulate(), families=["reference", "jeffreys"], **SHORT
    ),
    "scaup_assessment": lambda: scaup.assess(datasets.load("scaup_simulated"), **SHORT),
}

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, make in (LIKELIHOOD | BAYESIAN).items():
        if not (path := FOLDER / f"v{FORMAT_VERSION}_{name}.json.gz").exists():
            result = make()
            path.write_bytes(gzip.compress(saved_text(result).encode(), mtime=0))
            estimates = json.dumps(result.summary()["estimate"].to_dict(), indent=1)
            path.with_name(path.name.replace(".json.gz", ".estimates.json")).write_text(
                estimates + "\n"
            )
