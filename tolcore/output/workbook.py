"""The words in an exported workbook."""

from tolcore.draft.records import Draft
from tolcore.files.workbook.exporting import Lines, export_workbook
from tolcore.files.workbook.working import SPARE_ROWS
from tolcore.output.chain import settings_in_words
from tolcore.output.geometry.tables import geometry_tables
from tolcore.output.notes import assumption_notes
from tolcore.output.stack import methods_table
from tolcore.stack.analysis import Analysis, RequirementAnalysis
from tolcore.stack.methods import METHODS

_NOTES = [
    "Results follows the sheets Chain and Correlations, and its own two lines of limits.",
    f"Up to {SPARE_ROWS} rows can be added to Chain. What the formulas cannot follow shows an "
    f"error.",
    "“Direction 2” belongs to the second requirement on Results, and so on.",
    "A formula is linearised at the exported values. After a change of nominals, import the "
    "workbook to get new slopes.",
    "A requirement with a bonus, float, quantity, condition, shims or groups is beyond these "
    "formulas. Its results are fixed numbers: import the workbook to get new ones. The same goes "
    "for a callout or a quantity that is typed here.",
    "All methods holds the exported values, and does not follow changes.",
    "Study holds the whole study, with costs, scenarios and measurements. Delete that sheet "
    "before the workbook goes to anyone who should not have them.",
]


def _all_methods(item: RequirementAnalysis) -> Lines:
    table = methods_table(item, METHODS)
    notes = ([note] for note in assumption_notes(item.chain))
    more = (line for x in geometry_tables(item).values() for line in (x.header, *x.rows))
    return [[f"{item.name}, as exported", *table.header[1:]], *table.rows, *more, *notes]


def workbook_bytes(draft: Draft, analysis: Analysis) -> bytes:
    methods = [_all_methods(item) for item in analysis.requirements]
    return export_workbook(draft, analysis, methods, [*_NOTES, *settings_in_words(analysis.study)])
