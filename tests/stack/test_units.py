import math

import pytest

from tests.chains import formula, row, stack
from tolcore.model.errors import InputError
from tolcore.model.units import canonical_unit, conversion
from tolcore.output.formula_notes import formula_doubts


def worked(text, rows, unit=""):
    """`rows` is like "a 10 kΩ, b 470 Ω"."""
    typed = (entry.split() for entry in rows.split(","))
    rows = {name: row(0.01, nominal=float(size), unit="".join(u)) for name, size, *u in typed}
    result = formula(text, rows, unit=unit)
    return result, " ".join(formula_doubts(result.chain))


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        *[("kOhm", "Ω", 1e3), ("mΩ", "MΩ", 1e-9), ("K\u2126", "ohm", 1e3), ("uF", "nF", 1e3)],
        *[("hPa", "kPa", 0.1), ("KHZ", "Hz", 1e3), ("kg", "mg", 1e6), ("Nmm", "Nm", 1e-3)],
    ],
)
def test_prefixes(source, target, factor):
    assert conversion(canonical_unit(source), canonical_unit(target)) == pytest.approx(factor)


@pytest.mark.parametrize("units", [("ms", "mS"), ("nm", "Nm"), ("min", "in"), ("kΩ", "kV")])
def test_look_alikes(units):
    with pytest.raises(InputError):
        conversion(*map(canonical_unit, units))


@pytest.mark.parametrize(
    ("text", "rows", "unit", "nominal", "doubt"),
    [
        # Right as typed.
        ("a*b/(a+b)", "a 10 kΩ, b 10 kΩ", "kΩ", 5, ""),
        ("a+b", "a 10 kΩ, b 10 kΩ", "", 20, ""),
        ("a*i", "a 10 kΩ, i 2 mA", "V", 20, ""),
        ("a*i", "a 10 kΩ, i 2 mA", "", 20, ""),
        ("a*i+u*b/c", "a 10 kΩ, i 2 mA, u 1 V, b 5 Ω, c 5 Ω", "V", 21, ""),
        ("1000*(a+b)", "a 1 kΩ, b 2 kΩ", "Ω", 3000, ""),
        ("f/x^2", "f 8 N, x 2 mm", "MPa", 2, ""),
        ("a*(1+k*t)", "a 10 kΩ, k 0.1 1/K, t 2 °C", "kΩ", 12, ""),
        ("10^3*a/b", "a 10 kΩ, b 500 Ω", "", 20, "a factor in it"),
        ("159.2/(r*c)", "r 1 kΩ, c 1 µF", "Hz", 159.2, "power of ten"),
        ("u/a", "u 5 V, a 10 kΩ", "", 0.5, "comes out in mA"),
        # Converted.
        ("a/b", "a 10 kΩ, b 500 Ω", "", 20, "Converted to Ω"),
        ("100*a/b", "a 10 kΩ, b 500 Ω", "%", 2000, "Converted to Ω"),
        ("20*log10(a/b)", "a 1 V, b 10 mV", "dB", 40, "Converted to mV"),
        ("log10(a)-log10(b)", "a 1 V, b 10 mV", "", 2, "Converted to mV"),
        ("a+b", "a 10 kΩ, b 500 Ω", "", 10500, "comes out in Ω"),
        ("a+b", "a 10 kΩ, b 5 kΩ", "Ω", 15000, "Converted to Ω"),
        ("u*b/(a+b)", "u 5 V, a 1 kΩ, b 250 Ω", "mV", 1000, "Converted to mV"),
        ("u*a/b", "u 5 V, a 1 kΩ, b 250 Ω", "", 20, "Converted to Ω"),
        ("u/a", "u 5 V, a 10 kΩ", "A", 5e-4, "multiplied by 0.001"),
        ("u-a*i", "u 5 V, a 100 Ω, i 2 mA", "V", 4.8, "Converted to A"),
        ("1/(2*pi*r*c)", "r 1 kΩ, c 1 nF", "kHz", 500 / math.pi, "multiplied by 1000"),
        ("a/b", "a 1 kN/m, b 500 N/m", "", 2, "multiplied by 1000"),
        ("x*sin(a)", "x 100 mm, a 5 mrad", "mm", 100 * math.sin(0.005), "Converted to rad"),
    ],
)
def test_prefixes_in_formulas(text, rows, unit, nominal, doubt):
    result, doubts = worked(text, rows, unit)
    assert result.nominal == pytest.approx(nominal)
    assert doubt in doubts
    assert bool(doubt) == bool(doubts)


def test_slopes_and_samples_are_converted_too():
    result, _ = worked("u/a", "u 5 V, a 10 kΩ", "A")
    assert result.method("worst_case").half_width == pytest.approx(1.5e-6)
    assert result.method("monte_carlo").mean == pytest.approx(5e-4, rel=1e-3)


def test_a_sum():
    result = stack([row(0.1, nominal=10, unit="kΩ"), row(5, nominal=470, unit="Ω")])
    assert result.nominal == pytest.approx(10.47)
    assert result.method("worst_case").half_width == pytest.approx(0.105)


@pytest.mark.parametrize(
    ("angle", "unit", "is_doubted"),
    [
        *[("a", "", True), ("a", "mm", True), ("pi/2-a/2", "", True), ("5*a", "°", True)],
        *[("a", "rad", False), ("radians(a)", "", False), ("a*pi/180", "mm", False)],
        *[("a/x", "mm", False), ("atan(a)", "", False), ("a/57.3", "", False)],
    ],
)
def test_angles_without_a_unit(angle, unit, is_doubted):
    _, doubts = worked(f"x*sin({angle})", f"x 100 mm, a 0.5 {unit}", "mm")
    assert ("taken as radians" in doubts) == is_doubted
