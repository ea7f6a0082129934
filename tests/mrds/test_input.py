"""Every layout gives the same answer, and bad input is refused by row."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from popinfer import DataError, PopinferWarning, datasets, mrds

BOTH = {"mark_recapture": "~ distance + observer", "truncation": 80}
UNITS = {"distance_unit": "m", "effort_unit": "km", "area_unit": "ha"}
DESIGN = ["Region.Label", "Area", "Sample.Label", "Effort"]


def bare(table):
    table = table.copy()
    table.attrs = {}
    return table


def assert_same(first, second, rows=slice(None)):
    pd.testing.assert_frame_equal(first.summary().loc[rows], second.summary().loc[rows], rtol=1e-5)


def four_tables(survey):
    found = survey.dropna()
    return found[["object", "observer", "detected", "distance"]], {
        "observations": found[["object", "Region.Label", "Sample.Label"]].drop_duplicates(),
        "sites": survey[["Region.Label", "Sample.Label", "Effort", "HBT"]].drop_duplicates(),
        "regions": survey[["Region.Label", "Area"]].drop_duplicates(),
    }


def test_the_shipped_survey_is_what_the_simulator_gives(survey):
    pd.testing.assert_frame_equal(mrds.simulate(seed=1), survey, check_dtype=False)


def test_layouts_agree(survey):
    options = BOTH | {"scale": "~ HBT"}
    expected = mrds.fit(survey, **options)
    wide = (
        survey[survey["observer"] != 2]
        .drop(columns="observer")
        .rename(columns={"detected": "Obs1"})
    )
    wide["Obs2"] = wide["object"].map(survey.query("observer == 2").set_index("object")["detected"])
    detections, tables = four_tables(survey)
    linked = survey.dropna()[["Sample.Label", "object", "observer", "detected", "distance"]]
    assert_same(mrds.fit(wide, **options), expected)
    assert_same(mrds.fit(detections, **tables, **options), expected)
    assert_same(
        mrds.fit(linked, sites=tables["sites"], area=10_000, area_unit="ha", **options), expected
    )
    assert_same(mrds.fit(expected.data, **options), expected)


def test_detections_alone_give_n_covered(survey):
    fit = mrds.fit(four_tables(survey)[0], **BOTH)
    assert_same(fit, mrds.fit(survey, **BOTH), ["N_covered"])
    assert "D" not in fit.summary().index
    with pytest.raises(DataError, match="no Effort"):
        fit.abundance()


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_file_as_people_save_it(survey, tmp_path, suffix):
    names = {
        "distance": "Perp (m)",
        "Effort": "EFFORT (km)",
        "Area": "area (ha)",
        "observer": "Observer",
    }
    table = survey.rename(columns=names).assign(
        detected=survey["detected"].map({1: "Yes", 0: "no"})
    )
    path = tmp_path / f"survey{suffix}"
    if suffix == ".csv":
        table.to_csv(path, sep=";", decimal=",", index=False, encoding="utf-16", na_rep="NA")
    else:
        table.to_excel(path, index=False, startrow=2)
    fit = mrds.fit(
        path,
        columns={"distance": "Perp (m)"},
        mark_recapture="~ `Perp (m)` + Observer",
        truncation=80,
    )
    assert_same(fit, mrds.fit(survey, **BOTH))


@settings(max_examples=8)
@given(
    st.integers(0, 1000),
    st.sampled_from([("km", 1e-3), ("ft", 1 / 0.3048), ("nautical miles", 1 / 1852)]),
)
def test_row_order_and_units_change_nothing(seed, unit):
    table, (name, factor) = mrds.simulate(30, seed=seed), unit
    other = bare(table).sample(frac=1, random_state=seed)
    other = other.assign(distance=other["distance"] * factor, Effort=500, Area=100)
    options = BOTH | {"truncation": 80 * factor}
    fit = mrds.fit(other, distance_unit=name, effort_unit="metres", area_unit="km²", **options)
    assert_same(fit, mrds.fit(table, **BOTH), ["p0", "average_p", "N_covered", "N"])


def test_unnamed_units_warn_and_half_named_ones_are_refused(survey):
    with pytest.warns(PopinferWarning, match="No units are named"):
        mrds.fit(bare(survey), **BOTH)
    with pytest.raises(DataError, match="effort_unit= and area_unit="):
        mrds.fit(bare(survey), distance_unit="m")
    with pytest.raises(DataError, match="the data give the effort in 'km'"):
        mrds.fit(survey, effort_unit="m")
    with pytest.raises(DataError, match="not a known unit"):
        mrds.fit(survey, area_unit="m")


def test_empty_and_emptied_transects_keep_their_effort():
    table = pd.DataFrame(
        {"line": list("AAABC"), "Effort": [1, 1, 1, 2, 5], "distance": [5, 9, 20, 70, None]}
    )
    fit = mrds.fit(table, method="single", key="uniform", truncation=50, **UNITS)
    assert fit.strata().loc["all", ["effort", "transects"]].tolist() == [8, 3]
    assert fit.summary().loc["D", "estimate"] == pytest.approx(3 / 80)


def test_a_distance_on_an_edge_goes_in_the_nearer_bin():
    table = pd.DataFrame({"distance": [0, 0.3, 0.31, 0.6, 0.9, 0.9, 1.2, 1.21]})
    fit = mrds.fit(table, method="single", bins=0.3 * np.arange(5))  # its third edge is 0.8999...
    assert fit.counts()["observed"].tolist() == [2, 2, 2, 1]


@pytest.mark.parametrize("values", [["Ann", "Bo", "Cy"], [1, 2, 3], [1, 2, 2]])
def test_a_covariate_called_observer_drops_nothing(single, values):
    people = np.take(values, single["Sample.Label"] % 3)
    named = mrds.fit(single.assign(observer=people), method="single", scale="~ factor(observer)")
    other = mrds.fit(single.assign(person=people), method="single", scale="~ factor(person)")
    assert named.counts()["observed"].sum() == 371
    assert named.loglik == other.loglik


def test_tallies_agree_with_a_row_for_each_object():
    nests = datasets.load("duck_nests")
    expected = mrds.fit(nests, method="single")
    each = nests.loc[nests.index.repeat(nests["count"])].drop(columns="count")
    across = pd.DataFrame([{f"{a}-{b} m": n for a, b, n, _ in nests.itertuples(index=False)}])
    assert_same(mrds.fit(each, method="single"), expected)
    assert_same(mrds.fit(across, method="single"), expected, ["N_covered"])
    merged = mrds.fit(nests, method="single", bins=[0, 0.6, 1.2, 2.4])
    assert merged.counts()["observed"].tolist() == [147, 145, 242]
    with pytest.raises(DataError, match="row 1.*spans one of the edges"):
        mrds.fit(nests, method="single", bins=[0, 0.5, 1.2, 2.4])


def test_a_missing_first_bin_must_be_explained():
    nests = datasets.load("duck_nests").iloc[1:]
    with pytest.raises(DataError, match="Say whether the ground inside it was searched"):
        mrds.fit(nests, method="single")
    blind, searched = (
        mrds.fit(nests, method="single", truncation=(left, 2.4)) for left in (0.3, 0)
    )
    assert (len(blind.counts()), len(searched.counts())) == (7, 8)


def test_an_ambiguous_count_column_is_asked_about(single):
    with pytest.raises(DataError, match="say what 'count' is"):
        mrds.fit(single.assign(count=2), method="single")
    table = single.assign(count=single["distance"] * 0 + 2)
    fit = mrds.fit(table, method="single", columns={"size": "count"})
    assert fit.summary().loc["group_size", "estimate"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("rows", "column", "value", "message"),
    [
        ([0, 1], "detected", 0, "row 0, .*nobody saw"),
        ([0, 1], "distance", -1, "row 0, .*is negative"),
        ([1], "Effort", 0.7, "row 1, .*second effort for this transect: row 0"),
        ([1], "Area", 5, "row 1, .*second area"),
        ([1], "Effort", 0, "row 1, .*no effort"),
        ([1], "distance", 3.3, "row 1, .*differs from row 0"),
        ([0, 1], "distance", None, "row [01], .*detection with no distance"),
        ([1], "distance", "far", "row 1, .*not a number"),
        ([1], "observer", 1, "row 0, .*already has a row"),
        ([1], "observer", 3, "row 1, .*should be 1 or 2"),
        ([1], "detected", 2, "row 1, .*should be 1 for seen"),
        ([1], "detected", None, "row 1, .*should be 1 for seen"),
        ([1], "object", 9999, "row 0, .*only one row"),
        ([1], "Sample.Label", None, "row [01], "),
        ([0], "HBT", None, "row 0, column 'HBT'"),
        ([0], "HBT", "o.5", "row 0, .*not a number"),
    ],
)
def test_bad_cells_are_named(survey, rows, column, value, message):
    table = survey.dropna().reset_index(drop=True).astype({column: object})
    table.loc[rows, column] = value
    with pytest.raises(DataError, match=message):
        mrds.fit(table, scale="~ HBT", **BOTH)


def test_a_detection_without_its_distance_is_not_an_empty_transect(single):
    table = single.dropna().reset_index(drop=True)
    row = int(table["Sample.Label"].duplicated().idxmax())
    table.loc[row, "distance"] = None
    with pytest.raises(DataError, match=f"row {row}, .*no distance"):
        mrds.fit(table, method="single")


@pytest.mark.parametrize(
    ("role", "change", "message"),
    [
        ("observations", lambda t: t.iloc[1:], "not in the observations table"),
        ("sites", lambda t: t.iloc[10:], "not among the sites"),
        ("sites", lambda t: pd.concat([t, t.iloc[:1]]), "listed twice"),
        (
            "regions",
            lambda t: pd.concat([t, t.assign(**{"Region.Label": "B"})]),
            "has no transects",
        ),
    ],
)
def test_broken_links_are_refused(survey, role, change, message):
    detections, tables = four_tables(survey)
    with pytest.raises(DataError, match=message):
        mrds.fit(detections, **tables | {role: change(tables[role])})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "ds"}, "method="),
        ({"independence": "full", "key": "uniform"}, "key= does not apply"),
        ({"independence": "full", "cosine": [2]}, "cosine= does not apply"),
        ({"method": "single", "mark_recapture": "~1"}, "mark_recapture= does not apply"),
        ({"key": "uniform", "scale": "~HBT"}, "scale= does not apply"),
        ({"estimator": "joint"}, "estimator= does not apply"),
        ({"method": "removal", "mark_recapture": "~observer"}, "Leave observer out"),
        ({"scale": "~distance"}, "only mark_recapture="),
        ({"scale": "~Effort"}, "cannot be told apart"),
        ({"scale": "~rain"}, "no column 'rain'"),
        ({"density": "~object"}, "covariates of sites only"),
        ({"density": "~1", "cosine": "aic"}, "cosine= does not apply"),
        ({"cosine": [2, 2]}, "different orders"),
        ({"truncation": -1}, "truncation="),
        ({"truncation": (200, 300)}, "No detection lies"),
        ({"truncation": 50, "bins": [0, 20, 40, 80]}, "not a bin edge"),
        ({"bins": 8}, "rising edges"),
        ({"bins": [0, 40, 80], "key": "hazard-rate"}, "cannot fit a curve with 2"),
        ({"area": 5}, "area= does not apply"),
        ({"transect": "point", "effort_unit": "km"}, "count of visits"),
        ({"columns": {"distance": "perp"}}, "no column 'perp'"),
    ],
)
def test_options_that_cannot_apply(survey, options, message):
    with pytest.raises(ValueError, match=message):
        mrds.fit(survey, **options)


def test_one_observer_is_told_which_method_to_use(single):
    with pytest.raises(DataError, match="method='single'"):
        mrds.fit(single)


def test_labels_that_differ_only_in_case_are_doubted(survey):
    strata = survey.assign(
        **{"Region.Label": np.where(survey["Sample.Label"] > 9, "North", "north")}
    )
    with pytest.warns(PopinferWarning, match="'North' and 'north' were taken as two strata"):
        mrds.fit(strata, **BOTH)
    lines = np.where(survey["object"].fillna(0) == 1, "t", "T") + survey["Sample.Label"].astype(str)
    with pytest.warns(PopinferWarning, match="'t1' and 'T1' were taken as two transects"):
        mrds.fit(survey.assign(**{"Sample.Label": lines}), **BOTH)


def test_a_radial_distance_is_not_taken_for_a_perpendicular_one(survey):
    radial = bare(survey).rename(columns={"distance": "Radial distance"})
    with pytest.raises(DataError, match="distance from the observer"):
        mrds.fit(radial, **BOTH, **UNITS)
    named = mrds.fit(radial, columns={"distance": "Radial distance"}, **BOTH, **UNITS)
    assert_same(named, mrds.fit(survey, **BOTH))


def test_the_note_shows_the_effort_the_area_and_whether_groups_were_read(survey):
    plain = mrds.fit(survey, **BOTH)
    assert "60 lines of 30 km in all, in 10,000 ha. No group sizes" in repr(plain)
    herds = mrds.fit(survey.assign(**{"Herd size": 3 + 0 * survey["distance"]}), **BOTH)
    assert "No group sizes" not in repr(herds)
    assert herds.summary().loc["N", "estimate"] == pytest.approx(
        3 * plain.summary().loc["N", "estimate"]
    )


def test_unnamed_transects_warn_that_effort_is_read_as_the_total(survey):
    with pytest.warns(PopinferWarning, match="Effort is read as the total"):
        mrds.fit(survey.dropna().rename(columns={"Sample.Label": "Route"}), **BOTH)


def test_several_species_are_not_pooled_silently():
    table = mrds.simulate(10, seed=1)
    table["Species"] = np.where(table["object"].fillna(0) % 2, "deer", "boar")
    with pytest.warns(PopinferWarning, match="2 kinds of 'Species'"):
        mrds.fit(table)
