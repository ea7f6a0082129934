"""A penalised spline with REML smoothness, against mgcv on the same basis."""

import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.timing import HERE, Measurement, Unavailable, cpu_seconds, reference_file, run_r
from popinfer import PopinferWarning, foi


def _measure(name: str, path: Path, **options: Any) -> Measurement:
    peer = run_r("foi_spline.R", path, packages=("mgcv",))
    fit = partial(foi.fit, pd.read_csv(path), model="spline", **options)
    with warnings.catch_warnings(action="ignore", category=PopinferWarning):
        assert abs(fit().n_parameters - peer["edf"]) < 0.1, "the two fits differ"
        ours = cpu_seconds(fit, repeats=15)
    return Measurement(f"Penalised spline, {name}", "CPU s", ours, peer["seconds"], "mgcv::gam")


def run() -> list[Measurement]:
    found = [_measure("rubella", HERE.parent / "data" / "rubella_uk.csv", bands="midpoint")]
    with suppress(Unavailable):  # the shipped table is enough where the outside one is absent
        found.append(_measure("parvovirus B19", reference_file("foi", "b19_belgium_2001.csv")))
    return found
