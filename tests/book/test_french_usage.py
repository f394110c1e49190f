"""The French keeps the force of the English, and has one name for each term."""

import re

import pytest

from shrimp_book import translations

# Wherever the English matches the first pattern, the French must match the second.
REQUIRED = {
    r"\bby up to \{": r"jusqu'à|attein",
    r"\bbreach": r"sous (le|son) PRL",
    r"\b(pass|fail)\w* (its|their|this|these) checks?\b": r"diagnostic",
    r"^chance (below|above|under)\b": r"^probabilité d'être",
    r"\bsurvey('s)? lengths\b": r"fréquences de longueur",
    r"\bdelay.difference\b": r"à différences retardées",
    r"\btow-level\b": r"par trait",
    r"\bSSB fraction\b": r"proportion de BSR",
    r"\bbiomass index\b": r"indice de la biomasse",
    r"\brecruit index\b": r"indice des (post-)?recrues",
    r"\bbottom temperature\b": r"température (moyenne )?au fond",
    r"\bblack marks?\b": r"marques? noires?",  # a "trait" is a tow
    r"\bimplausible\b": r"invraisemblable",
    r"\bred flags?\b": r"(signal|signaux) d'alerte",
    r"\bcautious zone\b": r"zone de prudence",
    r"\bupper stock reference\b": r"point de référence supérieur du stock",
}

# Wherever the English matches the first pattern, the French must not match the second.
FORBIDDEN = [
    (r"\bup to\b", r"\bau plus \{"),  # it reassures, where the English warns
    (r"\bLRP\b", r"\bfranchi"),
    (r"\babove\b", r"probabilité de (le )?dépasse"),  # to exceed a limit is to breach it
    (r"\b(chances?|probabilit\w+|likely)\b", r"(?<!\{)\bchances?\b"),  # a "chance" is good luck
    (r"\bchecks?\b", r"\bcontrôl"),
    (r"\bpass", r"\bréussi[tr]? (ses|les|ce|\{)"),
    (r"\b(LRP|USR)\b", r"probabilité (sous|au-dessus|de se trouver)"),
    (r"\b(less sure|surer)\b", r"\bsûre?s?\b"),  # it also means safe
    (r"^the same, ", r"^la même"),
    (r"\blognormal\b", r"(?<!delta-)lognorma"),
]


def translations_of(pattern):
    found = [
        form
        for (_, english), forms in translations.messages("fr").items()
        if re.search(pattern, english, re.IGNORECASE)
        for form in forms
    ]
    assert found, "No message has this English, so the rule tests nothing."
    return found


@pytest.mark.parametrize(("english", "french"), REQUIRED.items())
def test_a_term_has_its_one_translation(english, french):
    assert [form for form in translations_of(english) if not re.search(french, form, re.IGNORECASE)] == []


@pytest.mark.parametrize(("english", "french"), FORBIDDEN)
def test_no_translation_is_a_calque_or_changes_the_force(english, french):
    assert [form for form in translations_of(english) if re.search(french, form, re.IGNORECASE)] == []
