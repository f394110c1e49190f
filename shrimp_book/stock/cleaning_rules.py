"""The cleaning rules that hold a value. ``cleaning.csv`` has them in English, and each edition reads them back."""

import re

from shrimp.language import english, own_words, say

TOO_EARLY = english("Before {year}")
UNUSED_CODE = english("Unused {setting} code")
BORROWED = english("Borrowed {file}, which the exports lacked")


def in_edition(rule: str) -> str:
    """Any rule of the log. One that the importer does not write is the analyst's own."""
    for message in (TOO_EARLY, UNUSED_CODE, BORROWED):
        if found := re.fullmatch(re.sub(r"\{(\w+)\}", r"(?P<\1>[^ ]+)", message), rule):
            return say(message, **found.groupdict())
    return own_words(rule)
