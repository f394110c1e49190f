"""The pieces of Word's XML for which python-docx has no call."""

from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement


def element(tag: str, /, *children: BaseOxmlElement, **attributes: str) -> BaseOxmlElement:
    made = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})
    made.extend(children)
    return made


def run(text: str) -> BaseOxmlElement:
    made = element("r")
    made.text = text
    return made


def field(instruction: str, *value: BaseOxmlElement) -> list[BaseOxmlElement]:
    """The runs of a field. ``value`` is what it shows until Word updates it."""
    code = element("instrText")
    code.text = f" {instruction} "
    code.set(qn("xml:space"), "preserve")
    begin, separate, end = (
        element("r", element("fldChar", fldCharType=kind)) for kind in ("begin", "separate", "end")
    )
    return [begin, element("r", code), separate, *value, end]


def replace(old: BaseOxmlElement, *new: BaseOxmlElement) -> None:
    for item in new:
        old.addprevious(item)
    old.getparent().remove(old)
