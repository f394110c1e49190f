"""Read a YAML file of settings, reporting every bad key with its line."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from shrimp.errors import InputError, Problem, refuse
from shrimp.settings import MAX_NESTING, SomeSection, setting_problem
from shrimp_book.stock.text import MAX_TEXT_MB, plain_spaces, read_text

Lines = dict[tuple[str, ...], int]
MAX_VALUES = 100_000  # counting each use of an alias anew
_NUMBER_TAGS = ("tag:yaml.org,2002:int", "tag:yaml.org,2002:float")
_QUOTE = "put text that holds : or #, or begins with a sign, in quotes"
# A cause and a remedy, by a part of what PyYAML says.
_SLIPS = {
    "flow mapping": (
        "a { is not closed, or a comma is missing after it",
        "close it with }, and check its commas",
    ),
    "flow sequence": (
        "a [ is not closed, or a comma is missing after it",
        "close it with ], and check its commas",
    ),
    "flow node": ("a bracket is not closed, or a value is missing", "check its brackets and commas"),
    "double-quoted": ("a backslash stands within double quotes", "use single quotes"),
    "quoted scalar": ("a quote is not closed", "close it"),
    "simple key": ("a line is not 'key: value'", "put a colon and a space after the key"),
    "single document": ("a line of --- starts a second document", "delete that line"),
    "special characters": ("it holds a control character", "retype the line"),
    "alias": ("a value begins with *, and no anchor has that name", "put the text in quotes"),
    "tag": ("a value begins with !", "put the text in quotes"),
    "mapping values": (
        "a colon or the indentation is out of place",
        f"line up a section's keys, and {_QUOTE}",
    ),
    "block": ("the indentation or a quote is out of place", f"line up a section's keys, and {_QUOTE}"),
}
Nodes = list[tuple[tuple[str, ...], int, yaml.Node]]


class _Refused(yaml.YAMLError):
    """Its arguments are a cause, a remedy and a line."""


class _Loader(yaml.SafeLoader):
    """Reads numbers as people mean them: 013 is not octal, 12:30 is not in base 60, and 0,3 has a decimal comma."""

    depth = count = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth, self.count = self.depth + 1, self.count + 1
        # Keys are nodes too.
        _require_limits(self.depth - 1, self.count // 2, 0, self.peek_event().start_mark.line + 1)
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError):
            cause = f"'{node.value[:60]}' looks like a date or a number, but is not one"
            raise _Refused(cause, "correct it, or put it in quotes", node.start_mark.line + 1) from None

    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        tag = super().resolve(kind, value, implicit)
        return self.DEFAULT_SCALAR_TAG if tag in _NUMBER_TAGS and re.match(r"[+-]?0\d|.*:", value) else tag


_Loader.add_implicit_resolver("!comma", re.compile(r"-?(0,\d+|\d+,(\d\d?|\d{4,}))$"), list("-0123456789"))
_Loader.add_constructor("!comma", lambda _, node: float(str(node.value).replace(",", ".")))


def _read(path: Path) -> str:
    """Editors indent with tabs, and pasted text with spaces that do not break. YAML allows neither."""
    return plain_spaces(read_text(path)).expandtabs(4)


def read_yaml(
    path: Path,
    section: type[SomeSection],
    defaults: dict[str, dict] | None = None,
    context: dict[str, Any] | None = None,
) -> SomeSection:
    """``defaults`` gives, by section, the values of keys that the file leaves out. Validators see ``context``."""
    content, lines, problems = read_content(path)
    for name, values in (defaults or {}).items():
        if content.get(name) is None or isinstance(content[name], dict):
            content[name] = values | (content.get(name) or {})
    return checked_settings(path.name, section, content, lines, problems, context)


def read_content(path: Path) -> tuple[dict[str, Any], Lines, list[Problem]]:
    """The file's values, the line of each key, and any slips that valid YAML can hold."""
    text = _read(path)
    content, nodes = _parsed(text, path.name)
    content = content or {}
    if not isinstance(content, dict):
        raise InputError(Problem(path.name, "it holds no settings", "write one 'key: value' a line"))

    keys = [(key, line) for key, line, _ in nodes[1:]]
    lines = dict(keys)
    problems = [
        Problem(
            path.name,
            f"'{'.'.join(key)}' is set again on row {lines[key]}",
            "set it once, with all that belongs under it",
            line,
        )
        for key, line in keys
        if lines[key] != line
    ]
    return content, lines, [*problems, *_slips(nodes[1:], text, path.name)]


def _parsed(text: str, file: str) -> tuple[Any, Nodes]:
    """The nodes are counted before the values are made, since aliases can multiply them without end."""
    try:
        loader, nodes, size = _Loader(text), [], 0
        if (root := loader.get_single_node()) is None:
            return None, []
        for key, line, node in _nodes(root):
            nodes.append((key, line, node))
            size += len(node.value) + len(key[-1] if key else "")
            _require_limits(len(key), len(nodes), size, line)
        return loader.construct_document(root), nodes
    except _Refused as error:
        raise InputError(Problem(file, *error.args)) from None
    except yaml.YAMLError as error:
        raise InputError(_invalid(file, error, text)) from None


def _require_limits(depth: int, count: int, characters: int, line: int) -> None:
    if depth > MAX_NESTING:
        remedy = "write it with fewer levels, and with no alias inside its own anchor"
        raise _Refused(f"it is nested over {MAX_NESTING} deep", remedy, line)
    if count > MAX_VALUES or characters > MAX_TEXT_MB * 1e6:
        cause = f"it has over {MAX_VALUES:,} values or {MAX_TEXT_MB} MB, counting each use of an alias"
        raise _Refused(cause, "check that it is the right file, and use fewer aliases", line)


def _invalid(file: str, error: Any, text: str) -> Problem:
    if isinstance(error, yaml.reader.ReaderError):
        said, line = error.reason, text.count("\n", 0, error.position)
    else:
        said = f"{error.context} {error.problem}"
        # What is left open is only noticed further down.
        mark = error.context_mark if re.search("flow (map|seq)|quoted|simple key", said) else None
        line = (mark or error.problem_mark).line
    unknown = ("a sign is out of place", _QUOTE)
    cause, remedy = next((slip for words, slip in _SLIPS.items() if words in said), unknown)
    return Problem(file, f"this is not valid YAML, because {cause}", remedy, line + 1)


def checked_settings(
    file: str,
    section: type[SomeSection],
    content: dict[str, Any],
    lines: Lines,
    problems: list[Problem],
    context: dict[str, Any] | None,
) -> SomeSection:
    """Raises InputError with its own faults, and any ``problems`` that were already found."""
    # A section whose keys are all commented out is empty, not wrong.
    content = {key: value for key, value in content.items() if value is not None}
    try:
        settings = section.model_validate(content, context=context)
    except ValidationError as error:
        problems = [*problems, *(setting_problem(file, section, detail, lines) for detail in error.errors())]
    refuse(problems)
    return settings


def parse_value(text: str, source: str) -> Any:
    """One value, as the file would have it."""
    try:
        value, nodes = _parsed(text, source)
    except InputError:
        remedy = "write it as in stock.yml, such as 0.5, [2019, 2020] or {rule: mean}"
        raise InputError(Problem(source, f"'{text[:60]}' is not a value", remedy)) from None
    refuse(replace(problem, row=None) for problem in _slips(nodes, text, source))
    return value


def peek(path: Path, key: str) -> Any:
    """One top-level choice, in lower case, or None if the file does not yield it."""
    try:
        value = read_content(path)[0].get(key)
    except InputError:
        return None
    return value.lower() if isinstance(value, str) else value


def _nodes(
    node: Any, keys: tuple[str, ...] = (), line: int = 1
) -> Iterator[tuple[tuple[str, ...], int, yaml.Node]]:
    """The node and every value under it, each with its keys and its line."""
    yield keys, line, node
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _Refused("a key is in brackets", "put the text in quotes", key.start_mark.line + 1)
            yield from _nodes(value, (*keys, key.value), key.start_mark.line + 1)
    elif isinstance(node, yaml.SequenceNode):
        for position, item in enumerate(node.value):
            yield from _nodes(item, (*keys, str(position)), item.start_mark.line + 1)


def _slips(nodes: Nodes, text: str, file: str) -> list[Problem]:
    lines = {node: line for _, line, node in reversed(nodes)}  # an alias is its anchor's node
    return [
        Problem(file, *slip, line) for node, line in reversed(lines.items()) if (slip := _slip(node, text))
    ]


def _slip(node: yaml.Node, text: str) -> tuple[str, str] | None:
    """The cause and remedy, where valid YAML does not say what its writer meant."""
    written, after = (
        text[node.start_mark.index : node.end_mark.index],
        text[node.end_mark.index : node.end_mark.index + 3],
    )
    if isinstance(node, yaml.ScalarNode):
        if node.tag == _Loader.DEFAULT_SCALAR_TAG and not node.style and re.match(r" #\d", after):
            return f"'{written}' ends at the #, which starts a comment", "put the whole text in quotes"
    elif (
        getattr(node, "flow_style", False) and re.search(r"\d,\d", written) and re.search(r", |,0\d", written)
    ):
        remedy = "write decimal points, and no thousands separators"
        return f"a comma in {written} splits a number in two", remedy
    return None
