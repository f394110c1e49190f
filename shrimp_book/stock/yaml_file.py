"""Read a YAML file of settings, reporting every bad key with its line."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from shrimp.errors import InputError, Problem, refuse
from shrimp.settings import SomeSection, setting_problem
from shrimp_book.stock.text import plain_spaces, read_text

Lines = dict[tuple[str, ...], int]
_MAX_VALUES = 100_000
_NUMBER_TAGS = ("tag:yaml.org,2002:int", "tag:yaml.org,2002:float")


class _Loader(yaml.SafeLoader):
    """Reads numbers as people mean them: 013 is not octal, 12:30 is not in base 60, and 0,3 has a decimal comma."""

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
    try:
        nodes = list(itertools.islice(_nodes(yaml.compose(text, _Loader)), _MAX_VALUES))
        if len(nodes) == _MAX_VALUES:
            raise ValueError(f"it has over {_MAX_VALUES:,} values")
        content = yaml.load(text, _Loader) or {}
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = f"this is not valid YAML ({getattr(error, 'problem', error)})"
        remedy = "indent with spaces, and put text that holds : or # in quotes"
        raise InputError(Problem(path.name, cause, remedy, mark and mark.line + 1)) from None
    if not isinstance(content, dict):
        raise InputError(Problem(path.name, "it holds no settings", "write one 'key: value' a line"))

    keys = [(key, line) for key, line, _ in nodes]
    lines = dict(keys)
    problems = [
        Problem(path.name, f"'{'.'.join(key)}' is set again on row {lines[key]}", "keep one of them", line)
        for key, line in keys
        if lines[key] != line
    ]
    problems += [Problem(path.name, *slip, line) for _, line, node in nodes if (slip := _slip(node, text))]
    return content, lines, problems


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
        root: Any = yaml.compose(text, _Loader)
        nodes = [root, *(node for _, _, node in itertools.islice(_nodes(root), _MAX_VALUES))]
        refuse(Problem(source, *slip) for node in nodes if node and (slip := _slip(node, text)))
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError):
        remedy = "write it as in stock.yml, such as 0.5, [2019, 2020] or {rule: mean}"
        raise InputError(Problem(source, f"'{text[:60]}' is not a value", remedy)) from None


def peek(path: Path, key: str) -> Any:
    """One top-level choice, in lower case, or None if the file does not yield it."""
    try:
        value = yaml.load(_read(path), _Loader)[key]
    except (yaml.YAMLError, ValueError, RecursionError, KeyError, TypeError):
        return None
    return value.lower() if isinstance(value, str) else value


def _nodes(node: Any, parents: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], int, yaml.Node]]:
    """Every value under ``node``, with its keys and its line."""
    children = []
    if isinstance(node, yaml.MappingNode):
        children = [(str(key.value), key, value) for key, value in node.value]
    elif isinstance(node, yaml.SequenceNode):
        children = [(str(position), item, item) for position, item in enumerate(node.value)]
    for name, start, value in children:
        yield (*parents, name), start.start_mark.line + 1, value
        yield from _nodes(value, (*parents, name))


def _slip(node: yaml.Node, text: str) -> tuple[str, str] | None:
    """The cause and remedy, where valid YAML does not say what its writer meant."""
    written, after = text[node.start_mark.index : node.end_mark.index], text[node.end_mark.index :][:3]
    if isinstance(node, yaml.ScalarNode):
        if node.tag == _Loader.DEFAULT_SCALAR_TAG and not node.style and re.match(r" #\d", after):
            return f"'{written}' ends at the #, which starts a comment", "put the whole text in quotes"
    elif (
        getattr(node, "flow_style", False) and re.search(r"\d,\d", written) and re.search(r", |,0\d", written)
    ):
        remedy = "write decimal points, and no thousands separators"
        return f"a comma in {written} splits a number in two", remedy
    return None
