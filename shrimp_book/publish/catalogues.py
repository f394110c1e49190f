"""Keep the catalogues in step with the source. ``make messages`` runs this, and a test fails on any fault it finds."""

import ast
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from shrimp.language.catalogue import Key
from shrimp_book import translations
from shrimp_book.paths import BUNDLED, PACKAGE, SCIENCE
from shrimp_book.publish.chapter_words import captions, fields, paragraphs
from shrimp_book.publish.chapters import read_chapter

_MESSAGE_AT = {"say": 0, "english": 0, "say_count": 0, "say_for": 1}
_METHOD = "delay_difference|catch_survey|spatial_production|survey_index"
_PAGES = ("references", "glossary")
_REFERENCE = re.compile(r"\{+(?:numref|eq|ref|doc|cite:?\w*)\}+`[^`]*`|\]\([^)]*\)|\(eq-[\w-]+\)")
_HEADER = "# Canadian French. The translation is model-made, and no francophone has reviewed it."


@dataclass
class Message:
    plural: str = ""
    has_fields: bool = False
    files: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def domain(self) -> str:
        """The catalogue: that of the one method whose code or chapters use it, or else the shared one."""
        homes = (re.search(_METHOD, file.replace("-", "_")) for file in self.files)
        names = {home[0] if home else "shared" for home in homes}
        if names == {"shared"} and all(file.startswith("notebooks/") for file in self.files):
            return "chapters"
        return names.pop() if len(names) == 1 else "shared"


def extract() -> dict[Key, Message]:
    """Every message of the package and of the chapters, the course apart."""
    found: dict[Key, Message] = {}

    def add(key: Key, path: Path, has_fields: bool = False) -> Message:
        message = found.setdefault(key, Message())
        message.files = list(dict.fromkeys([*message.files, path.relative_to(BUNDLED).as_posix()]))
        message.has_fields |= has_fields
        return message

    for path in (path for package in (SCIENCE, PACKAGE) for path in sorted(package.rglob("*.py"))):
        for key, plural, note in _calls(path.read_text("utf-8")):
            message = add(key, path, has_fields=True)
            message.plural = message.plural or plural
            message.notes += [note] if note and note not in message.notes else []
    for path in sorted((BUNDLED / "notebooks").rglob("*.md")):
        for cell in read_chapter(path).cells if path.parent.name != "course" else ():
            is_code = cell.cell_type == "code"
            for text in captions(cell.source) if is_code else paragraphs(cell.source):
                add(("", text), path, has_fields=is_code and bool(fields(text)))
    for path in (BUNDLED / "book" / f"{name}.md" for name in _PAGES):
        for text in paragraphs(path.read_text("utf-8")):
            add(("", text), path)
    return found


def _calls(source: str) -> Iterator[tuple[Key, str, str]]:
    """Each message's key, its plural, and any comment for translators on the line above."""
    lines = source.splitlines()
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: call.lineno):
        name = ast.unparse(call.func)
        texts = [str(part.value) if isinstance(part, ast.Constant) else "" for part in call.args]
        if name in _MESSAGE_AT and (text := texts[_MESSAGE_AT[name]]):
            note = lines[call.lineno - 2].partition("# Translators: ")[2]
            yield (texts[0] if name == "say_for" else "", text), texts[1] if name == "say_count" else "", note


def mismatch(english: str, translation: str, has_fields: bool) -> str:
    """How the translation fails to carry the values, references or maths of the English, or ""."""
    if has_fields and fields(english) != fields(translation):
        return f"it should name exactly {', '.join(sorted(fields(english))) or 'no value'}"
    if has_fields and re.search("[{}]", re.sub(r"\{\{|\}\}|\{[^{}]*\}", "", translation)):
        return "it has a stray brace"
    if Counter(_REFERENCE.findall(english)) != Counter(_REFERENCE.findall(translation)):
        return "its citations or cross-references differ"
    is_open = translation.count("$") % 2 or translation.count("**") % 2
    return "its maths or emphasis is not closed" if is_open else ""


def faults(wanted: dict[Key, Message], known: dict[Key, tuple[str, ...]]) -> list[str]:
    """The messages that are missing, stale or mismatched."""
    found = [f"Stale: {key[1]}" for key in known if key not in wanted]
    for key, message in wanted.items():
        forms = known.get(key, ())
        if len(forms) != 1 + bool(message.plural):
            found.append(f"Missing, for {message.files[0]}: {key[1]}")
            continue
        for english, form in zip((key[1], message.plural), forms, strict=False):
            # French has the singular for zero too, so it may name the count where English says "one".
            if message.plural and "{count" in form and "{count" not in english:
                english += "".join(name for name in fields(form) if name.startswith("{count"))
            if fault := mismatch(english, form, message.has_fields):
                found.append(f"Mismatched, since {fault}: {form}")
    return found


def update(language: str) -> None:
    """Add the new messages and drop the old. A changed one keeps its nearest translation, marked for review."""
    wanted, folder = extract(), translations.FOLDER / language
    known = _empty(language)
    for path in translations.current_catalogues(language):
        with path.open("rb") as file:
            for old in read_po(file):
                known[old.id] = old
    template = Catalog()
    for (context, text), message in wanted.items():
        name = (text, message.plural) if message.plural else text
        places = [(file, None) for file in message.files]
        template.add(name, locations=places, auto_comments=message.notes, context=context or None)  # type: ignore[arg-type]
    known.update(template)
    for domain in sorted({message.domain for message in wanted.values()}):
        part = _empty(language)
        for (context, text), message in wanted.items():
            if message.domain == domain and (entry := known.get(text, context or None)):
                entry.flags &= {"fuzzy"}  # Babel takes a percentage for a placeholder
                entry.flags |= {"python-brace-format"} if _has_named_values(text, message) else set()
                part[entry.id] = entry
        _write(part, folder / f"{domain}.po")


def _empty(language: str) -> Catalog:
    empty = Catalog(f"{language}_CA", project="shrimp-assessment", header_comment=_HEADER, fuzzy=False)
    empty.mime_headers = [("Plural-Forms", "nplurals=2; plural=(n > 1);")]  # Babel adds a form for millions
    return empty


def _has_named_values(text: str, message: Message) -> bool:
    """Poedit then checks them as the translator types."""
    return message.has_fields and bool(fields(text)) and not re.search(r"\{[^{}]*\(", text)


def _write(part: Catalog, path: Path) -> None:
    with path.open("wb") as file:
        write_po(file, part, width=110, include_lineno=False)
    # Babel's own header has dates and invented addresses, which would change with every run.
    unwanted = r'(?m)^"(Report-Msgid|POT-Creation|PO-Revision|Last-Translator|Language-Team|Generated-By).*\n'
    path.write_text(re.sub(unwanted, "", path.read_text("utf-8")).replace(" VERSION\\n", "\\n"), "utf-8")


if __name__ == "__main__":
    update("fr")
    print("\n".join(faults(extract(), translations.current_messages("fr"))) or "The catalogues are complete.")
