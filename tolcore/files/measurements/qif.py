"""Measurement results in the Quality Information Framework, versions 2 and 3."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from tolcore.files.measurements.cells import NumberReader, Skipped
from tolcore.files.measurements.qif_limits import Doubts, StatedLimits, with_limits
from tolcore.files.measurements.qif_records import Document, QifRecord, parse_document
from tolcore.files.measurements.qif_units import Unit, Units, quantity_of
from tolcore.files.measurements.qif_verdicts import Verdicts, status_of
from tolcore.files.sizes import check_characteristics, check_values
from tolcore.model.errors import InputError, quoted
from tolcore.model.measured import Characteristic

_XML = re.compile(r"\s*<(?:\?xml|!DOCTYPE|!--|(?:\w+:)?QIFDocument)")
_WORST = {"WorstPositiveDeviation": "highest", "WorstNegativeDeviation": "lowest"}
_NO_UNIT = "The file names no unit for {}. The numbers were taken as they stand."
_NO_ITEM = "The limits of {} are not in this file, and other files are not opened; type them."
_REPEATED = "One part has several values of {}. All were used, as if each were a part."
_UNNAMED = "The file does not say which feature a value of {} is from. They were sorted by order."


class _Key(NamedTuple):
    """What makes values one characteristic."""

    item: str
    features: tuple[str, ...]
    place: int  # among the item's values on one part, if they name no feature
    path: str


def is_qif(text: str, name: str) -> bool:
    """Any XML, so that another kind is refused and not read as a table."""
    return bool(_XML.match(text[:5000]))


@dataclass
class _QifReader:
    document: Document
    units: Units
    skipped: Skipped
    notes: list[str]
    doubts: Doubts = field(default_factory=Doubts)
    verdicts: Verdicts = field(default_factory=Verdicts)

    def item(self, identifier: str) -> QifRecord:
        return self.document.find("CharacteristicItem", identifier)

    def item_name(self, identifier: str) -> str:
        item = self.item(identifier)
        nominal = self.document.follow(item, "CharacteristicNominal")
        return (
            item.text("Name")
            or item.text("CharacteristicDesignator/Designator")
            or item.text("KeyCharacteristic/Designator")
            or nominal.text("Name")
            or self.document.follow(nominal, "CharacteristicDefinition").text("Name")
            or f"{item.kind or 'Characteristic'} {identifier}"
        )

    def features(
        self, record: QifRecord, own: dict[tuple[QifRecord | None, str], QifRecord]
    ) -> list[str]:
        """The feature items that a value is from. Their measurements have new ids on each part."""
        found = []
        for identifier in record.ids("FeatureMeasurementIds") or record.ids("FeatureActualIds"):
            measured = own.get((record.within, identifier)) or self.document.find(
                "FeatureMeasurement", identifier
            )
            found.append(measured.text("FeatureItemId") or measured.text("FeatureName"))
        return sorted(filter(None, found))

    def grouped(self) -> dict[_Key, list[QifRecord]]:
        measured = {(r.within, r.id): r for r in self.document.all("FeatureMeasurement")}
        groups, seen = defaultdict[_Key, list[QifRecord]](list), Counter[object]()
        for record in self.document.all("CharacteristicMeasurement"):
            item, features = record.text("CharacteristicItemId"), self.features(record, measured)
            on_part = (record.within, record.text("ActualComponentId"), item, *features)
            seen[on_part] += 1
            place = 1
            if seen[on_part] > 1:
                if record.kind == "PointProfile" and record.text("Value") == "0":
                    self.skipped.add(
                        record.line, "A point's second deviation of 0 is only a placeholder."
                    )
                    continue
                if not features and len(self.item(item).ids("FeatureItemIds")) > 1:
                    place = seen[on_part]
                self.doubts.add(_UNNAMED if place > 1 else _REPEATED, self.item_name(item))
            worst = [path for path in _WORST if path in record.fields]
            for path in worst if worst and "Value" not in record.fields else ["Value"]:
                groups[_Key(item, tuple(features), place, path)].append(record)
            check_characteristics(len(groups))
        return groups

    def feature_name(self, identifier: str) -> str:
        return self.document.find("FeatureItem", identifier).text("FeatureName") or identifier

    def name(self, key: _Key, is_shared: bool) -> str:
        details = []
        if is_shared and key.features:
            details.append(" and ".join(map(self.feature_name, key.features)))
        if key.place > 1:
            details.append(f"no. {key.place}")
        details.append(_WORST.get(key.path, ""))
        name, detail = self.item_name(key.item), ", ".join(filter(None, details))
        return f"{name} ({detail})" if detail else name

    def serial_number(self, record: QifRecord) -> str:
        components = [record.text("ActualComponentId")]
        if not components[0] and record.within:
            components = record.within.ids("ActualComponentIds")
        found = (self.document.find("ActualComponent", each) for each in components)
        return ", ".join(filter(None, (each.text("SerialNumber") for each in found)))

    def unit(self, key: _Key, record: QifRecord) -> Unit:
        quantity, entry = quantity_of(record.kind), record.first(key.path)
        usual = self.units.of_characteristics(quantity)
        if not usual.name and entry and entry.unit:
            return self.units.named(quantity, entry.unit)
        return usual

    def own_size(self, key: _Key, kind: str, unit: Unit) -> float | None:
        if len(key.features) != 1:
            return None
        nominal = self.document.follow(
            self.document.find("FeatureItem", key.features[0]), "FeatureNominal"
        )
        size = self.document.follow(nominal, "FeatureDefinition").first(kind)
        return self.units.number(size, "Linear", self.units.of_features("Linear"), unit)

    def stated(
        self, key: _Key, records: list[QifRecord], unit: Unit, is_shared: bool
    ) -> StatedLimits:
        kind = records[0].kind
        quantity = quantity_of(kind)
        nominal = self.document.follow(self.item(key.item), "CharacteristicNominal")
        definition = self.document.follow(nominal, "CharacteristicDefinition")
        usual = self.units.of_characteristics(quantity)
        number = partial(self.units.number, quantity=quantity, usual=usual, wanted=unit)
        return StatedLimits(
            self.item_name(key.item),
            kind,
            nominal,
            definition,
            self.document.find("Tolerance", definition.text("Tolerance/DefinitionId")),
            number,
            own_size=self.own_size(key, kind, unit) if is_shared else None,
            has_bonus=any(number(record.first("Bonus")) for record in records),
            is_deviation=key.path in _WORST,
        )

    def value(self, record: QifRecord, key: _Key, stated: StatedLimits) -> float | None:
        entry, name = record.first(key.path), quoted(stated.name)
        if entry is None or stated.kind == "UserDefinedAttribute":
            self.skipped.add(record.line, f"{name} has no measured value.")
        elif stated.definition.text("NonTolerance") == "SET":
            self.skipped.add(record.line, f"{name} is set, not measured.")
        elif status_of(record) == "SYSERROR":
            why = f"The file marks this value of {name} as a system error."
            self.skipped.add(record.line, why, unreadable=True)
        elif (value := stated.number(entry)) is not None:
            return value
        else:
            why = f"{name} holds {quoted(entry.text)}, which is not a usable number."
            self.skipped.add(record.line, why, unreadable=True)
        return None

    def part(self) -> str:
        parts = self.document.all("Part")
        return parts[0].text("ModelNumber") or parts[0].text("Name") if len(parts) == 1 else ""

    def characteristic(
        self, key: _Key, records: list[QifRecord], is_shared: bool
    ) -> Characteristic:
        unit = self.unit(key, records[0])
        stated = self.stated(key, records, unit, is_shared)
        values = np.array([self.value(record, key, stated) for record in records], dtype=float)
        serials = [self.serial_number(record) for record in records]
        item = Characteristic(
            self.name(key, is_shared),
            values,
            np.array([record.line for record in records]),
            unit.name,
            labels={"Serial number": np.array(serials, dtype=object)} if any(serials) else {},
            part=self.part(),
        ).where(~np.isnan(values))
        if not len(item.values):
            return item
        if not unit.name:
            self.doubts.add(_NO_UNIT, stated.name)
        if not stated.definition.id:
            self.doubts.add(_NO_ITEM, stated.name)
        item = with_limits(item, stated, self.doubts, self.notes)
        used = [
            record for record, value in zip(records, values, strict=True) if not np.isnan(value)
        ]
        self.verdicts.compare(item, used, is_one_side=stated.is_deviation)
        return item

    def characteristics(self) -> list[Characteristic]:
        groups = self.grouped()
        uses = Counter(self.item_name(item) for item, _, _ in {key[:3] for key in groups})
        found = []
        for key, records in groups.items():
            # By what the item lists too, so that a name is the same in a file that lacks a feature.
            covers_more = len(self.item(key.item).ids("FeatureItemIds")) > len(key.features)
            is_shared = covers_more or uses[self.item_name(key.item)] > 1
            found.append(self.characteristic(key, records, is_shared))
        return found


def read_qif(text: str, numbers: NumberReader, notes: list[str]) -> list[Characteristic]:
    document = parse_document(text)
    measurements = document.all("CharacteristicMeasurement")
    check_values(len(measurements))
    if not measurements:
        raise InputError(
            "This QIF file holds no measured characteristics.",
            "Export the results, not the plan, the model or the statistics alone.",
        )
    reader = _QifReader(document, Units(document), numbers.skipped, notes)
    found = reader.characteristics()
    notes.extend(reader.verdicts.sentences(measurements))
    notes.extend(reader.doubts.sentences())
    return found
