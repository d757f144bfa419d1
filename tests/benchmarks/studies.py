"""The chains that the benchmarks use."""

import numpy as np

from dashboard.storage.store import Store
from tolcore.draft.records import Draft, RequirementDraft
from tolcore.draft.row import Row

FAMILIES = ["normal"] * 7 + ["uniform"] * 7 + ["triangular"] * 6
HALF_WIDTHS = np.linspace(0.02, 0.1, 20)[np.random.default_rng(0).permutation(20)].round(3)


def typed_chain(count=20, title=""):
    rows = tuple(
        Row(
            name=f"Part {number}",
            nominal="10",
            tolerance=str(HALF_WIDTHS[number % 20]),
            distribution=FAMILIES[number % 20],
        )
        for number in range(count)
    )
    reach = 0.1 * count**0.5
    gap = RequirementDraft(
        lower=f"{10 * count - reach:.2f}",
        upper=f"{10 * count + reach:.2f}",
        directions={row.id: "+" for row in rows},
    )
    return Draft(title=title, rows=rows, requirements=(gap,))


def chain_with_callouts():
    """The 20-row chain, with three bonuses, a datum shift and a float among its rows."""
    draft = typed_chain()
    callouts = [f"position 0.1 MMC hole [Part {number}]" for number in (1, 3, 4)]
    callouts += ["datum pin [Part 5]", "float [Part 1] [Part 6]"]
    for row, callout in zip(draft.rows[15:], callouts, strict=True):
        draft = draft.with_row(row.id, tolerance=callout, distribution="normal")
    return draft.with_row(draft.rows[6].id, nominal="9.8").with_row(
        draft.rows[7].id, nominal="10.2"
    )


def stored(server, draft):
    """The id under which the server opens this study."""
    return Store(server.folder / "data").create([(draft, "as opened")])
