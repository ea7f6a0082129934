"""The practical guide finds each distortion, and seldom one that is not there."""

import numpy as np
import pytest

from popinfer import datasets, foi
from popinfer.foi.distortions import find_change, find_dip
from popinfer.foi.reading import read_survey
from support import status

FARRINGTON = {"alpha": 0.07, "beta": 0.2, "gamma": 0.04}


def test_a_clean_survey_gets_no_warning_and_the_true_model():
    advice = foi.advise(foi.simulate(0.08, tested=100, seed=2))
    assert advice.warnings == ()
    assert advice.suggested == "constant"
    assert advice.ranking["aic"].is_monotonic_increasing
    assert advice.predict(5).equals(advice.fits["constant"].predict(5))
    assert "cannot be told from a change with age" in advice._repr_html_()
    assert [line.get_label() for line in advice.plot()[0].lines] == ["Constant", "Spline"]


def test_maternal_antibodies_are_not_taken_for_a_dip():
    table = foi.simulate(0.1, ages=range(30), tested=100)
    table.loc[0, "positive"] = 50
    advice = foi.advise(table, ages="completed")
    assert (status(advice, "maternal antibodies"), status(advice, "dip")) == ("warn", "pass")
    assert advice.data["age_lower"].min() == 1


def test_a_change_between_surveys():
    table = foi.simulate({"lambda": 0.03, "r": 0.03}, time="exponential", survey_years=[2000, 2015])
    assert status(foi.advise(table), "change with time") == "warn"


def test_a_flat_profile():
    assert status(foi.advise(datasets.load("yellow_fever_colombia")), "no rise with age") == "warn"


def test_clustered_samples_fit_no_model():
    table, rng = foi.simulate(0.05, tested=300), np.random.default_rng(0)
    table["positive"] = rng.binomial(
        300, rng.beta(table["positive"] / 10, 30 - table["positive"] / 10)
    )
    assert status(foi.advise(table), "lack of fit") == "warn"


def test_three_bands_are_enough():
    advice = foi.advise(foi.simulate(0.1, age_bands=[1, 5, 15, 40], tested=20))
    assert "fractional" not in advice.fits and advice.suggested in advice.fits


@pytest.mark.parametrize(
    "force",
    [0.08, lambda age: 0.07 * age * np.exp(-0.2 * age), lambda age: 0.7 * np.exp(-age)],
    ids=["constant", "levelling off", "nearly flat"],
)
def test_the_dip_test_seldom_cries_wolf(force):
    surveys = (read_survey(foi.simulate(force, seed=seed)) for seed in range(100))
    assert np.mean([find_dip(survey)[0] < 0.05 for survey in surveys]) <= 0.09


def test_the_test_for_a_change_holds_its_level():
    tables = (foi.simulate(0.08, survey_years=[2000, 2005, 2010], seed=seed) for seed in range(200))
    assert (
        0.015 <= np.mean([find_change(read_survey(t, timed=True)) < 0.05 for t in tables]) <= 0.09
    )


@pytest.mark.slow
def test_the_whole_guide_seldom_cries_wolf():
    tables = (foi.simulate(FARRINGTON, model="farrington", seed=seed) for seed in range(100))
    assert np.mean([bool(foi.advise(table).warnings) for table in tables]) <= 0.05
