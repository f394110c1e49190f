"""Markdown as the book's own parser reads it: its blocks with their rows, and the parts that are not prose."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.token import Token

HIDDEN = "\0"
# They would put HTML or code of their own into the book.
INERT_DIRECTIVE = re.compile(r"raw|eval-rst|role|meta|auto\w+")
_VERBATIM_DIRECTIVES = ("code", "code-block", "sourcecode", "math")
_OPTION = re.compile(r"[ \t]*:?([\w-]*):?[ \t]*(.*)")
_SPAN = re.compile(
    r"\\.|(?P<comment><!--)|(?P<role>\{[\w+:-]+\})?(?P<ticks>`+)(?!`)"
    r"(?:(?P<code>(?:[^\n]|\n(?![ \t]*\n))+?)(?<!`)(?P=ticks)(?!`))?"
)
_OPENS_A_BLOCK = re.compile(r"```|~~~|:::|\$\$")
_DEEPEST = 20


@cache
def _parser(reads_html: bool) -> "MarkdownIt":
    """With the extensions of ``_config.yml``. A folder with no prose does not wait for its imports."""
    from markdown_it.renderer import RendererHTML
    from myst_parser.config.main import MdParserConfig
    from myst_parser.parsers.mdit import create_md_parser

    config = MdParserConfig(enable_extensions={"colon_fence", "deflist", "dollarmath"})
    parser = create_md_parser(config, RendererHTML).disable("front_matter")
    return parser if reads_html else parser.disable(["html_block", "inline"])


def blocks(markdown: str, with_inline: bool = False, row: int = 0, depth: int = 0) -> Iterator["Token"]:
    """Those within directives too. Each has a ``map`` of its rows, from 0. HTML is read only ``with_inline``.

    A fence's ``meta`` has its ``directive``, ``argument``, ``options`` by row, ``body``, and whether it ``is_closed``.
    """
    last = [row, row + 1]
    for token in _parser(with_inline).parse(markdown):
        token.map = last = [row + one for one in token.map] if token.map else last
        token.level += depth
        if token.type not in ("fence", "colon_fence"):
            yield token
            continue
        (start, end), lines = token.map, token.content.removesuffix("\n").split("\n") if token.content else []
        name, argument = [*token.info.split(maxsplit=1), "", ""][:2]
        directive = name[1:-1].lower() if name.startswith("{") and name.endswith("}") else ""
        count = _option_rows(lines) if directive else 0
        options = {
            start + number: found.groups()
            for number, line in enumerate(lines[:count], 1)
            if (found := _OPTION.match(line))
        }
        body, is_closed = "\n".join(lines[count:]), end - start > len(lines) + 1
        token.meta = {"directive": directive, "argument": argument, "options": options}
        token.meta |= {"body": body, "is_closed": is_closed}
        yield token
        if not is_verbatim(token) and depth < _DEEPEST:
            yield from blocks(argument, with_inline, start, depth + 1)
            yield from blocks(body, with_inline, start + 1 + count, depth + 1)


def _option_rows(lines: list[str]) -> int:
    if lines and lines[0].startswith("---"):
        return next(
            (number for number, line in enumerate(lines[1:], 2) if line.startswith("---")), len(lines)
        )
    return next(
        (number for number, line in enumerate(lines) if not re.match(r"\s*:(?!::)", line)), len(lines)
    )


def is_verbatim(block: "Token") -> bool:
    if directive := block.meta.get("directive"):
        return directive in _VERBATIM_DIRECTIVES or bool(INERT_DIRECTIVE.fullmatch(directive))
    if block.type == "code_block":
        return not block.content.lstrip().startswith("<!--")
    return block.type in ("fence", "math_block", "math_block_label")


def only_prose(markdown: str, with_roles: bool = True) -> str:
    """With each character of code, displayed maths and comments hidden, so that a search finds the same places."""
    return _scan(markdown, with_roles)[0]


def comments(markdown: str) -> list[tuple[int, int]]:
    """Where each starts and ends. Unlike Markdown's own, one that starts within a line may hold blank lines."""
    return _scan(markdown, True)[1] if "<!--" in markdown else []


def replaced(text: str, edits: Iterable[tuple[int, int, str]]) -> str:
    """Each edit is a start, an end and what to put there. One within an earlier one is left out."""
    pieces, position = [], 0
    for start, end, new in sorted(edits):
        if start >= position:
            pieces += [text[position:start], new]
            position = end
    return "".join(pieces) + text[position:]


def hidden(text: str) -> str:
    return re.sub(".", HIDDEN, text)


def row_at(text: str, position: int) -> int:
    """From 0."""
    return text.count("\n", 0, position)


def _scan(markdown: str, with_roles: bool) -> tuple[str, list[tuple[int, int]]]:
    shown, position, last_end = _without_blocks(markdown), 0, markdown.rfind("-->")
    code, remarks = [], []
    while found := _SPAN.search(shown, position):
        start, position = found.span()
        if found["comment"] and position <= last_end:
            position = markdown.index("-->", position) + len("-->")
            remarks.append((start, position))
            if _OPENS_A_BLOCK.search(comment := markdown[start:position]):  # which the parser took for one
                markdown = markdown[:start] + hidden(comment) + markdown[position:]
                shown = _without_blocks(markdown)
        elif found["code"] and not (found["role"] and with_roles):
            code.append((start, position))
    return replaced(shown, ((a, b, hidden(shown[a:b])) for a, b in (*code, *remarks))), remarks


def _without_blocks(markdown: str) -> str:
    """Of a directive that holds prose, only the backticks are hidden, which would look like those of code."""
    lines = markdown.split("\n")
    for block in blocks(markdown):
        start, end = block.map or (0, 0)
        if is_verbatim(block):
            lines[start:end] = map(hidden, lines[start:end])
        elif block.markup.startswith("`"):
            for row in {start, end - 1 if block.meta["is_closed"] else start}:
                lines[row] = re.sub("`{3,}", lambda ticks: "~" * len(ticks[0]), lines[row], count=1)
    return "\n".join(lines)
