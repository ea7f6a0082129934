"""The cases computed with mrds, Distance and unmarked, at their stated tolerances."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from benchmarks.mrds_cases import call_for
from popinfer import PopinferWarning, mrds
from popinfer.core.likelihood import Parameter, jacobian
from popinfer.mrds.detection import distance_loglik
from popinfer.mrds.recaptures import history_loglik, powers
from support import reference_case, reference_cases, reference_json, reference_path, status

PARTS = {"mark_recapture": "mark_recapture", "scale": "log_scale", "density": "log_density"}
TESTS = {
    "distances": "distances",
    "capture_histories": "capture histories",
    "pooled": "pooled",
    "cramer_von_mises": "Cramér-von Mises",
}


def cases(keep):
    return pytest.mark.parametrize("case", reference_cases("distance", keep))


def from_mrds(case):
    return "truncation" in case


def by_mrds_rules(case):
    """The removal coefficients that mrds reports are not at a maximum."""
    return from_mrds(case) and not case["method"].startswith("rem")


def tolerance(case):
    return reference_json("distance")["tolerances"][case["tolerance"]]


def fitted(case, **changes):
    data, options = call_for(case, reference_path("distance", ""))
    return mrds.fit(data, **options | changes)


def by_r_name(summary):
    """The summary, with coefficients named as in R: C(sex)[T.1] is sex1."""

    def plain(name):
        name = re.sub(r"(?:C|scale)\(`?([\w.]+)`?\)(?=[\[\]:*)\s])", r"\1", name)
        name = name.replace("log_scale[", "log_scale [").replace(" ** ", "^").replace("**", "^")
        return re.sub(r"\[T\.(\w+)\]", r"\1", name).replace(" [", "[")

    return summary.rename(index=plain)


def coefficients(groups):
    for part, rows in groups.items():
        for name, value in rows.items():
            if part == "shape":
                yield "log_shape", value
            elif part == "cosine":
                yield f"cosine[{name.split()[-1]}]", value
            else:
                yield f"{PARTS[part]}[{name.replace('(Intercept)', 'Intercept')}]", value


def assert_row(row, expected, allowed):
    assert row["estimate"] == pytest.approx(expected["estimate"], rel=allowed["estimate_rel"])
    for ours, theirs in {"se": "se", "cv": "cv", "lower": "lower95", "upper": "upper95"}.items():
        if theirs in expected:
            assert row[ours] == pytest.approx(expected[theirs], rel=allowed["se_and_interval_rel"])


def seal_slope_error(case):
    """The observed information, as the file also records it. mrds's own figure is 2.3% higher."""
    same = reference_case("distance", case["id"].replace("iofi", "io_hn"))
    return same["se_observed_information"]["mark_recapture"]["distance"]


def with_coarse_hessian(fit):
    """A full-independence fit with the covariance of mrds, which differences in steps of 0.001.

    That is a third of the seals' slope per metre, and adds 2.3% to errors that depend on it.
    """
    model, steps = fit._model, [Parameter("", 0)] * len(fit._values)
    exponents = powers(model.survey.seen, model.form.method)

    def score(values):
        return jacobian(
            lambda v: history_loglik(model.history_matrix @ v, exponents), values, steps, 1e-3
        )

    return replace(fit, _covariance=np.linalg.inv(-jacobian(score, fit._values, steps, 1e-3)))


def loglik_at(fit, case):
    """The log-likelihoods of the histories and of the distances, at the coefficients of mrds."""
    model = fit._model
    values = np.array([row["estimate"] for _, row in coefficients(case["coefficients"])])
    logits, exponents = (
        model.history_matrix @ values[: model.split],
        powers(model.survey.seen, model.form.method),
    )
    return history_loglik(logits, exponents), distance_loglik(model)(values), values


def assert_coefficients(fit, case):
    allowed, summary = tolerance(case), by_r_name(fit.summary())
    for name, expected in coefficients(case["coefficients"]):
        if case["id"].startswith("seals") and name == "mark_recapture[distance]":
            expected = expected | {"se": seal_slope_error(case)}
        if expected["se"] < 1000:  # one dolphin coefficient is infinite
            gap = allowed["coefficient_in_se"] * expected["se"]
            assert summary.loc[name, "estimate"] == pytest.approx(expected["estimate"], abs=gap)
            rel = allowed["se_and_interval_rel"]
            assert summary.loc[name, "se"] == pytest.approx(expected["se"], rel=rel)


@cases(by_mrds_rules)
def test_detection(case):
    fit, allowed = fitted(case), tolerance(case)
    slack = 0.06 if case["id"] == "wren_lines_unif_cos" else allowed["loglik_abs"]  # see its note
    if case["id"] != "seals_iofi":  # which has its own test
        assert fit.loglik == pytest.approx(case["loglik"], abs=slack)
        assert fit.aic == pytest.approx(case["aic"], abs=2 * slack)
    assert fit.n_parameters == case["n_parameters"]
    assert fit.counts().query("seen_by == 'all'")["observed"].sum() == case["n"]
    assert_coefficients(fit, case)
    summary = (with_coarse_hessian(fit) if case["id"] == "seals_iofi" else fit).summary()
    assert_row(summary.loc["N_covered"], case["n_covered"], allowed)
    assert_row(summary.loc["average_p"], case["average_p"], allowed)
    names = {"either": "p0", "observer1": "p0[1]", "observer2": "p0[2]"}
    for who, expected in case.get("p0", {}).items():
        row = summary.loc[names[who] if case["method"].startswith("io") else "p0"]
        # Under full independence mrds's error of p(0) is not the delta method's: see below.
        full = case["method"].endswith(".fi")
        assert_row(row, {"estimate": expected["estimate"]} if full else expected, allowed)


@cases(lambda case: case["id"] in ("tees_iofi", "tees_trialfi", "stakes77_iofi"))
def test_error_of_p0_follows_from_the_intercept_under_full_independence(case):
    intercept = case["coefficients"]["mark_recapture"]["(Intercept)"]
    p = expit(intercept["estimate"])
    row = fitted(case).summary().loc["p0[1]" if case["method"] == "io.fi" else "p0"]
    assert row["se"] == pytest.approx(p * (1 - p) * intercept["se"], rel=1e-3)


@cases(lambda case: by_mrds_rules(case) and "individuals" in case)
def test_abundance(case):
    fit, allowed = fitted(case), tolerance(case)
    table, strata = fit.abundance(), fit.strata()
    for unit, suffix in {"individuals": "", "groups": "_groups"}.items():
        for quantity, letter in {"abundance": "N", "density": "D"}.items():
            for stratum, expected in case.get(unit, {}).get(quantity, {}).items():
                row = table.loc[letter + suffix + ("" if stratum == "Total" else f"[{stratum}]")]
                assert_row(row, expected, allowed)
                assert row["df"] == pytest.approx(
                    expected["df"], rel=allowed["se_and_interval_rel"]
                )
    for stratum, expected in case["individuals"]["survey"].items():
        row = strata.sum() if stratum == "Total" or len(strata) == 1 else strata.loc[stratum]
        ours = row[["covered_area", "effort", "transects", "individuals"]]
        theirs = [expected[name] for name in ("covered_area", "effort", "transects", "n")]
        np.testing.assert_allclose(ours, theirs, rtol=1e-6)
    for stratum, size in case.get("expected_group_size", {}).items():
        whole = stratum == "Total" or len(strata) == 1
        ours = table.loc["group_size", "estimate"] if whole else strata.loc[stratum, "group_size"]
        assert ours == pytest.approx(size, rel=allowed["estimate_rel"])


@cases(lambda case: "goodness_of_fit" in case)
def test_goodness_of_fit(case):
    fit, expected, rel = fitted(case), case["goodness_of_fit"], tolerance(case)["fit_statistic_rel"]
    tests = fit.goodness_of_fit(expected["chi_square_bins"])
    counts = fit.counts(expected["chi_square_bins"]).query("seen_by == 'all'")
    assert counts["observed"].tolist() == expected["distances"]["observed"]
    np.testing.assert_allclose(counts["expected"], expected["distances"]["expected"], rtol=rel)
    for theirs in TESTS.keys() & expected.keys():
        row, test = tests.loc[TESTS[theirs]], expected[theirs]
        assert row["statistic"] == pytest.approx(test.get("chisq", test.get("W")), rel=rel)
        np.testing.assert_equal(row["df"], test.get("df", np.nan))
        assert row["p"] == pytest.approx(test.get("p", np.nan), rel=rel, abs=1e-3, nan_ok=True)


@cases(lambda case: "se_observed_information" in case)
def test_hessian_errors(case):
    summary = by_r_name(fitted(case, standard_errors="hessian").summary())
    for name, se in coefficients(case["se_observed_information"]):
        assert summary.loc[name, "se"] == pytest.approx(
            se, rel=tolerance(case)["se_and_interval_rel"]
        )


@cases(lambda case: "true_maximum" in case)
def test_true_maximum(case):
    fit = fitted(case, estimator="joint" if case["method"].endswith(".fi") else None)
    expected, allowed, summary = case["true_maximum"], tolerance(case), by_r_name(fit.summary())
    assert fit.loglik == pytest.approx(expected["loglik"], abs=allowed["loglik_abs"])
    assert_row(summary.loc["N_covered"], {"estimate": expected["n_covered"]}, allowed)
    errors = dict(coefficients(expected["se_observed_information"]))
    for name, value in coefficients(expected["coefficients"]):
        gap = allowed["coefficient_in_se"] * errors[name]
        assert summary.loc[name, "estimate"] == pytest.approx(value, abs=gap)
        if name.startswith("mark_recapture"):
            rel = allowed["se_and_interval_rel"]
            assert summary.loc[name, "se"] == pytest.approx(errors[name], rel=rel)


@cases(lambda case: case["method"].startswith("rem"))
def test_removal_likelihood_at_the_coefficients_of_mrds(case):
    fit, allowed = fitted(case), tolerance(case)
    histories, distances, values = loglik_at(fit, case)
    assert histories + distances == pytest.approx(case["loglik"], abs=allowed["loglik_abs"])
    total = (1 / fit._model.objects.probability(values)).sum()
    assert total == pytest.approx(case["n_covered"]["estimate"], rel=allowed["estimate_rel"])


@cases(lambda case: case["method"] == "site_counts")
def test_site_counts(case):
    data, *sites = (reference_path("distance", name) for name in case["data"])
    options = {
        "method": "single",
        "transect": case["transect"],
        "distance_unit": "m",
        "area_unit": "ha",
    }
    if sites:
        options |= {"sites": sites[0], "bins": case["bins"], "effort_unit": "m"}
    else:
        data = pd.read_csv(data)
        for name in ("chaparral", "elevation"):
            data[name] = (data[name] - data[name].mean()) / data[name].std()
    model = case["model"]
    fit = mrds.fit(data, density=model["log_density_per_ha"], scale=model["scale"], **options)
    assert fit.loglik == pytest.approx(case["loglik"], abs=tolerance(case)["loglik_abs"])
    assert fit.aic == pytest.approx(case["aic"], abs=2 * tolerance(case)["loglik_abs"])
    assert_coefficients(fit, case)
    assert status(fit, "dispersion of site counts") == "warn"


def test_the_seal_errors_of_mrds_come_from_its_step_size():
    case = reference_case("distance", "seals_iofi")
    theirs = [row["se"] for _, row in coefficients(case["coefficients"])]
    ours = with_coarse_hessian(fitted(case)).summary()["se"].iloc[:2]
    np.testing.assert_allclose(ours, theirs, rtol=1e-4)


def test_the_two_step_seal_likelihood_differs_only_by_where_mrds_stopped():
    """The two-step total is not at a peak, so the fifth digit of a slope moves it by 0.011."""
    case = reference_case("distance", "seals_iofi")
    fit = fitted(case)
    histories, distances, _ = loglik_at(fit, case)
    assert histories + distances == pytest.approx(case["loglik"], abs=tolerance(case)["loglik_abs"])
    assert fit.loglik - distance_loglik(fit._model)(fit._values) > histories


def test_golf_tees_from_their_four_files():
    names = {"sites": "samples", "regions": "region", "observations": "obs"}
    files = {
        role: reference_path("distance", f"golftees_{name}.csv") for role, name in names.items()
    }
    fit = mrds.fit(reference_path("distance", "golftees_detections.csv"), truncation=4, **files)
    groups = fit.summary().loc["N_groups"]
    assert (round(fit.aic, 2), round(groups["estimate"], 1)) == (698.02, 232.0)
    assert groups["lower"] < 250 < groups["upper"]


def test_an_infinite_coefficient_gets_a_warning():
    with pytest.warns(PopinferWarning, match="does not fall with distance for some values"):
        fitted(reference_case("distance", "dolphin_hn_method_size"))


@pytest.mark.parametrize("key", ["half-normal", "hazard-rate"])
def test_flat_warblers_get_an_answer_and_a_plain_message(key):
    path, bins = reference_path("distance", "warbler_double_points.csv"), [0, 25, 50, 75, 100]
    with pytest.warns(PopinferWarning, match="Detection does not fall with distance"):
        fit = mrds.fit(
            path, transect="point", bins=bins, key=key, distance_unit="m", area_unit="ha"
        )
    summary = fit.summary()
    assert summary.loc["average_p", "estimate"] == pytest.approx(
        summary.loc["p0", "estimate"], rel=1e-3
    )
    assert np.isfinite(summary.loc[["N_covered", "D"]]).all(axis=None)
