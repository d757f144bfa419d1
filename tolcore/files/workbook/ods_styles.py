"""The number formats of an .ods file, rewritten as the codes that the other formats use."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tolcore.files.workbook.number_formats import adds_something

_NUMBERS = {"number", "scientific-number", "fraction"}
_MOST_ANCESTORS = 20


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _get(element: Element, name: str) -> str:
    return next((value for key, value in element.items() if key.endswith(f"}}{name}")), "")


def _styles(xml: bytes) -> Iterator[Element]:
    """They stand before the body, which is not parsed."""
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if _tag(element) == "body":
            return
        if event == "end" and _tag(element).endswith("style"):
            yield element


def _section(style: Element) -> str:
    code = ""
    for part in style:
        if _tag(part) in _NUMBERS:
            thousands = math.log10(max(float(_get(part, "display-factor") or 1), 1)) / 3
            code += "0" + "," * round(thousands)
        elif _tag(part) == "text":
            code += "".join(f"\\{letter}" for letter in part.text or "")
    return code.replace("\\%", "%") if _tag(style) == "percentage-style" else code


def _code(style: Element, formats: dict[str, Element]) -> str:
    sections = []
    for case in style.iterfind("{*}map"):
        if (other := formats.get(_get(case, "apply-style-name"))) is not None:
            condition = _get(case, "condition").removeprefix("value()").replace("!=", "<>")
            sections.append(f"[{condition}]{_section(other)}")
    return ";".join([*sections, _section(style)])


def format_codes(*documents: bytes) -> dict[str, str]:
    """By the name of a cell style, for the formats that add something."""
    styles = [style for xml in documents if xml for style in _styles(xml)]
    formats = {_get(x, "name"): x for x in styles if _tag(x) != "style"}
    of_cells = {_get(x, "name"): x for x in styles if _get(x, "family") == "table-cell"}
    codes = {}
    for name, style in of_cells.items():
        for _ in range(_MOST_ANCESTORS):
            if not _get(style, "data-style-name"):
                style = of_cells.get(_get(style, "parent-style-name"), style)
        number_format = formats.get(_get(style, "data-style-name"))
        if name and number_format is not None:
            codes[name] = _code(number_format, formats)
    return {name: code for name, code in codes.items() if adds_something(code)}
