"""The fractional-polynomial search against serosv's recorded time, and a million people."""

import resource
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd

from benchmarks.timing import Measurement, cpu_seconds
from popinfer import PopinferWarning, datasets, foi
from popinfer.foi.hazards import farrington_integral

SEROSV_SEARCH_SECONDS = 4.3  # serosv 1.2.0 under R 4.2.2, on one thread of a two-core machine


def _million() -> tuple[float, float]:
    """The time, and the whole process's peak memory, when no two people share an age."""
    warnings.simplefilter("ignore", PopinferWarning)
    rng = np.random.default_rng(0)
    age = rng.uniform(0, 70, 1_000_000)
    status = rng.exponential(size=age.size) < farrington_integral(age, 0.07, 0.2, 0.04)
    fit = partial(foi.fit, pd.DataFrame({"age": age, "status": status.astype(int)}))
    seconds = cpu_seconds(fit, repeats=3)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    assert abs(fit().summary().loc["alpha", "estimate"] - 0.07) < 0.002, "the fit is wrong"
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def run() -> list[Measurement]:
    rubella = datasets.load("rubella_uk")
    search = partial(foi.fit, rubella, model="fractional", monotone=True, bands="midpoint")
    with warnings.catch_warnings(action="ignore", category=PopinferWarning):
        assert "powers -0.9, -0.9" in search().title, "serosv finds other powers"
        searching = cpu_seconds(search)
    # A child of the fork server does not inherit this process's peak memory.
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        seconds, megabytes = pool.submit(_million).result()
    task = "Farrington fit to a million simulated people"
    return [
        Measurement(
            "Fractional-polynomial search, rubella",
            "CPU s",
            searching,
            SEROSV_SEARCH_SECONDS,
            "serosv (recorded)",
            10,
        ),
        Measurement(task, "CPU s", seconds, 2, "budget"),
        Measurement(f"{task}, peak memory", "MB", megabytes, 500, "budget"),
    ]
