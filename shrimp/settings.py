"""What every group of settings shares: strict keys, limits, and errors that name a remedy."""

import re
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PositiveFloat,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic_core import PydanticCustomError

from shrimp.errors import InputError, Problem, choose_from


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @field_validator("*", mode="before")
    @classmethod
    def _no_boolean_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        # Otherwise `natural_mortality: yes` would mean 1.0.
        if isinstance(value, bool) and cls.model_fields[str(info.field_name)].annotation is not bool:
            raise ValueError("it is not a yes-or-no setting")
        return value

    @field_validator("*", mode="before")
    @classmethod
    def _choices_in_any_case(cls, value: Any, info: ValidationInfo) -> Any:
        annotation = cls.model_fields[str(info.field_name)].annotation
        choices = {choice.lower(): choice for choice in _choices(annotation)}

        def chosen(word: Any) -> Any:
            return choices.get(word.lower(), word) if isinstance(word, str) else word

        return list(map(chosen, value)) if choices and isinstance(value, list) else chosen(value)


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for part in get_args(annotation) for choice in _choices(part)]


class Arguments(Section):
    """The limits on those arguments of the verbs that are no setting of a model."""

    seed: int = Field(1, ge=0)
    years: int = Field(5, ge=1)


SomeSection = TypeVar("SomeSection", bound=Section)


def overridden(section: SomeSection, **arguments: object) -> SomeSection:
    """The section with each argument that is not None in its setting's place, and held to the same limits."""
    given = {name: value for name, value in arguments.items() if value is not None}
    return validated(type(section), dict(section) | given)


def validated(kind: type[SomeSection], arguments: object, source: str = "argument") -> SomeSection:
    try:
        return kind.model_validate(arguments)
    except ValidationError as error:
        problems = [setting_problem(source, kind, fault, {}) for fault in error.errors()]
        raise InputError(*problems) from None


def refusal(cause: str, remedy: str, key: str = "") -> PydanticCustomError:
    """For a validator to raise. ``cause`` follows the setting's name, and ``key`` is a setting within it."""
    return PydanticCustomError("refusal", "refused", {"cause": cause, "remedy": remedy, "key": key.split()})


def setting_problem(file: str, section: Any, detail: Any, lines: dict[tuple[str, ...], int]) -> Problem:
    refused = detail["ctx"] if detail["type"] == "refusal" else {}
    location = tuple(str(part) for part in (*detail["loc"], *refused.get("key", ())))
    key = ".".join(location)
    line = lines.get(location) or lines.get(location[:-1])
    if refused:
        return Problem(file, f"'{key}' {refused['cause']}", refused["remedy"], line)
    if detail["type"] == "missing":
        return Problem(file, f"'{key}' is missing", "add it", line)
    if detail["type"] == "extra_forbidden":
        for part in location[:-1]:
            if part in section.model_fields:  # others are names that the user chose, or positions in a list
                section = _section_within(section.model_fields[part].annotation) or section
        known = section.model_fields
        return Problem(file, f"'{key}' is not a setting", choose_from(location[-1], known), line)
    unread_number = detail["type"] in ("float_parsing", "int_parsing")
    remedy = "write a plain number, such as 1234.5" if unread_number else "correct the value"
    if unread_number and (percent := re.fullmatch(r"(\d+(?:\.\d+)?) ?%", str(detail["input"]))):
        remedy = f"for {percent[0]}, write {float(percent[1]) / 100:g}"
    reason = detail["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return Problem(file, f"'{key}' is {detail['input']!r}, but {reason}", remedy, line)


def _section_within(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_within, get_args(annotation))), None)


Fraction = Annotated[float, Field(gt=0, le=1)]
LogNormal = tuple[PositiveFloat, PositiveFloat]  # a prior's median, and its SD on the log scale
