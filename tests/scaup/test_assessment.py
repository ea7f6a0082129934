import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from popinfer import DataError, PopinferWarning, datasets, scaup
from popinfer.core import sampling
from support import reference_json, reference_path, status

RATE = {"harvest_rate": (0.03, 0.08)}


def assess(data, **options):
    return scaup.assess(data, progress=False, **options)


@pytest.fixture
def table():
    return datasets.load("scaup_simulated").head(32)


@pytest.fixture(scope="module")
def fit():
    return assess(datasets.load("scaup_simulated").head(32))


def assert_agrees_with_jags(fit, expected):
    for name, peer in expected.items():
        draws = fit.trace.posterior[name].values
        assert draws.mean() == approx(peer["mean"], abs=0.15 * peer["sd"]), name
        assert draws.std() == approx(peer["sd"], rel=0.1), name
    checks = fit.diagnostics()["value"]
    assert checks["R-hat"] < 1.01 and checks["divergences"] == 0


def test_simulated_data_against_jags():
    expected = reference_json("harvest")["assessment"]["simulated_fit"]
    fit = assess(reference_path("harvest", "scaup_simulated.csv"))
    assert_agrees_with_jags(fit, expected["posterior"])
    for name, symbol in (("population", "N"), ("harvest_rate", "h")):
        gap = (
            fit.trace.posterior[name].mean(["chain", "draw"]).values
            - expected["states"][f"{symbol}_mean"]
        )
        assert np.abs(gap / expected["states"][f"{symbol}_sd"]).max() < 0.15


def test_harvest_errors_from_the_prediction_against_jags():
    expected = reference_json("harvest")["assessment"]["sensitivity"]["harvest_sd_from_predicted"]
    fit = assess(reference_path("harvest", "scaup_simulated.csv"), harvest_cv_of="predicted")
    assert_agrees_with_jags(fit, expected)


def test_real_population_against_jags():
    survey = pd.read_csv(reference_path("harvest", "scaup_population.csv"))
    fit = assess(survey[survey.year.between(1974, 2005)], priors=RATE)
    assert_agrees_with_jags(
        fit, reference_json("harvest")["assessment"]["real_population_fit"]["posterior"]
    )
    assert "q" not in fit.summary().index and "q cannot be estimated" in repr(fit)
    assert (scaup.optimize_policy(fit).data["q"] == 1).all()


def test_emperor_geese():
    path = reference_path("harvest", "emperor_goose.csv")
    with pytest.raises(DataError, match="harvest_rate"):
        assess(path)
    fit = assess(path, priors={"harvest_rate": (0.02, 0.15)})
    assert status(fit, "scaup priors on other data") == "warn"
    assert 20_000 < fit.summary().loc["K", "estimate"] < 40_000
    assert 2020 in fit.predict()["year"].values
    assert 0 < scaup.optimize_policy(fit, msy_fraction=0.95).harvest(28_000) < 10_000


def test_units_and_row_order_change_nothing_else(table, fit):
    table[["population", "population_se", "harvest"]] *= 1e6
    birds = assess(table.iloc[::-1]).summary().loc[["r", "K", "q"], "estimate"] / [1, 1e6, 1]
    millions = fit.summary().loc[birds.index]
    assert ((birds - millions["estimate"]).abs() < 0.15 * millions["se"]).all()


def test_another_year_and_other_priors_compile_nothing(fit):
    before = sampling.compilations
    narrow = assess(
        datasets.load("scaup_simulated"), priors={"r": (0.3, 0.5), "reporting_rate": (0.2, 0.01)}
    )
    assert sampling.compilations == before
    assert narrow.summary().loc["r", "lower"] > 0.3
    assert narrow.summary().loc["q", "estimate"] > 1.5 * fit.summary().loc["q", "estimate"]
    assert status(narrow, "r at the edge of its prior") == "warn"


def test_a_new_process_gives_the_same_draws_without_pymc(fit):
    program = (
        "import json, sys; from popinfer import datasets, scaup;"
        "fit = scaup.assess(datasets.load('scaup_simulated').head(32), progress=False);"
        "print(json.dumps([fit.summary()['estimate'].tolist(), 'pymc' in sys.modules]))"
    )
    printed = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert json.loads(printed.stdout) == [fit.summary()["estimate"].tolist(), False]


def test_a_damaged_kept_model_is_not_loaded(tmp_path):
    from popinfer.core.precompiled import load

    (tmp_path / "model.zip").write_bytes(b"PK\x03\x04 cut short")
    assert load(tmp_path / "model.zip") is None


def test_holes_in_every_series(table, fit):
    table = table.astype(float)
    table.loc[[0, 8, 31], ["population", "population_se"]] = np.nan
    table.loc[3:6, ["banded", "recovered"]] = np.nan
    table.loc[[6, 12], "harvest"] = np.nan
    holed = assess(table.drop(index=20))
    assert any("1980, 1994" in warning for warning in holed.warnings)
    whole = fit.summary().loc[["r", "K", "q"]]
    assert (
        (holed.summary()["estimate"][whole.index] - whole["estimate"]).abs() < whole["se"]
    ).all()
    spread = [
        f.predict().query("quantity == 'population' and year == 1994")["se"].item()
        for f in (fit, holed)
    ]
    assert spread[1] > 1.3 * spread[0]


def test_an_unrecognised_harvest_column_is_reported(table, fit):
    with pytest.warns(PopinferWarning, match="'US harvest'.* not used"):
        without = assess(table.rename(columns={"harvest": "US harvest"}))
    assert "No harvests were given" in repr(without) and "No harvests" not in repr(fit)
    assert "reporting rates are those of scaup" in repr(fit)


def test_a_cv_for_an_error_and_a_zero_for_a_gap_are_reported(table, fit):
    table[["population", "harvest"]] *= 1000
    table.loc[0, "harvest"] = 0
    slipped = assess(table.assign(population_se=0.06))
    for check in ("survey's error / population", "recoveries with no harvest"):
        assert (status(slipped, check), status(fit, check)) == ("warn", "pass")


def test_an_outlier_fails_the_predictive_check(table):
    table.loc[10, "recovered"] = 90
    assert status(assess(table), "predictive p of recovered") == "warn"


def test_tables_and_figures(fit):
    repeats = fit.posterior_predictive()
    assert (
        len(repeats) == 96
        and repeats["observed"].between(repeats["lower"], repeats["upper"]).mean() > 0.9
    )
    assert fit.yield_curve([0, 100])["upper"].tolist() == [0, 0]
    assert fit.table().loc["MSY", "50%"] == approx(fit.summary().loc["MSY", "estimate"])
    assert fit.priors["prior"].filter(like="reporting_rate").to_dict() == {
        "reporting_rate[from 1974]": "normal, mean 0.38, sd 0.04",
        "reporting_rate[from 1997]": "normal, mean 0.7, sd 0.04",
    }
    for ax in [*fit.plot(), fit.plot_yield(), *fit.plot_priors()[:5]]:
        assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel()


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("recovered", 601, "row 4, column 'recovered'.*more than were banded"),
        ("recovered", np.nan, "no recoveries beside it"),
        ("recovered", 2.5, "not a whole number"),
        ("population_se", 0, "row 4, column 'population_se'.*cannot be a standard error"),
        ("population_se", np.nan, "has no standard error"),
        ("population_se", 300_000, "same unit"),
        ("year", 1975, "repeats the year of row 1"),
        ("year", 1778, "past the limit"),
        ("harvest", 400_000, "same unit"),
        ("harvest_se", 50, "row 4, column 'harvest_se'.*same unit"),
    ],
)
def test_bad_data(table, column, value, message):
    table = table.astype(float)
    table.loc[4, column] = value
    with pytest.raises(DataError, match=message):
        assess(table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"priors": {"k": (8, 1)}}, "not in this model"),
        ({"priors": {"r": (2, 1)}}, "r must be uniform"),
        ({"priors": {"K": 8}}, "K must be two positive numbers"),
        ({"priors": {"K": (5, 12)}}, "K must be two positive numbers"),
        ({"priors": RATE}, "nothing to act on"),
        ({"priors": {"reporting_rate": {1990: (0.5, 0.1)}}}, "must start by 1974"),
        ({"population_cv": 0.1}, "none is missing"),
        ({"harvest_cv": 15}, "share"),
    ],
)
def test_bad_options(table, options, message):
    with pytest.raises(ValueError, match=message):
        assess(table, **options)
