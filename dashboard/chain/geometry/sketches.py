"""A small drawing for each form. Its colours suit both themes."""

from __future__ import annotations

from dashboard.widgets.chart_style import BLUE, GREY, ORANGE


def _part(x: int, y: int, width: int, height: int, colour: str = GREY) -> str:
    return (
        f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{colour}" '
        f'fill-opacity=".3" stroke="{colour}"/>'
    )


def _circle(x: int, y: int, radius: int, colour: str = GREY, dashes: str = "none") -> str:
    style = f'stroke="{colour}" stroke-dasharray="{dashes}"'
    return f'<circle cx="{x}" cy="{y}" r="{radius}" {style}/>'


def _line(path: str, colour: str = BLUE, dashes: str = "none") -> str:
    return f'<path d="{path}" stroke="{colour}" stroke-dasharray="{dashes}"/>'


def _zone(path: str) -> str:
    return _line(path, ORANGE, "5 3")


def _label(x: int, y: int, text: str, colour: str = BLUE) -> str:
    return f'<text x="{x}" y="{y}" fill="{colour}" stroke="none" text-anchor="middle">{text}</text>'


def _span(first: int, last: int, y: int, text: str) -> str:
    arrow = f"M{first} {y - 5}v10m0-5H{last}m0-5v10"
    return _line(arrow) + _label((first + last) // 2, y - 6, text)


SKETCHES = {
    "size": _part(30, 40, 180, 90) + _circle(120, 85, 30) + _span(90, 150, 30, "size"),
    "position": _part(20, 35, 200, 100)
    + _circle(154, 82, 34)
    + _circle(150, 85, 11, ORANGE, "4 2")
    + _span(20, 150, 25, "basic")
    + _label(75, 90, "zone Ø", ORANGE),
    "datum": _circle(120, 80, 55)
    + _circle(110, 80, 44, ORANGE, "5 3")
    + _label(110, 85, "gauge", ORANGE)
    + _span(154, 175, 80, "")
    + _label(205, 84, "shift"),
    "profile": _line("M20 135V80Q120 30 220 80V135Z", GREY)
    + _zone("M20 68Q120 18 220 68M20 92Q120 42 220 92")
    + _label(120, 25, "zone", ORANGE)
    + _label(120, 115, "material", GREY),
    "runout": _part(20, 65, 90, 30)
    + _part(110, 40, 100, 70)
    + _line("M10 80H230", BLUE, "12 3 2 3")
    + _zone("M110 32H210M110 48H210")
    + _label(160, 22, "zone", ORANGE),
    "orientation": _line("M20 110L100 100V135H20Z", GREY)
    + _zone("M20 110L220 85M20 110H220")
    + _span(20, 100, 75, "over")
    + _span(20, 220, 40, "at"),
    "flatness": _line("M20 130V75Q60 55 100 72T220 66V130Z", GREY)
    + _zone("M20 63H220M20 80H220")
    + _label(120, 50, "zone", ORANGE),
    "float": _part(15, 55, 65, 40)
    + _part(160, 55, 65, 40)
    + _part(90, 25, 46, 105, BLUE)
    + _span(80, 160, 145, "")
    + _label(113, 18, "bolt")
    + _label(190, 150, "hole"),
    "shims": _part(15, 30, 15, 100)
    + _part(210, 30, 15, 100)
    + _part(30, 45, 140, 70)
    + _part(170, 45, 22, 70, ORANGE)
    + _label(165, 138, "shim", ORANGE)
    + _span(192, 210, 25, "gap"),
    "adjust": _part(15, 55, 90, 50)
    + _part(125, 70, 100, 20, ORANGE)
    + _part(165, 35, 25, 90)
    + _span(110, 150, 45, "range"),
    "condition": _part(20, 45, 160, 25, BLUE)
    + _part(20, 95, 200, 25, ORANGE)
    + _label(100, 38, "cold")
    + _label(120, 138, "hot", ORANGE),
    "groups": "".join(
        _circle(50 + 70 * n, 50, 20 + 4 * n)
        + _circle(50 + 70 * n, 115, 13 + 4 * n, BLUE)
        + _label(50 + 70 * n, 55, str(n + 1), GREY)
        + _label(50 + 70 * n, 120, str(n + 1))
        for n in range(3)
    ),
    "step": _line("M40 125h45M40 125V80M40 125l28-22", GREY)
    + _line("M40 125L160 65", BLUE, "5 3")
    + _line("M160 65l40 14M160 65l14-40M160 65l34-10", ORANGE)
    + _label(95, 130, "x", GREY)
    + _label(40, 72, "z", GREY)
    + _label(125, 105, "step"),
    "plane": _line("M30 140V108L130 92V140Z", GREY)
    + _zone("M20 90H140M20 110H140")
    + _line("M80 100L69 35L215 12")
    + _label(175, 105, "zone", ORANGE),
    "axis": _zone("M105 135V65M135 135V65")
    + _line("M106 135L134 65")
    + _line("M134 65L154 15", BLUE, "5 3")
    + _label(175, 105, "zone Ø", ORANGE),
}


def sketch(key: str) -> str:
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 240 155" width="240" fill="none" '
        f'stroke-width="2" font-family="sans-serif" font-size="14">{SKETCHES[key]}</svg>'
    )
