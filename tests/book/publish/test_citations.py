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
        ("@dataset{a, author={DFO}, title={Tows}, howpublished={Ottawa}}", "DFO. Tows. Ottawa."),
    ],
)
def test_each_kind_of_entry(entry, expected):
    assert printed(entry) == expected


def test_latin_names_are_italic_and_only_the_governments_sites_are_linked():
    entry = r"@misc{a, author={DFO}, year=2020, title={On \textit{Pandalus} <b>}, url={https://SITE/a}}"
    assert "On <em>Pandalus</em> &lt;b&gt;" in printed(entry, "html")
    assert "href" in printed(entry.replace("SITE", "www.dfo-mpo.gc.ca"), "html")
    assert "href" not in printed(entry.replace("SITE", "example.org"), "html")
