import pytest

from popinfer import datasets


@pytest.fixture
def survey():
    """The simulated double-observer survey, as a flat file."""
    return datasets.load("simulated_double_observer")


@pytest.fixture
def single(survey):
    """The same lines with one row an object, as though from one observer."""
    return survey[survey["observer"] != 2].drop(columns=["observer", "detected"])
