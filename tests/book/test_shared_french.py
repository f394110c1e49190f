"""The French of what every method shares, in the branches that the examples do not reach."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
from stocks import configure, edit_table, read_stock, write_small_stock

from shrimp.advice.against_survey import compare
from shrimp.advice.rules import History
from shrimp.advice.settings import Rule
from shrimp.errors import try_settings
from shrimp.language import Edition, writing
from shrimp_book.examples.folders import example_names, locate
from shrimp_book.formats import as_heading, literal
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import record
from shrimp_book.report.shared.advisory import Advisory
from shrimp_book.report.shared.briefing import Approach, Briefing
from shrimp_book.report.shared.first_page import FirstPage, words
from shrimp_book.report.shared.overview import Findings
from shrimp_book.report.shared.status_sentences import NOUNS, rule_in_words
from shrimp_book.report.shared.survey_analyses import against_survey
from shrimp_book.report.table_titles import TITLES
from shrimp_book.report.tables import markdown_table
from shrimp_book.stock.reports import SCHEMAS

YEARS = np.arange(2001, 2013)


def in_french(**translations):
    return writing(Edition("fr", translations))


def plain(markdown):
    return markdown.replace("\\", "").replace("\u00a0", " ").replace("’", "'")


def advisory_of(folder, reliability=""):
    briefing = Briefing(FirstPage(), "", "", {}, "", reliability, Analysis())
    return Advisory(Findings(read_stock(folder), briefing, Approach("", "", ""), Analysis(), []), None)


@pytest.fixture
def folder(tmp_path):
    return write_small_stock(tmp_path / "stock")


def test_a_noun_has_its_article_in_a_sentence_and_not_in_a_heading():
    history = History(pd.Series(np.arange(1.0, 13), YEARS))
    with in_french():
        assert as_heading(NOUNS["abundance"], " million") == "Abondance (millions)"
        assert (
            plain(rule_in_words(Rule(rule="fixed", tonnes=9, fraction=0.4), history))
            == "40 % d'un niveau fixe"
        )
    assert as_heading(NOUNS["abundance"], " million") == "Abundance (million)"


def test_a_drift_is_told_once_in_each_language():
    survey = pd.DataFrame({"year": YEARS, "estimate": 100.0, "log_se": 0.3})
    comparison = compare(pd.Series(np.geomspace(100, 150, 12), YEARS), survey)
    assert plain(against_survey({"TLM": comparison}, "").finding).count("1.50") == 1
    with in_french():
        assert plain(against_survey({"TLM": comparison}, "").finding).count("1,50") == 1


def test_the_advisory_report_takes_dates_words_and_prompts_in_french(folder):
    meeting = {
        "title": "Shrimp review",
        "dates": date(2025, 12, 1),
        "participants": [{"name": "Total", "role": "Boss"}],
    }
    configure(folder, document={"meeting": meeting, "last_update": "none"})
    assert "2025-12-01" in plain(advisory_of(folder).meeting())
    with in_french(**{"Shrimp review": "Examen de la crevette", "Total": "Somme"}):
        advisory = advisory_of(
            folder, f"Fin. {literal(try_settings('model.priors: always', 'model.knots: 9'))}"
        )
        assert "du 1er décembre 2025 intitulé « Examen de la crevette »" in plain(advisory.meeting())
        assert "| Total | Boss [en anglais] |" in plain(markdown_table(advisory.participants().table))
        assert "[À fournir : l'adresse du bureau régional]" in plain(advisory.contact())
        assert plain(advisory.details()["dates"]).endswith(": aucune")
        assert advisory.reliability() == "Fin."
        assert advisory.prompts()[0].startswith("text/context.md: the request")


def test_a_french_number_is_one_word():
    assert words("- soit 12\u00a0000\u00a0t\u00a0: trop") == 3


def test_notices_are_french_in_the_document_and_english_in_the_record(folder):
    edit_table(folder, "tows", lambda tows: pd.concat([tows, tows.head(1)]))
    english = record.provenance(read_stock(folder))
    with in_french():
        stock = read_stock(folder)
        assert "répétées à l'identique" in plain(record.Record(stock).notices())
        assert record.provenance(stock) == english


def test_settings_are_printed_as_typed():
    with in_french(highest="le plus élevé"):
        table = plain(markdown_table(record.settings({"lrp": {"rule": "highest", "fraction": 0.2}})))
    assert "| Réglage | Valeur |" in table and "| highest |" in table and "| 0.2 |" in table


def test_cleaning_rules_are_read_back_from_their_english():
    rules = ["Before 1995", "Borrowed text/survey.md, which the exports lacked", "No length", "Odd tows"]
    log = pd.DataFrame({"source": "Survey", "rule": rules, "action": "dropped", "rows": 2})
    with in_french():
        table = plain(markdown_table(record.cleaning(log)))
    assert re.findall(r"Relevé \| (.*) \| écartées", table) == [
        "Avant 1995",
        "Emprunt de text/survey.md, absent des extractions",
        "Longueur manquante",
        "Odd tows [en anglais]",
    ]


def test_every_table_has_a_title():
    assert set(SCHEMAS) <= set(TITLES)


@pytest.mark.parametrize("example", example_names())
def test_every_example_has_its_prose_in_both_languages(example):
    text = locate(example) / "text"
    assert {path.name for path in text.glob("*.md")} == {path.name for path in text.glob("fr/*.md")}
