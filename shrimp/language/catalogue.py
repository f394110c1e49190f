"""The gettext catalogues, which Babel reads."""

from functools import cache
from pathlib import Path

from shrimp.language.french import NO_BREAK

FOLDER = Path(__file__).parent
Key = tuple[str, str]  # the context, which is usually empty, and the English


@cache
def messages(language: str) -> dict[Key, tuple[str, ...]]:
    """Each message's translation, or one for each plural form. Those marked for review are left out."""
    from babel.messages.pofile import read_po

    found = {}
    for path in sorted((FOLDER / language).glob("*.po")):
        with path.open("rb") as file:
            for message in read_po(file):
                forms = (message.string,) if isinstance(message.string, str) else tuple(message.string or ())
                if message.id and all(forms) and not message.fuzzy:
                    english = message.id if isinstance(message.id, str) else message.id[0]
                    found[message.context or "", english] = forms
    return found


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
