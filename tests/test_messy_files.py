"""A sample table of each chapter, saved in every way that people save them."""

from functools import cache

import pandas as pd
import pytest

from popinfer import cohort, datasets, foi, mrds, schaefer
from popinfer.scaup.monitoring import read_monitoring

UNITS = {"distance_unit": "m", "effort_unit": "km", "area_unit": "ha"}
# Bayesian chapters are compared on the table that reaches the sampler.
OUTCOMES = {
    "hake": lambda data: schaefer.fit_equilibrium(data).summary(interval="wald"),
    "yellowfin": lambda data: schaefer.fit_equilibrium(data).summary(interval="wald"),
    "rubella_uk": lambda data: foi.fit(data, model="constant").summary(),
    "simulated_double_observer": lambda data: mrds.fit(data, truncation=80, **UNITS).summary(),
    "stock_simulated": lambda data: cohort.read_stock(data).to_table().rename(columns=str.lower),
    "scaup_simulated": lambda data: read_monitoring(data)[0],
}


def csv(table, **options):
    return table.to_csv(index=False, **options)


def grouped(table, thousands, decimal):
    def written(value):
        if isinstance(value, str) or pd.isna(value):
            return value
        return f"{value:,}".removesuffix(".0").translate(
            str.maketrans({",": thousands, ".": decimal})
        )

    return table.assign(**{name: table[name].map(written) for name in table if name != "year"})


def seasons(table):
    return (
        table.assign(year=[f"{y}-{(y + 1) % 100:02d}" for y in table.year])
        if "year" in table
        else table
    )


FORMS = {
    "utf-8 with a mark": lambda t: csv(t).encode("utf-8-sig"),
    "unicode text": lambda t: csv(t, sep="\t", lineterminator="\r\n").encode("utf-16"),
    "code page": lambda t: ("Données révisées\n" + csv(t)).encode("cp1252"),
    "semicolons": lambda t: csv(t, sep=";", decimal=",").encode(),
    "thousands": lambda t: csv(grouped(t, ",", ".")).encode(),
    "thousands in spaces": lambda t: csv(grouped(t, "\u00a0", ","), sep=";").encode(),
    "title and notes": lambda t: (
        f"Survey, all areas\n\n{csv(t)}\nSource: field sheets, 2020\n".encode()
    ),
    "empty rows": lambda t: csv(t).replace("\n", "\n" + "," * (t.shape[1] - 1) + "\n", 3).encode(),
    "capitals and spaces": lambda t: csv(t.rename(columns=str.upper)).replace(",", " , ").encode(),
    "NA": lambda t: csv(t.assign(comment=None), na_rep="N/A").encode(),
    "from R": lambda t: t.to_csv(na_rep="NA", quoting=2).encode(),
    "seasons": lambda t: csv(seasons(t)).encode(),
}


@cache
def clean(name):
    return OUTCOMES[name](datasets.load(name))


@pytest.mark.parametrize("form", [*FORMS, "excel"])
@pytest.mark.parametrize("name", OUTCOMES)
def test_the_same_result_as_a_clean_table(tmp_path, name, form):
    table, path = datasets.load(name), tmp_path / ("table.xlsx" if form == "excel" else "table.csv")
    if form == "excel":
        with pd.ExcelWriter(path) as book:
            table.to_excel(book, sheet_name="data", index=False, startrow=2)
            book.sheets["data"]["A1"] = "A title"
    else:
        path.write_bytes(FORMS[form](table))
    pd.testing.assert_frame_equal(OUTCOMES[name](path), clean(name), rtol=1e-6)
