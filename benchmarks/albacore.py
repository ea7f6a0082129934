"""Meyer and Millar's albacore posterior against JAGS, and the time for one likelihood fit."""

import time

from benchmarks.timing import HERE, Measurement, cpu_seconds, run_r
from popinfer import schaefer
from popinfer.core.sampling import convergence

PRIORS = {
    "K": (154.92, 0.5157),
    "r": (0.2516, 0.51),
    "process_sd": (3.785518, 0.010223),
    "sigma": (1.708603, 0.008613854),
}


def run() -> list[Measurement]:
    data = HERE.parent / "data" / "albacore.csv"
    jags = run_r("albacore.R", data, 25_000, packages=("rjags",))

    schaefer.fit_state_space(data, priors=PRIORS, progress=False)  # compiles
    began = time.process_time()
    fit = schaefer.fit_state_space(data, priors=PRIORS, progress=False)
    seconds, draws = time.process_time() - began, fit.trace.posterior
    effective = min(convergence(draws[name].values)[1] for name in ("r", "K", "MSY"))
    assert abs(float(draws["MSY"].median()) / jags["MSY"] - 1) < 0.03, "the two models differ"
    return [
        Measurement(
            "Albacore state-space model, worst of r, K and MSY, once compiled",
            "CPU s per 1,000 effective draws",
            1000 * seconds / effective,
            1000 * jags["seconds"] / jags["effective"],
            "JAGS",
            20,
        ),
        Measurement(
            "Albacore dynamic fit, with all its profile intervals",
            "CPU s",
            cpu_seconds(lambda: schaefer.fit_dynamic(data).summary()),
            0.5,
            "budget",
        ),
    ]
