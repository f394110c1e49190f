"""The analyst's prose, in which a dollar sign is more often a price than the start of maths."""

import re

_NOT_PROSE = (
    r"(?ms:^[ \t]*(?P<fence>`{3,}|~{3,})(?P<directive>\{(?!code|math|raw))?(?P<body>.*?)^[ \t]*(?P=fence))"
    r"|(?<!`)(?P<ticks>``?)[^`\n]+(?P=ticks)"
    r"|<https?:[^>\s]*>"
    r"|\\."
    r"|\$\$[^$]+\$\$"
)
_DOLLAR_OR_SKIPPED = re.compile(rf"{_NOT_PROSE}|(?P<dollar>\$)")
_PAIR = re.compile(r"\$((?:[^$\n]|\n(?!\s*\n))+)\$(?!\d)")
_TEX_COMMAND = re.compile(r"\\[a-zA-Z]+(\{[^}]*\})?")
_WORD = re.compile(r"\s[^\W\d_][a-zà-ÿ]+[\s,.;:]")


def escape_prices(markdown: str) -> str:
    """The same Markdown, with every dollar sign that does not delimit maths escaped."""
    pieces, position = [], 0
    while found := _DOLLAR_OR_SKIPPED.search(markdown, position):
        pair = _PAIR.match(markdown, found.start()) if found["dollar"] else None
        if found["dollar"] and not (pair and _is_maths(pair)):
            pieces.append(markdown[position : found.start()] + r"\$")
            position = found.end()
        elif found["directive"]:  # such as a note, which holds prose
            pieces.append(markdown[position : found.start("body")] + escape_prices(found["body"]))
            pieces.append(markdown[found.end("body") : found.end()])
            position = found.end()
        else:
            end = (pair or found).end()
            pieces.append(markdown[position:end])
            position = end
    return "".join(pieces) + markdown[position:]


def _is_maths(pair: re.Match[str]) -> bool:
    inside, before, after = pair[1], pair.string[: pair.start()][-1:], pair.string[pair.end() :][:1]
    has_words, is_tight = bool(_WORD.search(_TEX_COMMAND.sub("", inside))), inside == inside.strip()
    if inside[0].isdigit() and (after.isalpha() or after == "\\"):  # the second sign opens the maths
        return False
    if re.search(r"[\\_^={]", inside):
        return not has_words or (is_tight and not inside[0].isdigit() and not before.isalnum())
    if re.fullmatch(r" *[A-Za-z] *", inside):
        return True
    return is_tight and not has_words and not before.isalnum() and inside[0] not in "/),.;"
