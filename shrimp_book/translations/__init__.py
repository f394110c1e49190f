"""The gettext catalogues, which Babel reads."""

from functools import cache
from pathlib import Path

from shrimp.language.catalogue import Key

FOLDER = Path(__file__).parent
RELEASED = "released"  # the catalogue of paragraphs that only copies of earlier chapters have


@cache
def messages(language: str) -> dict[Key, tuple[str, ...]]:
    """Each message's translation, or one for each plural form. Those marked for review are left out."""
    return _read([FOLDER / language / f"{RELEASED}.po"]) | current_messages(language)


def current_messages(language: str) -> dict[Key, tuple[str, ...]]:
    return _read(current_catalogues(language))


def current_catalogues(language: str) -> list[Path]:
    return [path for path in sorted((FOLDER / language).glob("*.po")) if path.stem != RELEASED]


def _read(paths: list[Path]) -> dict[Key, tuple[str, ...]]:
    from babel.messages.pofile import read_po

    found = {}
    for path in filter(Path.is_file, paths):
        with path.open("rb") as file:
            for message in read_po(file):
                forms = (message.string,) if isinstance(message.string, str) else tuple(message.string or ())
                if message.id and all(forms) and not message.fuzzy:
                    english = message.id if isinstance(message.id, str) else message.id[0]
                    found[message.context or "", english] = forms
    return found
