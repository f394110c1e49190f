"""The analyst's prose, as Markdown that prints what was typed. Left alone, MyST would swallow or run some of it."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

from shrimp_book.stock.markdown import (
    HIDDEN,
    INERT_DIRECTIVE,
    blocks,
    comments,
    hidden,
    only_prose,
    replaced,
    row_at,
)

KEPT_TAG = re.compile(r"(?i:<br ?/?>|</?(?:sub|sup|i|b|em|strong)>)")
# An address on the web, a label, or another chapter.
LINK = re.compile(r"(?:https?|mailto):.*|(?:project:)?(?:[\w:-]+(?:\.md|\.ipynb)?)?(?:#.*)?")
_SCHEMES = {
    r"(?:www\.[^/]+|[\w.-]+\.(?:ca|com|org|net|gov|edu|int|io|eu|fr|uk|no|dk|gl|is))(?:[/?#].*)?": "https://",
    r"10\.\d{4,}/.+": "https://doi.org/",
    r"[\w.+-]+@[\w-]+\.[\w.-]+": "mailto:",
}
_ROLES = {"citep": "cite:p", "citet": "cite:t"}
_FRONT_MATTER = re.compile(
    r"\A\s*---[ \t]*\n[\w-]+:.*\n(?:(?:[\w-]+:|[ \t#-]).*\n|\n)*?(?:---|\.\.\.)[ \t]*$", re.M
)
_INLINE = re.compile(
    r"\\.|\$\$[^$]+\$\$|<(?:(?:https?|ftp|mailto|project):[^<>\s]*|[\w.+-]+@[\w-]+\.[\w.-]+)>"
    r"|(?m:^ {0,3}\[[^\]^\n]+\]:[ \t]*<[^<>\n]+\.\w+>$)"  # the file of an image
    r"|(?P<image>!\[)|(?P<bracket>\[)"
    r"|(?P<close>\])(?:\([ \t]*(?P<address><[^<>\n]*>|(?:[^\s()<]|\([^\s()<]*\))*)(?=[ \t]*[)\"']))?"
    r"|(?P<dollar>\$)|(?P<angle><)(?=[A-Za-z/!?]|[^\s<>]+@)|(?<=[\w)\]])(?P<times>\*)(?=[\w(])"
)
_DEFINITION = re.compile(r"^ {0,3}(\[[^\[\]\n]+\]):[ \t]*(\S*).*", re.MULTILINE)
_HTML = re.compile(r"<!--|</[A-Za-z]\w*>|<[A-Za-z]\w*\s+[\w-]+=")
_LAST_ON_ITS_LINE = re.compile(r"<[^<>]*>[ \t]*$", re.MULTILINE)
_PAIR = re.compile(r"\$((?:[^$\n]|\n(?!\s*\n))+)\$(?!\d)")
_TEX_COMMAND = re.compile(r"\\[a-zA-Z]+(\{[^}]*\})?")
_WORD = re.compile(r"\s[^\W\d_][a-zà-ÿ]+[\s,.;:]")


@dataclass(frozen=True)
class Prose:
    markdown: str
    rows: tuple[int, ...]  # of each of its lines in the analyst's file
    mended: tuple[tuple[int, str], ...]  # the row of each slip to tell of, and what was done


@dataclass(frozen=True)
class _Edit:
    start: int
    length: int
    new: str
    notice: str = ""


def as_typed(markdown: str) -> str:
    """Without its comments, and escaped wherever MyST would take words for markup. Code and maths are left alone."""
    return read_prose(markdown).markdown


@lru_cache(maxsize=100)
def read_prose(typed: str) -> Prose:
    # Within a directive, Python would start a new line at any of these.
    typed = re.sub("[\0\1\v\f\r\x1c-\x1e\x85\u2028\u2029]", " ", typed)
    mended = []
    if front := _FRONT_MATTER.match(typed):
        typed = "\n" * front[0].count("\n") + typed[front.end() :]
        mended.append((1, "the front matter between the lines of --- is left out"))
    markdown, rows = _without_comments(typed)
    for find_edits in (_block_edits, _inline_edits):  # neither moves a row
        edits = list(find_edits(markdown))
        mended += [(rows[row_at(markdown, edit.start)], edit.notice) for edit in edits if edit.notice]
        markdown = replaced(markdown, ((edit.start, edit.start + edit.length, edit.new) for edit in edits))
        rows += rows[-1:] * (markdown.count("\n") + 1 - len(rows))
    return Prose(markdown, tuple(rows), tuple(sorted(set(mended))))


def _without_comments(typed: str) -> tuple[str, list[int]]:
    """And without any indent or blank line at its start, which a page would strip."""
    typed = re.sub(r"\A\s+", lambda blank: "\n" * blank[0].count("\n"), typed)
    marks = ((start, end, HIDDEN + "\1" * typed.count("\n", start, end)) for start, end in comments(typed))
    lines, rows, row = list[str](), list[int](), 1
    for line in replaced(typed, marks).split("\n"):
        kept = re.sub("(?<![^ \t])[\0\1]+[ \t]*|[\0\1]+", "", line)
        kept = kept.rstrip() if line.rstrip().endswith((HIDDEN, "\1")) else kept
        if kept.strip() or (lines and HIDDEN not in line):
            lines.append(kept if lines else kept.lstrip())
            rows.append(row + line.removesuffix(line.lstrip(" \t\0\1")).count("\1"))
        row += 1 + line.count("\1")
    return "\n".join(lines), rows


def _block_edits(markdown: str) -> Iterator[_Edit]:
    lines = markdown.split("\n")
    starts = [0, *accumulate(len(line) + 1 for line in lines)]

    def at(row: int, old: str, new: str, notice: str = "") -> _Edit:
        return _Edit(starts[row] + lines[row].index(old), len(old), new, notice)

    found = list(blocks(markdown))
    has_title = any(block.tag == "h1" and not block.level for block in found)
    for block in found:
        start, end = block.map or (0, 0)
        if block.type == "myst_line_comment":
            yield from (at(row, "%", r"\%") for row in range(start, end) if "%" in lines[row])
        elif block.type == "myst_block_break":
            yield at(start, "+", r"\+")
        elif block.type == "myst_target" and not re.fullmatch(r"[\w :.-]+", block.content):
            yield at(start, "(", r"\(")
        elif block.type == "dd_open":
            rows = (row for row in range(start, min(end, start + 3)) if re.match(r"\s*~\s+\d", lines[row]))
            yield from (at(row, "~", r"\~") for row in rows)  # about so many
        elif block.type == "blockquote_open" and re.match(r"\s*>[ =]*\d", lines[start]):
            if not any(line.lstrip().startswith(">") for line in lines[start + 1 : end]):  # more than so many
                yield at(start, ">", r"\>")
        elif block.type == "heading_open" and has_title and not block.level:
            notice = "only a chapter has a heading at level 1, so the headings are set a level lower"
            if block.markup == "=":
                yield at(end - 1, lines[end - 1], "---", notice)
            elif block.markup in ("#", "##", "###", "####", "#####"):
                yield at(start, "#", "##", notice * (block.tag == "h1"))
        elif "directive" in block.meta:
            if INERT_DIRECTIVE.fullmatch(name := block.meta["directive"]):
                notice = f"{{{name}}} is printed as code, since nothing in prose is run"
                yield at(start, block.info.strip(), "{code-block} text", notice)
                yield from (at(row, lines[row], "") for row in block.meta["options"])
            if not block.meta["is_closed"] and not block.level:
                notice = f"{block.markup} is never closed, so it takes in the rest of the file"
                yield _Edit(starts[start], 0, "", notice)
                yield _Edit(len(markdown), 0, f"\n{block.markup}\n".removeprefix("\n" * (not lines[-1])))


def _inline_edits(markdown: str) -> Iterator[_Edit]:
    for role in re.finditer(rf"(?<!\\)\{{({'|'.join(_ROLES)})\}}`", only_prose(markdown)):
        meant = _ROLES[role[1]]
        yield _Edit(role.start(1), len(role[1]), meant, f"{{{role[1]}}} is read as {{{meant}}}")
    shown = _words_only(markdown)
    yield from _definition_edits(shown)
    position, opened, kept = 0, list[re.Match[str]](), set[int]()
    while found := _INLINE.search(shown, position):
        start, position = found.span()
        if found["image"] or found["bracket"]:
            opened.append(found)
        elif found["close"]:
            opening = opened.pop() if opened else None
            if opening and opening["bracket"] and found["address"]:
                address = found["address"].strip("<>")
                edits = list(_link_edits(address, shown.index(address, start + 2), start + 1))
                if shown[: opening.start()][-1:].isalnum() and not re.search("[:#]|[.]md", address):
                    edits = [_Edit(start + 1, 0, "\\")]  # a subscript, as in N[a](1-F)
                yield from edits
                if any(edit.start == start + 1 for edit in edits):  # so its address is prose
                    position = start + 2
        elif found["dollar"]:
            if (pair := _PAIR.match(shown, start)) and _is_maths(pair):
                position = pair.end()
            else:
                yield _Edit(start, 1, r"\$")
        elif found["times"] and _is_product(shown, start):
            yield _Edit(start, 1, r"\*")
        elif found["angle"] and start not in kept:
            kept.update(tags := _kept_tags(shown, start))
            if not tags:
                yield _Edit(start, 1, "&lt;", _html_notice(shown, start))
            elif _LAST_ON_ITS_LINE.match(shown, start) and not re.search(
                r"[^\W\d]", shown[shown.rfind("\n", 0, start) + 1 : start]
            ):
                yield _Edit(start, 0, "&#32;")  # or else the lines below it would be HTML


def _is_product(text: str, star: int) -> bool:
    """Of a star within a word. It is one in q*E*B, and not in *F*MSY or B*MSY*."""
    before = text[text.rfind("\n\n", 0, star) + 1 : star]
    closes_italics = re.search(r"(?<![\w*)\]\\])\*[^\s*][^*]*$", before)
    opens_italics = re.compile(r"\w+\*(?![\w(*])").match(text, star + 1)
    return before[-1].isdigit() or not (closes_italics or opens_italics)


def _words_only(markdown: str) -> str:
    """Without the names of files and the options that are not Markdown, either."""
    lines = only_prose(markdown, with_roles=False).split("\n")
    for block in blocks(markdown):
        rows = [row for row, (name, _) in block.meta.get("options", {}).items() if name != "caption"]
        rows += (block.map or [])[:1] if block.meta.get("directive") in ("figure", "image") else []
        for row in rows:
            lines[row] = hidden(lines[row])
    return "\n".join(lines)


def _kept_tags(text: str, start: int) -> list[int]:
    """Where a harmless tag starts, and where its partner does, which must be in the same paragraph."""
    tag = KEPT_TAG.match(text, start)
    if not tag or tag[0][1] == "/":
        return []
    if tag[0].lower().startswith("<br"):
        return [start]
    pair = re.compile(rf"(?:(?!{tag[0]}|\n\s*\n).)*?(</{tag[0][1:]})", re.I | re.S).match(text, tag.end())
    return [start, pair.start(1)] if pair else []


def _html_notice(text: str, start: int) -> str:
    if not (found := _HTML.match(text, start)):
        return ""
    return "<!-- is never closed, so it is printed" if found[0] == "<!--" else "HTML is printed as typed"


def _link_edits(address: str, start: int, bracket: int) -> Iterator[_Edit]:
    """With its ``bracket`` escaped, it is no link."""
    bare = address.removeprefix("doi:")
    if scheme := next((scheme for form, scheme in _SCHEMES.items() if re.fullmatch(form, bare)), None):
        yield _Edit(
            start, len(address) - len(bare), scheme, f"the link to {address} is read as {scheme}{bare}"
        )
    elif not LINK.fullmatch(address):
        notice = f"the link to {address} is printed as typed. An address on the web starts with https://"
        yield _Edit(bracket, 0, "\\", notice)


def _definition_edits(shown: str) -> Iterator[_Edit]:
    """MyST prints no note, and no line such as '[Note]: provisional', unless something refers to it."""
    uses = Counter(re.findall(r"\[[^\[\]\n]+\]", shown.lower()))
    for found in _DEFINITION.finditer(shown):
        is_note, is_used, address = (
            found[1].startswith("[^"),
            uses[found[1].lower()] > 1,
            found[2].strip("<>"),
        )
        if is_note and not is_used:
            notice = f"nothing refers to the note {found[1]}, so it is printed where it stands"
            yield _Edit(found.start(1), 1, r"\[", notice)
        elif not is_used and address not in ("#", ""):  # which are ways to write a comment
            yield _Edit(found.start(1), 1, r"\[")
        elif not is_note and not re.search(r"(?i)\.(png|jpe?g|svg)\b", found[0]):
            yield from _link_edits(address, shown.index(address, found.start(2)), found.start(1))


def _is_maths(pair: re.Match[str]) -> bool:
    text, (start, end) = pair.string, pair.span()
    inside, before, after = pair[1], text[start - 1 : start], text[end : end + 1]
    has_words, is_tight = bool(_WORD.search(_TEX_COMMAND.sub("", inside))), inside == inside.strip()
    if inside[0].isdigit() and (after.isalpha() or after == "\\"):  # the second sign opens the maths
        return False
    if re.search(r"[\\_^={]", inside):
        return not has_words or (is_tight and not inside[0].isdigit() and not before.isalnum())
    if re.fullmatch(r" *[A-Za-z] *", inside):
        return True
    return is_tight and not has_words and not before.isalnum() and inside[0] not in "/),.;"
