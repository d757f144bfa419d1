"""Applies each edit from the browser once, to the study that it was made in.

The browser numbers its edits and sends all that are not yet saved. The number of the last one is
stored with the revision, so that after a refresh or a restart only the rest are applied.
"""

from __future__ import annotations

import json
import threading
from dataclasses import dataclass

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from dashboard.saving.edits import AnyEdit
from dashboard.storage.database import StoreError
from dashboard.storage.saved_study import SavedStudy
from dashboard.storage.store import Receipt
from dashboard.workspace import Workspace

_MOST_CHANNELS = 20
# After a refresh, the old session and the new one may both hold a channel's edits.
_LOCKS = [threading.Lock() for _ in range(64)]


class Batch(BaseModel):
    """The unsaved edits that one loaded page made to one opening of a study."""

    channel: str = Field(min_length=16, max_length=80)
    opening: str
    address: dict[str, str]
    edits: list[AnyEdit] = Field(min_length=1)


_BATCHES = TypeAdapter(list[Batch])


@dataclass(frozen=True)
class Delivery:
    number: int  # of the last edit that was applied
    stored_as: SavedStudy


def _batches(sent: object) -> list[Batch]:
    # A browser can send half a character, which could never be saved.
    text = json.dumps(sent or [], ensure_ascii=False).encode(errors="replace")
    try:
        return _BATCHES.validate_json(text)
    except ValidationError:
        return []


class Inbox:
    def __init__(self, space: Workspace) -> None:
        self.space = space
        self.deliveries: dict[str, Delivery] = {}

    def take(self, sent: object) -> bool:
        """True if anything was new."""
        before = dict(self.deliveries)
        for batch in _batches(sent)[:_MOST_CHANNELS]:
            if batch.edits[-1].number > self._applied(batch):
                with _LOCKS[hash(batch.channel) % len(_LOCKS)]:
                    self._deliver(batch)
        while len(self.deliveries) > 2 * _MOST_CHANNELS:
            del self.deliveries[next(iter(self.deliveries))]
        return self.deliveries != before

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
        if not self._is_live(batch):
            target.refresh_widgets()
        if target is self.space or not stored_as.trouble:
            self.deliveries[batch.channel] = Delivery(max(last, done), stored_as)
