"""A formula in words, for a screen reader."""

import re

from shrimp.language import say, say_for

_INNERMOST_GROUP = re.compile(r"\{([^{}]*)\}")
_LAYOUT = re.compile(
    r"\\(?:begin|end)\{\w+\*?\}|\\(?:left|right|[bB]igg?[lr]?|q?quad|text\w*|math\w+|operatorname)(?![a-zA-Z])"
    r"|\\[,;:! \\]|[&~]"
)


def spoken(tex: str) -> str:
    text, fractions = re.subn(r"\\[dt]?frac", " ", tex)
    if fractions:
        text = re.sub(r"\}\s*\{", "} / {", text)
    words, text = _words(), _LAYOUT.sub(" ", text)
    while _INNERMOST_GROUP.search(text):
        text = _INNERMOST_GROUP.sub(_ungrouped, text)
    text = re.sub(r"\\([a-zA-Z]+)|[_^=+\-/<>]", lambda m: f" {words.get(m[1] or m[0], m[1])} ", text)
    text = " ".join(text.replace("\\", "").split())
    return text.replace("( ", "(").replace(" )", ")") or say("An empty formula")


def _ungrouped(group: re.Match[str]) -> str:
    inside = group[1].strip()
    return f" {inside} " if re.fullmatch(r"\\?[a-zA-Z\d.]*|\([^()]*\)", inside) else f" ({inside}) "


def _words() -> dict[str, str]:
    return {
        "_": say_for("formula", "sub"),
        "^": say_for("formula", "super"),
        "=": say_for("formula", "equals"),
        "+": say_for("formula", "plus"),
        "-": say_for("formula", "minus"),
        "/": say_for("formula", "over"),
        "<": say_for("formula", "is less than"),
        ">": say_for("formula", "is greater than"),
        "le": say_for("formula", "is at most"),
        "leq": say_for("formula", "is at most"),
        "ge": say_for("formula", "is at least"),
        "geq": say_for("formula", "is at least"),
        "sim": say_for("formula", "is distributed as"),
        "approx": say_for("formula", "is about"),
        "cdot": say_for("formula", "times"),
        "pm": say_for("formula", "plus or minus"),
        "mid": say_for("formula", "given"),
        "sqrt": say_for("formula", "the square root of"),
        "prod": say_for("formula", "product"),
        "int": say_for("formula", "integral"),
        "infty": say_for("formula", "infinity"),
    }
