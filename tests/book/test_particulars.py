"""A folder may say that there was no meeting, author or office, as the examples do."""

import pytest
from stocks import configure, read_stock

from shrimp.errors import InputError
from shrimp.language import Edition, writing
from shrimp_book.examples.folders import example_names, resolve_folder, write_example
from shrimp_book.publish.bibliography import Bibliography
from shrimp_book.publish.sources import Source
from shrimp_book.publish.title import title_of
from shrimp_book.report.shared.particulars import Particulars
from shrimp_book.stock.document_settings import Document
from shrimp_book.stock.french import french_edition


def particulars(folder):
    stock = read_stock(folder)
    return Particulars(stock.settings.document, stock.texts)


@pytest.mark.parametrize("name", example_names())
def test_an_example_has_nothing_to_be_supplied_in_either_language(name):
    folder = resolve_folder(name)
    for edition, simulated in ((Edition(), "simulated"), (french_edition(folder), "simulé")):
        with writing(edition):
            report = particulars(folder)
            texts = [report.own_text("context"), report.own_text("stock_structure")]
            facts = [report.meeting(), report.contact(), report.participants().finding]
            assert report.prompts() == [] and not title_of(read_stock(folder)).lacks_authors
            assert "[" not in " ".join([*texts, *facts, *report.details().values()])
        assert simulated in texts[0] and len(texts[0].split()) <= 50
        assert not list(Bibliography(folder).problems(Source(name, " ".join(texts), [])))


@pytest.mark.parametrize("name", ["ess", "gulf-of-maine"])
def test_a_copy_to_start_from_inherits_none_of_them(name, tmp_path):
    write_example(name, tmp_path / "mine")
    assert particulars(tmp_path / "mine").prompts() == Particulars(Document(), {}).prompts()
    assert not list(tmp_path.glob("mine/text/fr/context.md"))
    assert bool(read_stock(tmp_path / "mine").settings.document.illustrations) == (name == "ess")


def test_none_gives_sentences_and_only_what_is_left_out_is_asked_for(small):
    configure(small, document={"meeting": "None", "authors": "none", "last_full_assessment": "none"})
    report = particulars(small)
    assert report.meeting() == "No peer review meeting was held on this report."
    assert report.participants().finding == "There was no meeting."
    assert "Last full assessment: none" in report.details()["dates"] and "To be supplied" in report.contact()
    assert not any("meeting" in prompt or "authors" in prompt for prompt in report.prompts())


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"meeting": "In May"}, "'document.meeting' is 'In May'.*or write none"),
        (
            {"authors": [{"name": "A", "adress": "B"}]},
            "'document.authors.0.adress' is not a setting.*'address'",
        ),
        ({"authors": "A. Author"}, "'document.authors' is 'A. Author'"),
    ],
)
def test_a_faulty_meeting_or_author_is_named_once(small, document, message):
    configure(small, document=document)
    with pytest.raises(InputError, match=message) as refused:
        read_stock(small)
    assert len(refused.value.problems) == 1
