"""The outside distance-sampling cases, as calls of the public interface."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

KEYS = {"hn": "half-normal", "hr": "hazard-rate", "unif": "uniform"}
METHODS = {"io": "io", "trial": "trial", "rem": "removal", "ds": "single"}
UNITS = {
    "golftees": ("m", "m", "m2"),
    "vireo": ("m", None, "ha"),
    "ducknest": ("m", "km", "km2"),
    "minke": ("nmi", "nmi", "nmi2"),
    "amakihi": ("m", None, "ha"),
    "wren_snapshot": ("m", None, "ha"),
    "wren_lines": ("m", "km", "ha"),
    "savannah": ("m", None, "ha"),
    "brewers": ("m", "m", "km2"),
    "crabeater": ("m", "km", "km2"),
}


def _with_factors(formula: str, model: dict[str, Any]) -> str:
    for name, levels in model.get("factor_levels", {}).items():
        if str(levels[0]).isdigit():
            formula = formula.replace(name, f"factor({name})")
    return formula


def _prepared(case: dict[str, Any], table: pd.DataFrame) -> pd.DataFrame:
    """The steps under a case's `prepare` that are more than naming columns."""
    if case["id"] == "tees_removal":
        return table.assign(detected=table["detected"].where(table["observer"] == 1, 1))
    if case["id"] == "tees_ds_observer1":
        return table[(table["observer"] == 1) & (table["detected"] == 1)]
    if case["id"].startswith("stakes"):
        return table[table["Obs1"] + table["Obs2"] > 0]
    if case["id"].startswith("pronghorn"):
        band, edges = table["Band"].map("ABCD".index), np.array(case["bins"])
        return pd.DataFrame({"distbegin": edges[band], "distend": edges[band + 1]})
    return table


def call_for(case: dict[str, Any], folder: Path) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The data and the options of `mrds.fit` for a case that mrds or Distance computed."""
    data, *others = (pd.read_csv(folder / name) for name in case["data"])
    method, _, full = case["method"].partition(".")
    model = case["model"]
    options = {
        "method": METHODS[method],
        "transect": case["transect"],
        "truncation": (case["truncation"]["left"], case["truncation"]["right"]),
        "bins": case.get("bins"),
        "independence": "full" if full else "point",
        "key": KEYS[model.get("key", "hn")],
        "cosine": model.get("cosine_orders"),
    }
    options |= {
        n: _with_factors(model[n], model) for n in ("scale", "mark_recapture") if n in model
    }
    if len(others) == 3:
        options |= dict(zip(["observations", "sites", "regions"], others, strict=True))
    elif others:
        options |= {"sites": others[0], "area": 4105}
    if case["id"].startswith("vireo"):
        options["area"] = 453 * np.pi
    if "unit_factor" in case:
        units = next(names for start, names in UNITS.items() if case["data"][0].startswith(start))
        options |= dict(zip(["distance_unit", "effort_unit", "area_unit"], units, strict=True))
    return _prepared(case, data), options
