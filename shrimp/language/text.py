"""A string that remembers how it was made, so that it can be made again in another language.

A fit is computed once, with its messages in English, and each edition retells them.
"""

from collections.abc import Callable
from functools import wraps
from numbers import Number
from typing import Any, ParamSpec

Arguments = ParamSpec("Arguments")
_MAKERS: dict[str, Callable[..., str]] = {}


class Text(str):
    """It is an ordinary string to all other code. An f-string or a method of ``str`` gives a plain one."""

    recipe: tuple[str, list[Any], dict[str, Any]]  # the function's name and its arguments

    def __str__(self) -> "Text":
        return self  # so that it outlives being the message of an exception


def retellable(function: Callable[Arguments, str]) -> Callable[Arguments, str]:
    """For a function of strings and numbers whose result may depend on the language."""
    _MAKERS[function.__name__] = function

    @wraps(function)
    def remembering(*arguments: Arguments.args, **values: Arguments.kwargs) -> str:
        return make(function.__name__, list(arguments), values)

    return remembering


def make(name: str, arguments: list[Any], values: dict[str, Any]) -> Text:
    arguments = [_kept(argument) for argument in arguments]
    values = {key: _kept(value) for key, value in values.items()}
    text = Text(_MAKERS[name](*arguments, **values))
    text.recipe = name, arguments, values
    return text


def retold(text: str) -> str:
    """In the current edition's language, if it is a Text."""
    return make(*text.recipe) if isinstance(text, Text) else text


def _kept(value: object) -> object:
    return value if isinstance(value, Number) else retold(str(value))
