"""Where a message's translation is found, and each language's plurals and signs."""

from collections.abc import Callable
from functools import cache

from shrimp.language.french import NO_BREAK

Key = tuple[str, str]  # the context, which is usually empty, and the English


# The translations, by language. The documents own the catalogues, and put their reader here.
readers: list[Callable[[str], dict[Key, tuple[str, ...]]]] = []


def forms_of(language: str, key: Key) -> tuple[str, ...] | None:
    """A message's translation, or one for each plural form."""
    return next(filter(None, (read(language).get(key) for read in readers)), None)


def plural_form(language: str, count: int) -> int:
    """0 for the singular, which French uses for zero too."""
    from babel import Locale

    return int(Locale(language).plural_form(count) != "one")


@cache
def number_symbols(language: str) -> dict[int, str]:
    """What takes the place of each sign in a number that was written in English."""
    from babel import numbers

    locale = f"{language}_CA"
    signs = {",": numbers.get_group_symbol(locale), ".": numbers.get_decimal_symbol(locale)}
    return str.maketrans(signs | {"%": f"{NO_BREAK}%", "<": f"<{NO_BREAK}", ">": f">{NO_BREAK}"})
