"""Arguments of an analysis that stand in for the stock's settings."""

from pydantic import ValidationError

from shrimp.errors import InputError, Problem
from shrimp.stock.yaml_file import SomeSection


def overridden(section: SomeSection, **arguments: object) -> SomeSection:
    """The section with each argument that is not None in its setting's place, and held to the same limits."""
    given = {name: value for name, value in arguments.items() if value is not None}
    try:
        return type(section).model_validate(dict(section) | given)
    except ValidationError as error:
        fault = error.errors()[0]
        name, reason = str(fault["loc"][0]), fault["msg"].removeprefix("Value error, ")
        remedy = "change the argument, or leave it out to use the stock's setting"
        raise InputError(Problem(name, f"it cannot be {given[name]} ({reason})", remedy)) from None
