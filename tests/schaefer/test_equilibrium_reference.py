"""The equilibrium fits against R, and the algebra against the paper."""

import numpy as np
import pytest
from pytest import approx

from popinfer import datasets, schaefer
from popinfer.core.residuals import residual_statistics
from support import reference_case, reference_cases, reference_path

NAMES = {"K": "cpue_unfished", "r": "effort_scale"}
OPTIONS = {
    "least_squares": {"method": "ols"},
    "ar1_two_step": {"method": "two_step"},
    "ar1_cls_zero_start": {"method": "cls"},
    "ar1_cls_drop_first": {"method": "cls", "first_year": "drop"},
    "ar1_exact_ml": {"method": "ml"},
}


def fit_case(case):
    curve = case["model"].removeprefix("equilibrium_")
    path = reference_path("surplus", case["data"])
    return schaefer.fit_equilibrium(path, curve=curve, **OPTIONS[case["estimator"]])


def assert_parameters(case, summary, correlation):
    expected, tolerance = case["expected"], case["tolerance"]
    for symbol, value in expected["estimates"].items():
        close = approx(value, rel=tolerance["estimates_MSY_E_MSY_rel"])
        close = approx(value, abs=tolerance["phi_abs"]) if symbol == "phi" else close
        assert summary.loc[NAMES.get(symbol, symbol), "estimate"] == close
    for symbol, value in expected["se"].items():
        assert summary.loc[NAMES.get(symbol, symbol), "se"] == approx(
            value, rel=tolerance["se_rel"]
        )
    for pair, value in expected["correlation"].items():
        first, second = (NAMES.get(symbol, symbol) for symbol in pair.split("_"))
        assert correlation.loc[first, second] == approx(value, abs=tolerance["correlation_abs"])


@pytest.mark.parametrize(
    "case",
    reference_cases(
        "surplus", lambda c: c.get("estimator") in OPTIONS and "parameterisation" not in c
    ),
)
def test_fit(case):
    fit, expected, tolerance = fit_case(case), case["expected"], case["tolerance"]
    summary = fit.summary()
    assert_parameters(case, summary, fit.correlation)
    for name in ("MSY", "E_MSY"):
        row = summary.loc[name]
        assert row["estimate"] == approx(expected[name], rel=tolerance["estimates_MSY_E_MSY_rel"])
        assert row["se"] == approx(expected[f"{name}_se"], rel=tolerance["se_rel"])
        assert row["lower"] < row["estimate"] < row["upper"]
    status = fit.diagnostics()["status"]
    assert (status["E_MSY / largest effort"] == "pass") == expected["E_MSY_within_observed_effort"]
    assert status["convergence"] == status["identifiability"] == "pass"

    found, residuals, wanted = (
        fit.residual_statistics,
        fit.data["residual"].dropna(),
        expected["diagnostics"],
    )
    assert (found.n, found.runs) == (wanted["n_residuals"], wanted["runs"])
    assert (residuals >= 0).sum() == wanted["n_nonnegative"]
    measured = {
        "sse": (residuals**2).sum(),
        "rmse": found.rmse,
        "mae": found.mae,
        "durbin_watson": found.durbin_watson,
        "runs_abs_z": found.runs_z,
        "runs_abs_z_median_cut": residual_statistics(residuals - residuals.median()).runs_z,
        "shapiro_p": found.shapiro_p,
    }
    assert measured == approx(
        {key: wanted[key] for key in measured}, rel=tolerance["diagnostics_rel"]
    )
    if "log_likelihood" in expected:
        assert fit.loglik == approx(expected["log_likelihood"], abs=tolerance["log_likelihood_abs"])
        assert summary.loc["sigma", "estimate"] == approx(expected["innovation_sd_ml"], rel=1e-4)


@pytest.mark.parametrize("case", reference_cases("surplus", lambda c: "parameterisation" in c))
def test_expected_values(case):
    fit, expected = fit_case(case), case["expected"]
    renamed = fit.expected_values("observed")
    assert renamed.efforts.tolist() == [expected["E1"], expected["E2"]]
    assert_parameters(case, renamed.summary(), renamed.correlation_after)
    assert renamed.correlation_before.iloc[0, 1] == approx(expected["correlation_K_r"], abs=1e-3)
    assert renamed.lagged_residuals == approx(
        [expected.get("eps1", 0), expected.get("eps2", 0)], rel=1e-4
    )
    back = schaefer.YieldCurve.from_expected_values(
        renamed.catches, renamed.efforts, phi=renamed.phi, lagged_residuals=renamed.lagged_residuals
    )
    assert (back.cpue_unfished, back.effort_scale) == approx(
        (expected["K"], expected["r"]), rel=1e-4
    )

    pair = list(expected["uncorrelated_pair"].values())
    assert fit.expected_values(pair).correlation_after.loc["C1", "C2"] == approx(0, abs=1e-3)
    automatic = pair if pair[1] <= fit.data["effort"].max() else renamed.efforts
    assert fit.expected_values().efforts == approx(automatic, rel=1e-4)


@pytest.mark.parametrize("curve", ["schaefer", "fox"])
def test_cpue_regression(curve):
    case = reference_case("surplus", "java_trawl_both_cpue_regression")
    path = reference_path("surplus", case["data"])
    fitted = schaefer.fit_equilibrium(path, curve=curve, method="cpue_regression").yield_curve
    height, fox = fitted.cpue_unfished, curve == "fox"
    found = {
        "intercept": np.log(height) if fox else height,
        "slope": -(1 if fox else height) / fitted.effort_scale,
        "MSY": fitted.msy,
        "E_MSY": fitted.e_msy,
    }
    assert found == approx(case["expected"][curve], rel=case["tolerance"]["rel"])


def test_paper_tables():
    case = reference_case("surplus", "paper_tables")
    given, expected, rel = case["given"], case["expected"], case["tolerance"]["rel"]
    for model in ("plain", "ar1"):
        curve = schaefer.YieldCurve(given[model]["K"], given[model]["r"])
        assert {"MSY": curve.msy, "E_MSY": curve.e_msy} == approx(expected[model], rel=rel)

    efforts = given["E1"], given["E2"]
    carried = {"phi": given["ar1"]["phi"], "lagged_residuals": (given["eps1"], given["eps2"])}
    back = schaefer.YieldCurve.from_expected_values((given["C1"], given["C2"]), efforts, **carried)
    assert {"K": back.cpue_unfished, "r": back.effort_scale} == approx(
        expected["equations_10_11"], rel=rel
    )

    se, (kr, kp, rp) = list(given["ar1"]["se"].values()), given["ar1"]["correlation"].values()
    covariance = np.array([[1, kr, kp], [kr, 1, rp], [kp, rp, 1]]) * np.outer(se, se)
    renamed = schaefer.to_expected_values(curve, covariance, efforts, **carried)
    table = expected["delta_method_from_table_2"]
    assert renamed.summary()["se"].iloc[:2].tolist() == approx(
        [table["se_C1"], table["se_C2"]], rel=rel
    )
    for pair in ("C1_C2", "C1_phi", "C2_phi"):
        found = renamed.correlation_after.loc[tuple(pair.split("_"))]
        assert found == approx(table[pair], abs=case["tolerance"]["correlation_abs"])


def test_paper_runs_test():
    case = reference_case("surplus", "paper_runs_test")
    for row in case["expected"]:
        above = np.array_split(np.ones(row["n_above"]), row["runs"] // 2)
        below = np.array_split(-np.ones(row["n_below"]), row["runs"] // 2)
        signs = np.concatenate([run for pair in zip(above, below, strict=True) for run in pair])
        found = residual_statistics(signs)
        assert (found.runs, found.runs_z) == (row["runs"], approx(row["abs_z"], abs=1e-6))


@pytest.mark.parametrize("method", ["two_step", "cls"])
def test_the_papers_identities_hold_for_two_steps_alone(method):
    data = datasets.load("yellowfin")
    table, n = schaefer.equilibrium_table(data, method=method), len(data)
    plain, ar1 = table["plain"], table["AR(1)"]
    rho = schaefer.fit_equilibrium(data, method=method).correlation.loc["cpue_unfished", "phi"]
    ratio = (plain.estimate["RMSE"] / ar1.estimate["RMSE"]) ** 2
    t, se = ar1.estimate["phi"] / ar1.se["phi"], ar1.se["cpue_unfished"]
    identities = [
        (t, np.sqrt((n - 3) * (ratio - 1))),
        ((ar1.estimate - plain.estimate)["cpue_unfished"], rho * se * t),
        (plain.se["cpue_unfished"], se * np.sqrt((1 - rho**2) * ratio * (n - 3) / (n - 2))),
    ]
    assert [left == approx(right, rel=1e-5) for left, right in identities] == [
        method == "two_step"
    ] * 3


@pytest.mark.parametrize(
    ("curve", "msy", "e_msy"),
    [
        ("schaefer", (168920.6, 204338.7), (26103.2, 36837.2)),
        ("fox", (166307.6, 231665.8), (30088.7, 56265.8)),
    ],
)
def test_profile_intervals_match_confint(curve, msy, e_msy):
    """From R 4.2.2, confint(nls(...)) with MSY and E_MSY as parameters, which interpolates."""
    fit = schaefer.fit_equilibrium(datasets.load("yellowfin"), curve=curve, method="ols")
    limits = fit.summary().loc[["MSY", "E_MSY"], ["lower", "upper"]]
    np.testing.assert_allclose(limits, [msy, e_msy], rtol=3e-4)
