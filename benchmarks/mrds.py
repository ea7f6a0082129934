"""Distance sampling fits, against the CPU times recorded for mrds 3.0.1."""

import json
import warnings
from functools import partial
from typing import Any

import pandas as pd

from benchmarks.mrds_cases import call_for
from benchmarks.timing import Measurement, cpu_seconds, reference_file
from popinfer import PopinferWarning, mrds


def _analyse(data: pd.DataFrame, options: dict[str, Any]) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PopinferWarning)
        fit = mrds.fit(data, **options)
    if options["method"] == "single":  # only then does the recorded time include abundance
        fit.summary()


def _tenfold(table: pd.DataFrame) -> pd.DataFrame:
    """Ten copies of a survey, on transects of their own and with distinct distances."""
    return pd.concat(
        table.assign(
            distance=table["distance"] * (1 - 1e-5 * copy),
            **{"Sample.Label": table["Sample.Label"] + f"-{copy}"},
        )
        for copy in range(10)
    )


def run() -> list[Measurement]:
    path = reference_file("distance", "expected.json")
    cases = [
        c for c in json.loads(path.read_text(encoding="utf-8"))["cases"] if "peer_seconds" in c
    ]
    calls = {case["id"]: call_for(case, path.parent) for case in cases}
    ours = {name: cpu_seconds(partial(_analyse, *call)) for name, call in calls.items()}
    theirs = {case["id"]: case["peer_seconds"]["fit_cpu"] for case in cases}
    middle = sorted(ours, key=lambda name: theirs[name] / ours[name])[len(ours) // 2]
    seals, options = calls["seals_io_covariates"]
    return [
        Measurement(
            f"Distance sampling: the median speed-up of {len(ours)} analyses",
            "CPU s",
            ours[middle],
            theirs[middle],
            "mrds (recorded)",
            target=20,
        ),
        Measurement(
            "Distance sampling: amakihi, hazard-rate with covariates",
            "CPU s",
            ours["amakihi_hr_obs_mas"],
            1.0,
            "budget",
        ),
        Measurement(
            "Distance sampling: ten times the seal survey, as a multiple of its time",
            "times",
            cpu_seconds(partial(_analyse, _tenfold(seals), options)) / ours["seals_io_covariates"],
            10.0,
            "budget",
        ),
    ]
