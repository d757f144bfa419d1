"""The answer card as HTML. Its picture is plain boxes, so that it is drawn as fast as text."""

from __future__ import annotations

import math
from html import escape

from dashboard.markup import ICONS
from tolcore.model.formatting import significant
from tolcore.output.card import Card, Figure, Picture, Span

_BELL = ",".join(
    f"{50 + 50 * z / 14:.1f}% {100 - 100 * math.exp(-((z / 4) ** 2) / 2):.1f}%"
    for z in range(-14, 15)
)
_BELL_SIGMAS = 3.5


def picture_html(picture: Picture, *, has_labels: bool = True) -> str:
    limits = [x for x in (picture.lower, picture.upper) if x is not None]
    ends = [*limits, *(picture.inner or ()), *(picture.outer or ())]
    if not (picture.inner or picture.outer) or not all(map(math.isfinite, ends)):
        return '<div class="range"></div>'
    least, width = min(ends), max(ends) - min(ends)

    def place(value: float) -> float:
        return min(max(6 + 88 * (value - least) / width, 0), 100) if width else 50

    def box(kind: str, span: Span | None, style: str = "") -> str:
        if span is None:
            return ""
        left, right = map(place, span)
        return f'<i class="{kind}" style="left:{left:.1f}%;width:{right - left:.1f}%;{style}"></i>'

    allowed = (
        -math.inf if picture.lower is None else picture.lower,
        math.inf if picture.upper is None else picture.upper,
    )
    boxes = [box("allowed", allowed if limits else None)]
    if picture.bell and has_labels:
        mean, reach = picture.bell[0], _BELL_SIGMAS * picture.bell[1]
        if place(mean - reach) > 0 and place(mean + reach) < 100:
            boxes.append(box("bell", (mean - reach, mean + reach), f"clip-path:polygon({_BELL})"))
    boxes += [box("outer", picture.outer), box("inner", picture.inner)]
    texts = [significant(x, 10).replace("-", "−") for x in limits]
    boxes += [box("limit", (x, x)) for x in limits]
    labels = list(zip(limits, texts, strict=True))
    if len(limits) == 2 and place(limits[1]) - place(limits[0]) < 3 + 4 * max(map(len, texts)):
        labels = [(sum(limits) / 2, " to ".join(texts))]
    for value, text in labels if has_labels else ():
        # The text slides along its anchor, so that it stays inside at either end.
        at = place(value)
        shift = 50 if 20 < at < 80 else at
        boxes.append(f'<span style="left:{at:.1f}%;translate:-{shift:.0f}%">{text}</span>')
    described = f"The range against the limits {' and '.join(texts)}" if limits else "The range"
    return f'<div class="range" role="img" aria-label="{described}">{"".join(boxes)}</div>'


def _figure(figure: Figure) -> str:
    unit = "°" if figure.unit == "°" else f"<small> {escape(figure.unit)}</small>"
    note = f"<span>{escape(figure.note)}</span>" if figure.note else ""
    value = escape(figure.value) + (unit if figure.unit else "")
    return f"<div><dt>{escape(figure.label)}</dt><dd>{value}{note}</dd></div>"


def card_html(card: Card, *, is_open: bool = False) -> str:
    """`is_open` shows the reasons at once, as on paper."""
    status = f"<strong>{ICONS[card.tone]} {escape(card.status)}</strong>"
    lines = [f'<p class="next">{escape(card.next_step)}</p>'] if card.next_step else []
    parts = [f'<div class="status">{status}{"".join(lines)}</div>']
    parts.append(f'<dl class="figures">{"".join(map(_figure, card.figures))}</dl>')
    if card.picture:
        parts.append(picture_html(card.picture))
    if card.doubts:
        doubts = "".join(f"<li>△ {escape(doubt)}</li>" for doubt in card.doubts)
        parts.append(f'<ul class="doubts">{doubts}</ul>')
    why = "".join(f"<p>{escape(text)}</p>" for text in card.why if text.strip())
    if why and not is_open:
        summary = f"<summary>{escape(card.assumes)} <u>Why?</u></summary>"
        parts.append(f'<details class="why">{summary}{why}</details>')
    elif why or card.assumes:
        parts.append(f'<div class="why">{why or escape(card.assumes)}</div>')
    return f'<div class="banner {card.tone} card" role="status">{"".join(parts)}</div>'
