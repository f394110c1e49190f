"""A Sphinx extension that sets maths as MathML, which browsers show, print and read out with no script.

Each formula keeps its TeX in ``data-tex``, for the PDF and Word files.
"""

from html import escape

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.locale import _
from sphinx.util.math import get_node_equation_number
from sphinx.writers.html5 import HTML5Translator

_CONVERTER = LatexToMathML(allow_unreliable_rendering=True)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", (_inline, None), (_displayed, None))
    return {"parallel_read_safe": True}


def as_mathml(tex: str, is_displayed: bool) -> str:
    """TeX that cannot be converted is shown as it was written."""
    has_lines = is_displayed and r"\\" in tex and r"\begin" not in tex
    try:
        source = rf"\begin{{aligned}}{tex}\end{{aligned}}" if has_lines else tex
        return _CONVERTER.convert_with_local_state(source, displaystyle=is_displayed)
    except LatexError:
        return f"<code>{escape(tex)}</code>"


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    tex = node.astext()
    writer.body.append(f'<span class="math" data-tex="{escape(tex)}">{as_mathml(tex, False)}</span>')
    raise nodes.SkipNode


def _displayed(writer: HTML5Translator, node: nodes.math_block) -> None:
    parts = [part for part in node.astext().split("\n\n") if part.strip()]
    tex = r"\begin{aligned}" + r"\\".join(parts) + r"\end{aligned}" if len(parts) > 1 else node.astext()
    writer.body.append(writer.starttag(node, "div", CLASS="math").rstrip().removesuffix(">"))
    writer.body.append(f' data-tex="{escape(tex)}"><div class="scrolls">{as_mathml(tex, True)}</div>')
    if node.get("number"):
        writer.body.append(f'<span class="eqno">({get_node_equation_number(writer, node)})')
        writer.add_permalink_ref(node, _("Link to this equation"))
        writer.body.append("</span>")
    writer.body.append("</div>\n")
    raise nodes.SkipNode
