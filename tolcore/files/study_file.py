"""The study file: a draft as versioned JSON."""

from __future__ import annotations

import json
from typing import Any

from pydantic import ValidationError

from tolcore.draft.records import Draft
from tolcore.files.text import decode_exactly
from tolcore.model.errors import InputError
from tolcore.model.limits import MAX_CORRELATIONS, MAX_DIMENSIONS, MAX_REQUIREMENTS
from tolcore.model.study import check_size

FORMAT = "tolerance-study"
# Each version only adds keys, and their defaults are what the earlier versions meant.
VERSION = 3
_MOST_ITEMS = {
    "rows": MAX_DIMENSIONS,
    "requirements": MAX_REQUIREMENTS,
    "correlations": MAX_CORRELATIONS,
}


def document_of(draft: Draft) -> dict[str, Any]:
    # Defaults are written too, so that a later change of default cannot change a stored study.
    return {"format": FORMAT, "version": VERSION, **draft.model_dump(mode="json")}


def dump_study(draft: Draft) -> bytes:
    document = document_of(draft)
    # A line for each measured value could push the file past the size that can be opened.
    if sum(len(row.fit.values) for row in draft.rows if row.fit) > 100_000:
        return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()
    return json.dumps(document, ensure_ascii=False, indent=1).encode()


def is_study_file(data: bytes, name: str) -> bool:
    start = data[:200].translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip()
    return name.lower().endswith(".json") or start.startswith(b"{")


def _damaged(why: str) -> InputError:
    return InputError(
        f"This study file is damaged: {why}.", "Open another copy, or download it again."
    )


def _check_lengths(document: Any) -> None:
    """Before validation, which needs gigabytes for a million items. Unfinished ones get room."""
    for key, most in _MOST_ITEMS.items():
        items = document.get(key) if isinstance(document, dict) else None
        if isinstance(items, list) and len(items) > 10 * most:
            raise InputError(
                f"The study has {len(items):,} {key}; the limit is {most:,}.",
                "Split it into several.",
            )


def parse_study(data: bytes) -> Draft:
    text, _ = decode_exactly(data)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise _damaged(f"it stops being JSON at line {error.lineno}") from None
    except (RecursionError, ValueError):
        raise _damaged("it is nested too deeply, or holds an endless number") from None
    _check_lengths(document)
    draft = draft_from(document)
    check_size(sum(not row.is_empty for row in draft.rows), len(draft.requirements))
    return draft


def draft_from(document: Any) -> Draft:
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise InputError("This JSON file is not a study.", "Choose a file that this app saved.")
    version = document.pop("version", None)
    if type(version) is not int or version < 1:
        raise _damaged("it has no version")
    if version > VERSION:
        raise InputError(
            f"This study is from a newer version of the app (format {version}; this one reads "
            f"up to {VERSION}).",
            "Update the app to open it.",
        )
    try:
        draft = Draft.model_validate(document)
        draft.model_dump_json()  # JSON can spell half a character, which could never be saved
    except ValidationError as error:
        if error.error_count() > 10_000:  # listing them all would exhaust memory
            raise _damaged(f"{error.error_count():,} of its entries are wrong") from None
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))[:80].encode(errors="replace").decode()
        raise _damaged(f"at {place or 'the top'}, {first['msg'].lower()}") from None
    except ValueError:
        raise _damaged("it holds text that is not Unicode") from None
    return draft
