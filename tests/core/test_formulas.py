import numpy as np
import pandas as pd
import pytest

from popinfer import DataError
from popinfer.core.formulas import design

ROWS = pd.DataFrame({"x": [1, 2, 3, 5, 8], "Sea.State": [0, 1, 1, 2, 0], "sex": list("fmfmm")})


def test_r_notation():
    matrix = design("~ I(x^2) + factor(Sea.State)", ROWS).matrix()
    state = ROWS["Sea.State"]
    np.testing.assert_array_equal(matrix, np.c_[np.ones(5), ROWS.x**2, state == 1, state == 2])


def test_new_rows_are_coded_like_the_old():
    coding = design("~ sex + scale(x)", ROWS)
    np.testing.assert_allclose(coding.matrix(ROWS.iloc[[3]]), coding.matrix()[[3]])


@pytest.mark.parametrize(
    "formula",
    [
        "~ print(x)",
        "~ I(x.sum())",
        "~ {[x for x in x]}",
        "~ I('a')",
        "~ I(x**99)",
        "y ~ x",
        "~ x +",
    ],
)
def test_only_arithmetic_is_allowed(formula):
    with pytest.raises(ValueError, match="formula"):
        design(formula, ROWS)


@pytest.mark.parametrize(
    ("formula", "rows", "message"),
    [
        ("~ depth", ROWS, "no column 'depth'"),
        ("~ x", ROWS.assign(x=[1, None, 3, 4, 5]), "row 1, column 'x'"),
        ("~ log(Sea.State)", ROWS, "row 0.*not finite"),
        ("~ x + I(2 * x)", ROWS, "cannot be told apart"),
    ],
)
def test_unusable_covariates(formula, rows, message):
    with pytest.raises(DataError, match=message):
        design(formula, rows)
