"""Messages, their catalogues, and the translation of a chapter."""

import ast

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shrimp import InputError
from shrimp.inference.result import Check
from shrimp.language import Edition, joined, listed, own_words, retold, say, say_count, writing
from shrimp.language.french import typeset
from shrimp_book import formats, translations
from shrimp_book.cache import cached
from shrimp_book.formats import fixed, percent, year_ranges
from shrimp_book.publish import catalogues, chapter_words
from shrimp_book.stock.french import french_edition

FRENCH = Edition("fr")


@pytest.fixture(scope="module")
def wanted():
    return catalogues.extract()


def test_no_message_is_missing_stale_or_mismatched(wanted):
    assert catalogues.faults(wanted, translations.current_messages("fr")) == [], (
        "run 'make messages', and translate"
    )


def test_each_such_fault_is_found(wanted):
    known, key = translations.current_messages("fr"), ("", "{model} passed its checks.")
    cited = next(key for key in known if "{numref}`fig-summary`" in key[1])
    for faulty, fault in [
        ({name: forms for name, forms in known.items() if name != key}, "Missing"),
        (known | {("", "Words that were since changed."): ("Mots.",)}, "Stale"),
        (known | {key: ("{modele} a réussi.",)}, "Mismatched"),
        (known | {cited: (known[cited][0].replace("fig-summary", "fig-status"),)}, "Mismatched"),
    ]:
        (found,) = catalogues.faults(wanted, faulty)
        assert found.startswith(fault)


@given(st.floats(-1e9, 1e9), st.integers(0, 4))
def test_a_french_number_is_the_english_one_with_other_signs(value, decimals):
    english = fixed(value, decimals)
    with writing(FRENCH):
        french = fixed(value, decimals)
        assert retold(english) == french
    assert french == english.replace(",", "\u00a0").replace(".", ",")


def test_french_typography_plurals_and_contractions():
    one, many = (
        "{model} passed its checks, with {count} warning.",
        "{model} passed its checks, with {count} warnings.",
    )
    with writing(FRENCH):
        assert [percent(0.125, 1), formats.probability(1)] == ["12,5\u00a0%", ">\u00a099\u00a0%"]
        assert year_ranges([2001, 2002, 2007]) == "2001–2002 et 2007"
        assert [say_count(one, many, count, model="A")[-3:] for count in (0, 1, 2)] == ["nt.", "nt.", "ts."]
        assert say("{model}: {finding}", model="A", finding=1234.5) == "A\u00a0: 1234,5"
        for value, expected in [
            ("le relevé", "du relevé"),
            ("les traits", "des traits"),
            ("un an", "d’un an"),
        ]:
            assert say("from {lowest} to {highest}", lowest=value, highest="le pic") == f"{expected} au pic"
    assert percent(0.125, 1) == "12.5%"
    assert typeset("l'an : 1 000 t ; « 5 % »") == "l’an~: 1~000~t; «~5~%~»".replace("~", "\u00a0")


CALLS = []


def checked(share):
    CALLS.append(share)
    return Check("a", "warn", joined([say("{size} too high", size=percent(share)), listed("AB")]))


def test_what_french_computes_first_is_kept_for_english(tmp_path, monkeypatch):
    monkeypatch.setenv("SHRIMP_CACHE", str(tmp_path))
    with writing(FRENCH):
        first, again = cached(checked, 0.12), cached(checked, 0.12)
    assert first.message == again.message == "une surestimation de 12\u00a0% A et B"
    assert cached(checked, 0.12).message == "12% too high A and B" and CALLS == [0.12]


def test_a_folder_overrides_a_sentence_or_a_term_and_what_it_lacks_is_marked(tmp_path):
    (tmp_path / "text" / "fr").mkdir(parents=True)
    path = tmp_path / "text" / "fr" / "words.yml"
    sentence = '"{model} passed its checks.": "{model} est accepté."'
    path.write_text(f"translations:\n  {sentence}\n  North: Nord\nterms:\n  diagnostic: essai", "utf-8")
    with writing(edition := french_edition(tmp_path)):
        assert (say("{model} passed its checks.", model="A"), say("Check")) == ("A est accepté.", "Essai")
        assert [own_words(name) for name in ("North", "Far {x}", "13")] == [
            "Nord",
            "Far {x} [en anglais]",
            "13",
        ]
    assert edition.untranslated == ["Far {x}"]
    path.write_text(f"translations:\n  {sentence.replace('{model} est', '{model.__class__} est')}", "utf-8")
    with pytest.raises(InputError, match="same values"):
        french_edition(tmp_path)


def test_a_chapter_is_translated_in_place_and_a_translation_is_never_code():
    words = {"Title": "Titre", "One.\nTwo.": "Un.", 'Mean "é". {a.legend}': "L'é {{x}}. {a.legend}"}
    words |= {"Sum {a.legend}": "Somme {print(1)}"}
    markdown = "# Title\nOne.\nTwo.\n\n$$\nx\n\n= 1\n$$ (eq-x)\n\n```\nA\n\nB\n```\n\nOther."
    code = 'é = 1; page.figure("my-name", a.chart, f\'Mean "é". {a.legend}\', f"Sum {a.legend}")'
    with writing(edition := Edition("fr", words)):
        assert chapter_words.translate_markdown(markdown) == (
            "# Titre\nUn.\n\n$$\nx\n\n= 1\n$$ (eq-x)\n\n```\nA\n\nB\n```\n\nOther. [en anglais]"
        )
        name, _, *captions = ast.parse(chapter_words.translate_code(code)).body[1].value.args
    shown = [eval(ast.unparse(caption), {"a": type("A", (), {"legend": "B"})}) for caption in captions]
    assert (name.value, shown) == ("my-name", ["L’é {x}. B", "Sum B [en anglais]"])
    assert edition.untranslated == ["Other.", "Sum {a.legend}"]
