import pytest

from tolcore.files.measurements.combining import combine
from tolcore.files.measurements.outcome import ReadOptions
from tolcore.files.measurements.qdas_pairs import paired_files
from tolcore.files.measurements.reading import read_measurements
from tolcore.model.errors import InputError

BORE = "K2002/1 Bore\nK2101/1 20\nK2110/1 19.9\nK2111/1 20.1\n"
HEAD = "K0100 1\n" + BORE


def readings(files):
    packed = [(name, text.encode() if isinstance(text, str) else text) for name, text in files]
    return [read_measurements(data, name, ReadOptions()) for name, data in paired_files(packed)]


def read(*texts, notes=None):
    return combine(readings((f"{n}.dfq", text) for n, text in enumerate(texts)), notes)


def values(found):
    return {item.name: item.values.tolist() for item in found}


def of_part(key, name, value):
    return f"K0100 1\n{key} {name}\n{BORE}K0001/1 {value}\n"


@pytest.mark.parametrize("key", ["K1001", "K1001/1", "K1002/1"])
@pytest.mark.parametrize("appended", [False, True])
def test_parts_stay_apart(key, appended):
    texts = [of_part(key, "Hub", 20.01), of_part(key, "Lid", 19.98), of_part(key, "Hub", 20.02)]
    found = read("".join(texts)) if appended else read(*texts)
    assert values(found) == {"Bore (Hub)": [20.01, 20.02], "Bore (Lid)": [19.98]}


@pytest.mark.parametrize(
    "rest",
    [
        "K1001/2 Lid\nK2002/2 Bore\n20.01\x0f19.98\n",
        "K0001/1 20.01\nK1001/2 Lid\nK2002/1 Bore\nK0001/1 19.98\n",
        "K0001/1 20.01\nK1001 Lid\nK2002/1 Bore\nK0001/1 19.98\n",
    ],
)
def test_two_parts_in_one_file(rest):
    found = read(f"K0100 2\nK1001/1 Hub\n{BORE}{rest}")
    assert values(found) == {"Bore (Hub)": [20.01], "Bore (Lid)": [19.98]}
    assert [item.upper for item in found] == [20.1, None]


def test_an_index_that_two_parts_claim_is_refused():
    with pytest.raises(InputError, match="could be of either"):
        read(f"K0100 2\nK1001/1 Hub\n{BORE}K1001/2 Lid\n{BORE}K0001/1 20\n")


@pytest.mark.parametrize(
    "lines",
    [
        "K0001/1/1 20.01\nK0001/1/2 0\nK0001/1/3 20.03\nK0002/1/2 255",
        "K0001/1/3 20.03\nK0002/1/2 255\nK0001/1/2 0\nK0001/1/1 20.01",
        "20.01\n0\n20.03\nK0002/0/2 255",
        "K0001/1/1 20.01\nK0001/1/1 0\nK0001/1/2 20.03\nK0002/1/1 255",
    ],
)
def test_the_value_index(lines):
    assert values(read(HEAD + lines)) == {"Bore": [20.01, 20.03]}


@pytest.mark.parametrize(
    ("keys", "bounds", "warned"),
    [
        ("K2110/1 0\nK2111/1 0.05\nK2120/1 2\nK2121/1 1", (0, None, 0.05, None), False),
        ("K2101/1 0\nK2112/1 0\nK2113/1 0.05\nK2120/0 3", (0, None, 0.05, None), False),
        ("K2110/1 0.005\nK2111/1 1\nK2121/1 2", (None, 0.005, None, 1), False),
        ("K2110/1 0.005\nK2111/1 0\nK2120/1 1\nK2121/1 0", (None, 0.005, None, None), False),
        ("K2110/1 0.005\nK2111/1 1\nK2120/1 0\nK2121/1 1", (None, None, 1, None), True),
        ("K2110/1 0.005\nK2111/1 1\nK2120/1 0\nK2121/1 0", (None, 0.005, 1, None), True),
    ],
)
def test_kinds_of_limit(keys, bounds, warned):
    (reading,) = readings([("a.dfq", f"K0100 1\nK2002/1 Gap\n{keys}\n0.01\n0.02\n")])
    (item,) = reading.characteristics
    assert (item.natural_lower, item.lower, item.upper, item.natural_upper) == bounds
    assert bool(reading.warnings) == warned


@pytest.mark.parametrize(
    ("description", "first", "second"),
    [("Hub.DFD", "hub.dfx", "hub_2.DFX"), ("0007.dfd", "0007.dfx", "0008.dfx")],
)
def test_a_description_with_its_values(description, first, second):
    files = [
        (first, "K0001/1/1 20.01\nK0001/1/2 20.02"),
        (description, HEAD.encode("utf-16")),
        (second, "K0001/1/1 0\nK0001/1/2 19.99\nK0002/1/1 255"),
    ]
    found = readings(files)
    (bore,) = combine(found)
    assert (bore.values.tolist(), bore.lines.tolist()) == ([20.01, 20.02, 19.99], [1, 2, 2])
    assert (bore.upper, [len(reading.warnings) for reading in found]) == (20.1, [0, 1])


@pytest.mark.parametrize(
    ("files", "missing"),
    [
        ([("a.dfd", HEAD)], ".dfx"),
        ([("a.dfx", "20.01\n20.02\n")], ".dfd"),
        ([("hub12.dfx", "20.01\n"), ("hub1.dfd", HEAD)], ".dfd"),
        ([("4712.dfx", "20.01\n"), ("4711.dfd", HEAD)], ".dfd"),
    ],
)
def test_half_a_pair_names_the_other(files, missing):
    with pytest.raises(InputError, match=f"together with the {missing}"):
        readings(files)


def one_value(value, nominal, lower, upper):
    drawing = f"K2101/1 {nominal}\nK2110/1 {lower}\nK2111/1 {upper}"
    return f"K0100 1\nK2002/1 Hole\n{drawing}\n{value}\n"


def test_limits_that_vary_by_part_give_the_tightest():
    notes = []
    (hole,) = read(*(one_value(0.05, 0, "", upper) for upper in (0.14, 0.11, 0.2)), notes=notes)
    assert (len(hole.values), hole.upper) == (3, 0.11)
    assert "tightest" in notes[0]


@pytest.mark.parametrize("nominals", [(5, 8), ("", "")])
def test_other_sizes_are_no_bonus(nominals):
    assert len(read(one_value(5, nominals[0], 4.9, 5.1), one_value(8, nominals[1], 7.9, 8.1))) == 2


@pytest.mark.parametrize(
    ("lower", "upper", "value", "limits", "said"),
    [
        (0.022, 0.035, 20.03, (20.022, 20.035), ""),
        (0.022, 0.035, 20.008, (20.022, 20.035), "both above the nominal"),
        (0.022, 0.035, 19.99, (20.022, 20.035), "both above the nominal"),
        (-0.033, -0.02, 20.001, (19.967, 19.98), ""),
        (0.1, 0.1, 20.0, (19.9, 20.1), "taken as -0.1"),
        (0.1, 0, 19.95, (19.9, 20.0), "taken as -0.1"),
    ],
)
def test_deviations_are_signed_unless_that_leaves_no_zone(lower, upper, value, limits, said):
    text = f"K0100 1\nK2002/1 Seat\nK2101/1 20\nK2112/1 {lower}\nK2113/1 {upper}\nK0001/1 {value}"
    (reading,) = readings([("a.dfq", text)])
    (item,) = reading.characteristics
    assert (item.lower, item.upper) == limits
    assert said in reading.warnings[0] if said else not reading.warnings
