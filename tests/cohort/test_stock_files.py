"""Reading a stock: the reference folders, every layout, the table routes and bad input."""

import numpy as np
import pandas as pd
import pytest

from popinfer import DataError, PopinferWarning, cohort, datasets
from support import reference_json, reference_path

HEADER = "A made-up stock\n1 2\n2001 2003\n1 2\n"
FILES = {
    "cn": HEADER + "1\n0 4e+01 # 2001\n90 -1\nNA 35\n#' stop('never run')\n",
    "cw": HEADER + "1\n0.3 0.9\n0.3 -1\n0.3 0.9",
    "sw": HEADER + "2\n0.2 0.8",
    "mo": "A title\nthat spills over\n1 6\n2001 2004\n1 2\n1\n0 1\n0 1\n\n0.1 1\n0.2 1\n\t\t\n",
    "nm": HEADER + "5\n0.2\n0.2\n0.3",
    "pf": HEADER + "3\n0.5",
    "pm": HEADER + "5\n0.1 0.2 0.3",
    "survey": "Surveys\n666\n3rd quarter (Q3)\n2002 2003\n1 1 0.5 0.75\n2 2\n2 50\n4 0\n"
    "Eggs\n2001 2003\n1 1 0 0\n-1 -1\n1 7\n1 -1\n1 9\n",
}


def write(folder, change=lambda text: text, **edits):
    for name, text in FILES.items():
        (folder / f"{name}.dat").write_bytes(
            change(text.replace(*edits.get(name, ("", "")))).encode()
        )
    return folder


@pytest.mark.parametrize("name", ["nscod", "nsher"])
def test_the_reader_matches_the_checksums(name):
    stock, expected = (
        cohort.read_lowestoft(reference_path("cohort", name)),
        reference_json("cohort")[name],
    )
    positive = stock.catch[stock.catch > 0]
    assert len(positive) == expected["catch_cells_used"]
    assert np.log(positive).sum() == pytest.approx(expected["sum_log_catch"], rel=1e-12)
    for survey, known in zip(stock.surveys, expected["surveys"], strict=True):
        positive = survey.index[survey.index > 0]
        assert (survey.name, len(positive)) == (known["name"], known["n_used"])
        assert survey.timing == pytest.approx(known["sample_time"])
        assert np.log(positive).sum() == pytest.approx(known["sum_log_index"], rel=1e-12)


@pytest.mark.parametrize("name", ["nscod", "nsher"])
def test_our_ssb_from_sams_numbers_is_sams_ssb(name):
    from popinfer.cohort.dynamics import headlines

    stock, sam = (
        cohort.read_lowestoft(reference_path("cohort", name)),
        reference_json("cohort")[name],
    )
    ours = headlines(stock, np.array(sam["n_at_age"]), np.array(sam["f_at_age"]), sam["fbar_ages"])
    assert ours["SSB"] == pytest.approx(sam["ssb"]["estimate"], rel=1e-5)
    assert ours["Fbar"] == pytest.approx(sam["fbar"]["estimate"], rel=1e-4)


def test_mackerel_opens_and_herring_keeps_zeros_apart_from_gaps():
    mackerel = cohort.read_lowestoft(reference_path("cohort", "mack")).overview()
    assert mackerel["ages"].tolist() == ["0-12", "SSB", "0", "3-11"]
    herring = cohort.read_lowestoft(reference_path("cohort", "nsher")).overview()
    assert herring.loc["catch", ["zero", "missing"]].tolist() == [10, 18]


def test_every_layout_code_effort_and_missing_value(tmp_path):
    stock = cohort.read_lowestoft(write(tmp_path))
    np.testing.assert_equal(stock.catch, [[0, 40], [90, np.nan], [np.nan, 35]])
    assert stock.stock_weight.tolist() == [[0.2, 0.8]] * 3
    assert stock.natural_mortality[:, 1].tolist() == [0.2, 0.2, 0.3]
    assert stock.m_before_spawning[:, 1].tolist() == [0.1, 0.2, 0.3]
    assert (stock.f_before_spawning == 0.5).all()
    quarter, eggs = stock.surveys
    assert (quarter.name, quarter.timing, eggs.biomass) == ("3rd quarter (Q3)", 0.625, True)
    np.testing.assert_equal(quarter.index[:, 1], [np.nan, 25, 0])
    with pytest.raises(ValueError, match="read-only"):
        stock.catch[0, 0] = 1


def test_other_ways_of_saving_give_the_same_stock(tmp_path):
    clean = cohort.read_lowestoft(write(tmp_path)).to_table()
    write(tmp_path, lambda text: "\ufeff" + text.replace(" ", "\t").replace("\n", "\t\r\n"))
    pd.testing.assert_frame_equal(cohort.read_lowestoft(tmp_path).to_table(), clean)
    for name in FILES:
        (tmp_path / f"{name}.dat").rename(tmp_path / f"COD{name.upper()}.DAT")
    pd.testing.assert_frame_equal(cohort.read_lowestoft(tmp_path).to_table(), clean)
    (tmp_path / "CODMO.DAT").rename(tmp_path / "ogive.dat")
    named = cohort.read_lowestoft(tmp_path, files={"maturity": "ogive.dat"})
    pd.testing.assert_frame_equal(named.to_table(), clean)
    listing = "\n".join(path.name.lower() for path in tmp_path.iterdir())
    (tmp_path / "index.txt").write_text(f"Cod\n1\n{listing}")
    pd.testing.assert_frame_equal(cohort.read_lowestoft(tmp_path / "index.txt").to_table(), clean)
    clean.to_csv(tmp_path / "long.csv", sep=";", decimal=",", index=False)
    pd.testing.assert_frame_equal(cohort.read_stock(tmp_path / "long.csv").to_table(), clean)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("sw", "2001 2003", "2002 2003", "line 3: years 2002-2003 disagree.*cn.dat, line 3"),
        ("pf", "2003\n1 2", "2003\n1 3", "line 4: ages 1-3 disagree"),
        ("cn", "90 -1", "90", "line 7: the row for 2002 has 1 of its 2"),
        ("cn", "90 -1", "90 1,5", "line 7: '1,5' is not a number"),
        ("cn", "NA 35\n", "", "line 7: the file ends"),
        ("cn", "NA 35\n", "NA 35\n1 1\n", "line 9: there are more rows"),
        ("cn", "90 -1", "2002 90 -1", "line 7: the row starts with its year"),
        ("cn", "1 2\n1\n", "1 2\n5\n", "line 5: layout 5 cannot hold catch"),
        ("cn", "2001 2003", "1 99999999", "line 3: .*past the limit"),
        ("sw", "0.8", "-0.8", "line 6: the stock weight.*negative"),
        ("cw", "0.3 -1", "-1 -1", "line 7: the catch weight.*negative"),
        ("sw", "0.8", "NA", "line 6: .*missing"),
        ("mo", "0.1 1", "10 100", "line 10: .*percentage"),
        ("pf", "\n3\n", "\n4\n", "line 5: the layout code is 4"),
        ("survey", "2002 2003", "2004 2005", "line 4: years 2004-2005 disagree"),
        ("survey", "2 2\n", "3 3\n", "line 6: ages 3-3 disagree"),
        ("survey", "2 50", "0 50", "line 7: .*no effort"),
        ("survey", "4 0\n", "4 0\n4 1\n", "line 9: a survey's name belongs here"),
        ("survey", "0.5 0.75", "7 9", "line 5: .*not a part of the year"),
    ],
)
def test_a_bad_file_is_named_with_its_line(tmp_path, name, old, new, message):
    with pytest.raises(DataError, match=f"{name}.dat, {message}"):
        cohort.read_lowestoft(write(tmp_path, **{name: (old, new)}))


def test_nothing_is_dropped_or_assumed_in_silence(tmp_path):
    with pytest.warns(PopinferWarning, match="line 7: 1 row.* more than the 2"):
        cohort.read_lowestoft(write(tmp_path, cn=("90 -1", "90 -1 5")))
    with pytest.warns(PopinferWarning, match="takes its natural_mortality"):
        cohort.read_lowestoft(write(tmp_path, survey=("2002 2003", "2003 2004")))
    (write(tmp_path) / "pf.dat").unlink()
    with pytest.warns(PopinferWarning, match="no pf.dat"):
        cohort.read_lowestoft(tmp_path)
    (tmp_path / "nm.dat").unlink()
    with pytest.raises(DataError, match="no nm.dat"):
        cohort.read_lowestoft(tmp_path)
    table = cohort.simulate().to_table().assign(IBTS=1.0)
    with pytest.warns(PopinferWarning, match="IBTS"):
        cohort.read_stock(table)
    assert cohort.read_stock(table, surveys={"IBTS": 0.1}).surveys[-1].timing == 0.1


def test_year_by_age_tables_and_a_shuffled_long_one_give_the_same_stock(tmp_path):
    long = cohort.simulate().to_table()
    wide = {name: long.pivot(index="year", columns="age", values=name) for name in long.columns[2:]}
    wide["catch"].add_prefix("age").to_csv(tmp_path / "catch.csv")
    stock = cohort.stock_from_tables(
        catch=tmp_path / "catch.csv",
        stock_weight=wide["stock_weight"],
        maturity=wide["maturity"].iloc[0].tolist(),
        natural_mortality=0.2,
        surveys={"spring": (wide["survey_spring"], 0.25), "autumn": (wide["survey_autumn"], 0.75)},
    )
    pd.testing.assert_frame_equal(stock.to_table(), long)
    messy = long.assign(age=long["age"].astype(str).replace("6", "6+")).sample(
        frac=1, random_state=0
    )
    messy = messy.rename(columns={"catch": "Catch (thousands)", "natural_mortality": "M"})
    pd.testing.assert_frame_equal(cohort.read_stock(messy).to_table(), long)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.drop(index=7), "no row for age 2 in 2002"),
        (lambda t: pd.concat([t, t.tail(1)]), "appears twice"),
        (lambda t: t.assign(stock_weight=-1), "row 0, column 'stock_weight'.*negative"),
        (lambda t: t.drop(columns="timing_spring"), "does not say when"),
        (lambda t: t.assign(timing_spring=4), "not a fraction"),
        (lambda t: t.iloc[:, :9], "needs a survey"),
        (lambda t: t.head(24), "needs 5 years"),
    ],
)
def test_a_bad_long_table_is_refused(spoil, message):
    with pytest.raises(DataError, match=message):
        cohort.assess(spoil(cohort.simulate().to_table()))


def test_the_error_of_a_survey_is_not_another_survey():
    table = cohort.simulate().to_table().assign(timing=0.5)
    table = table.rename(columns={"survey_autumn": "survey_SE", "timing_autumn": "timing_SE"})
    table = table.assign(survey_spring_cv=0.2, ssb_index_eggs=5.0, ssb_index_eggs_se=1.0)
    table["survey_spring (SD)"] = 3.0
    with pytest.warns(PopinferWarning, match="survey_spring_cv.*ssb_index_eggs_se.*not used"):
        stock = cohort.read_stock(table)
    assert [survey.name for survey in stock.surveys] == ["spring", "SE", "eggs"]


def test_ages_are_read_from_their_labels():
    catch = pd.DataFrame(1.0, index=[2001, 2002], columns=[1, 2, 3])
    given = {"maturity": 1, "natural_mortality": 0.2, "surveys": {}}
    oldest_first = pd.Series({3: 2.5, 2: 1.0, 1: 0.3})
    stock = cohort.stock_from_tables(catch=catch, stock_weight=oldest_first, **given)
    assert stock.stock_weight[0].tolist() == [0.3, 1.0, 2.5]
    with pytest.raises(DataError, match="look like years"):
        cohort.stock_from_tables(catch=catch.T, stock_weight=1, **given)


def test_the_simulator_reproduces_the_shipped_stock():
    shipped = datasets.load("stock_simulated")
    again = cohort.simulate(range(1991, 2023), parameters={"psi": 0.2}, seed=1).to_table()
    np.testing.assert_allclose(shipped, again[shipped.columns], rtol=1e-4)
