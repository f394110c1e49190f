"""Slips in the analyst's Markdown whose meaning is not certain. They are found before any chapter is run."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from urllib.parse import unquote

from docutils.parsers.rst.languages import en as standard
from markdown_it.token import Token

from shrimp.errors import Problem
from shrimp_book.publish.sources import Source
from shrimp_book.stock.images import IMAGE, is_address
from shrimp_book.stock.markdown import INERT_DIRECTIVE, blocks
from shrimp_book.stock.prose import KEPT_TAG, LINK

# Those that Sphinx and its extensions add. One with a colon in its name is left to Sphinx, unless it cites.
_CITATIONS = """p ps t ts ct cts empty alp alps label labelpar year yearpar author authors authorpar authorpars
cauthor cauthors"""
_ADDED_ROLES = """abbr any attr cite class command confval const data dfn doc download envvar eq eval exc file footcite
func glue guilabel kbd keyword mailheader makevar manpage menuselection meth mimetype mod nb-download newsgroup numref
obj option program ref regexp samp term token type"""
_ADDED_DIRECTIVES = """acks attribute bibliography centered classmethod cmdoption code-cell codeauthor confval cssclass
currentmodule data decorator decoratormethod default-domain deprecated describe envvar eval exception figure-md
footbibliography function glossary glue highlight hlist index literalinclude margin method module moduleauthor
nb-exec-table object only option productionlist program property raw-cell rst-class sectionauthor seealso staticmethod
tabularcolumns toctree type versionadded versionchanged versionremoved"""
ROLES = {*standard.roles, *_ADDED_ROLES.split(), *(f"cite:{kind}" for kind in _CITATIONS.split())} - {"raw"}
DIRECTIVES = {*standard.directives, *_ADDED_DIRECTIVES.split()}
_USUAL_ROLES = ["cite:p", "cite:t", "numref", "ref", "eq", "sub", "sup"]
_USUAL_DIRECTIVES = ["figure", "table", "note", "math"]
_OTHER_FILE = ("{include}", "{literalinclude}", "{download}", "{nb-download}", ":file:", ":url:")
# Each is read in pieces, so what looks like code in the whole may not be.
_PIECEMEAL = ("csv-table", "parsed-literal", "line-block", "glossary")
_HTML = "this would be read as HTML", "write &lt; for its <"


def unknown_names(source: Source) -> Iterator[Problem]:
    """Roles and directives."""
    for token, line in _tokens(source) if "{" in source.markdown else ():
        if token.type == "myst_role":
            name, kind, known, usual = token.meta["name"].lower(), "role", ROLES, _USUAL_ROLES
        elif (name := token.meta.get("directive")) and not INERT_DIRECTIVE.fullmatch(name):
            kind, known, usual = "directive", DIRECTIVES, _USUAL_DIRECTIVES
        else:
            continue
        if name not in known and (":" not in name or name.startswith("cite:")):
            yield source.problem(line, f"there is no {kind} {{{name}}}", _instead(name, usual))


def _instead(name: str, usual: Collection[str]) -> str:
    if nearest := get_close_matches(name, usual, 1):
        return f"did you mean {{{nearest[0]}}}? If not, remove it"
    return f"remove it, or use one such as {', '.join(f'{{{one}}}' for one in usual)}"


def in_text(source: Source) -> Iterator[Problem]:
    """What a chapter may do, since it can run any code, and a text may not. Its slips have been mended already."""
    lines = source.markdown.split("\n")
    for token, line in _tokens(source):
        name = token.meta.get("directive") or token.meta.get("name", "").lower()
        options = token.meta.get("options", {})
        for row, typed in [(line, f"{{{name}}}"), *((row, f":{key}:") for row, (key, _) in options.items())]:
            if typed in _OTHER_FILE:
                cause = f"{typed} would bring in another file, which prose may not do"
                yield source.problem(row, cause, "paste its contents, or show an image as a {figure}")
        for row, (option, value) in options.items():
            if option == "target" and not re.match(r"[\"']?https?://", value):
                yield source.problem(row, "its target is not on the web", "start it with https://")
            elif option != "alt" and _has_html(value):
                yield source.problem(row, *_HTML)
        image = token.meta["argument"].strip() if name in ("figure", "image") else token.attrs.get("src")
        if image and not is_address(str(image)) and not IMAGE.match(f"![]({image})"):
            cause = f"the image {unquote(str(image))} is not a PNG, JPEG or SVG file"
            yield source.problem(line, cause, "give its whole name, such as figures/map.png")
        elif token.type == "link_open" and not _is_link(token):
            cause = f"the link to {unquote(str(token.attrs['href']))} leads nowhere"
            yield source.problem(line, cause, "start an address on the web with https://")
        elif (token.type.startswith("html") or name in _PIECEMEAL) and _has_html(token.content):
            yield source.problem(line, *_HTML)
        elif INERT_DIRECTIVE.fullmatch(token.meta.get("directive", "")):
            yield source.problem(line, f"{{{name}}} would be run, which prose may not be", "remove it")
        elif token.type == "tbody_open":
            columns = len(_cells(lines[line - 1]))
            cause = "this row has more cells than the table has headings, so the last would be lost"
            for row in range(*token.map or (0,)):
                if "".join(_cells(lines[row])[columns:]).strip():
                    yield source.problem(row, cause, r"add a heading, or write \| for a | within a cell")


def _has_html(text: str) -> bool:
    return bool(re.search("<[A-Za-z/!?]", KEPT_TAG.sub("", text)))


def _is_link(link: Token) -> bool:
    address = str(link.attrs["href"])
    return bool(LINK.fullmatch(unquote(address))) or address.startswith("ftp://")


def _cells(row: str) -> list[str]:
    return re.split(r"(?<!\\)\|", re.sub(r"^[\s>]*\|?|(?<!\\)\|\s*$", "", row))


def _tokens(source: Source) -> Iterator[tuple[Token, int]]:
    """Blocks and what is within their lines, each with its line."""
    lines = source.markdown.split("\n")
    for block in blocks(source.markdown, with_inline=True):
        start, end = block.map or (0, 0)
        yield block, start
        for token in block.children or ():  # the parser gives these no line
            typed = f"{{{token.meta['name']}}}" if token.type == "myst_role" else token.content
            typed = unquote(str(token.attrs.get("href") or token.attrs.get("src") or "")) or typed
            yield (
                token,
                next((row for row, line in enumerate(lines[start:end], start) if typed in line), start),
            )
