"""A Sphinx extension: (Author year) citations, and references in the style of the Canadian Journal of
Fisheries and Aquatic Sciences, which DFO asks for.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field
from itertools import count, product
from string import ascii_lowercase

from pybtex.database import Entry, Person
from pybtex.plugin import register_plugin as register_bibliography_style
from pybtex.richtext import HRef, Tag, Text
from pybtex.style import FormattedEntry
from pybtex.style.formatting.plain import Style
from sphinx.application import Sphinx
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle, PersonStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from shrimp.language import Edition, current, english, say, say_count, say_for, translated, use
from shrimp_book.publish.bibliography import year_of

_ITALIC = re.compile(r"\\(?:textit|emph)\s*\{((?:[^{}]|\{[^{}]*\})*)\}|\{\\(?:it|em)\s+([^{}]*)\}")
_ORDINALS = {"1": english("1st"), "2": english("2nd"), "3": english("3rd")}
_THESES = {"phdthesis": english("Ph.D. thesis"), "mastersthesis": english("M.Sc. thesis")}
# BibLaTeX's ``type`` may be a key. A report's adds nothing to its series and institution.
_TYPE_KEYS = {"phdthesis": "phdthesis", "mathesis": "mastersthesis", "techreport": "", "resreport": ""}
_UNACCENTED = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "\u0131": "i"}
)


def _and(is_after_several: bool = False) -> str:
    return f"{',' * (is_after_several and current().is_english)} {say('and')} "


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ")


@dataclass
class RoundCitations(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)
    person: PersonStyle = field(
        default_factory=lambda: PersonStyle(
            sep2=_and(), last_sep=_and(is_after_several=True), other=" et al."
        )
    )
    author_year_sep: str = " "


class AuthorYearReferences(Style):
    def __init__(self) -> None:
        super().__init__()
        self.sort = _listed

    def format_entry(self, label: str, entry: Entry, bib_data: object = None) -> FormattedEntry:
        return FormattedEntry(entry.key, reference(entry), label)


def _listed(entries: Iterable[Entry]) -> list[Entry]:
    """Copies of one document's entries, in order. Those that would be cited alike get a letter after the year."""
    ordered = sorted(entries, key=_place)
    cited = [(_cited_as(entry), year_of(entry)) for entry in ordered]
    taken, listed = Counter(cited), []
    for entry, (who, year) in zip(ordered, cited, strict=True):
        if year and taken[who, year] > 1:
            stem = re.sub(r"(?<=\d)[a-z]$", "", year) + "-" * (not re.search(r"\d", year))
            letters = ("".join(one) for size in count(1) for one in product(ascii_lowercase, repeat=size))
            year = next(stem + letter for letter in letters if taken[who, stem + letter] != 1)
            taken[who, year] = 1
        listed.append(copy(entry))
        listed[-1].fields = type(entry.fields)({**entry.fields, "year": year} if year else entry.fields)
    return sorted(listed, key=_place)  # a letter that the analyst gave may come before ours


def _people(entry: Entry) -> list[Person]:
    return entry.persons.get("author") or entry.persons.get("editor") or []


def _cited_as(entry: Entry) -> tuple[str, ...]:
    names = [str(_rich(_surname(person))) for person in _people(entry)]
    return tuple(names) if len(names) < 3 else (names[0], "et al.")


def _place(entry: Entry) -> tuple[object, ...]:
    """By first author: alone, then with one other, and then with several, by year."""
    people = _people(entry)
    names = [_alphabetical(_surname(person)) for person in people]
    title = _alphabetical(entry.fields.get("title", ""))
    first = (names[0], _alphabetical(_initials(people[0]))) if people else (title, "")
    second = names[1] if len(names) == 2 else ""
    return *first, min(len(names), 3), second, year_of(entry), names, entry.fields.get("date", ""), title


def _alphabetical(latex: str) -> str:
    """With no braces, accents, capitals or punctuation."""
    plain = unicodedata.normalize("NFKD", str(_rich(latex)).casefold()).translate(_UNACCENTED)
    return re.sub(r"[^\w ]", "", plain)


def reference(entry: Entry) -> Text:
    """An entry of any type, from whichever fields it has."""
    fields = defaultdict(str, {name.lower(): value.strip() for name, value in entry.fields.items()})
    authors, editors = entry.persons.get("author", []), entry.persons.get("editor", [])
    publisher = fields["publisher"] or fields["institution"] or fields["school"] or fields["organization"]
    pages = re.sub(r"\s*-+\s*", "–", fields["pages"] or fields["pagetotal"])

    who = _names(
        [_joined(", ", _surname(one), _initials(one), *one.lineage_names) for one in authors or editors]
    )
    if editors and not authors:
        who += rf" (\emph{{{say_count('Editor', 'Editors', len(editors))}}})"
    sentences = [who or publisher, year_of(entry), _joined(": ", fields["title"], fields["subtitle"])]
    if journal := fields["journal"] or fields["journaltitle"] or fields["shortjournal"]:
        number = fields["number"] or fields["issue"]
        volume = f"{fields['volume']}({number})" if number else fields["volume"]
        sentences.append(_joined(": ", _joined(" ", journal, volume), pages or fields["eid"]))
    else:
        if fields["booktitle"]:
            sentences.append(rf"\emph{{{say_for('a book', 'In')}}} {fields['booktitle']}")
        if editors and authors:
            names = [_joined(" ", _initials(one), _surname(one)) for one in editors]
            sentences.append(rf"\emph{{{say('Edited by')}}} {_names(names, _and())}")
        if edition := fields["edition"]:
            sentences.append(say("{ordinal} ed", ordinal=_ordinal(edition)))
        kind = fields["type"]
        if not kind or kind in _TYPE_KEYS:
            kind = translated(_THESES.get(_TYPE_KEYS.get(kind, entry.type), ""))
        series = _joined(" ", kind, fields["series"], fields["number"] or fields["volume"])
        place = _joined(", ", publisher, fields["address"] or fields["location"])
        sentences += [_joined(", ", series, place)] if "thesis" in entry.type else [series, place]
        sentences.append(fields["howpublished"])
        if pages:
            sentences.append(
                say("pp. {pages}", pages=pages) if "–" in pages or fields["booktitle"] else f"{pages} p"
            )
    sentences.append(fields["note"])

    parts = [_rich(sentence).add_period() for sentence in sentences if sentence]
    if doi := re.sub(r"^(https?://(dx\.)?doi\.org/|doi:\s*)|\\", "", fields["doi"]):
        parts.append(Text(HRef(f"https://doi.org/{doi}", f"doi:{doi}"), "."))
    elif url := fields["url"].replace("\\", ""):
        # DFO allows links to DOIs and to the government's own sites, and no others.
        is_governments = re.match(r"https?://([\w.-]+\.)?(gc|canada)\.ca(/|$)", url)
        parts.append(Text(say("Available from") + " ", HRef(url, url) if is_governments else url, "."))
    return Text(" ").join(parts)


def _joined(separator: str, *parts: str) -> str:
    return separator.join(part for part in parts if part)


def _names(names: list[str], before_second: str = "") -> str:
    before_last = _and(is_after_several=True)
    if len(names) < 3:
        return (before_second or before_last).join(names)
    return f"{', '.join(names[:-1])}{before_last}{names[-1]}"


def _ordinal(edition: str) -> str:
    if not edition.isdigit():
        return edition
    return translated(_ORDINALS[edition]) if edition in _ORDINALS else say("{number}th", number=edition)


def _surname(person: Person) -> str:
    return " ".join(person.prelast_names + person.last_names)


def _initials(person: Person) -> str:
    given = str(_rich(" ".join(person.first_names + person.middle_names)))
    if given.isupper() and len(given) <= 3:  # as in "Smith, SJ"
        given = re.sub(r"(\w)", r"\1.", given)
    return "".join(f"{hyphen}{letter}." for hyphen, letter in re.findall(r"(-?)(\w)[^\s.-]*", given))


def _rich(latex: str) -> Text:
    """pybtex reads accents, but not the italics of Latin names, and takes a bare % for a comment."""
    latex = re.sub(r"(?<!\\)%", r"\\%", latex)
    latex = _ITALIC.sub(lambda found: f"<i>{found[1] or found[2]}</i>", latex)
    pieces = re.split("</?i>", str(Text.from_latex(latex)))
    return Text(*(Tag("em", piece) if number % 2 else piece for number, piece in enumerate(pieces)))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", lambda _, config: use(Edition("fr" if config.language == "fr" else "en")))
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", RoundCitations)
    register_bibliography_style("pybtex.style.formatting", "author_year", AuthorYearReferences)
    return {"parallel_read_safe": True}
