"""Read a YAML file of settings, reporting every bad key with its line."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator

from shrimp.errors import InputError, Problem, choose_from
from shrimp.stock.text import read_text


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @field_validator("*", mode="before")
    @classmethod
    def _no_boolean_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        # Otherwise `natural_mortality: yes` would mean 1.0.
        if isinstance(value, bool) and cls.model_fields[str(info.field_name)].annotation is not bool:
            raise ValueError("it is not a yes-or-no setting")
        return value


SomeSection = TypeVar("SomeSection", bound=Section)


def read_yaml(path: Path, section: type[SomeSection], defaults: dict[str, dict] | None = None) -> SomeSection:
    """``defaults`` gives, by section, the values of keys that the file leaves out."""
    text = read_text(path)
    try:
        keys = list(_keys(yaml.compose(text, yaml.SafeLoader)))
        content = yaml.safe_load(text) or {}
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = f"this is not valid YAML ({getattr(error, 'problem', error)})"
        remedy = "indent with spaces, and put text that holds : or # in quotes"
        raise InputError(Problem(path.name, cause, remedy, mark and mark.line + 1)) from None
    if not isinstance(content, dict):
        raise InputError(Problem(path.name, "it holds no settings", "write one 'key: value' a line"))

    lines = dict(keys)
    problems = [
        Problem(path.name, f"'{'.'.join(key)}' is set again on row {lines[key]}", "keep one of them", line)
        for key, line in keys
        if lines[key] != line
    ]
    # A section whose keys are all commented out is empty, not wrong.
    content = {key: value for key, value in content.items() if value is not None}
    for name, values in (defaults or {}).items():
        if isinstance(content.setdefault(name, {}), dict):
            content[name] = values | content[name]
    try:
        settings = section.model_validate(content)
    except ValidationError as error:
        problems += [_describe(path.name, section, detail, lines) for detail in error.errors()]
    if problems:
        raise InputError(*problems)
    return settings


def peek(path: Path, key: str) -> Any:
    """One top-level value, or None if the file does not yield it."""
    try:
        return yaml.safe_load(read_text(path))[key]
    except (yaml.YAMLError, ValueError, RecursionError, KeyError, TypeError):
        return None


def _keys(node: yaml.Node | None, parents: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], int]]:
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield (*parents, str(key.value)), key.start_mark.line + 1
            yield from _keys(value, (*parents, str(key.value)))


def _describe(file: str, section: Any, detail: Any, lines: dict[tuple[str, ...], int]) -> Problem:
    location = tuple(str(part) for part in detail["loc"])
    key = ".".join(location)
    line = lines.get(location) or lines.get(location[:-1])
    if detail["type"] == "missing":
        return Problem(file, f"'{key}' is missing", "add it", line)
    if detail["type"] == "extra_forbidden":
        for part in location[:-1]:
            if part in section.model_fields:  # others are names that the user chose, or positions in a list
                section = _section_within(section.model_fields[part].annotation) or section
        known = section.model_fields
        return Problem(file, f"'{key}' is not a setting", choose_from(location[-1], known), line)
    reason = detail["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return Problem(file, f"'{key}' is {detail['input']!r}, but {reason}", "correct the value", line)


def _section_within(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_within, get_args(annotation))), None)
