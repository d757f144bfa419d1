"""Worked examples. The chains are illustrations, not real products."""

from importlib import resources

from tolcore.draft.records import Draft
from tolcore.files.study_file import parse_study

STUDIES = {
    "motor": "Motor end play",
    "housing": "Bearing housing",
    "resistors": "Resistors in series",
    "holes": "Hole distance",
    "divider": "Voltage divider",
    "fit": "Shaft in a bore",
    "position": "Position in a circle",
    "gearbox": "Gearbox with two gaps",
    "bracket": "Bolted bracket",
    "two_holes": "Two holes on two pins",
    "cold": "Aluminium housing in the cold",
    "shimmed": "Shimmed bearing",
    "clutch": "One-way clutch",
    "four_bar": "Four-bar linkage",
    "flange": "Tilted flange",
}


def example_bytes(file_name: str) -> bytes:
    return resources.files(__name__).joinpath(file_name).read_bytes()


def example_study(key: str) -> Draft:
    return parse_study(example_bytes(f"{key}.json"))
