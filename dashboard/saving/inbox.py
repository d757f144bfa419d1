"""Applies each edit from the browser once, to the study that it was made in.

The browser numbers its edits and sends all that are not yet saved. The number of the last one is
stored with the revision, so that after a refresh or a restart only the rest are applied.
"""

from __future__ import annotations

import json
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

from pydantic import BaseModel, Field, ValidationError

from dashboard.saving.edits import AnyEdit
from dashboard.storage.database import StoreError
from dashboard.storage.saved_study import SavedStudy
from dashboard.storage.store import Receipt
from dashboard.workspace import Workspace

_MOST_CHANNELS = 20
_RETRY_SECONDS = 25
_NEVER_TRIED = "", 0.0
# After a refresh, the old session and the new one may both hold a channel's edits.
_LOCKS = [threading.Lock() for _ in range(64)]


class Batch(BaseModel):
    """The unsaved edits that one loaded page made to one opening of a study."""

    channel: str = Field(min_length=16, max_length=80)
    opening: str
    address: dict[str, str]
    edits: list[AnyEdit] = Field(min_length=1)


@dataclass(frozen=True)
class Delivery:
    number: int  # of the last edit that was applied
    stored_as: SavedStudy


def _by_channel(sent: object) -> dict[str, Batch | None]:
    """None for a batch that cannot be read, which is no reason to pass over the others."""
    found: dict[str, Batch | None] = {}
    for item in sent if isinstance(sent, list) else []:
        if isinstance(item, dict) and isinstance(channel := item.get("channel"), str):
            # A browser can send half a character, which could never be saved.
            text = json.dumps(item, ensure_ascii=False).encode(errors="replace")
            try:
                found[channel] = Batch.model_validate_json(text)
            except ValidationError:
                found[channel[:80]] = None
    return found


class Inbox:
    def __init__(self, space: Workspace) -> None:
        self.space = space
        self.deliveries: dict[str, Delivery] = {}
        # Channels whose study cannot take edits now. The browser keeps them, and does not wait.
        # With each, the opening that was shown at the last try, and the time of that try.
        self.held: dict[str, tuple[str, float]] = {}

    def take(self, sent: object) -> bool:
        """True if anything was new."""
        before = dict(self.deliveries), set(self.held)
        batches = _by_channel(sent)
        due = [batch for batch in batches.values() if batch and self._is_due(batch)]
        due.sort(key=lambda batch: (not self._is_live(batch), batch.channel in self.held))
        self.held |= {channel: _NEVER_TRIED for channel, batch in batches.items() if batch is None}
        for batch in due[:_MOST_CHANNELS]:
            with _LOCKS[hash(batch.channel) % len(_LOCKS)]:
                self._deliver(batch)
            self.held.pop(batch.channel, None)
            if self._is_due(batch):
                self.held[batch.channel] = self.space.stored_as.opening, time.monotonic()
        while len(self.deliveries) > 2 * _MOST_CHANNELS:
            del self.deliveries[next(iter(self.deliveries))]
        return (self.deliveries, set(self.held)) != before

    def _is_due(self, batch: Batch) -> bool:
        """A held batch is tried again after a while, and whenever a study is opened."""
        opening, tried_at = self.held.get(batch.channel, _NEVER_TRIED)
        is_resting = (
            opening == self.space.stored_as.opening and time.monotonic() < tried_at + _RETRY_SECONDS
        )
        return batch.edits[-1].number > self._applied(batch) and not is_resting

    def _applied(self, batch: Batch) -> int:
        delivery = self.deliveries.get(batch.channel)
        return delivery.number if delivery else 0

    def _is_live(self, batch: Batch) -> bool:
        return batch.opening == self.space.stored_as.opening

    def _target(self, batch: Batch, receipt: Receipt | None) -> Workspace:
        """This tab's workspace if it shows the batch's study; else one of its own."""
        space, shown = self.space, self.space.stored_as
        address = {"study": receipt.study} if receipt else batch.address
        delivery = self.deliveries.get(batch.channel)
        is_ours = self._is_live(batch) or (delivery is not None and delivery.stored_as is shown)
        if is_ours and (receipt is None or receipt.number <= self._applied(batch)):
            return space
        if shown.address == address:
            space.catch_up()
        elif receipt and (is_ours or shown.address == batch.address):
            space.open_stored(receipt.study)  # the refresh came before the new address
        else:
            return Workspace(space.store, address)
        return space

    def _deliver(self, batch: Batch) -> None:
        try:
            receipt = self.space.store.receipt(batch.channel)
        except StoreError:
            if not self._is_live(batch):
                return  # the browser keeps them until the database is back
            receipt = None
        target = self._target(batch, receipt)
        stored_as, last = target.stored_as, batch.edits[-1].number
        done = max(self._applied(batch), receipt.number if receipt else 0)
        is_lost = "study" in stored_as.address and stored_as.number == 0
        if is_lost and not self._is_live(batch):
            if stored_as.address["study"] not in target.gone:
                return  # damaged; they follow once a sound revision is opened
            done = last
        with target.saving_once():
            for edit in batch.edits:
                if edit.number > done:
                    edit.apply(target)
            stored_as.receipts[batch.channel] = max(last, done)
        if receipt and stored_as.last_change is None:  # saved just before a refresh
            with suppress(StoreError):
                revisions = target.store.revisions(receipt.study)
                stored_as.last_change = revisions[0].summary if revisions else None
        if not self._is_live(batch):
            target.refresh_widgets()
        if target is self.space or not stored_as.trouble:
            self.deliveries[batch.channel] = Delivery(max(last, done), stored_as)
