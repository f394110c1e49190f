"""What every group of settings shares: strict keys, limits, and errors that name a remedy."""

import re
import reprlib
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

MAX_NESTING = 50  # of lists and mappings, in settings and in GeoJSON
_NUMBER = ("a number", "write a plain number, such as 1234.5")
_WHOLE = ("a whole number", "write a plain number, such as 12")
_LIST = ("a list", "put its values in square brackets, with commas between them")
_MAPPING = ("a group of keys and values", "indent each 'key: value' under it, or write {key: value}")
_YES_OR_NO = ("true or false", "write one of those")
# What a value should have been and the remedy, by pydantic's name for the fault.
_EXPECTED = {
    **dict.fromkeys(("float_parsing", "float_type", "finite_number"), _NUMBER),
    **dict.fromkeys(("int_parsing", "int_parsing_size", "int_type", "int_from_float"), _WHOLE),
    **dict.fromkeys(("list_type", "tuple_type"), _LIST),
    **dict.fromkeys(("dict_type", "model_type", "model_attributes_type"), _MAPPING),
    **dict.fromkeys(("bool_type", "bool_parsing"), _YES_OR_NO),
    **dict.fromkeys(("string_type", "string_too_short", "invalid_key"), ("text", "write it in quotes")),
}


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
    key = ".".join(location).removesuffix(".[key]")
    line = lines.get(location) or lines.get(location[:-1])
    if detail["type"] == "recursion_loop" or len(location) > MAX_NESTING:
        return Problem(file, f"'{location[0]}' is nested too deeply", "write it with fewer levels", line)
    if refused:
        return Problem(file, f"'{key}' {refused['cause']}", refused["remedy"], line)
    if detail["type"] == "missing" and isinstance(detail["loc"][-1], int):
        cause = f"'{'.'.join(location[:-1])}' is {_shown(detail['input'])}, which has too few values"
        return Problem(file, cause, "give them all, in square brackets with commas between them", line)
    if detail["type"] == "missing":
        return Problem(file, f"'{key}' is missing", "add it", line)
    if detail["type"] == "extra_forbidden":
        for part in location[:-1]:
            if part in section.model_fields:  # others are names that the user chose, or positions in a list
                section = _section_within(section.model_fields[part].annotation) or section
        known = section.model_fields
        return Problem(file, f"'{key}' is not a setting", choose_from(location[-1], known), line)
    reason, remedy = _reason_and_remedy(detail)
    return Problem(file, f"'{key or file}' is {_shown(detail['input'])}, but {reason}", remedy, line)


def _shown(value: object) -> str:
    brief = reprlib.Repr()
    brief.maxlevel, brief.maxstring, brief.maxother = 3, 80, 80
    return "empty" if value is None else brief.repr(value)


def _reason_and_remedy(detail: Any) -> tuple[str, str]:
    kind, limits = detail["type"], detail.get("ctx", {})
    if kind in ("too_short", "too_long"):
        bound = (
            f"at least {limits['min_length']}" if kind == "too_short" else f"at most {limits['max_length']}"
        )
        return f"the number of its values should be {bound}", f"give {bound}"
    if kind == "string_pattern_mismatch":
        return "it is not in the form that this setting takes", "write it as docs/stock-folder.md shows"
    if kind.startswith("date_"):
        return "it should be a date", "write it as YYYY-MM-DD"
    if kind not in _EXPECTED:  # a range, a choice, or a validator's own words
        reason = detail["msg"].removeprefix("Value error, ")
        return re.sub("^(Input|String) should", "it should", reason), "correct the value"
    expected, remedy = _EXPECTED[kind]
    if kind.endswith("_parsing") and (percent := re.fullmatch(r"(\d+(?:\.\d+)?) ?%", str(detail["input"]))):
        remedy = f"for {percent[0]}, write {float(percent[1]) / 100:g}"
    return f"it should be {expected}", remedy


def _section_within(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_within, get_args(annotation))), None)


Fraction = Annotated[float, Field(gt=0, le=1)]
LogNormal = tuple[PositiveFloat, PositiveFloat]  # a prior's median, and its SD on the log scale
