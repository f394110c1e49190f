"""The report's French, where labels are also identifiers and in branches that the examples do not reach."""

import re

import pandas as pd
from stocks import add_logbooks, configure

from shrimp import Assessment
from shrimp.delay_difference.survey_groups import numbers_by_group
from shrimp.language import Edition, writing
from shrimp_book.report.delay_difference import briefing, fishery, status
from shrimp_book.report.delay_difference.survey import group_name
from shrimp_book.report.tables import markdown_table
from shrimp_book.studies.delay_difference.public_catch import public_catch


def plain(markdown):
    return markdown.replace("\\", "").replace("\u00a0", " ").replace("’", "'")


def test_indicators_print_in_french_and_keep_their_english_identifiers(small):
    (small / "indicators").mkdir()
    for name in ("seals", "ice"):
        values = pd.DataFrame({"year": range(2001, 2013), "value": range(12)})
        values.to_csv(small / "indicators" / f"{name}.csv", index=False)
    own = {"characteristic": "ecosystem", "direction": "high_is_bad"}
    configure(small, indicators={"seals": own | {"label": "Seals"}, "ice": own | {"label": "Ice"}})
    with writing(edition := Edition("fr", {"Seals": "Phoques"})):
        lights = Assessment(small).traffic_lights
        ecosystem, abundance = lights.characteristic("ecosystem"), lights.characteristic("abundance")
        left_out = plain(markdown_table(lights.left_out()))
    assert "Phoques" in ecosystem.finding and "Ice [en anglais]" in plain(ecosystem.finding)
    assert "biomasse du modèle" in abundance.finding
    assert set(edition.untranslated) == {"Ice"}
    assert {"Seals", "Ice"} <= set(ecosystem.table["label"]) and "red" in set(ecosystem.table["colour"])
    assert "| Nombre de crevettes | « count_per_lb » dans logbooks.csv |" in left_out
    # The French run filled the cache, which must still serve the English.
    english = Assessment(small).traffic_lights.left_out().set_index("label")["lacks"]
    assert english["Count"] == "count_per_lb in logbooks.csv"


def test_the_briefing_has_the_same_numbers_in_both_languages(small):
    def numbers():
        assessment = Assessment(small)
        results = assessment.results
        texts = (
            results.assumptions(),
            results.mortality().finding,
            briefing.recruitment(assessment),
            status.other_models(assessment),
            assessment.advice.projection_basis(),
        )
        return plain(" ".join(texts))

    english = numbers()
    with writing(Edition("fr")):
        french = numbers()
    assert not re.search(r"\b(the|and|of|is)\b|\d\.\d", french)
    as_english = re.sub(r"(?<=\d) (?=\d{3})", "", french).replace(",", ".")
    number = r"\d+(?:\.\d+)?"
    assert re.findall(number, as_english) == re.findall(number, re.sub(r"(?<=\d),(?=\d)", "", english))


def test_the_caution_on_priors_says_what_the_model_is(small):
    configure(small, advice={"model": "sdd"}, model={"priors": "always"}, validation={"run": False})
    text = {caution.code: caution.text for caution in Assessment(small).cautions()}["priors"]
    assert text.startswith("The simplified delay-difference model (SDD) has weak priors")


def test_only_the_analysts_groups_and_sectors_are_marked_as_english():
    modes = pd.DataFrame({"year": 2022, "age": [2, 6], "millions": [100, 300]})
    numbers = pd.DataFrame({"year": [2022], "stage": "multiparous", "estimate": 50})
    sectors = pd.DataFrame(
        {"year": 2022, "sector": "Inshore", "area": [None, "13"], "tac_t": [9, None], "catch_t": [5, 2]}
    )
    with writing(edition := Edition("fr", {"Inshore": "Côtier"})):
        groups = [*numbers_by_group(modes, numbers, None)["group"], "Berried"]
        names = [plain(group_name(group)) for group in groups]
        headings = list(map(plain, fishery.sectors(sectors.assign(withheld=False))))
    assert {"Âge 2", "Âge 5+", "Multipares", "Berried [en anglais]"} <= set(names)
    assert edition.untranslated == ["Berried"]
    assert headings[1:-1] == ["Côtier : TAC", "Côtier : captures", "Côtier, 13 : captures"]


def test_the_same_catches_are_withheld_when_they_come_from_the_cache(small):
    add_logbooks(small)
    first, again = (public_catch(Assessment(small).data) for _ in range(2))
    assert first.by_knot.isna().any(axis=None) and first.by_knot.notna().any(axis=None)
    pd.testing.assert_frame_equal(first.by_knot, again.by_knot)
    pd.testing.assert_frame_equal(first.by_stratum, again.by_stratum)
    pd.testing.assert_series_equal(first.total, again.total)
