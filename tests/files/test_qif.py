import pytest

from tolcore.files.measurements.outcome import ReadOptions
from tolcore.files.measurements.reading import read_measurements
from tolcore.model.errors import InputError


def tag(name, content="", **attributes):
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{written}>{content}</{name}>\n"


def fields(**contents):
    return "".join(tag(name, content) for name, content in contents.items())


def unit(kind, name, factor):
    return tag(f"{kind}Unit", fields(UnitName=name, UnitConversion=fields(Factor=factor)))


def tolerance(lower, upper, are_limits="false"):
    return fields(Tolerance=fields(MaxValue=upper, MinValue=lower, DefinedAsLimit=are_limits))


METRIC = unit("Linear", "mm", 0.001) + unit("Angular", "degree", 0.017453292519943)
ZONE = fields(ToleranceValue=0.4)


def features(sizes):
    return "".join(
        tag("CircleFeatureDefinition", fields(Diameter=size), id=10 + n)
        + tag("CircleFeatureNominal", fields(FeatureDefinitionId=10 + n), id=20 + n)
        + tag("CircleFeatureItem", fields(FeatureNominalId=20 + n, FeatureName=f"H{n}"), id=30 + n)
        for n, size in enumerate(sizes)
    )


def result(number, kind, word, values):
    """`values` has an entry for each feature: a number, or the elements that stand for it."""
    content = ""
    for n, value in enumerate(values):
        own = 1000 * number + n
        content += tag(f"CircleFeature{word}", fields(FeatureItemId=30 + n), id=own)
        links = fields(CharacteristicItemId=3) + tag(f"Feature{word}Ids", fields(Id=own))
        value = value if isinstance(value, str) else fields(Value=value)
        content += tag(f"{kind}Characteristic{word}", links + value, id=own + 500)
    content += fields(ActualComponentIds=fields(Id=50 + number))
    serial = tag("ActualComponent", fields(SerialNumber=f"S{number}"), id=50 + number)
    return tag("MeasurementResults", content, id=70 + number) + serial


def document(kind, definition, parts, target=None, sizes=(6,), units=METRIC, word="Measurement"):
    nominal = fields(CharacteristicDefinitionId=1) + (fields(TargetValue=target) if target else "")
    return tag(
        "QIFDocument",
        fields(FileUnits=fields(PrimaryUnits=units), Features=features(sizes))
        + tag("LinearTolerance", fields(MaxValue=0.2, MinValue=-0.1), id=9)
        + tag(f"{kind}CharacteristicDefinition", definition, id=1)
        + tag(f"{kind}CharacteristicNominal", nominal, id=2)
        + tag(f"{kind}CharacteristicItem", fields(Name="C", CharacteristicNominalId=2), id=3)
        + "".join(result(n, kind, word, values) for n, values in enumerate(parts, start=1)),
        xmlns="http://qifstandards.org/xsd/qif3",
    )


def read(text, encoding="utf-8"):
    reading = read_measurements(text.encode(encoding), "a.qif", ReadOptions())
    return reading.characteristics, " ".join(reading.warnings)


@pytest.mark.parametrize("word", ["Actual", "Measurement"])
@pytest.mark.parametrize(
    "definition",
    [
        tolerance(-0.1, 0.2),
        tolerance(5.9, 6.2, "true"),
        fields(Tolerance=fields(DefinitionId=9, DefinedAsLimit="false")),
    ],
)
def test_a_size(word, definition):
    text = document("Diameter", definition, [[6.01], [5.98]], 6, word=word)
    (item,), warnings = read('<?xml version="1.0" encoding="UTF-16"?>' + text, "utf-16")
    assert (item.name, item.unit, item.nominal, item.lower, item.upper) == ("C", "mm", 6, 5.9, 6.2)
    assert (item.values.tolist(), warnings) == ([6.01, 5.98], "")
    assert item.labels["Serial number"].tolist() == ["S1", "S2"]


def test_features_stay_apart_with_their_own_sizes():
    parts = [[6.01, 6.02, 11.03], [5.98, 5.97, 10.96]]
    found, warnings = read(document("Diameter", tolerance(-0.1, 0.1), parts, 6, (6, 6, 11)))
    assert [(item.name, item.values.tolist(), item.upper) for item in found] == [
        ("C (H0)", [6.01, 5.98], 6.1),
        ("C (H1)", [6.02, 5.97], 6.1),
        ("C (H2)", [11.03, 10.96], 11.1),
    ]
    assert "“C (H2)” the nominal of another feature" in warnings


def test_units():
    units = METRIC + unit("PMILinear", "Zoll", 0.0254)
    parts = [[1.001], [tag("Value", 25.4, linearUnit="mm")]]
    (item,), _ = read(document("Length", tolerance(-0.01, 0.01), parts, 1, units=units))
    assert (item.unit, item.values.tolist(), item.upper) == ("in", [1.001, 1], 1.01)
    assert read(document("AngleBetween", tolerance(-1, 1), [[90.1]], 90))[0][0].unit == "°"
    assert "no unit" in read(document("Length", tolerance(-1, 1), [[9]], 9, units=""))[1]


@pytest.mark.parametrize(
    ("kind", "definition", "value", "bounds", "warning"),
    [
        ("Flatness", ZONE, 0.1, (0, None, 0.4), ""),
        ("Position", ZONE + fields(MaterialCondition="MAXIMUM"), 0.1, (0, None, 0.4), "bonus"),
        ("Position", ZONE, fields(Value=0.1, Bonus=0.05), (0, None, 0.4), "bonus"),
        ("Position", fields(ToleranceValue=0), 0.1, (0, None, None), "no fixed limits"),
        ("PointProfile", ZONE, 0.1, (None, -0.2, 0.2), ""),
        ("PointProfile", ZONE + fields(OuterDisposition=0.3), 0.1, (None, -0.1, 0.3), ""),
        ("SurfaceProfile", ZONE, -0.1, (None, -0.2, 0.2), "negative"),
        ("SurfaceProfile", ZONE, 0.1, (0, None, 0.4), "widths"),
        ("LineProfile", ZONE, fields(WorstPositiveDeviation=0.1), (None, -0.2, 0.2), ""),
    ],
)
def test_geometric_tolerances(kind, definition, value, bounds, warning):
    (item,), warnings = read(document(kind, definition, [[value]]))
    assert (item.natural_lower, item.lower, item.upper) == bounds
    assert warning in warnings
    assert bool(warning) == bool(warnings)


def test_the_filler_after_a_point_deviation_is_no_value():
    text = document("PointProfile", ZONE, [[-0.1, 0]]).replace("Id>31<", "Id>30<")
    assert read(text)[0][0].values.tolist() == [-0.1]


def test_unusable_values_are_counted():
    error = fields(Status=fields(CharacteristicStatusEnum="SYSERROR"), Value=0)
    (item,), warnings = read(document("Flatness", ZONE, [[0.1], [float("nan")], [error]]))
    assert (item.values.tolist(), warnings[:2]) == ([0.1], "2 ")


def test_an_item_in_another_file_is_not_mistaken_for_one_here():
    text = document("Flatness", ZONE, [[0.1]])
    (item,), warnings = read(
        text.replace("<CharacteristicItemId>", '<CharacteristicItemId xId="8">')
    )
    assert (item.upper, "not in this file" in warnings) == (None, True)


REFUSED = {
    "DOCTYPE": lambda: '<!DOCTYPE a [<!ENTITY b "c">]><QIFDocument>&b;</QIFDocument>',
    "undefined entity": lambda: "<QIFDocument>&b;</QIFDocument>",
    "damaged": lambda: document("Flatness", ZONE, [[0.1]])[:-40],
    "no measured": lambda: document("Flatness", ZONE, []),
    "not QIF": lambda: '<?xml version="1.0"?><a>1</a>',
    "too deeply": lambda: "<QIFDocument>" + "<a>" * 1000,
    "2,000,000 elements": lambda: "<QIFDocument>" + "<a/>" * 2_000_000,
    "2,000 char": lambda: "<QIFDocument>" + '<WidthCharacteristicItem id="1"/>' * 2001,
}


@pytest.mark.parametrize("words", REFUSED)
def test_refused(words):
    with pytest.raises(InputError, match=words):
        read(REFUSED[words]())


def judged(value, status):
    return fields(Status=fields(CharacteristicStatusEnum=status), Value=value)


@pytest.mark.parametrize("value", [19.97, 19.99, 20, 20.008, 20.03])
@pytest.mark.parametrize(
    ("lower", "upper", "limits"),
    [(0.022, 0.035, (20.022, 20.035)), (-0.033, -0.02, (19.967, 19.98))],
)
def test_deviations_keep_their_signs_wherever_the_values_lie(lower, upper, limits, value):
    (item,), _ = read(document("Diameter", tolerance(lower, upper), [[value]] * 3, 20))
    assert (item.lower, item.upper) == limits


@pytest.mark.parametrize(
    ("parts", "said"),
    [
        ([(6.2, "PASS"), (6.3, "FAIL"), (5.8, "REWORK"), (7, "NOT_ANALYZED")], ""),
        ([(6.1, "FAIL"), (6.0, "PASS")], "FAIL for values that pass here: “C” (1 of 2)"),
        ([(6.3, "PASS"), (6.0, "PASS")], "PASS for values that fail here: “C” (1 of 2)"),
        ([(6.0, "PASS"), ("", "FAIL")], "FAIL for a part with no value outside"),
    ],
)
def test_the_files_own_verdicts_are_held_against_ours(parts, said):
    text = document("Diameter", tolerance(-0.1, 0.2), [[judged(*part)] for part in parts], 6)
    warnings = read(text)[1]
    assert said in warnings if said else not warnings


@pytest.mark.parametrize(("value", "status"), [(6.0, "FAIL"), (6.3, "PASS")])
def test_a_whole_parts_verdict_counts_too(value, status):
    own = fields(InspectionStatus=fields(InspectionStatusEnum=status))
    text = document("Diameter", tolerance(-0.1, 0.2), [[value]], 6)
    text = text.replace("</MeasurementResults>", f"{own}</MeasurementResults>")
    assert f"The file says {status}" in read(text)[1]
