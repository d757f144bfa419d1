import pytest
from scipy import stats

from tolcore import InputError
from tolcore.files.measurements.outcome import ReadOptions
from tolcore.files.measurements.reading import read_measurements
from tolcore.fitting.pairing import pair_up

A, B = [1.1, 1.3, 1.2, 1.6, 1.5, 1.9, 1.4], [2.1, 2.2, 2.4, 2.5, 2.7, 2.8, 2.3]


def paired(lines):
    found = read_measurements("\n".join(lines).encode(), "pairs.csv", ReadOptions())
    return pair_up(*(item for item in found.characteristics if not item.is_identifier))


def test_a_missing_value_drops_its_partner():
    found = paired(["a;b", ";9.9", *(f"{a};{b}" for a, b in zip(A, B, strict=True)), "0.1;"])
    expected = stats.pearsonr(A, B)
    assert found.rho == pytest.approx(expected.statistic)
    assert found.interval == pytest.approx(tuple(expected.confidence_interval()), abs=1e-6)


def test_a_long_table_is_paired_by_part():
    first = [f"P{n};a;{x}" for n, x in enumerate(A)]
    second = [f"P{n};b;{x}" for n, x in enumerate(B)]
    found = paired(["part;feature;actual", *first, *second[::-1]])
    assert found.rho == pytest.approx(stats.pearsonr(A, B).statistic)


def test_too_few_pairs():
    with pytest.raises(InputError, match="only 3 pairs"):
        paired(["a;b", "1.5;2.5", "1.7;2.2", "1.1;2.9"])
