"""What a report is made of."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

# The sections that may be left out, by the keys that a study stores.
CHOICES = {
    "chain": "Chain",
    "model": "Diagram and conditions",
    "methods": "Methods compared",
    "contributors": "Contributors",
    "failures": "How failures come about",
    "assumptions": "Assumptions",
    "measured": "Measured parts",
    "cost": "Cost proposal",
    "scenarios": "Scenarios",
    "settings": "To reproduce this",
}


@dataclass
class Section:
    """A part is a piece of HTML from `markup`, or a chart."""

    title: str
    parts: list[Any] = field(default_factory=list)
    owner: str = ""  # the requirement, where there are several
