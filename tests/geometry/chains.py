"""The worked chains, as they are typed."""

from tolcore import analyze
from tolcore.draft.build import build_study
from tolcore.draft.editing import with_groups_by_name
from tolcore.files.chain_table import read_any

HEADER = "name,nominal,tolerance,direction,distribution,alpha,body,quantity\n"
WALL = "Edge,0,profile 0.2,+\nHole,10,+0.2/0,-0.5\nHole axis,8,position 0.3 {},+\n"
MMC_WALL = WALL.format("MMC hole [Hole]")
SUPPORTS = """Thread 1,0,position 0.5,-
Thread 2,105,position 0.5,+
Hole 1,11,+0.5/0,0
Hole 2,11,+0.5/0,0
Bolt,10,0,0
Support 1,27.5,position 0.5 MMC hole [Hole 1],-
Support 2,27.5,position 0.5 MMC hole [Hole 2],-
"""
FLOATS = "Float 1,0,float [Hole 1] [Bolt] {0},+\nFloat 2,0,float [Hole 2] [Bolt] {0},+\n"
HOUSING = """Housing,120,0.05,+,,23{0},housing
Spacer,79.85,0.03,-,,11.5{0},steel
Bearing,20,0/-0.06,-,,11.5{0},steel,2
"""
GAP = "Housing,60,0.15,+,,23\nSpacer,22.5,0.1,-,,11.5\nBearing,18,0.06,-,,11.5,,2\nShim,0,{},-\n"
FIT = "Bore,20,+0.03/0,+\nPin,19.99,+0.03/0,-,uniform\n"


def typed(rows, lower="", upper="", *, conditions=(), groups=None, samples=200_000, **fields):
    draft = read_any((HEADER + rows).encode(), "chain.csv").draft
    draft = draft.with_requirement(0, lower=str(lower), upper=str(upper), **fields)
    draft = draft.with_settings(samples=str(samples)).but(conditions=tuple(conditions))
    return with_groups_by_name(draft, *groups) if groups else draft


def analysed(*arguments, **options):
    return analyze(build_study(typed(*arguments, **options))).requirements[0]


def worst_case(found):
    return found.method("worst_case").lower, found.method("worst_case").upper
