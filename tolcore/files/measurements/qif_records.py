"""The parts of a QIF document that matter, picked from its XML in one pass with no tree."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from tolcore.files.sizes import check_characteristics
from tolcore.model.errors import InputError
from tolcore.model.limits import MAX_XML_DEPTH, MAX_XML_ELEMENTS

# QIF 2 says Actual where QIF 3 says Measurement.
_RECORD = re.compile(
    r"(\w+?)((?:Characteristic|Feature)(?:Definition|Nominal|Item|Measurement|Actual))"
    r"|(Linear|Angular)(Tolerance)|(\w+)(Unit)|()(MeasurementResults|ActualComponent|Part)"
)
_UNIT_LISTS = {"PrimaryUnits", "OtherUnits", "FileUnits"}
_FIELDS = {
    *("Name", "Designator", "FeatureName", "ModelNumber", "SerialNumber", "UnitName", "Factor"),
    *("Id", "DefinitionId", "CharacteristicDefinitionId", "CharacteristicNominalId"),
    *("CharacteristicItemId", "FeatureDefinitionId", "FeatureNominalId", "FeatureItemId"),
    *("ActualComponentId", "CharacteristicStatusEnum", "Value", "Bonus", "TargetValue"),
    *("WorstPositiveDeviation", "WorstNegativeDeviation", "MaxValue", "MinValue"),
    *("DefinedAsLimit", "NonTolerance", "ToleranceValue", "MaterialCondition"),
    *("OuterDisposition", "UnequallyDisposedZone", "OffsetZone"),
    *("Diameter", "Radius", "Length", "Width", "InspectionStatusEnum"),
}


class Field(NamedTuple):
    text: str
    unit: str  # blank for the file's own


@dataclass(eq=False, slots=True)
class QifRecord:
    """`<DiameterCharacteristicItem>` has the kind Diameter. Fields are keyed by their path."""

    kind: str = ""
    id: str = ""
    line: int = 0
    parent: str = ""
    within: QifRecord | None = None
    fields: dict[str, list[Field]] = field(default_factory=dict)

    def first(self, path: str) -> Field | None:
        return self.fields[path][0] if path in self.fields else None

    def text(self, path: str) -> str:
        return self.fields[path][0].text if path in self.fields else ""

    def ids(self, name: str) -> list[str]:
        return [entry.text for entry in self.fields.get(f"{name}/Id", ())]


class Document:
    """Records by their role, such as CharacteristicItem. Ids may repeat from role to role."""

    def __init__(self, records: Mapping[str, list[QifRecord]]) -> None:
        self._records = records
        self._by_id = {(role, r.id): r for role, found in records.items() for r in found if r.id}

    def all(self, role: str) -> list[QifRecord]:
        return self._records.get(role, [])

    def find(self, role: str, identifier: str) -> QifRecord:
        """An empty record if there is none."""
        return self._by_id.get((role, identifier)) or QifRecord()

    def follow(self, record: QifRecord, role: str) -> QifRecord:
        return self.find(role, record.text(f"{role}Id"))


@lru_cache(maxsize=2_000)
def _kind_and_role(tag: str) -> tuple[str, str] | None:
    match = _RECORD.fullmatch(tag) if len(tag) < 100 else None
    if match is None:
        return None
    kind, role = (group for group in match.groups() if group is not None)
    return kind, role.replace("cActual", "cMeasurement").replace("eActual", "eMeasurement")


def _refuse_doctype(*_: object) -> NoReturn:
    # Entities and outside references can only be declared there.
    raise InputError(
        "The file has a DOCTYPE, which QIF does not use.", "Remove it, or export it again."
    )


class _Picker:
    def __init__(self) -> None:
        self.records = defaultdict[str, list[QifRecord]](list)
        self.path: list[str] = []
        self.open: list[tuple[QifRecord, int]] = []
        self.pieces: list[str] = []
        self.attributes: dict[str, str] = {}
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = _refuse_doctype
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.pieces.append

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if not self.path and tag != "QIFDocument":
            raise InputError("This XML file is not QIF.", "Export QIF results, Q-DAS or CSV.")
        parent = self.path[-1] if self.path else ""
        self.path.append(tag)
        if len(self.path) > MAX_XML_DEPTH:
            raise InputError("The file is nested too deeply.", "Export it again.")
        self.pieces.clear()
        self.attributes = attributes
        if ("id" in attributes or parent in _UNIT_LISTS) and (found := _kind_and_role(tag)):
            within = self.open[-1][0] if self.open else None
            line = self.parser.CurrentLineNumber
            record = QifRecord(found[0], attributes.get("id", "").strip(), line, parent, within)
            self.records[found[1]].append(record)
            self.open.append((record, len(self.path)))
            if found[1] == "CharacteristicItem":
                check_characteristics(len(self.records[found[1]]))

    def end(self, _: str) -> None:
        if self.open:
            record, depth = self.open[-1]
            if depth == len(self.path):
                self.open.pop()
            elif self.path[-1] in _FIELDS and len(self.path) - depth <= 2:
                record.fields.setdefault("/".join(self.path[depth:]), []).append(self.field())
        self.path.pop()

    def field(self) -> Field:
        text = " ".join("".join(self.pieces).split())
        if not self.attributes:
            return Field(text, "")
        if "xId" in self.attributes:  # the text then names another document, which is not opened
            text = f"{text}/{self.attributes['xId']}"
        units = (v for k, v in self.attributes.items() if k.endswith("Unit") or k == "unitName")
        return Field(text, next(units, "").strip())


def parse_document(text: str) -> Document:
    if text.count("<") - text.count("</") > MAX_XML_ELEMENTS:
        raise InputError(
            f"The file has more than {MAX_XML_ELEMENTS:,} elements.", "Export fewer parts."
        )
    picker = _Picker()
    try:
        picker.parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(
            f"The XML is damaged: {expat.ErrorString(error.code)}.",
            "Export the file again.",
            row=f"Line {error.lineno}",
        ) from None
    return Document(picker.records)
