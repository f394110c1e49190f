from shrimp_book.paths import BUNDLED
from shrimp_book.publish.glossary import page_for


def test_it_has_the_terms_that_are_used_even_as_plurals_or_in_a_citation():
    page = page_for("VMS in two SFAs, and the NLL {cite:p}`nefsc2003`.", BUNDLED)
    assert [entry.splitlines()[0] for entry in page.split("\n\n")[1:]] == ["NEFSC", "NLL", "SFA", "VMS"]
