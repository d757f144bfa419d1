"""What a sweep of a mechanism shows, in words."""

from __future__ import annotations

from tolcore.model.errors import quoted
from tolcore.model.formatting import significant, with_unit
from tolcore.review.motion import POSITIONS, Motion, Position
from tolcore.stack.chain import Chain

MOTION_CAPTION = (
    f"{POSITIONS} positions at 20 °C, each with the worst case from its slopes. The verdict "
    "holds only for the nominal in the table: type the worst position there to judge it."
)


def motion_text(motion: Motion, chain: Chain) -> str:
    def at(position: Position) -> str:
        return with_unit(significant(round(position.value, 9) + 0.0, 5), motion.row.unit)

    def size(value: float) -> str:
        return with_unit(significant(value, 3), chain.unit)

    name, widest = quoted(motion.row.name), motion.widest
    text = f"The band is widest, ±{size(widest.half_width)}, with {name} at {at(widest)}."
    if min(x.half_width for x in motion.positions) > 0.999 * widest.half_width:
        text = f"The band is ±{size(widest.half_width)} wherever {name} stands."
    if chain.requirement.has_limits and motion.tightest is None:
        text += " The limits are left out, as the result is beyond them over most of this travel."
    if (tightest := motion.tightest) and tightest.margin is not None:
        if tightest.margin < 0:
            text += (
                f" It lies furthest beyond a limit, by {size(-tightest.margin)}, at {at(tightest)}."
            )
        else:
            text += (
                f" It comes nearest to a limit, {size(tightest.margin)} away, at {at(tightest)}."
            )
    if not motion.is_whole:
        first, last = at(motion.positions[0]), at(motion.positions[-1])
        text += (
            f" The mechanism reaches only the positions from {first} to {last}. Towards a toggle "
            "the band grows without bound."
        )
    return text
