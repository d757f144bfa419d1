"""The worked mechanisms, as they are typed."""

from tolcore import analyze
from tolcore.draft.build import build_study
from tolcore.draft.editing import with_formula
from tolcore.files.chain_table import read_any

HEADER = "name,nominal,tolerance,unit,formula,step,alpha\n"
CLUTCH = """a,27.645,{0},mm
c,11.43,{0},mm
e,50.8,{0},mm
b,5,unknown,mm,b = (e - c)*sind(phi)
phi,7,unknown,°,a + c = (e - c)*cosd(phi)
"""
FOUR_BAR = """ground,100,0.1
crank,40,0.05
coupler,120,0.1
rocker,80,0.1
input,40,0.2
lean,20,unknown,,loop crank @ input; coupler @ lean; -rocker @ output; ground @ 180
output,60,unknown
"""
FLANGE = "Face,0,plane 0.1 on {}\nPost,50,0,,,z\nArm,100,0,,,x\n"


def typed(rows, formula, lower="", upper="", *, samples=20_000, **fields):
    draft = with_formula(read_any((HEADER + rows).encode(), "mechanism.csv").draft, formula)
    draft = draft.with_requirement(0, lower=str(lower), upper=str(upper), **fields)
    return draft.with_settings(samples=str(samples))


def analysed(*arguments, **options):
    return analyze(build_study(typed(*arguments, **options))).requirements[0]


def extremes(found):
    return found.extremes.lower, found.extremes.upper
