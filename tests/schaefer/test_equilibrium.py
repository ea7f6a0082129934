"""The equilibrium fits against known truth, and on awkward data."""

import dataclasses
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import popinfer
from popinfer import DataError, PopinferWarning, datasets
from popinfer.schaefer import YieldCurve, explore_yield, fit_equilibrium, simulate_equilibrium
from support import status

METHODS = ["ml", "cls", "two_step", "ols", "cpue_regression"]
every_method = pytest.mark.parametrize("method", METHODS)
both_curves = pytest.mark.parametrize("curve", ["schaefer", "fox"])


@pytest.fixture
def yellowfin():
    return datasets.load("yellowfin")


@every_method
@both_curves
def test_units_and_row_order_change_nothing_else(yellowfin, method, curve):
    changed = yellowfin.assign(catch=yellowfin.catch * 453.6, effort=yellowfin.effort / 1e6)
    first, second = (
        fit_equilibrium(table, curve=curve, method=method)
        for table in (yellowfin, changed.sample(frac=1, random_state=1))
    )
    rows = ["MSY", "E_MSY"]
    np.testing.assert_allclose(
        second.summary().loc[rows], first.summary().loc[rows] * np.c_[[453.6, 1e-6]], rtol=1e-5
    )
    assert second.loglik == approx(first.loglik - 22 * np.log(453.6), abs=1e-5)
    assert second.diagnostics()["status"].equals(first.diagnostics()["status"])


@every_method
@both_curves
def test_a_curve_without_noise_is_recovered(yellowfin, method, curve):
    truth = YieldCurve(12, 50_000, curve=curve)
    table = simulate_equilibrium(truth, yellowfin.effort, sigma=0)
    summary = fit_equilibrium(table, curve=curve, method=method).summary()
    assert summary.loc["MSY", ["estimate", "lower", "upper"]].tolist() == approx(
        [truth.msy] * 3, rel=1e-4
    )


@pytest.mark.parametrize("method", ["ml", "cls", "two_step"])
def test_phi_is_recovered_across_gaps(method):
    rng = np.random.default_rng(3)
    table = simulate_equilibrium(
        YieldCurve(1, 1000), rng.uniform(200, 800, 1200), sigma=10, phi=0.7
    )
    fit = fit_equilibrium(table.sample(480, random_state=1), method=method)
    summary = fit.summary(interval="wald")
    assert summary.loc["phi", "estimate"] == approx(0.7, abs=0.06)  # ignoring the gaps gives 0.5
    assert summary.loc["sigma", "estimate"] == approx(10, rel=0.1)


def test_gaps_agree_with_a_kalman_filter(yellowfin):
    gappy = yellowfin.assign(catch=yellowfin.catch.mask(yellowfin.year.isin([1940, 1941, 1949])))
    fit = fit_equilibrium(gappy)
    assert any("1940, 1941, 1949" in warning for warning in fit.warnings)
    effort = yellowfin.effort.to_numpy() / 1e4
    model = sm.tsa.SARIMAX(gappy.catch / 1e4, np.c_[effort, effort**2], order=(1, 0, 0))
    peer = model.fit(disp=False, method="nm", maxiter=5000, xtol=1e-8, ftol=1e-10)
    assert fit.loglik == approx(peer.llf - 19 * np.log(1e4), abs=1e-5)
    assert fit.summary().loc["phi", "estimate"] == approx(peer.params["ar.L1"], abs=1e-3)


def test_alternate_years_give_one_peak(yellowfin):
    fit = fit_equilibrium(yellowfin.iloc[::2])
    assert status(fit, "gap to a second peak") == "pass"
    assert fit.summary().loc["phi", "lower"] >= 0


@pytest.mark.slow
@pytest.mark.parametrize("phi", [0.0, 0.63])
def test_intervals_hold_for_sixteen_years(yellowfin, phi):
    truth, runs, covered = YieldCurve(12.4, 59_000), 400, []
    for seed in range(runs):
        table = simulate_equilibrium(truth, yellowfin.effort[-16:], sigma=9000, phi=phi, seed=seed)
        rows = fit_equilibrium(table).summary().loc[["MSY", "E_MSY"]]
        covered.append(
            (rows.lower < [truth.msy, truth.e_msy]) & (rows.upper > [truth.msy, truth.e_msy])
        )
    assert np.mean(covered, axis=0) == approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / runs))


@given(
    st.floats(0.01, 100),
    st.floats(10, 1e6),
    st.floats(0.05, 0.4),
    st.floats(0.45, 0.95),
    st.sampled_from(["schaefer", "fox"]),
)
def test_two_catches_fix_the_curve(height, scale, first, second, curve):
    original, efforts = YieldCurve(height, scale, curve=curve), (first * scale, second * scale)
    back = YieldCurve.from_expected_values(original.catch(efforts), efforts, curve=curve)
    assert (back.msy, back.e_msy) == approx((original.msy, original.e_msy))


def test_equation_12_with_32_bit_efforts():
    (e1, e2), (c1, c2), e = (18726, 36423), (158066.2, 175639.45), 31856
    equation = (e * e2 * (e2 - e) * c1 - e * e1 * (e1 - e) * c2) / (e1 * e2 * (e2 - e1))
    curve = YieldCurve.from_expected_values((c1, c2), np.int32([e1, e2]))
    assert curve.catch(np.int32(e)) == approx(equation)


def test_the_papers_conditions_are_not_enough():
    with pytest.raises(DataError, match="must be positive"):
        YieldCurve.from_expected_values((-100, -150), (594, 813))


def test_fox_efforts_are_uncorrelated(yellowfin):
    renamed = fit_equilibrium(yellowfin, curve="fox", method="ols").expected_values()
    assert renamed.correlation_after.loc["C1", "C2"] == approx(0, abs=1e-9)


def test_the_band_of_a_plain_fit_is_the_regression_band(yellowfin):
    effort = yellowfin.effort.to_numpy(float)
    peer = (
        sm.OLS(yellowfin.catch, np.c_[effort, effort**2]).fit().get_prediction().conf_int(alpha=0.1)
    )
    band = fit_equilibrium(yellowfin, method="ols").predict(effort, level=0.9)
    np.testing.assert_allclose(band[["lower", "upper"]], peer, rtol=1e-6)


def test_regression_intervals_are_those_of_the_straight_line(yellowfin):
    line = sm.OLS(
        np.log(yellowfin.catch / yellowfin.effort), sm.add_constant(yellowfin.effort)
    ).fit()
    summary = fit_equilibrium(yellowfin, curve="fox", method="cpue_regression").summary()
    limits = summary[["lower", "upper"]]
    np.testing.assert_allclose(
        limits.loc["cpue_unfished"], np.exp(line.conf_int().iloc[0]), rtol=1e-5
    )
    np.testing.assert_allclose(limits.loc["E_MSY"], -1 / line.conf_int().iloc[1], rtol=1e-5)


def test_hake_is_flagged_and_has_no_upper_limit():
    with pytest.warns(PopinferWarning) as issued:
        fit = fit_equilibrium(datasets.load("hake"))
    assert [str(warning.message) for warning in issued] == list(fit.warnings)
    assert issued[0].filename == __file__
    for phrase in ("beyond the largest observed effort", "one-way decline", "straight line"):
        assert phrase in repr(fit) and phrase in fit._repr_html_()
    assert fit.summary().loc["MSY", "upper"] == np.inf


def test_java_has_two_peaks():
    fit = fit_equilibrium(datasets.load("java_trawl"))
    assert fit.diagnostics().loc["gap to a second peak", "value"] == approx(0.5498, abs=1e-3)
    assert any("phi is -0.68" in warning for warning in fit.warnings)


def test_a_sound_series_raises_no_warning():
    effort = 500 + 300 * np.sin(np.arange(30) / 2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fit = fit_equilibrium(simulate_equilibrium(YieldCurve(1, 1000), effort, sigma=10, phi=0.5))
    assert fit.warnings == ()


def changed(row, **cells):
    def change(table):
        table = table.astype(object)
        table.loc[row, list(cells)] = list(cells.values())
        return table

    return change


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (changed(5, year=1936), "row 5, column 'year': 1936 repeats the year of row 2"),
        (changed(3, year=1937.5), "row 3.*not a year"),
        (changed(3, catch=-999), "row 3, column 'catch': -999 is negative"),
        (changed(3, effort="lots"), "row 3, column 'effort': 'lots' is not a number"),
        (changed(3, effort=np.inf), "not a finite number"),
        (changed(3, effort=0), "cannot have taken a catch"),
        (lambda t: t.head(5), "has 5 years.*at least 6"),
        (lambda t: t.head(0), "no rows"),
        (lambda t: pd.concat([t] * 30), "past the limit of 500"),
        (lambda t: t.assign(effort=7), "three different efforts"),
        (lambda t: t.assign(catch=0), "zero in every year"),
        (lambda t: t.assign(catch=t.effort**1.2), "no maximum"),
        (lambda t: t.assign(catch=t.effort * 3), "no maximum"),
        (lambda t: t.drop(columns="effort"), "neither an effort nor a cpue"),
        (lambda t: t.rename(columns={"catch": "tonnes"}), "no catch column"),
    ],
)
@both_curves
def test_bad_data(yellowfin, spoil, message, curve):
    with pytest.raises(DataError, match=message):
        fit_equilibrium(spoil(yellowfin), curve=curve)


@pytest.mark.parametrize("option", [{"curve": "pella"}, {"method": "gls"}, {"first_year": "drop"}])
def test_bad_options(yellowfin, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        fit_equilibrium(yellowfin, **option)


def test_the_result_cannot_be_changed(yellowfin):
    fit = fit_equilibrium(yellowfin)
    before = fit.summary()
    yellowfin.loc[0, "catch"] = 1
    copy = fit.data
    copy.loc[0, "catch"] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.loglik = 0
    assert fit.data.loc[0, "catch"] == 60913
    assert fit.summary().equals(before)


def test_compare(yellowfin):
    fits = {method: fit_equilibrium(yellowfin, method=method) for method in METHODS[:4]}
    table = popinfer.compare(fits)
    assert list(table.index) == METHODS[:4]
    assert table.loc["ml", "aic"] == approx(2 * 242.63454 + 8)
    assert table["weight"].sum() == approx(1)
    with pytest.raises(ValueError, match="not of the same observations"):
        popinfer.compare(fits["ml"], fit_equilibrium(yellowfin.iloc[1:]))


def test_a_users_text_stays_text(yellowfin):
    header = r"Landed (<b>$\oops$</b>)"
    fit = fit_equilibrium(yellowfin.rename(columns={"catch": header}), columns={"catch": header})
    assert "&lt;b&gt;" in fit._repr_html_() and "<b>" not in fit._repr_html_()
    for ax in (fit.plot(), fit.plot_residuals()):
        ax.figure.canvas.draw()
        assert "oops" in ax.get_ylabel()


def test_the_explorer_runs_the_packages_own_model(yellowfin):
    fit = fit_equilibrium(yellowfin)
    frame = explore_yield(yellowfin).frame(phi=fit.summary().loc["phi", "estimate"])
    np.testing.assert_allclose(frame.tables["residuals"]["residual"], fit.data["residual"])
    assert frame.readouts["Log-likelihood below the best"] == "0.0"
