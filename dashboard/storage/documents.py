"""A draft as the database holds it: a compressed document, and its bulky parts apart."""

from __future__ import annotations

import json
import zlib
from collections.abc import Iterable
from dataclasses import asdict
from sqlite3 import Connection

from dashboard.storage.database import Damaged, StoreError, digest_of
from tolcore.draft.records import Draft
from tolcore.draft.row import Row
from tolcore.draft.stored_fit import BULKY
from tolcore.files.study_file import document_of, draft_from
from tolcore.model.errors import InputError


def _with_bulk(row: Row, bulk: dict[str, bytes]) -> Row:
    return row.but(fit=row.fit.but(**bulk)) if row.fit else row


def _with_contents(draft: Draft, contents: Iterable[bytes]) -> Draft:
    pairs = zip(draft.measurements.files, contents, strict=True)
    files = tuple(file.but(content=content) for file, content in pairs)
    return draft.but(measurements=draft.measurements.but(files=files))


def packed(draft: Draft) -> tuple[bytes, dict[str, bytes]]:
    """The document; and the measured values, files and picture by their digests."""
    values = {row.id: row.fit.values for row in draft.rows if row.fit}
    tallies = {
        row.id: {name: data for name, data in asdict(row.fit.tally).items() if data}
        for row in draft.rows
        if row.fit
    }
    contents = [file.content for file in draft.measurements.files]
    pictures = [draft.picture.content] if draft.picture.content else []
    parts = (data for tally in tallies.values() for data in tally.values())
    digests = {data: digest_of(data) for data in (*values.values(), *parts, *contents, *pictures)}
    bare = draft.but(
        rows=tuple(_with_bulk(row, dict.fromkeys(BULKY, b"")) for row in draft.rows),
        picture=draft.picture.but(content=b""),
    )
    document = {
        "study": document_of(_with_contents(bare, [b""] * len(contents))),
        "measurements": {row_id: digests[data] for row_id, data in values.items()},
        "tallies": {
            row_id: {name: digests[data] for name, data in tally.items()}
            for row_id, tally in tallies.items()
        },
        "files": [digests[content] for content in contents],
        "picture": digests[pictures[0]] if pictures else None,
    }
    by_digest = {digest: data for data, digest in digests.items()}
    return zlib.compress(json.dumps(document).encode()), by_digest


def _stored_values(db: Connection, digest: str) -> object:
    found = db.execute("SELECT doubles FROM measured_values WHERE digest = ?", (digest,)).fetchone()
    return found[0] if found else None


def keep_values(db: Connection, study: str, values: dict[str, bytes]) -> None:
    for digest, data in values.items():
        if _stored_values(db, digest) != data:  # new, or damaged and mended by this copy
            db.execute("INSERT OR REPLACE INTO measured_values VALUES (?, ?)", (digest, data))
        db.execute("INSERT OR IGNORE INTO uses VALUES (?, ?)", (study, digest))


def _checked_values(db: Connection, digest: str) -> bytes:
    values = _stored_values(db, digest)
    if not isinstance(values, bytes) or digest_of(values) != digest:
        raise Damaged("The measured values or the picture of this revision are damaged.")
    return values


def unpacked(db: Connection, packed_document: bytes) -> Draft:
    try:
        document = json.loads(zlib.decompress(packed_document))
        draft, rows = draft_from(document["study"]), []
        for row in draft.rows:
            if row.fit:
                digests = document.get("tallies", {}).get(row.id, {})
                digests["values"] = document["measurements"][row.id]
                row = _with_bulk(row, {name: _checked_values(db, x) for name, x in digests.items()})
            rows.append(row)
        draft = _with_contents(draft, [_checked_values(db, x) for x in document.get("files", ())])
        if picture := document.get("picture"):
            draft = draft.but(picture=draft.picture.but(content=_checked_values(db, picture)))
    except InputError as error:
        raise StoreError(error.problem) from None
    except (zlib.error, ValueError, KeyError, TypeError):
        raise Damaged("This revision is damaged in the database.") from None
    return draft.but(rows=tuple(rows))
