"""The French edition beside the English one."""

import os
from pathlib import Path

import pytest
from documents import article, contents
from french import check_french, english_left
from stocks import configure

from shrimp_book.paths import BUNDLED
from shrimp_book.publish.chapters import _parsed

pytestmark = pytest.mark.slow


def test_french_first_changes_no_english_and_fits_nothing_twice(small, shrimp, tmp_path, monkeypatch):
    configure(small, advice={"model": "sdd"})
    (small / "text").mkdir()
    (small / "text" / "results.md").write_text("Our own words.")

    def build(out, *language):
        chapters = ("--chapter=summary", "--chapter=results", "--format=html")
        status, printed = shrimp("build", small, "--out", tmp_path / out, *chapters, *language)
        assert status == 0, printed
        return printed

    def computed(cache):
        names = [path.name.rpartition("-")[0] for path in (tmp_path / cache).glob("results/*")]
        return sorted(
            name for name in names if name not in ("chapter", "notes", "_printed") and "render" not in name
        )

    def use_cache(name):
        monkeypatch.setenv("SHRIMP_CACHE", str(tmp_path / name))
        _parsed.cache_clear()  # or what this process has already parsed would never reach that cache

    use_cache("both")
    printed = build("after", "--language=fr")
    assert [path.name for path in (tmp_path / "after").glob("2*")] == ["2012-fr"]
    assert "write text/fr/results.md" in printed and '"Small test stock": ""' in printed
    page = article(tmp_path / "after/2012-fr/html/results.html").get_text()
    assert "faute de version française" in page and "Our own words." in page
    build("after")
    use_cache("english")
    build("alone")
    for name in ("summary.html", "results.html"):
        assert (tmp_path / "after/2012/html" / name).read_bytes() == (
            tmp_path / "alone/2012/html" / name
        ).read_bytes()
    assert contents(tmp_path / "after/2012-fr/results") == contents(tmp_path / "after/2012/results")
    assert computed("both") == computed("english")

    (small / "text" / "fr").mkdir()
    (small / "text" / "fr" / "results.md").write_text("Nos propres mots.")
    (small / "text" / "fr" / "words.yml").write_text("translations: {Small test stock: Petit stock}")
    configure(small, language="fr")
    assert "no French version" not in build("after")
    page = (tmp_path / "after/2012-fr/html/results.html").read_text("utf-8")
    assert "Nos propres mots." in page and "Petit stock" in page and "Our own" not in page


@pytest.mark.skipif(
    not os.environ.get("SHRIMP_BOOK"), reason="SHRIMP_BOOK is set by CI, to the example's web book"
)
def test_the_example_in_french_has_the_same_numbers_and_no_english():
    english, stock = Path(os.environ["SHRIMP_BOOK"]).parent, BUNDLED / "data" / "ess"
    check_french(english, stock)
    assert len(english_left(english, english, stock)) > 300  # so the search can find English
