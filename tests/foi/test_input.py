"""Surveys as people type them, and input that must be refused."""

import numpy as np
import pandas as pd
import pytest

import popinfer
from popinfer import DataError, datasets, foi
from support import status

COUNTS = {"positive": [3, 12, 25, 36], "total": [40, 40, 40, 40]}
BOUNDS = pd.DataFrame({"age_lower": [0, 1, 5, 65], "age_upper": [1, 5, 65, 85], **COUNTS})


def constant(table, **options):
    return foi.fit(table, model="constant", **options)


def rate(table, **options):
    return constant(table, **options).summary().loc["lambda", "estimate"]


def people(table, words=(1, 0)):
    """One row to a person."""
    results = [
        [words[0]] * y + [words[1]] * (n - y) for y, n in table[["positive", "total"]].values
    ]
    rows = table.drop(columns=["positive", "total"]).assign(status=results)
    return rows.explode("status", ignore_index=True)


@pytest.mark.parametrize(
    "ages",
    [
        {"Age group": ["<1", "1-4", "5-64", "65+"]},
        {"AGE": ["0", "1 – 4", "5 to 64 years", "≥65"]},
        {"age": ["under 1", "1-4", "5-64", ">64"]},
        {"age": ["0-1", "1-5", "5-65", "65-85"]},
        {"age": ["[0, 1)", "[1, 5)", "[5, 65)", "[65, 85)"]},
        {"age_min": [0, 1, 5, 65], "age_max": [0, 4, 64, 84]},
        {"age_lower": [0, 1, 5, 65], "age_upper": [0, 4, 64, None]},
        {"age_lower": [0, 1, 5, 65], "age_upper": [1, 5, 65, np.inf]},
        {"Age (months)": ["0-11", "12-59", "60-779", "780+"]},
    ],
    ids=str,
)
def test_every_spelling_of_the_bands(ages):
    pd.testing.assert_frame_equal(constant(pd.DataFrame(ages | COUNTS)).data, constant(BOUNDS).data)


def test_bands_that_disagree_need_the_users_word():
    table = pd.DataFrame({"age": ["1-5", "5-9", "10-14", "15-20"], **COUNTS})
    with pytest.raises(DataError, match="ages='completed'"):
        constant(table)
    assert constant(table, ages="exact").data["age_upper"].tolist() == [5, 9, 14, 20]
    assert constant(table, ages="completed").data["age_upper"].tolist() == [6, 10, 15, 21]


def test_a_missing_class_does_not_change_how_bounds_are_read():
    table = datasets.load("rubella_uk").drop(index=20)
    assert constant(table).data["age_upper"].tolist() == table["age_upper"].tolist()


def test_the_end_of_an_open_band_is_stated_and_can_be_set():
    table = pd.DataFrame({"age": ["<1", "1-4", "5-64", "65+"], **COUNTS})
    assert "end at 85" in repr(constant(table))
    assert constant(table, max_age=100).data["age_upper"].max() == 100


@pytest.mark.parametrize(
    "words", [(1, 0), ("pos", "NEG"), ("Yes", " no"), (True, False), ("+", "-"), ("1", "0")]
)
def test_every_spelling_of_a_result(words):
    assert constant(people(BOUNDS, words)).loglik == pytest.approx(constant(BOUNDS).loglik)


def test_other_layouts_of_the_counts():
    negatives = BOUNDS.assign(neg=BOUNDS["total"] - BOUNDS["positive"]).drop(columns="total")
    tallied = people(BOUNDS).value_counts().reset_index()
    assert rate(negatives) == pytest.approx(rate(BOUNDS)) == rate(tallied)


def test_a_semicolon_file(tmp_path):
    path = tmp_path / "sera.csv"
    path.write_text("Serosurvey\nAlter;Befund\n1,5;neg\n2,5;pos\n7,5;neg\n9,5;pos\n", "utf-8-sig")
    clean = pd.DataFrame({"age": [1.5, 2.5, 7.5, 9.5], "status": [0, 1, 0, 1]})
    assert rate(path, columns={"age": "Alter", "status": "Befund"}) == rate(clean)


def test_people_set_aside_are_counted():
    clean = people(datasets.load("hepatitis_a_bulgaria"))
    extra = pd.DataFrame({"age": [3, 4, 5, None], "status": ["equivocal", "Equivocal", None, 1]})
    fit = constant(pd.concat([clean, extra]))
    assert fit.loglik == constant(clean).loglik
    assert "2 equivocal, 1 with no result, 1 with no age" in repr(fit)
    assert status(fit, "unusable results") == "pass"
    assert status(constant(pd.concat([clean, *[extra] * 20])), "unusable results") == "warn"


@pytest.mark.parametrize(
    "model", ["constant", "farrington", "weibull", "fractional", "spline", "isotonic"]
)
def test_a_seropositive_at_age_zero(model):
    table = datasets.load("hepatitis_a_bulgaria")
    newborn = pd.DataFrame({"age": [0], "positive": [1], "total": [3]})
    with pytest.warns(popinfer.PopinferWarning) as issued:
        fit = foi.fit(pd.concat([newborn, table]), model=model)
    assert any("aged exactly 0" in str(each.message) for each in issued)
    assert fit.loglik == foi.fit(table, model=model).loglik


def test_positives_below_the_onset_are_set_aside_and_block_comparison():
    table = datasets.load("rubella_uk")
    late = constant(table, onset=2)
    assert "206 aged 2 or less" in repr(late)
    with pytest.raises(ValueError, match="same observations"):
        popinfer.compare(late, constant(table))


def test_all_negative_gives_the_exact_upper_limit():
    table = pd.DataFrame({"age": [10, 20], "positive": 0, "total": 50})
    row = constant(table).summary().loc["lambda"]
    assert row["estimate"] == row["lower"] == 0
    assert row["upper"] == pytest.approx(-np.log(0.05) / 1500)
    assert constant(table).predict(5)["upper"].item() == pytest.approx(row["upper"])
    for model in ("farrington", "spline"):
        with pytest.raises(DataError, match="Nobody is seropositive"):
            foi.fit(table, model=model)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"positive": [3, 41, 25, 36]}, "row 1, column 'positive': 41 is more than"),
        ({"positive": [0.1, 0.3, 0.6, 0.9]}, "not a whole number"),
        ({"positive": [3, None, 25, 36]}, "row 1.*empty"),
        ({"positive": 40}, "Everyone is seropositive"),
        ({"total": 0, "positive": 0}, "Nobody has both"),
        ({"negative": 1}, "not the sum"),
        ({"equivocal": 1}, "Add a negative column"),
        ({"age": [1, -2, 3, 4]}, "row 1.*negative"),
        ({"age": [1, 2, 3, 999]}, "past 130"),
        ({"age": ["1-4", "9-5", "10-14", "15+"]}, "ends before"),
        ({"age": ["04-Jan", "5-9", "10-14", "15+"]}, "into a date"),
        ({"age": [1, 2, 3, "Total"]}, "row 3.*not an age"),
    ],
)
def test_bad_tables(change, message):
    with pytest.raises(DataError, match=message):
        constant(pd.DataFrame({"age": [1, 2, 3, 4], **COUNTS} | change))


def test_missing_columns_and_unknown_codes():
    with pytest.raises(DataError, match="no age column"):
        constant(pd.DataFrame(COUNTS))
    with pytest.raises(DataError, match="no results"):
        constant(pd.DataFrame({"age": [1, 2]}))
    with pytest.raises(DataError, match="2 is not a test result"):
        constant(pd.DataFrame({"age": [1, 2], "status": [1, 2]}))
    with pytest.raises(DataError, match="survey_year"):
        constant(BOUNDS, time="exponential")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "farington"}, "not known"),
        ({"model": "spline", "sensitivity": 0.9}, "does not apply"),
        ({"model": "constant", "covariates": "~ sex"}, "does not apply"),
        ({"model": "constant", "degree": 2}, "applies to"),
        ({"model": "spline", "seed": 1}, "does not apply"),
        ({"model": "spline", "covariates": "~ age_lower"}, "cannot use"),
        ({"model": "piecewise"}, "needs breaks"),
        ({"model": "piecewise", "breaks": [5, 10, 15]}, "both ends"),
        ({"model": "piecewise", "breaks": [0, 50, 10]}, "rising"),
        ({"model": "fractional", "powers": [1], "monotone": True}, "do not apply"),
        ({"model": "polynomial", "degree": 6}, "at least 7"),
        ({"sensitivity": 95}, "at most 1"),
        ({"sensitivity": 0.4, "specificity": 0.5}, "add to more"),
        ({"onset": -1}, "0 or more"),
        ({"fixed": {"delta": 0}}, "not known"),
        ({"fixed": {"gamma": -1}}, "outside"),
        ({"max_age": 90}, "does not apply"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        foi.fit(BOUNDS, **options)


def test_predict_refuses_what_does_not_apply_and_warns_of_extrapolation():
    fit = constant(BOUNDS)
    for options in (
        {"year": 2000},
        {"covariates": {"sex": "f"}},
        {"ages": [-1]},
        {"quantity": "risk"},
    ):
        with pytest.raises(ValueError, match=next(iter(options))):
            fit.predict(**options)
    with pytest.warns(popinfer.PopinferWarning, match="extrapolated"):
        fit.predict(100)


@pytest.mark.parametrize("header", ["Age (mo)", "Age (mths)", "Age [m]", "age_months", "age_mo"])
def test_abbreviated_months_are_converted(header):
    years = pd.DataFrame({"age": [0.5, 1, 2, 5], **COUNTS})
    months = pd.DataFrame({header: 12 * years["age"], **COUNTS})
    assert rate(months, columns={"age": header}) == pytest.approx(rate(years))


@pytest.mark.parametrize("header", ["% positive", "Positive (%)", "Positive (per cent)"])
def test_percentages_are_not_read_as_counts(header):
    with pytest.raises(DataError, match="is a percentage"):
        constant(BOUNDS.rename(columns={"positive": header}))


@pytest.mark.parametrize("header", ["status", "seropositive"])
def test_row_numbers_are_not_read_as_counts(header):
    table = people(BOUNDS).astype(int).rename(columns={"status": header})
    table["N"] = table.index + 1
    with pytest.raises(DataError, match="'N' seems to number the rows"):
        constant(table.sample(frac=0.9, random_state=1))
    assert constant(table, columns={"total": "N"}).data["total"].sum() == table["N"].sum()
