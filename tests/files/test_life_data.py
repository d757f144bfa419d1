"""Counts, suspensions and classes, as life tests and frequency tables write them."""

import math

import pytest

from tests.files.test_measurements import lines, read, reading
from tolcore import InputError
from tolcore.files.measurements.combining import combine, filtered
from tolcore.files.roles import Answers, Question

INF = math.inf
LIVES = [410, 1250, 730, 2210, 980, 1640]
HAS_FAILED = [True, False, True, False, True, True]
EXPECTED = [(x, 1, not failed) for x, failed in zip(LIVES, HAS_FAILED, strict=True)]


def units(item):
    """For each line its value or its edges, its count, and whether it is suspended."""
    size = len(item.values)
    places = item.values.tolist()
    if item.edges is not None:
        places = [a if a == b else (a, b) for a, b in item.edges.tolist()]
    counts = [1] * size if item.counts is None else item.counts.tolist()
    suspended = [False] * size if item.suspended is None else item.suspended.tolist()
    return list(zip(places, counts, suspended, strict=True))


def table(text):
    return text.replace(" / ", "\n")


def coded(header, failed, suspended):
    codes = [failed if x else suspended for x in HAS_FAILED]
    return "\n".join([header, *(f"{x},{code}" for x, code in zip(LIVES, codes, strict=True))])


@pytest.mark.parametrize(
    "codes",
    [
        ("Hours,Failed", 1, 0),
        ("T,event", "1.0", "0.0"),
        ("time,censored", "FALSE", "TRUE"),
        ("time,censored", "F", "T"),
        ("Cycles to failure,Runout", "", "x"),
        ("Load,Failure?", "yes", "no"),
        ("Km,Type", "F", "S"),
        ("Aika,Tila", "F", "C"),
        ("Distance,Censoring Indicator", "Failed", "Right censored"),
        ("Miles,Category", "Failure", "Suspension"),
        ("Hours,State", "Failed", "Running"),
        ("Hours,Note", "", "suspended"),
        ("Hours,Status (0 = failed)", 0, 1),
        ("Lastwechsel,Befund", "Bruch", "Durchläufer"),
        ("Laufzeit,Ausgefallen", "ja", "nein"),
    ],
)
def test_a_status_that_its_title_or_words_settle(codes):
    found = reading(coded(*codes))
    (item,) = found.characteristics
    assert units(item) == EXPECTED
    assert any("4 failed and 2 suspended" in note for note in found.notes)
    assert not found.warnings


@pytest.mark.parametrize(
    ("codes", "role"),
    [
        (("time,status", 1, 0), "failed"),
        (("time,status", 2, 1), "failed"),
        (("Hours,Censor", 0, 1), "suspended"),
        (("futime,fustat", 1, 0), "failed"),
        (("Hours,Vika", 1, 0), "failed"),
        (("Hours,Failure mode", "wear", ""), "failed"),
    ],
)
def test_a_status_that_could_be_either_way_round_is_a_question(codes, role):
    with pytest.raises(Question, match="as failed"):
        read(coded(*codes))
    (item,) = read(coded(*codes), answers=Answers({"2": role}))
    assert units(item) == EXPECTED


TALLY = [(7.97, 2, False), (7.98, 9, False), (8.0, 14, False), (8.01, 3, False)]
BOTH = [(100, 2, False), (250, 1, False), (250, 4, True), (400, 30, True)]
CLASSES = [
    ((-INF, 7.9), 2, False),
    ((7.9, 8), 9, False),
    ((8, 8.1), 7, False),
    ((8.1, INF), 1, False),
]
INSPECTED = [((0, 50), 3, False), ((50, 120), 5, False), ((120, 300), 2, False), (300, 40, True)]
TABLES = {
    "Bore,Count / 7.97,2 / 7.98,9 / 7.99,0 / 8.00,14 / 8.01,3 / Total,28": TALLY,
    "Anzahl;Maß / 2;7,97 / 9;7,98 / 14;8,00 / 3;8,01": TALLY,
    "Bore,n,Percent / 7.97,2,7.1 / 7.98,9,32.1 / 8.00,14,50.0 / 8.01,3,10.7": TALLY,
    "Hours,Status,weight / 100,F,2 / 250,F,1 / 250,S,4 / 400,S,30": BOTH,
    "Number in State,State F or S,State End Time / 2,F,100 / 1,F,250 / 4,S,250 / 30,S,400": BOTH,
    "time,event,qty / 100,1,2 / 250,1,1 / 250,0,4 / 400,0,30": BOTH,
    "Hours,Mode,Count / 100,wear,2 / 250,crack,1 / 250,censored,4 / 400,censored,30": BOTH,
    "Month,Number failed,Number suspended / 100,2, / 250,1,4 / 400,0,30": BOTH,
    "Hours,Freq / 100,2 / 250,1 / 250+,4 / 400+,30": BOTH,
    "event time,code,number of events / 100,F,2 / 250,F,1 / 250,C,4 / 400,C,30": BOTH,
    "time,n.risk,n.event,n.censor / 100,37,2,0 / 250,35,1,4 / 400,30,0,30": BOTH,
    "failures,number of failures,right censored,number of right censored / 100,2,250,4 / "
    "250,1,400,30": BOTH,
    "Hours.L,Hours.U,Status,Count / 100,100,Failed,2 / 250,250,Failed,1 / 250,250,Right,4 / "
    "400,400,Right,30": BOTH,
    "Hours,100,250,250,400 / Status,F,F,S,S / Count,2,1,4,30": BOTH,
    "Bore,7.97,7.98,8.00,8.01 / Count,2,9,14,3": TALLY,
    "410 1250+ 730 2210+ 980 1640": EXPECTED,
    "[1] 410 1250+ 730 2210+ / [5] 980 1640": EXPECTED,
    "left,right / 410,410 / 1250,NA / 730,730 / 2210,NA / 980,980 / 1640,1640": EXPECTED,
    "lower_bound,upper_bound / 50,120 / 300,inf / 20,90": [
        ((50, 120), 1, False),
        (300, 1, True),
        ((20, 90), 1, False),
    ],
    "410+ / 730 / 980 / 1250+": [(410, 1, True), (730, 1, False), (980, 1, False), (1250, 1, True)],
    "failures,right_censored / 410,1250 / 730,2210 / 980, / 1640,": sorted(
        EXPECTED, key=lambda unit: unit[2]
    ),
    "Class,Frequency / <7.9,2 / 7.9-8.0,9 / 8.0 - 8.1,7 / >8.1,1": CLASSES,
    'Bore,n / "(-inf, 7.9)",2 / "[7.9, 8.0)",9 / "[8.0,8.1)",7 / "[8.1, inf)",1': CLASSES,
    "von;bis;Häufigkeit / ;7,9;2 / 7,9;8,0;9 / 8,0;8,1;7 / 8,1;;1": CLASSES,
    "Bin,Frequency / 7.9,2 / 8.0,9 / 8.1,7 / More,1": CLASSES,
    "Size,Count / 10-19,2 / 20-29,9 / 30-39,4": [
        ((9.5, 19.5), 2, False),
        ((19.5, 29.5), 9, False),
        ((29.5, 39.5), 4, False),
    ],
    "Start,End,Number / 0,50,3 / 50,120,5 / 120,300,2 / 300,*,40": INSPECTED,
    "left,right,qty / 0,50,3 / 50,120,5 / 120,300,2 / 300,-1,40": INSPECTED,
    "Lower,Upper,Censoring,Count / 0,50,Left,3 / 50,120,Interval,5 / 120,300,Interval,2 / "
    "300,300,Right,40": INSPECTED,
    "From,To,Failed,Removed / 0,50,3,0 / 50,120,5,0 / 120,300,2,40": INSPECTED,
}


@pytest.mark.parametrize("text", TABLES)
def test_counts_and_classes(text):
    (item,) = read(table(text))
    assert units(item) == TABLES[text]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Bore,n", "555555"),
        ("Bore,Number", "123456"),
        ("Bore,Weight", [212, 209, 215, 211, 210, 214]),
        ("Bore,Frequency", [50, 51, 49, 50, 50, 52]),
        ("Bore,Status", ["OK", "OK", "NOK", "OK", "OK", "OK"]),
        ("Bore,Result", ["PASS", "PASS", "PASS", "FAIL", "PASS", "PASS"]),
        ("Bore,Failed", "000100"),
        ("Bore,Operator", "FSFSSF"),
    ],
)
def test_false_friends_change_nothing(header, cells):
    rows = [f"{x},{cell}" for x, cell in zip(lines("{bore}").split(), cells, strict=True)]
    found = reading("\n".join([header, *rows]))
    bore = found.characteristics[0]
    assert (len(bore.values), bore.counts, bore.suspended) == (6, None, None)
    assert not found.warnings


def test_small_whole_numbers_under_an_unknown_title_are_not_passed_over():
    with pytest.raises(Question, match="--role 2 count"):
        read(table("Mitta,Kpl / 7.97,2 / 7.98,9 / 7.99,21 / 8.00,14 / 8.01,3"))
    for cells in ("31412", "01100"):  # a 1 at both extremes would be an inspection's verdict
        rows = map(",".join, zip(["7.97", "8.02", "7.99", "8.00", "7.96"], cells, strict=True))
        assert "“Kpl”" in reading("\n".join(["Mitta,Kpl", *rows])).warnings[0]


@pytest.mark.parametrize("count", ["-2", "2.5", "many", ""])
def test_a_bad_count_is_refused_by_line_and_column(count):
    with pytest.raises(InputError, match=r"Line 3.*Count.*not a count"):
        read(table(f"Bore,Count / 7.97,2 / 7.98,{count} / 7.99,21 / 8.00,14 / 8.01,3"))


def test_counts_have_a_limit():
    with pytest.raises(InputError, match="1,000,000,000 units"):
        read(table("Bore,Count / 7.97,2 / 7.98,999999999 / 7.99,21 / 8.00,14"))


def test_each_life_has_its_own_status():
    text = "Temp80,Cens80,Temp100,Cens100 / 50,F,21,C / 97,C,38,F / 64,F,10,F / 31,F,,"
    first, second = read(table(text))
    assert first.suspended.tolist() == [False, True, False, False]
    assert second.suspended.tolist() == [True, False, False]


def test_files_continue_each_other_and_filters_keep_the_counts():
    counted = reading(table("Rig,Hours,Failed,Count / A,100,1,2 / B,250,0,4 / A,400,0,30"))
    (item,) = combine([reading(table("Rig,Hours / A,130 / B,90 / B,310")), counted])
    assert units(filtered(item, "Rig", ["A"])) == [
        (130, 1, False),
        (100, 2, False),
        (400, 30, True),
    ]


def test_a_runout_that_is_measured_is_no_suspension():
    text = "Feature,Control,Actual / Pin,size,5.01 / Pin,runout,0.02 / Pin,size,5.02"
    assert [item.suspended for item in read(table(text))] == [None, None]
    text = "Bore,Runout,Failed / 20.01,12,0 / 20.03,31,1 / 19.99,9,0 / 20.02,14,0"
    assert read(table(text))[1].values.tolist() == [12, 31, 9, 14]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Hours / 410 / -1250 / 730 / -2210", "If a minus in “Hours”"),
        ("Hours / 410 / 1250* / 730 / 2210*", "If * in “Hours”"),
        ("time1,time2 / 5,9 / 40,NA / 12,30 / 7,8 / 22,NA / 3,14", "“Class from”"),
        (
            "Hours,Load,Vika / 410,2.5,1 / 1250,3.1,0 / 730,2.2,1 / 310,2.9,0",
            "“Vika” may say which",
        ),
        ("Time,Nenter,Nfail / 6,90,6 / 12,84,2 / 48,60,3", "titled Suspended"),
    ],
)
def test_what_may_be_suspended_and_was_not_so_read_is_a_warning(text, warning):
    (found,) = reading(table(text)).warnings
    assert warning in found


def test_the_lives_come_before_what_stands_beside_them():
    text = "Stress,Cycles,State / 350,41000,F / 300,125000,S / 400,7300,F / 300,98000,F"
    assert [item.name for item in read(table(text))] == ["Cycles", "Stress"]


@pytest.mark.parametrize("mark", ["{} S", "{}S", "{} (runout)", "{} susp."])
def test_a_word_after_a_life_suspends_it(mark):
    cells = (x if failed else mark.format(x) for x, failed in zip(LIVES, HAS_FAILED, strict=True))
    (item,) = read("\n".join(["Hours", *map(str, cells)]))
    assert units(item) == EXPECTED


def test_counts_with_a_thousands_separator():
    (item,) = read(table("Bore;Count / 7,97;12 / 7,98;1.480 / 7,99;14.000 / 8,00;960 / 8,01;3"))
    assert item.counts.tolist() == [12, 1480, 14000, 960, 3]


def test_lives_that_may_have_a_thousands_separator_are_not_guessed():
    with pytest.raises(InputError, match=r"Line 4.*1\.483 or 1483"):
        read(table("Hours,State / 822,F / 960,S / 1.483,F / 410,F / 2.210,S"))


def test_columns_titled_f_and_s_count_the_units():
    (item,) = read(table("Hours,F,S / 100,2,0 / 200,3,1 / 300,1,0 / 400,0,14"))
    assert (item.counts[~item.suspended].sum(), item.counts[item.suspended].sum()) == (6, 15)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Hours / 655 / 1000 / 210 / 1000 / 480 / 910 / 1000 / 790", "write 1000+"),
        ("Hours,Count / 100,2 / 200,3 / 300,5 / 400,4 / Survivors,47", "counts 47 units"),
        ("Bore,Percent / 7.97,5 / 7.98,25 / 7.99,40 / 8.00,22 / 8.01,8", "titled Count"),
    ],
)
def test_units_that_the_file_may_hold_but_does_not_count_are_a_warning(text, warning):
    assert warning in " ".join(reading(table(text)).warnings)
