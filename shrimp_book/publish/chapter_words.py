"""The words of a chapter: its paragraphs, and the captions in its code. One chapter serves every language."""

import ast
import re
from collections.abc import Callable, Iterator

from nbformat import NotebookNode

from shrimp.language import current, say
from shrimp.language.words import find

# Fenced code and displayed maths may hold blank lines. A heading or a directive's own line is a block by itself.
_BLOCK = re.compile(
    r"(?P<fence>^`{3,})(?s:.*?)^(?P=fence)$|^\$\$(?s:.*?)\$\$.*|^(?:#+ |:::|%).*|^.+(?:\n(?!#+ |:::|```|\$\$).+)*",
    re.MULTILINE,
)
_HEADING = re.compile(r"#+ ")
_NOT_PROSE = re.compile(r"```|:::|%|:\w+: |\(.*\)=$|\$\w+$")
_PLAIN_MATHS = re.compile(r"\$\$(?!.*(\\text\{|\d\.\d|\\mathrm\{MSY))", re.DOTALL)
_SHOWING = ("page", "charts")
_CODE = re.compile(r"[a-z0-9_-]*")  # the name of a figure, a table or a column
PLACEHOLDER = re.compile(r"\{\{|\}\}|(\{[^{}]*\})")


def paragraphs(markdown: str) -> list[str]:
    """The messages in it."""
    return [message for found in _BLOCK.finditer(markdown) if (message := _message(found[0]))]


def translate_markdown(markdown: str) -> str:
    """Paragraph by paragraph. One with no translation is marked, and noted in the edition."""
    if current().is_english:
        return markdown

    def translated(found: re.Match[str]) -> str:
        message = _message(found[0])
        if not message:
            return found[0]
        return found[0].removesuffix(message) + (find(message) or _marked(message))

    return _BLOCK.sub(translated, markdown)


def captions(code: str) -> list[str]:
    """The messages in it. That of an f-string keeps its fields."""
    return [_template(node) for node in _shown_strings(code)]


def translate_code(code: str) -> str:
    """With its captions and labels in the current language."""

    def translated(node: ast.expr) -> str:
        message = _template(node)
        translation = find(message, has_values=isinstance(node, ast.JoinedStr))
        # A field is code, so a translation may hold no other than the chapter's.
        if translation is None or (
            isinstance(node, ast.JoinedStr) and fields(translation) != fields(message)
        ):
            translation = _marked(message)
        if isinstance(node, ast.Constant):
            return ast.unparse(ast.Constant(translation))
        return _f_string(translation, node)

    return code if current().is_english else _replace(code, translated)


def translate_chapter(notebook: NotebookNode) -> None:
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = translate_markdown(cell.source)
        elif cell.cell_type == "code":
            cell.source = translate_code(cell.source)


def fields(message: str) -> set[str]:
    return set(PLACEHOLDER.findall(message)) - {""}


def _message(block: str) -> str:
    if _NOT_PROSE.match(block) or _PLAIN_MATHS.match(block):
        return ""
    text = block[heading.end() :] if (heading := _HEADING.match(block)) else block
    return text if re.search(r"[^\W\d_]", text) and not re.fullmatch(r"\$\w+", text) else ""


def _marked(message: str) -> str:
    current().untranslated.append(message)
    return message if message.startswith(("$$", "|", "<")) else say("{words} [in English]", words=message)


def _shown_strings(code: str) -> list[ast.expr]:
    """The strings that are given to the page or to a chart, other than names."""
    try:
        tree = ast.parse(code)
    except SyntaxError:  # such as IPython's magics
        return []
    strings = [
        string
        for call in ast.walk(tree)
        if isinstance(call, ast.Call) and ast.unparse(call.func).partition(".")[0] in _SHOWING
        for argument in (*call.args, *(keyword.value for keyword in call.keywords))
        for string in _strings(argument)
    ]
    return [
        string
        for string in strings
        if not _CODE.fullmatch(text := PLACEHOLDER.sub("", _template(string))) and re.search("[A-Za-z]", text)
    ]


def _strings(node: ast.expr) -> Iterator[ast.expr]:
    if isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str)):
        yield node
    elif isinstance(node, ast.Dict | ast.Tuple | ast.List):
        for part in node.values if isinstance(node, ast.Dict) else node.elts:
            yield from _strings(part)


def _template(node: ast.expr) -> str:
    if isinstance(node, ast.Constant):
        return str(node.value)
    assert isinstance(node, ast.JoinedStr)
    return "".join(
        str(part.value).replace("{", "{{").replace("}", "}}")
        if isinstance(part, ast.Constant)
        else ast.unparse(part)
        for part in node.values
    )


def _f_string(template: str, original: ast.expr) -> str:
    assert isinstance(original, ast.JoinedStr)
    known = {ast.unparse(part): part for part in original.values if isinstance(part, ast.FormattedValue)}
    pieces = re.split(f"({'|'.join(map(re.escape, known))})", template) if known else [template]
    values: list[ast.expr] = [
        known.get(piece) or ast.Constant(piece.replace("{{", "{").replace("}}", "}")) for piece in pieces
    ]
    return ast.unparse(ast.JoinedStr(values)).replace("\\xa0", "\u00a0")


def _replace(code: str, new_source: Callable[[ast.expr], str]) -> str:
    """From the end, so that earlier positions hold. They count bytes."""
    source = code.encode()
    starts = [0, *(found.end() for found in re.finditer(b"\n", source))]
    for node in sorted(_shown_strings(code), key=lambda node: (node.lineno, node.col_offset), reverse=True):
        assert node.end_lineno and node.end_col_offset
        start = starts[node.lineno - 1] + node.col_offset
        end = starts[node.end_lineno - 1] + node.end_col_offset
        source = source[:start] + new_source(node).encode() + source[end:]
    return source.decode()
