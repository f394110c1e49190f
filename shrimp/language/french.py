"""The rules of written French that a translator should not have to repeat."""

import re

NO_BREAK = "\u00a0"
_CONTRACTED = {("de", "le"): "du", ("de", "les"): "des", ("à", "le"): "au", ("à", "les"): "aux"}


def typeset(french: str) -> str:
    """Canadian spacing and apostrophes, so that a translator can type the plain ones."""
    french = re.sub(
        r"(?<=[^\s:]) (?=[%»]|:(?!:))|(?<=«) |(?<=[\d}]) (?=(?:t|kg|km|mm|m)\b(?!['’]))", NO_BREAK, french
    )
    french = re.sub(r"(?<=\d) (?=\d{3}\b)", NO_BREAK, french)
    return re.sub(r"(?<=[^\W\d_])'(?=[\w{*«\[])", "’", re.sub(r"(?<=\S) ;", ";", french))


def followed_by(text: str, value: str) -> str:
    """Where a value meets the word before it, "de le" becomes "du", "que il" "qu’il", and "de <" "de moins de"."""
    last = re.search(r"(?<!\w)(de|à|que|lorsque|puisque) $", text, re.IGNORECASE)
    if not last:
        return text + value
    start, (article, _, rest) = text[: last.start()], value.partition(" ")
    if word := _CONTRACTED.get((last[1].lower(), article)):
        return f"{start}{word.capitalize() if last[1][0].isupper() else word} {rest}"
    if last[1] == "de" and (bound := re.match(r"\\?([<>])\s", value)):
        return f"{text}{'moins' if bound[1] == '<' else 'plus'} de {value[bound.end() :]}"
    if last[1].endswith("e") and re.match(r"[aeiouéèêâîœ][^\W\d_]", value, re.IGNORECASE):
        return f"{start}{last[1][:-1]}’{value}"
    return text + value


def with_singulars(text: str) -> str:
    """The plural starts at two: "1,5 million"."""
    return re.sub(r"((?<![\d,])(?<!\d\u00a0)[01](?:,\d+)?\smillion)s\b", r"\1", text)
