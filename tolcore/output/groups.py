"""Groups in the values, such as cavities or machines, in words and tables."""

from __future__ import annotations

from tolcore.fitting.groups import Groups
from tolcore.model.errors import quoted
from tolcore.model.formatting import percent, significant, to_scale, with_unit
from tolcore.model.measured import Characteristic
from tolcore.output.table import Table, heading


def groups_text(groups: Groups, measured: Characteristic) -> str:
    sd, label = float(groups.values.std()), quoted(groups.label)
    if groups.differ_in_mean:
        what, figures = "mean", groups.means
    elif groups.differ_in_spread:
        what, figures = "σ", groups.sds
    else:
        return f"No difference by {label} shows in {quoted(measured.name)}."
    least, most = (
        f"{with_unit(to_scale(float(figures[at]), sd, 2), measured.unit)} for "
        f"{quoted(groups.names[at])}"
        for at in (int(figures.argmin()), int(figures.argmax()))
    )
    text = f"{quoted(measured.name)} differs by {label}: its {what} is {least} and {most}."
    if groups.differ_in_mean:
        text += f" That makes {percent(groups.share_between, 2)} of its variance."
    return text


def groups_table(groups: Groups, unit: str) -> Table:
    sd = float(groups.values.std())
    each = zip(groups.names, groups.sizes, groups.means, groups.sds, strict=True)
    return Table(
        [groups.label, "Values", heading("Mean", unit), heading("s", unit)],
        [
            [name, f"{n:,.0f}", to_scale(mean, sd, 3), significant(s, 2)]
            for name, n, mean, s in each
        ],
    )
