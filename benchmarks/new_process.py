"""A Bayesian fit in a new process, beside the first on a machine, which has to compile."""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory

from benchmarks.timing import Measurement

FITS = {
    "Bayesian force of infection by age, rubella": (
        'foi.fit_bayes(datasets.load("rubella_uk"), model="age", progress=False)'
    ),
    "Bayesian distance sampling, 60 simulated lines": (
        'mrds.fit_bayes(datasets.load("simulated_double_observer"), density="~ HBT + Elevation", '
        "truncation=80, progress=False)"
    ),
}


def cpu_seconds_afresh(call: str, cache: str) -> float:
    imports = "import time; from popinfer import datasets, foi, mrds"
    code = f"{imports}; {call}; print(time.process_time())"
    caches = {"POPINFER_CACHE": cache, "PYTENSOR_FLAGS": f"base_compiledir={cache}"}
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | caches, capture_output=True, check=True
    )
    return float(done.stdout)


def run() -> list[Measurement]:
    found = []
    for name, call in FITS.items():
        with TemporaryDirectory() as cache:
            first, later = cpu_seconds_afresh(call, cache), cpu_seconds_afresh(call, cache)
        peer = "the first fit, every cache empty"
        found.append(Measurement(f"{name}: a new process", "CPU s", later, first, peer, 3))
    return found
