"""References in the style of the Canadian Journal of Fisheries and Aquatic Sciences."""

import pytest
from pybtex.database import parse_string

from shrimp_book.publish.citations import AuthorYearReferences


def printed(entry, form="text"):
    (formatted,) = AuthorYearReferences().format_bibliography(parse_string(entry, "bibtex"))
    return formatted.text.render_as(form)


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        (
            r"""@article{a, author={Jean-Paul C{\^o}t{\'e} and van der Berg, A. B.}, year=2004, title={A 5% rise},
            journal={Fish. Res.}, volume=61, number=3, pages={1--10}, doi={https://doi.org/10.1/a\_b}}""",
            "Côté, J.-P., and van der Berg, A.B. 2004. A 5% rise. Fish. Res. 61(3): 1–10. doi:10.1/a_b.",
        ),
        (
            """@book{a, author={One, AB}, year=1992, title={Why fish?}, edition=2, publisher={Press}, address={Halifax},
            pages=570}""",
            "One, A.B. 1992. Why fish? 2nd ed. Press, Halifax. 570 p.",
        ),
        (
            """@incollection{a, author={One, A.}, year=2000, title={Growth}, booktitle={Shrimp}, pages={3-9},
            editor={Two, B. and Three, C.}, publisher={Press}}""",
            "One, A. 2000. Growth. In Shrimp. Edited by B. Two and C. Three. Press. pp. 3–9.",
        ),
        (
            """@techreport{a, author={{Fisheries and Oceans Canada}}, year=2021, title={Advice},
            type={Sci. Advis. Rep.}, number={2021/006}, institution={CSAS}}""",
            "Fisheries and Oceans Canada. 2021. Advice. Sci. Advis. Rep. 2021/006. CSAS.",
        ),
        (
            "@phdthesis{a, author={One, A.}, year=2010, title={Eggs}, school={A University}}",
            "One, A. 2010. Eggs. Ph.D. thesis, A University.",
        ),
        ("@book{a, editor={One, A.}, year=2010, title={Eggs}}", "One, A. (Editor). 2010. Eggs."),
        (
            """@article{a, author={One, A.}, date={2021-05-03}, title={Eggs}, subtitle={a review},
            journaltitle={Fish. Res.}, volume=6, issue=2, eid={e12}}""",
            "One, A. 2021. Eggs: a review. Fish. Res. 6(2): e12.",
        ),
        (
            """@thesis{a, author={One, A.}, date={2009-09/2010}, title={Eggs}, type={mathesis}, institution={U},
            location={Rimouski}, pagetotal=90}""",
            "One, A. 2009–2010. Eggs. M.Sc. thesis, U, Rimouski. 90 p.",
        ),
        ("@online{a, author={DFO}, date={2019/..}, title={Tows}}", "DFO. 2019–. Tows."),
        ("@dataset{a, author={DFO}, title={Tows}, howpublished={Ottawa}}", "DFO. Tows. Ottawa."),
    ],
)
def test_each_kind_of_entry(entry, expected):
    assert printed(entry) == expected


def test_the_list_is_alphabetical_and_works_that_would_be_cited_alike_are_lettered():
    works = [
        ("{DFO}", "2020a", "DFO. 2020a"),
        ("{DFO}", "2020", "DFO. 2020b"),
        ("DFO", "2020", "DFO. 2020c"),
        ("Eddy, A.", "2020", "Eddy, A. 2020"),
        (r"{\'E}mond, K.", "2001", "Émond, K. 2001a"),
        ("Émond, K.", "2001", "Émond, K. 2001b"),
        ("le Corre, N.", "2019", "le Corre, N. 2019"),
        ("Søvik, G.", "2015", "Søvik, G. 2015"),
        ("Søvik, G. and Zed, A.", "2010", "Søvik, G., and Zed, A. 2010"),
        ("Søvik, G. and Ab, A. and Cd, A.", "2010", "Søvik, G., Ab, A., and Cd, A. 2010a"),
        ("Søvik, G. and Ef, A. and Cd, A.", "2010", "Søvik, G., Ef, A., and Cd, A. 2010b"),
        ("Spry, A.", "1999", "Spry, A. 1999"),
    ]
    entries = [
        f"@misc{{k{number}, author={{{who}}}, year={{{year}}}, title={{T{number}}}}}"
        for number, (who, year, _) in enumerate(works)
    ]
    library = parse_string("\n".join(reversed(entries)), "bibtex")
    for _ in range(2):  # Sphinx keeps its entries from one build to the next
        listed = [one.text.render_as("text") for one in AuthorYearReferences().format_bibliography(library)]
        assert listed == [f"{start}. T{number}." for number, (*_, start) in enumerate(works)]


def test_latin_names_are_italic_and_only_the_governments_sites_are_linked():
    entry = r"@misc{a, author={DFO}, year=2020, title={On \textit{Pandalus} <b>}, url={https://SITE/a}}"
    assert "On <em>Pandalus</em> &lt;b&gt;" in printed(entry, "html")
    assert "href" in printed(entry.replace("SITE", "www.dfo-mpo.gc.ca"), "html")
    assert "href" not in printed(entry.replace("SITE", "example.org"), "html")
