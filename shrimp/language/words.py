"""Messages, numbers and lists. Each function gives a Text."""

import re
from collections.abc import Iterable
from numbers import Number
from string import Formatter

from shrimp.language import catalogue, french
from shrimp.language.edition import Edition, current, writing
from shrimp.language.text import Text, retellable, retold


@retellable
def say(message: str, /, **values: object) -> str:
    """The message, with its named ``values`` filled in as by ``str.format``. Numbers take the language's signs."""
    return _filled(find(message, has_values=True) or message, values)


@retellable
def say_for(context: str, message: str, /, **values: object) -> str:
    """For English words that have several translations. The ``context`` tells the translator which is wanted."""
    return _filled(find(message, context, has_values=True) or message, values)


@retellable
def say_count(singular: str, plural: str, count: int, /, **values: object) -> str:
    """The form that suits ``count``, which the message may name."""
    chosen = singular if count == 1 else plural
    translation = current().translations.get(chosen) or find(singular, count=int(count), has_values=True)
    return _filled(translation or chosen, values | {"count": count})


def english(message: str) -> str:
    """For a constant, or a label that code compares. It is translated when given to ``say``, or shown in a table."""
    with writing(Edition()):
        return translated(message)


@retellable
def translated(label: str) -> str:
    """A label that was made earlier, or that a table holds. One with no translation, such as a code, is unchanged."""
    # A French word may also be an English message.
    return label if _is_message(label) else find(label) or label


@retellable
def own_words(words: str) -> str:
    """The analyst's words, such as the stock's name. With no translation they are marked, and the build lists them."""
    edition = current()
    if edition.is_english or _is_message(words) or not re.search(r"[^\W\d_]", words):
        return words
    if translation := find(words):
        return translation
    edition.untranslated.append(words)
    return say("{words} [in English]", words=words)


@retellable
def numeral(number: str) -> str:
    """A number that was formatted in English, such as '1,200.5' or '>99%'."""
    edition = current()
    return number if edition.is_english else number.translate(catalogue.number_symbols(edition.language))


def listed(items: Iterable[object], conjunction: str = "and") -> str:
    *others, last = [item if isinstance(item, str) else str(item) for item in items] or [""]
    if not others:
        return retold(last)
    first = joined(others, ", ")
    if conjunction == "and":
        return say("{others} and {last}", others=first, last=last)
    if conjunction == "or":
        return say("{others} or {last}", others=first, last=last)
    return joined([first, conjunction, last])


def joined(parts: Iterable[str], separator: str = " ") -> str:
    """Those that are not empty, such as the sentences of a paragraph."""
    return _joined(separator, *filter(None, parts))


@retellable
def _joined(separator: str, *parts: str) -> str:
    return separator.join(parts)


def _is_message(text: str) -> bool:
    return isinstance(text, Text) and text.recipe[0] in (
        "say",
        "say_for",
        "say_count",
        "translated",
        "own_words",
    )


def find(message: str, context: str = "", count: int | None = None, has_values: bool = False) -> str | None:
    """The translation as it will be printed, or filled in if it ``has_values``. None in English, or if it has none."""
    edition = current()
    if edition.is_english:
        return None
    if count is None and message in edition.translations:
        return french.typeset(edition.translations[message])
    forms = catalogue.forms_of(edition.language, (context, message))
    if not forms:
        return None
    form = forms[0 if count is None else catalogue.plural_form(edition.language, count)]
    terms = edition.terms
    if has_values:
        terms = {term: own.replace("{", "{{").replace("}", "}}") for term, own in terms.items()}
    return _with_terms(french.typeset(form), terms)


def _with_terms(text: str, terms: dict[str, str]) -> str:
    """Whole words only, with the capitals that they had. Placeholders, labels and maths are left alone."""
    if not terms:
        return text
    wanted = {french.typeset(term).lower(): french.typeset(own) for term, own in terms.items()}

    def replaced(found: re.Match[str]) -> str:
        own = wanted.get(found[0].lower())
        if own is None:
            return found[0]
        if found[0].isupper() and " " in found[0]:
            return own.upper()
        return own[:1].upper() + own[1:] if found[0][0].isupper() and not found[0].isupper() else own

    choices = "|".join(map(re.escape, sorted(wanted, key=len, reverse=True)))
    return re.sub(rf"\{{[^{{}}]*\}}|`[^`]*`|\$[^$]*\$|(?<!\w)(?:{choices})(?!\w)", replaced, text, flags=re.I)


def _filled(message: str, values: dict[str, object]) -> str:
    if current().is_english:
        return message.format(**values)
    text = ""
    for words, name, spec, conversion in Formatter().parse(message):
        text += words
        if name is not None and name not in values:  # braces in the analyst's own sentence
            text += f"{{{name}{f'!{conversion}' if conversion else ''}{f':{spec}' if spec else ''}}}"
        elif name:
            value = Formatter().convert_field(values[name], conversion)
            shown = format(value, spec or "")
            text = french.followed_by(text, numeral(shown) if isinstance(value, Number) else shown)
    return french.with_singulars(text)
