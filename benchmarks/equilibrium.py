"""An exact-ML yield curve, with its checks, against nlme::gnls."""

from functools import partial
from math import isclose

from benchmarks.timing import HERE, Measurement, cpu_seconds, run_r
from popinfer import datasets, schaefer


def run() -> list[Measurement]:
    peer = run_r("equilibrium.R", HERE.parent / "data" / "yellowfin.csv", packages=("nlme",))
    table = datasets.load("yellowfin")
    table[["catch", "effort"]] /= 1000  # gnls does not converge in the original units
    fit = partial(schaefer.fit_equilibrium, table)
    assert isclose(fit().loglik, peer["loglik"], abs_tol=1e-4), "the two fits differ"
    ours = cpu_seconds(fit, repeats=101)
    return [
        Measurement(
            "Yield curve with AR(1) errors, yellowfin",
            "CPU s",
            ours,
            peer["seconds"],
            "nlme::gnls",
            3,
        )
    ]
