"""The papers' and the peers' headline figures beside ours. tests/ checks many more."""

import json
from collections.abc import Iterator
from math import exp
from typing import Any

import pandas as pd

from benchmarks.timing import reference_file
from popinfer import cohort, datasets, foi, mrds, scaup, schaefer

Row = tuple[str, str, float, float]  # the quantity, whose figure, theirs, and ours


def expected(folder: str) -> dict[str, Any]:
    whole = json.loads(reference_file(folder, "expected.json").read_text(encoding="utf-8"))
    return {case["id"]: case for case in whole["cases"]} if "cases" in whole else whole


def estimates(fit: Any) -> pd.Series:
    return fit.summary()["estimate"]


def fisheries() -> Iterator[Row]:
    cases = expected("surplus")
    curve = schaefer.YieldCurve.from_expected_values(
        (530.661, 735.204), (594, 813), phi=0.63, lagged_residuals=(-62.59, 161.41)
    )
    yield "Gobindsagar MSY, from the printed C1 and C2", "Singh", 637, curve.msy
    yield "Gobindsagar r, likewise", "Singh", 1758.33, curve.effort_scale
    for method, case, peer in (
        ("ols", "least_squares", "R nls"),
        ("two_step", "ar1_two_step", "R nls"),
        ("ml", "ar1_exact_ml", "R, exact ML"),
    ):
        ours = schaefer.fit_equilibrium(datasets.load("yellowfin"), method=method).yield_curve.msy
        yield (
            f"Yellowfin MSY, {method}",
            peer,
            cases[f"schaefer1957_yellowfin_schaefer_{case}"]["expected"]["MSY"],
            ours,
        )
    java = cases["java_trawl_schaefer_ar1_exact_ml"]["cross_check"]
    loglik = schaefer.fit_equilibrium(datasets.load("java_trawl")).loglik
    yield "Java trawl log-likelihood", "R arima", java["stats_arima"]["log_likelihood"], loglik
    yield (
        "The same; gnls stops on the lower peak",
        "nlme",
        java["nlme_gnls"]["log_likelihood"],
        loglik,
    )
    textbook = schaefer.fit_equilibrium(datasets.load("java_trawl"), method="cpue_regression")
    theirs = cases["java_trawl_both_cpue_regression"]["expected"]["schaefer"]["MSY"]
    yield "Java trawl MSY, CPUE regression", "TropFishR", theirs, textbook.yield_curve.msy


def production() -> Iterator[Row]:
    cases, albacore = expected("surplus"), datasets.load("albacore")
    dynamic, ours = (
        cases["polacheck1993_albacore_dynamic_schaefer"],
        estimates(schaefer.fit_dynamic(albacore)),
    )
    yield "Albacore MSY, dynamic", "R and MQMF", dynamic["expected"]["MSY"], ours["MSY"]
    yield (
        "The same; the printed fit is not the optimum",
        "Polacheck et al.",
        dynamic["published"]["MSY"],
        ours["MSY"],
    )
    spict = cases["albacore_spict_default"]["expected"]["MSY_deterministic"]["estimate"]
    yield "The same, from another model", "SPiCT", spict, ours["MSY"]
    priors = {
        "K": (exp(5.042905), 3.7603664**-0.5),
        "r": (exp(-1.38), 3.845**-0.5),
        "process_sd": (3.785518, 0.010223),
        "sigma": (1.708603, 0.008613854),
    }
    ours = estimates(schaefer.fit_state_space(albacore, priors=priors, progress=False))
    for name in ("MSY", "K"):
        theirs = cases["albacore_bayesian_meyer_millar"]["expected"][name]["median"]
        yield f"Albacore {name}, Meyer and Millar's model", "JAGS", theirs, ours[name]


def infection() -> Iterator[Row]:
    cases = expected("foi")

    def fit(case: str, model: str) -> Any:
        return foi.fit(reference_file("foi", cases[case]["file"]), model=model)

    for name, case in (("Rubella", "constant_rubella"), ("Parvovirus B19", "constant_b19")):
        yield (
            f"{name}, constant force",
            "Hens et al.",
            cases[case]["published"]["lambda"],
            estimates(fit(case, "constant"))["lambda"],
        )
    theirs = cases["constant_hav_bulgaria"]["estimates"]["lambda"]
    yield (
        "Hepatitis A, constant force",
        "R and serosv",
        theirs,
        estimates(fit("constant_hav_bulgaria", "constant"))["lambda"],
    )
    for model, peer in (("farrington", "R"), ("spline", "mgcv")):
        ours = fit(f"{model}_rubella", model).predict([10])["estimate"].item()
        yield (
            f"Rubella force at age 10, {model}",
            peer,
            cases[f"{model}_rubella"]["curve"]["foi"][2],
            ours,
        )


def distance() -> Iterator[Row]:
    cases = expected("distance")
    tees = mrds.fit(reference_file("distance", "golftees_detections.csv"), truncation=4)
    yield "Golf tees, AIC", "mrds", cases["tees_io_hn"]["aic"], tees.aic
    for part in ("estimate", "se"):
        yield (
            f"Golf tees, groups: {part}",
            "mrds",
            cases["tees_io_hn"]["n_covered"][part],
            tees.summary()[part]["N_covered"],
        )
    units: dict[str, Any] = {"distance_unit": "m", "effort_unit": "km", "area_unit": "km2"}
    nests = mrds.fit(
        reference_file("distance", "ducknest.csv"), method="single", truncation=2.4, **units
    )
    theirs = cases["ducknest_hn"]["individuals"]["density"]["Total"]
    for part, key in (("estimate", "estimate"), ("upper", "upper95")):
        yield f"Duck nests per km²: {part}", "Distance", theirs[key], nests.summary()[part]["D"]


def harvest() -> Iterator[Row]:
    peer = expected("harvest")["assessment"]["simulated_fit"]["posterior"]
    means = scaup.assess(reference_file("harvest", "scaup_simulated.csv"), progress=False).table()[
        "mean"
    ]
    for name in ("r", "K", "q"):
        yield f"Simulated scaup, mean {name}", "JAGS", peer[name]["mean"], means[name]
    survey = pd.read_csv(reference_file("harvest", "scaup_population.csv")).query(
        "1974 <= year <= 2005"
    )
    means = scaup.assess(survey, priors={"harvest_rate": (0.03, 0.08)}, progress=False).table()[
        "mean"
    ]
    for name, printed in (("r", 0.110), ("K", 8.236), ("MSY", 0.212)):
        yield (
            f"Scaup mean {name}; ours is from the real population alone",
            "Boomer and Johnson",
            printed,
            means[name],
        )


def catch_at_age() -> Iterator[Row]:
    sam = expected("cohort")["nscod"]
    stock = cohort.read_lowestoft(reference_file("cohort", "nscod"))
    ours = (
        cohort.assess(stock, fbar_ages=(2, 4), progress=False)
        .predict()
        .set_index(["quantity", "year"])
    )
    for name in ("SSB", "Fbar"):
        series = sam[name.lower()]
        theirs = series["estimate"][series["years"].index(2014)]
        yield (
            f"North Sea cod, {name} in 2014; another model",
            "SAM",
            theirs,
            ours["estimate"][name, 2014],
        )


def agreement() -> pd.DataFrame:
    chapters = {
        "Fisheries yield": fisheries,
        "Dynamic yield": production,
        "Force of infection": infection,
        "Distance sampling": distance,
        "Harvest policy": harvest,
        "Catch at age": catch_at_age,
    }
    rows = [(chapter, *row) for chapter, figures in chapters.items() for row in figures()]
    return pd.DataFrame(rows, columns=["chapter", "quantity", "source", "theirs", "ours"])
