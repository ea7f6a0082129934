"""Every outside reference case, through the public interface and at its stated tolerance."""

import re

import numpy as np
import pandas as pd
import pytest

from popinfer import datasets, foi
from support import reference_cases, reference_path, status

OPTIONS = {
    "constant_maternal": {"model": "constant", "onset": 0.5},
    "constant_imperfect": {"model": "constant", "sensitivity": 0.95, "specificity": 0.98},
    "constant": {"model": "constant"},
    "muench_k": {"model": "muench", "fixed": {"l": 1}},
    "linear": {"model": "linear"},
    "cubic": {"model": "polynomial", "degree": 2},
    "griffiths": {"model": "griffiths", "onset": 0.5},
    "farrington2": {"model": "farrington", "fixed": {"gamma": 0}},
    "farrington": {"model": "farrington"},
    "piecewise": {"model": "piecewise"},
    "weibull": {"model": "weibull"},
    "frac": {"model": "fractional"},
    "isotonic": {"model": "isotonic"},
    "spline": {"model": "spline"},
    "reversible": {"model": "reversible"},
    "time_piecewise": {"model": "constant", "time": [1972, 1992], "columns": {"age": "age_min"}},
    "age_time": {"model": "constant", "time": "exponential"},
}


def read(name):
    return pd.read_csv(reference_path("foi", name))


def rows_of(case):
    table = read(case["file"])
    for condition in filter(None, case.get("filter", "").split(" & ")):
        table = table.query(condition.replace(" present", ".notna()"))
    assert len(table) == case["rows"]
    return table


def fit_case(case):
    table, name = rows_of(case), case["id"]
    if name.startswith("mixture"):
        model = "constant" if "catalytic" in name else None
        return foi.fit_titres(table, model=model, offset=1, columns={"titre": "vzv_titre"})
    if name.startswith("frailty"):
        options = OPTIONS[name.split("_")[1]] | {"ages": "completed", "bands": "midpoint"}
        independent = foi.fit_pairs(table, frailty=False, **options)
        assert independent.loglik == pytest.approx(case["loglik_kernel_independent"], abs=0.005)
        return foi.fit_pairs(table, **options)
    if name.startswith("r0"):
        life = {"life_expectancy": 80, "population": 9943749}
        return foi.fit_transmission(
            table,
            contacts=read(case["contact_file"]).iloc[:85, :86],
            infectious_days=case["infectious_days"],
            onset=0.5,
            columns={"status": case.get("outcome", "status")},
            **(
                {"population": read(case["population_file"])} if "population_file" in case else life
            ),
        )
    options = dict(next(options for start, options in OPTIONS.items() if name.startswith(start)))
    if "search" in case:
        options["monotone"] = case["search"]["monotone_at_observed_ages"]
    else:
        options |= {key: case[key] for key in ("breaks", "powers") if key in case}
    return foi.fit(table, **options)


def estimates_of(fit, case):
    """Our summary, under the case's names."""
    table, names = fit.summary(ages=[]), list(case["estimates"])
    if case["id"] == "age_time_tb":
        table.loc["lambda1960"] = fit.predict(10, year=1960).iloc[0][table.columns]
    if "piecewise" in case["id"]:
        table.index = names[::-1] if case["id"].startswith("time") else names
    return table.loc[names]


@pytest.mark.parametrize("case", reference_cases("foi"))
def test_reference_case(case):
    fit, tolerance = fit_case(case), case["tolerance"]
    slack = tolerance.get("loglik_abs") or tolerance["deviance_abs"] / 2
    assert fit.loglik == pytest.approx(case.get("loglik_kernel", case.get("loglik")), abs=slack)
    if "deviance" in case:
        assert fit.deviance == pytest.approx(case["deviance"], abs=2 * slack)
    if "powers" in case:
        assert list(fit.powers) == case["powers"]
    if "n_parameters" in case:
        searched = 2 * ("search" in case)  # we count the powers, and the reference does not
        assert fit.n_parameters - searched == pytest.approx(
            case["n_parameters"], abs=tolerance.get("edf_abs", 0)
        )

    table = estimates_of(fit, case) if "estimates" in case else None
    for name, value in case.get("estimates", {}).items():
        errors = [case[kind][name] for kind in ("se_observed", "se_expected") if kind in case]
        if errors[0] is None:
            assert table.loc[name, "estimate"] == pytest.approx(value, abs=1e-5)
            assert status(fit, "estimates on a bound") == "warn"
            continue
        reach = max(tolerance["estimates_rel"] * abs(value), 0.02 * errors[0])
        assert table.loc[name, "estimate"] == pytest.approx(value, abs=reach), name
        assert min(abs(table.loc[name, "se"] / se - 1) for se in errors) < tolerance["se_rel"], name
    for key, name in (("profile_ci95", "lambda"), ("R0_profile_ci95", "R0")):
        if key in case:
            np.testing.assert_allclose(
                table.loc[name, ["lower", "upper"]], case[key], rtol=tolerance["estimates_rel"]
            )
    if "published" in case:
        assert round(table.loc["lambda", "estimate"], 3) == case["published"]["lambda"]

    curve = case.get("curve") or case.get("steps", {})
    for quantity in {"prevalence", "foi"} & set(curve):
        found = fit.predict(curve.get("age", curve.get("first_age")), quantity=quantity)
        reach = tolerance.get("curve_abs") or tolerance[f"{quantity}_abs"]
        np.testing.assert_array_less(abs(found["estimate"] - curve[quantity]), reach)
        assert (found["lower"] <= found["estimate"] + 1e-9).all()
        assert (found["estimate"] <= found["upper"] + 1e-9).all()
    if "first_age_with_negative_foi" in case:
        flag = fit.diagnostics().loc["negative force of infection"]
        assert flag["status"] == "warn"
        assert flag["value"] == pytest.approx(case["first_age_with_negative_foi"], abs=0.1)
    for low, high in case.get("foi_negative_intervals", []):
        assert fit.predict((low + high) / 2)["estimate"].item() < 0


def test_the_papers_figure_from_the_shipped_table():
    for bands in ("average", "midpoint"):
        fit = foi.fit(datasets.load("rubella_uk"), model="constant", bands=bands)
        assert round(fit.summary().loc["lambda", "estimate"], 3) == 0.104


def test_the_guide_finds_the_dip_in_b19():
    advice = foi.advise(read("b19_belgium_2001.csv"))
    assert status(advice, "dip") == "warn"
    ages = [
        float(age)
        for span in re.findall(r"ages ([\d.]+) to ([\d.]+)", advice.findings[0])
        for age in span
    ]
    assert 14 < ages[0] < 25 < ages[-1] < 36
    assert "negative" in advice.ranking.loc["spline", "doubts"]
    assert advice.suggested not in ("constant", "linear", "spline")


def test_b19_in_completed_years_survives_its_seropositive_of_age_zero():
    table = read("b19_belgium_2001.csv").assign(age=lambda rows: rows["age"] // 1)
    fit = foi.fit(table, model="constant")
    assert round(fit.summary().loc["lambda", "estimate"], 4) == 0.0537
    assert status(fit, "seropositive before exposure") == "warn"
