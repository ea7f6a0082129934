"""The scaup assessment against JAGS, and the time to derive one policy."""

import subprocess
import sys
import time

from benchmarks.timing import Measurement, cpu_seconds, reference_file, run_r
from popinfer import scaup
from popinfer.core.sampling import convergence

FIRST_FIT = """
import sys, time
from popinfer import scaup
fit = scaup.assess(sys.argv[1], draws=900, target_accept=0.8, progress=False)
print(time.process_time(), fit.diagnostics().loc["effective draws", "value"])
"""


def run() -> list[Measurement]:
    data = reference_file("harvest", "scaup_simulated.csv")
    jags = run_r(
        "scaup.R", reference_file("harvest", "scaup.jags"), data, 25_000, packages=("rjags",)
    )
    sampling = (jags["seconds"] - jags["warm_up_seconds"]) * 1000 / jags["effective"]

    scaup.assess(data, progress=False)  # warms the disk cache
    began = time.process_time()
    fit = scaup.assess(data, draws=5000, progress=False)
    seconds, draws = time.process_time() - began, fit.trace.posterior
    effective = min(
        convergence(draws[n].values)[1] for n in ("r", "K", "q", "process_variance", "P0")
    )

    printed = subprocess.run(
        [sys.executable, "-c", FIRST_FIT, data], capture_output=True, check=True
    )
    first, reached = map(float, printed.stdout.split())
    assert reached >= 1000, "the fit has too few effective draws"
    points = scaup.parameter_points(fit)
    policy = cpu_seconds(lambda: scaup.optimize_policy(points, msy_fraction=0.95))
    per_thousand = "CPU s per 1,000 effective draws"
    return [
        Measurement(
            "Scaup assessment, worst parameter",
            per_thousand,
            1000 * seconds / effective,
            1000 * jags["seconds"] / jags["effective"],
            "JAGS",
            10,
        ),
        Measurement(
            "Scaup: a new process to 1,000 effective draws, disk cache warm",
            "CPU s",
            first,
            jags["warm_up_seconds"] + sampling,
            "JAGS",
            2,
        ),
        Measurement("One shoulder policy, transitions included", "CPU s", policy, 0.5, "budget"),
    ]
