"""A Sphinx extension: (Author year) citations, and references that start with author and year."""

from dataclasses import dataclass, field

from pybtex.database import Entry
from pybtex.plugin import register_plugin as register_bibliography_style
from pybtex.style import template
from pybtex.style.formatting.plain import Style
from sphinx.application import Sphinx
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle, PersonStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ")


@dataclass
class RoundCitations(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)
    person: PersonStyle = field(default_factory=lambda: PersonStyle(other=" et al."))
    author_year_sep: str = " "


class AuthorYearReferences(Style):
    default_name_style = "lastfirst"

    def get_misc_template(self, entry: Entry) -> template.Node:
        parts = [template.sentence[template.field(name)] for name in ("year", "title", "howpublished")]
        return template.words[self.format_names("author"), *parts]


def setup(app: Sphinx) -> dict[str, bool]:
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", RoundCitations)
    register_bibliography_style("pybtex.style.formatting", "author_year", AuthorYearReferences)
    return {"parallel_read_safe": True}
