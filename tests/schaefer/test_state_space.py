"""The Bayesian fit: an independent posterior, properties, warnings and bad input."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import popinfer
from popinfer import DataError, PopinferWarning, datasets, priors, schaefer
from popinfer.schaefer import state_space_model
from support import status

ALBACORE = datasets.load("albacore")


def fit(data=ALBACORE, **options):
    return schaefer.fit_state_space(data, **{"draws": 500, "progress": False} | options)


@pytest.fixture(scope="module")
def albacore():
    return fit()


@pytest.mark.parametrize(
    "q_prior, draw_q",
    [
        ((0.2, 0.3), lambda rng, n: rng.lognormal(np.log(0.2), 0.3, n)),
        (priors.catchability_prior(lower=0.1, upper=0.2), lambda rng, n: 0.1 * 2 ** rng.random(n)),
    ],
)
def test_the_posterior_is_the_prior_weighted_by_the_likelihood(q_prior, draw_q):
    """Fox curve, uncertain start, gaps, known errors, and an index after the last catch."""
    table = ALBACORE[:9].assign(se=np.linspace(0.15, 0.3, 9)).reset_index(drop=True)
    table.loc[[1, 4], "cpue"] = table.loc[8, "catch"] = np.nan
    given = {"r": (0.2, 0.4), "K": (300, 0.3), "initial_depletion": (0.8, 0.2), "q": q_prior}
    given["sigma"] = priors.error_prior("reference", lower=0.05, upper=0.5)
    found = fit(table, curve="fox", fixed_sd=0.1, priors=given, draws=2000).summary()["estimate"]

    rng, n = np.random.default_rng(0), 300_000
    r, K, P = (rng.lognormal(np.log(given[k][0]), given[k][1], n) for k in list(given)[:3])
    q, sigma = draw_q(rng, n), given["sigma"].sample(n, seed=rng)
    process_sd, loglik = rng.gamma(4, 100, n) ** -0.5, np.zeros(n)
    for row in table.itertuples():
        P = P * rng.lognormal(0, process_sd)
        if not np.isnan(row.cpue):
            variance = row.se**2 + 0.1**2 + sigma**2
            loglik -= (np.log(row.cpue / (q * K * P)) ** 2 / variance + np.log(variance)) / 2
        if row.Index == 7:
            last = P * np.e
        P = np.maximum(P - r * P * np.log(P) - row.catch / K, 0.001)
    drawn = {"r": r, "K": K, "q": q, "sigma": sigma, "process_sd": process_sd, "B_over_B_MSY": last}
    for name, values in drawn.items():
        median = np.quantile(values, 0.5, weights=np.exp(loglik), method="inverted_cdf")
        assert found[name] == approx(median, 0.03), name


def test_kilograms_change_only_the_units(albacore):
    found = fit(ALBACORE.assign(catch=1e6 * ALBACORE["catch"], cpue=ALBACORE["cpue"] / 10))
    units = pd.Series({"MSY": 1e6, "B_MSY": 1e6, "K": 1e6, "E_MSY": 1e7, "q": 1e-7})
    expected = albacore.summary()
    expected = expected.mul(units.reindex(expected.index, fill_value=1), axis=0)
    pd.testing.assert_frame_equal(found.summary(), expected, rtol=1e-6, atol=0)
    assert found.priors.loc["K", "upper"] == approx(1e6 * albacore.priors.loc["K", "upper"])


def test_the_same_call_gives_the_same_answer(albacore):
    assert fit().summary().equals(albacore.summary())
    assert not fit(seed=1).summary().equals(albacore.summary())


def test_a_stuck_chain_is_reported(albacore, monkeypatch):
    sample = state_space_model.sample

    def one_chain_elsewhere(*arguments, **options):
        draws = sample(*arguments, **options)
        z = draws.variables["z"].copy()
        z[0] = z[0, 0] + 0.01 * z[0]
        return replace(draws, variables={"z": z})

    monkeypatch.setattr(state_space_model, "sample", one_chain_elsewhere)
    with pytest.warns(PopinferWarning, match="may be stuck"):
        assert "may be stuck" in repr(fit())
    assert status(albacore, "R-hat") == "pass"


def test_no_contrast_gives_a_warning():
    cpue = np.exp(np.random.default_rng(1).normal(0, 0.15, 25))
    flat = fit(pd.DataFrame({"year": range(25), "catch": 50, "cpue": cpue}))
    for check in ("contrast", "upper / lower limit of MSY", "posterior / prior spread of MSY"):
        assert status(flat, check) == "warn"


def test_a_prior_in_the_wrong_unit_is_reported():
    wrong = fit(priors={"K": (0.3, 0.5)}, draws=50, tune=50)
    assert any("unit" in warning for warning in wrong.warnings)


def test_errors_can_be_fixed():
    exact = fit(
        fixed_sd=0.11, priors={"sigma": 0, "process_sd": 0.01, "r": (0.3, 3), "K": (250, 3)}
    )
    assert not {"sigma", "process_sd"} & set(exact.summary().index)
    assert exact.summary().loc["MSY", "estimate"] == approx(19.45, 0.04)  # the likelihood fit's
    assert exact.project([10])["p_above"].is_monotonic_increasing


def test_an_index_that_ends_early_works_in_a_retrospective():
    table = ALBACORE.assign(cpue=ALBACORE["cpue"].where(ALBACORE["year"].between(1970, 1987)))
    full = fit(table)
    peels = full.retrospective(3)
    assert peels.data["year"].tolist() == [1988, 1987, 1986]
    assert peels.data.loc[[1, 2], "MSY"].abs().max() < 0.05  # these lose no index value
    by_hand = fit(table[:-3]).summary().loc["MSY", "estimate"]
    assert peels.predict()["MSY"].iloc[-1] == approx(by_hand, 0.05)


@pytest.mark.slow
def test_several_indices_with_their_own_errors_and_years(tmp_path):
    rates = np.r_[np.linspace(0.05, 0.38, 15), np.linspace(0.3, 0.08, 15)]
    table = schaefer.simulate_dynamic(
        r=0.4, K=1000, q=[0.01, 4, 1], sigma=[0.08, 0.4, 0.1], process_sd=0.05, harvest_rate=rates
    )
    table.loc[24:, "cpue1"] = table.loc[:4, "cpue2"] = table.loc[:25, "cpue3"] = np.nan
    found = fit(table, indices=["cpue1", "cpue2", "cpue3"])
    rows = found.summary(0.99)
    truth = pd.Series(table.attrs["truth"])[rows.index]
    assert truth.between(rows["lower"], rows["upper"]).all()
    assert rows.loc["sigma[cpue1]", "upper"] < rows.loc["sigma[cpue2]", "lower"]
    peels = found.retrospective(2)
    assert "Peel 2 is without cpue3" in peels.warnings[-1]
    assert peels.data["MSY"].abs().max() < 0.1
    found.report(tmp_path / "fit.html")


def test_saved_fit_and_report(albacore, tmp_path):
    albacore.save(tmp_path / "fit.json")
    loaded = popinfer.load(tmp_path / "fit.json")
    assert loaded.summary().equals(albacore.summary()) and loaded.priors.equals(albacore.priors)
    assert loaded.project([20]).equals(albacore.project([20]))
    loaded.report(tmp_path / "fit.html")
    page = (tmp_path / "fit.html").read_text(encoding="utf-8")
    assert page.count("<figure>") == 5 and "lognormal" in page


def test_msy_side_by_side(albacore):
    table = schaefer.compare_msy(ALBACORE, draws=500, progress=False)
    assert table.loc["state-space", "estimate"] == albacore.summary().loc["MSY", "estimate"]
    assert table.loc["dynamic", "estimate"] == approx(19.4525, 1e-4)
    gap = schaefer.compare_msy(datasets.load("hake").query("year != 1970"))
    assert gap["estimate"].isna().tolist() == [False, False, True, True]
    assert "no catch for 1970" in gap.loc["dynamic", "warnings"]


@pytest.mark.parametrize(
    "options, message",
    [
        ({"priors": {"k": (1, 1)}}, "keys may be"),
        ({"priors": {"r": 0.3}}, "prior for r"),
        ({"priors": {"K": (300, 0)}}, "prior for K"),
        ({"priors": {"K": (100, 500)}}, "prior for K"),
        ({"priors": {"sigma": "flat"}}, "not known"),
        ({"priors": {"sigma": 0}}, "needs an se"),
        ({"priors": {"process_sd": 0}}, "prior for process_sd"),
        ({"curve": "pella_tomlinson"}, "needs shape"),
        ({"fixed_sd": 20}, "fixed_sd"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        fit(**options)


@pytest.mark.parametrize(
    "errors, message",
    [
        (ALBACORE[["year"]].assign(cpue=0.1)[1:], "1967 but no standard error"),
        (ALBACORE[["year"]].assign(cpue=20), "too large"),
        (ALBACORE[["year"]].assign(a=0.1, b=0.1), "one column for each"),
    ],
)
def test_bad_standard_errors(errors, message):
    with pytest.raises(DataError, match=message):
        fit(se=errors)
