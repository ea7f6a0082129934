"""North Sea cod from a cold start, and then under a further prior."""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory

from benchmarks.timing import Measurement, reference_file

PROGRAM = """
import sys, time
from popinfer import cohort
stock = cohort.read_lowestoft(sys.argv[1])
for prior in ("reference", "jeffreys"):
    cohort.assess(stock, prior=prior, fbar_ages=(2, 4), progress=False)
    print(time.process_time())
"""


def run() -> list[Measurement]:
    command = [sys.executable, "-c", PROGRAM, str(reference_file("cohort", "nscod"))]
    with TemporaryDirectory() as empty:
        caches = {
            "POPINFER_CACHE": empty,
            "NUMBA_CACHE_DIR": empty,
            "PYTENSOR_FLAGS": f"base_compiledir={empty}",
        }
        printed = subprocess.run(command, env=os.environ | caches, capture_output=True, check=True)
    first, second = map(float, printed.stdout.split())
    return [
        Measurement(
            "Cod assessment: a new process, every cache empty", "CPU s", first, 120, "budget"
        ),
        Measurement("Cod assessment: each further prior", "CPU s", second - first, 20, "budget"),
    ]
