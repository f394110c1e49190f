"""Tables of indices as analysts keep them, from a folder and from DataFrames."""

import numpy as np
import pandas as pd
import pytest
from stocks import configure, edit_table, read_stock, set_cell

from shrimp import Assessment, InputError, production
from shrimp.production import verbs
from shrimp_book.report.shared.cautions import weightiest
from shrimp_book.report.shared.status_cautions import of_notice, old_survey

YEARS = np.arange(2000, 2016)
CATCH = pd.DataFrame({"year": YEARS, "catch_t": 900.0 + 10 * np.arange(16)})
SUMMER = pd.Series(9000.0 + 300 * np.sin(YEARS)).round().mask(YEARS == 2004)
AUTUMN = pd.Series(40 + 3 * np.cos(YEARS)).round(1).mask(YEARS < 2008)
WIDE = pd.DataFrame({"Year": YEARS, "Relevé d'été": SUMMER, "Autumn": AUTUMN})
LONG = WIDE.rename(columns={"Year": "year"}).melt("year", var_name="index")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "stock.yml").write_text(
        "format: 1\nname: S\nreport: catch-survey\ninputs: {swept_area: []}\n"
    )
    CATCH.to_csv(tmp_path / "catch_history.csv", index=False)
    return tmp_path


def given(folder, table, year=None):
    table.to_csv(folder / "indices.csv", index=False)
    return Assessment(folder, year)


def from_frames(table, **options):
    """The data that ``production.fit`` would fit."""
    return verbs._checked_data(table, CATCH, options.get("swept_area", []), verbs.ProductionPriors())


def beside(*columns):
    """The wide table, with a pair of columns that follow its two indices."""
    (first, a), (second, b) = columns
    table = WIDE.copy()
    table.insert(2, first, a)
    table.insert(4, second, b, allow_duplicates=True)
    return table


def test_blank_years_are_unsurveyed(folder):
    table = LONG.assign(timing=np.where(LONG["value"].isna(), None, "end"))
    for data in (given(folder, table).data.production, from_frames(table)):
        np.testing.assert_array_equal(data.inputs.indices, [SUMMER, AUTUMN])
        assert data.inputs.timings == ("end", "end")


def test_a_blank_last_year_does_not_set_the_assessment_year(folder):
    assert given(folder, LONG.assign(value=LONG["value"].mask(LONG["year"] == 2015))).year == 2014


@pytest.mark.parametrize(
    "names", [("CV", "CV"), ("CV", "CV.1"), ("cv_relevé_d'été", "AutumnCV"), ("Été C.V.", "Autumn (cv)")]
)
def test_a_column_for_each_index_with_its_cv(folder, names):
    table = beside((names[0], 0.1), (names[1], 0.3))
    with pytest.warns(UserWarning, match="read as indices of the stock: Relevé d'été, Autumn. "):
        framed = from_frames(table)
    assessment = given(folder, table)
    for data in (assessment.data.production, framed):
        assert data.inputs.names == ("Relevé d'été", "Autumn")
        np.testing.assert_array_equal(data.inputs.indices, [SUMMER, AUTUMN])
        np.testing.assert_allclose(np.nanmean(data.inputs.log_se, axis=1), [0.1, 0.3], rtol=0.03)
    assert [notice.code for notice in assessment.stock.notices] == ["wide-indices"]


def test_a_wide_table_under_the_single_surveys_name_is_pointed_to_the_other(folder):
    WIDE.to_csv(folder / "index.csv", index=False)
    with pytest.raises(InputError, match=r"column for each survey, .* reads it as indices\.csv"):
        Assessment(folder)


def test_a_wide_workbook_with_limits_and_timing(folder):
    extra = {"Autumn lower 95% CI": AUTUMN / 2, "Autumn UCL": AUTUMN * 2, "Autumn timing": 0.8}
    WIDE.assign(**extra).to_excel(folder / "indices.xlsx", startrow=2)
    inputs = Assessment(folder, 2012).data.production.inputs
    assert inputs.timings == ("start", "0.8") and inputs.years[-1] == 2012
    assert inputs.log_se[1, -1] == pytest.approx(np.log(2) / 1.96, rel=1e-3)


@pytest.mark.parametrize(
    "name",
    [
        "SE",
        "Autumn_se",
        "logSD",
        "Std. Error",
        "Autumn variance",
        "se1",
        "Catch (t)",
        "TAC",
        "Recruits",
        "Recrues",
        "Effort",
        "Recruits",
        "Recrues",
        "n tows",
        "N",
    ],
)
def test_other_columns_are_never_indices(folder, name):
    stock = given(folder, WIDE.assign(**{name: 0.2})).stock
    assert set(stock.tables["indices"]["index"]) == {"Relevé d'été", "Autumn"}
    assert f": {name}. " in stock.notices[-1].text and stock.notices[-1].text.startswith("Not read")


@pytest.mark.parametrize(
    "name", ["Catch per tow", "kg/tow", "Fleet CPUE", "Catch rate", "3LNO", "Total biomass"]
)
def test_catch_rates_are_indices(folder, name):
    assert name in given(folder, WIDE.assign(**{name: AUTUMN})).data.production.inputs.names


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (WIDE.assign(cv=0.2), "column cv: .* does not say which index's"),
        (WIDE.assign(**{"Winter CV": 0.2}), "column Winter CV: .* does not say which index's"),
        (
            WIDE.assign(Autumn=AUTUMN.fillna(-999)),
            "row 2, column Autumn: -999.0 is negative.* leave the cell blank",
        ),
        (WIDE.replace({"Year": {2003: 2002}}), "row 5, column year: it duplicates row 4"),
        (WIDE.assign(Autumn_lower=99, Autumn_upper=100), "row 10, column Autumn: .* not between two limits"),
        (WIDE.set_axis(["year", "A", "A"], axis=1), "column A: it appears twice"),
        # Two surveys, one after the other, must not be joined as one.
        (CATCH[["year"]].assign(survey=np.where(YEARS < 2008, "Old", "New"), t=SUMMER), "head it 'index'"),
    ],
)
def test_a_doubtful_wide_table_is_refused(folder, table, message):
    for read in (lambda: given(folder, table), lambda: from_frames(table)):
        with pytest.raises(InputError, match=message):
            read()


@pytest.mark.parametrize(
    ("year", "value", "is_caution"), [(2010, 5, False), (2010, 0, True), (2016, 5, True)]
)
def test_an_index_of_one_year_is_left_out(folder, year, value, is_caution):
    table = pd.concat([LONG, pd.DataFrame({"year": [year], "index": "Pilot", "value": value})])
    assessment = given(folder, table)
    (notice,) = assessment.stock.notices
    assert "Pilot was left out" in notice.text and notice.qualifies_status == is_caution
    with pytest.warns(UserWarning, match="Pilot was left out"):
        assert from_frames(table).inputs.names == assessment.data.production.inputs.names == tuple(WIDE)[1:]


def test_one_year_of_swept_area_biomass_is_used(folder):
    configure(folder, inputs={"swept_area": ["New"]})
    table = WIDE.assign(New=SUMMER.where(YEARS == 2015))
    assert "New" in given(folder, table).data.production.inputs.names


def test_the_only_index_is_not_one_to_remove(folder):
    with pytest.raises(InputError, match="needs 6 years") as caught:
        production.fit(LONG.head(3), CATCH, swept_area=[])
    assert "remove" not in str(caught.value)


@pytest.mark.parametrize("year", [None, 2012])
def test_a_year_long_before_the_rest_is_a_caution(folder, year):
    (notice,) = given(folder, LONG.replace({"year": {2001: 1901}}), year).stock.notices
    assert "indices.csv, the year 1901 at row 3 " in notice.text and notice.qualifies_status


def test_a_year_far_from_its_own_index_is_named(folder):
    table = LONG.dropna().copy()
    table.loc[table["index"] == "Relevé d'été", "year"] -= 5
    table.iloc[-1, 0] = 1996
    assert "the year 1996 at row 24 " in given(folder, table).stock.notices[0].text


def test_a_year_that_has_not_come(folder):
    table = LONG.dropna().replace({"year": {2003: 2130}})
    with pytest.raises(InputError, match=r"indices.csv, row 5, column year: 2130 has not come yet"):
        given(folder, table)
    assert "the year 2130 at row 5 " in given(folder, table, 2012).stock.notices[0].text
    with pytest.warns(UserWarning, match="2130"), pytest.raises(InputError, match="row 5, column year: 2130"):
        from_frames(table)


def test_a_gap_from_a_mistyped_year_is_not_to_be_filled_with_zeros(folder):
    set_cell(folder, "catch_history", 2, "year", "1900")
    with pytest.raises(InputError, match=r"catch_history.csv, row 2, column year: 1900 is far") as caught:
        given(folder, LONG)
    assert " 0 " not in str(caught.value)


def test_a_year_without_a_survey_in_catch_survey(folder):
    table = CATCH[["year"]].assign(recruit_index=SUMMER, postrecruit_index=SUMMER, catch_millions=9)
    table.to_csv(folder / "catch_survey.csv", index=False)
    configure(folder, model={"natural_mortality": 0.25})
    with pytest.raises(InputError, match=r"for 2004. Remedy: .* exclude_years"):
        Assessment(folder)
    configure(folder, exclude_years=[2004])
    assert Assessment(folder).data.catch_survey["year"].tolist() == YEARS.tolist()
    edit_table(folder, "catch_survey", pd.DataFrame.dropna)
    with pytest.raises(InputError, match="no catch for 2004"):  # or 2005 would follow 2003
        Assessment(folder)
    assert read_stock(folder).year == 2015


def test_an_unused_survey_and_a_stray_year_are_for_the_first_page(folder):
    rows = pd.DataFrame({"year": [1905, 2016], "index": ["Autumn", "Pilot"], "value": [50, 1234.5]})
    assessment = given(folder, pd.concat([LONG, rows]), 2016)
    noticed = [of_notice(notice) for notice in assessment.stock.notices]
    assert any("last value is 1,234.5, in 2016" in caution.text for caution in noticed)
    page = " ".join(weightiest([*old_survey(2015, 2016, 2016, noticed), *noticed]))
    assert all(words in page for words in ("uses no survey since 2015", "is left out", "may be mistyped"))
    assert "There has been no survey" in weightiest(list(old_survey(2015, 2016, 2016, [])))[0]
