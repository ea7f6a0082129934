"""Files as people save them give the clean table, or a message that names the cause."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popinfer import DataError, PopinferWarning, read_table
from popinfer.core.columns import YEAR, Column, match_columns
from popinfer.core.numerals import parse_number

CLEAN = "year,catch,effort\n1971,47.5,520\n1975,66,1158\n1976,58,1970\n"
VALUES = [[1971, 47.5, 520], [1975, 66, 1158], [1976, 58, 1970]]
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def saved(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return saved


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n")),
        *(CLEAN.replace(",", delimiter) for delimiter in ("\t", ";", "|", " , ", "   ")),
        CONTINENTAL,
        "sep=;\n" + CONTINENTAL,
        CONTINENTAL.replace(";", "\t"),
        CONTINENTAL.replace("1158", "1.158").replace("1970", "1\u00a0970"),
        CLEAN.replace("1158", '"1,158"').replace("1970", "1'970"),
        CLEAN.replace("47.5", '"47,5"'),
        "Java trawl\n\n" + CLEAN + "\nSource: Sparre and Venema, 1998\n",
        "Trawl, north Java, 1971-76\n" + CLEAN + "Figures are provisional\n",
        "Table 4,,\n,,\n" + CLEAN + ",,\n* provisional,,\n",
        CLEAN + "Total,171.5,3648\n",
        CLEAN.replace("47.5", "４７．５"),
        "# made in 1998\n" + CONTINENTAL,
        "".join(f",{line}\n" for line in CLEAN.split()),
    ],
)
def test_the_same_table(read, content):
    table = read(content)
    assert list(table.columns) == ["year", "catch", "effort"]
    assert table.to_numpy().tolist() == VALUES


@pytest.mark.parametrize("blank", ["", "NA", "n/a", "NaN", "#N/A", "NULL", "-", ".", "?"])
def test_missing_numbers(read, blank):
    assert read(CLEAN.replace("66", blank))["catch"].isna().tolist() == [False, True, False]


def test_a_row_of_units_joins_the_header(read):
    table = read(CLEAN.replace("\n", "\n,(t),[days]\n", 1))
    assert list(table.columns) == ["year", "catch (t)", "effort [days]"]
    assert table.to_numpy().tolist() == VALUES


def test_labels_stay_labels(read):
    table = read("transect,result,n\n1.1,+,1\n1.10,-,2\n1.2,-,3\n")
    assert table["transect"].tolist() == ["1.1", "1.10", "1.2"]
    assert table["result"].tolist() == ["+", "-", "-"]


def test_a_guessed_code_page_is_reported(read):
    with pytest.warns(PopinferWarning, match="cp1252"):
        assert read(CLEAN.replace("year", "année").encode("cp1252")).columns[0] == "année"
    assert (
        read(CLEAN.replace("year", "год").encode("cp1251"), encoding="cp1251").columns[0] == "год"
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("year;catch\n1971;1.158\n1972;2.500\n", "row 2, column 'catch': '1.158'.*decimal="),
        ("year\tcatch\n1971\t1,158\n1972\t2,500\n", "decimal="),
        ("year;catch\n1971;1.5\n1972;2,5\n", "mixes decimal points"),
        (CLEAN.replace("1158", "1,158"), "row 3.*beyond the last column"),
        (CLEAN.replace("66", '"66'), "never closed"),
        (CLEAN.replace("effort", "catch"), "two columns are called 'catch'"),
        (CLEAN.partition("\n")[2], "no header"),
        ("year,catch\n", "no rows"),
        ("", "empty"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "Save it as CSV"),
        ("a," * 3000 + "\n" + "1," * 3000, "past the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)


def test_an_option_settles_the_doubt(read):
    assert read("year;catch\n1971;1.158\n", decimal=",")["catch"].tolist() == [1158]


def test_missing_and_oversized_files(tmp_path):
    with pytest.raises(DataError, match="not found"):
        read_table(tmp_path / "big.csv")
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(101_000_000)
    with pytest.raises(DataError, match="past the limit of 100 MB"):
        read_table(tmp_path / "big.csv")


def test_workbooks(tmp_path):
    path, frame = tmp_path / "book.xlsx", pd.DataFrame(VALUES, columns=["year", "catch", "effort"])
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["A survey"]}).to_excel(book, sheet_name="notes", index=False)
        frame.to_excel(book, sheet_name="data", index=False, startrow=2, startcol=1)
    table = read_table(path)
    assert table.to_numpy().tolist() == VALUES and table.index.tolist() == [4, 5, 6]
    with pd.ExcelWriter(path, mode="a") as book:
        frame.head(2).to_excel(book, sheet_name="old", index=False)
    with pytest.raises(DataError, match="several sheets: 'data', 'old'"):
        read_table(path)
    assert len(read_table(path, sheet="old")) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\n" + CLEAN.replace("47.5", "47.S"), "table.csv, row 4, column 'catch': '47.S'"),
        (CLEAN + "Mean,57.2,1216\n", "row 5, column 'year': 'Mean'"),
        (CLEAN.replace("1975", "1975-79"), "'1975-79' is not a year"),
        (CLEAN.replace("effort", "Catch (kg)"), "both 'catch' and 'Catch .kg.'"),
    ],
)
def test_a_bad_cell_is_named_and_not_skipped(read, content, message):
    with pytest.raises(DataError, match=message):
        table = match_columns(read(content), [YEAR, Column("catch")])
        table.years(), table.numbers("catch")


def test_seasons_and_chosen_columns(read):
    frame = read(" SEASON ,Fang (t)\n1998-99,1\n1999/00,2\n2000–2001,3\n")
    table = match_columns(frame, [YEAR, Column("catch")], {"catch": "fang (t)"})
    assert (table.years().tolist(), table.unit("catch")) == ([1998, 1999, 2000], "t")
    with pytest.raises(DataError, match="'cach', which is not used"):
        match_columns(frame, [YEAR, Column("catch")], {"cach": "Fang (t)"})


@given(st.floats(-1e12, 1e12))
def test_a_number_survives_either_convention(value):
    text = f"{value:,.4f}"
    swapped = text.translate(str.maketrans(",.", ".,"))
    assert parse_number(text) == parse_number(swapped, ",") == float(f"{value:.4f}")
