"""Words in the language of the edition that is being written. docs/french.md says how to write a message."""

from shrimp.language.edition import LANGUAGES, Edition, current, use, writing
from shrimp.language.text import Text, retellable, retold
from shrimp.language.words import (
    english,
    joined,
    listed,
    numeral,
    own_words,
    say,
    say_count,
    say_for,
    translated,
)

__all__ = [
    "LANGUAGES",
    "Edition",
    "Text",
    "current",
    "english",
    "joined",
    "listed",
    "numeral",
    "own_words",
    "retellable",
    "retold",
    "say",
    "say_count",
    "say_for",
    "translated",
    "use",
    "writing",
]
