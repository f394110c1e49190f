"""A formula in words, for a screen reader."""

import re

_INNERMOST_GROUP = re.compile(r"\{([^{}]*)\}")
_WORDS = {
    "_": "sub",
    "^": "super",
    "=": "equals",
    "+": "plus",
    "-": "minus",
    "/": "over",
    "<": "is less than",
    ">": "is greater than",
    "le": "is at most",
    "leq": "is at most",
    "ge": "is at least",
    "geq": "is at least",
    "sim": "is distributed as",
    "approx": "is about",
    "cdot": "times",
    "pm": "plus or minus",
    "mid": "given",
    "sqrt": "the square root of",
    "prod": "product",
    "int": "integral",
    "infty": "infinity",
}
_LAYOUT = re.compile(
    r"\\(?:begin|end)\{\w+\*?\}|\\(?:left|right|[bB]igg?[lr]?|q?quad|text\w*|math\w+|operatorname)(?![a-zA-Z])"
    r"|\\[,;:! \\]|[&~]"
)


def spoken(tex: str) -> str:
    text, fractions = re.subn(r"\\[dt]?frac", " ", tex)
    if fractions:
        text = re.sub(r"\}\s*\{", "} / {", text)
    text = _LAYOUT.sub(" ", text)
    while _INNERMOST_GROUP.search(text):
        text = _INNERMOST_GROUP.sub(_ungrouped, text)
    text = re.sub(r"\\([a-zA-Z]+)|[_^=+\-/<>]", lambda m: f" {_WORDS.get(m[1] or m[0], m[1])} ", text)
    text = " ".join(text.replace("\\", "").split())
    return text.replace("( ", "(").replace(" )", ")") or "An empty formula"


def _ungrouped(group: re.Match[str]) -> str:
    inside = group[1].strip()
    return f" {inside} " if re.fullmatch(r"\\?[a-zA-Z\d.]*|\([^()]*\)", inside) else f" ({inside}) "
