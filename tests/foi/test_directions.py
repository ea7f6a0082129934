"""Titres, paired infections and R0, against known truth and closed forms."""

import numpy as np
import pandas as pd
import pytest

from popinfer import DataError, datasets, foi
from support import status


@pytest.fixture(scope="module")
def titres():
    rng = np.random.default_rng(0)
    age = rng.integers(1, 40, 2000)
    infected = rng.exponential(10, 2000) < age
    return pd.DataFrame(
        {"age": age, "titre": np.exp(rng.normal(2 + 3 * infected, 0.7 + 0.3 * infected))}
    )


def near(fit, truth):
    table = fit.summary().loc[list(truth)]
    return (abs(table["estimate"] - pd.Series(truth)) < 3 * table["se"]).all()


def test_censored_titres_return_the_truth(titres):
    typed = (
        titres["titre"]
        .astype(object)
        .mask(titres["titre"] < 6, "<6")
        .mask(titres["titre"] > 400, "> 400")
    )
    fit = foi.fit_titres(titres.assign(titre=typed))
    assert near(fit, {"lambda": 0.1, "mean_s": 2, "sd_s": 0.7, "mean_i": 5, "sd_i": 1})
    assert fit.data.query("censored == 1")["p_infected"].min() > 0.99


def test_the_unit_of_a_titre_moves_only_the_means(titres):
    one, other = (
        foi.fit_titres(titres.assign(titre=titres["titre"] * k)).summary()["estimate"]
        for k in (1, 1000)
    )
    np.testing.assert_allclose(other - one, np.log(1000) * np.array([0, 1, 0, 1, 0]), atol=1e-4)


def test_doubtful_and_bad_titres(titres):
    one_hump = titres.assign(titre=np.random.default_rng(0).lognormal(size=len(titres)))
    assert status(foi.fit_titres(one_hump), "separation of the components") == "warn"
    with pytest.raises(DataError, match="offset=1"):
        foi.fit_titres(titres.assign(titre=titres["titre"] // 5))
    with pytest.raises(DataError, match="different titres"):
        foi.fit_titres(titres.assign(titre=7))


def pairs(variance):
    rng = np.random.default_rng(2)
    age = rng.integers(1, 40, 8000)
    frailty = rng.gamma(1 / variance, variance, 8000)
    results = {
        f"{name}_status": rng.exponential(1 / rate, 8000) < age * frailty
        for name, rate in (("a", 0.1), ("b", 0.2))
    }
    return pd.DataFrame({"age": age, **results})


def test_frailty_and_the_closed_forms_of_its_forces():
    fit = foi.fit_pairs(pairs(0.5))
    assert near(fit, {"lambda_a": 0.1, "lambda_b": 0.2, "theta": 2})
    assert foi.fit_pairs(fit.data).loglik == fit.loglik
    a, b, v = fit.summary()["estimate"].iloc[:3]

    def force(quantity):
        return fit.predict(10, quantity=quantity).set_index("curve")["estimate"]

    def escaped(rate):
        return (1 + v * rate * 10) ** (-1 / v)

    def leaving(rate):
        return rate * escaped(rate) / (1 + v * rate * 10)

    assert force("individual")["a"] == a
    assert force("foi")["b"] == pytest.approx(leaving(b) / escaped(b))
    joint = (leaving(a) + leaving(b) - leaving(a + b)) / (escaped(a) + escaped(b) - escaped(a + b))
    assert force("joint")["both"] == pytest.approx(joint)
    negative = leaving(a + b) / escaped(a + b) - leaving(b) / escaped(b)
    assert force("conditional")["a if b negative"] == pytest.approx(negative)


def test_independent_infections_are_two_separate_fits():
    table = pairs(1e-6)
    apart = sum(
        foi.fit(table, model="constant", columns={"status": f"{name}_status"}).loglik
        for name in "ab"
    )
    assert foi.fit_pairs(table, frailty=False).loglik == pytest.approx(apart)
    assert foi.fit_pairs(table).summary().loc["theta", "upper"] == np.inf
    with pytest.raises(DataError, match="Name the two infections"):
        foi.fit_pairs(table.drop(columns="b_status"))


def test_homogeneous_mixing_against_its_closed_forms():
    rubella = datasets.load("rubella_uk")
    rate = (
        foi.fit(rubella, model="constant").summary().loc["lambda", ["estimate", "lower", "upper"]]
    )
    r0 = 75 * rate / -np.expm1(-75 * rate)
    table = foi.fit_transmission(rubella, life_expectancy=75).summary()[rate.index]
    np.testing.assert_allclose(table.loc["R0"], r0, rtol=1e-5)
    np.testing.assert_allclose(table.loc["threshold"], 1 - 1 / r0, rtol=1e-5)
    mean_age = 1 / rate["estimate"] - 75 / np.expm1(75 * rate["estimate"])
    assert table.loc["mean_age", "estimate"] == pytest.approx(mean_age, rel=1e-5)
    steady = pd.DataFrame({"age": range(130), "population": 1000, "deaths": 20})
    found = foi.fit_transmission(foi.simulate(0.1, tested=10**6), population=steady)
    lived = -np.expm1(-0.02 * 130) / 0.02
    assert found.summary().loc["R0", "estimate"] == pytest.approx(lived * 0.12, rel=0.005)


def test_a_waifw_structure_against_the_linear_solution():
    rubella = datasets.load("rubella_uk")
    pieces = foi.fit(rubella, model="piecewise", breaks=[0, 15, 75])
    young, old = pieces.summary()["estimate"]
    infected = -np.diff(np.exp(-np.cumsum([0, 15 * young, 60 * old])))
    rest = old / infected.sum()
    within = (young - rest * infected[1]) / infected[0]
    r0 = np.linalg.eigvals(np.array([[within, rest], [rest, rest]]) * [15, 60]).max()
    fit = foi.fit_transmission(
        rubella, life_expectancy=75, waifw=[[1, 2], [2, 2]], breaks=[0, 15, 75]
    )
    assert fit.loglik == pytest.approx(pieces.loglik, abs=1e-5)
    assert fit.summary().loc["R0", "estimate"] == pytest.approx(r0, rel=1e-4)


def test_contacts_per_person_and_per_pair_agree():
    per_pair = np.array([[4e-6, 1e-6], [1e-6, 2e-6]])
    shared = {"life_expectancy": 80, "breaks": [0, 20, 80], "infectious_days": 7}
    rubella, per_person = datasets.load("rubella_uk"), per_pair * [1e6, 3e6]
    one = foi.fit_transmission(rubella, contacts=per_pair, population=4e6, **shared)
    other = foi.fit_transmission(rubella, contacts=per_person, contacts_per="person", **shared)
    pd.testing.assert_frame_equal(one.summary(), other.summary(), rtol=1e-4)
    with pytest.raises(ValueError, match="contacts_per"):
        foi.fit_transmission(rubella, contacts=per_person, **shared)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"life_expectancy": None}, "how long people live"),
        ({"waifw": [[1, 2], [3, 4]], "breaks": [0, 15, 75]}, "can identify"),
        ({"waifw": [[1, 2], [2, 2]]}, "breaks"),
        ({"waifw": [[1, 2], [2, 2]], "breaks": [0, 80, 90]}, "nobody lives"),
        ({"infectious_days": 7}, "only with contacts"),
        ({"contacts": [[1, 2, 3], [4, 5, 6]], "infectious_days": 7}, "square"),
        ({"life_expectancy": 30}, "older than"),
    ],
)
def test_bad_mixing(options, message):
    with pytest.raises(ValueError, match=message):
        foi.fit_transmission(datasets.load("rubella_uk"), **{"life_expectancy": 75} | options)
