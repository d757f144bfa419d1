"""`tolcore.analyze` and `tolcore.load_study`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from tolcore.api.measurements import with_measurement_files
from tolcore.draft.build import build_study
from tolcore.files.chain_table import read_any
from tolcore.files.roles import Answers
from tolcore.files.table import read_bytes
from tolcore.model.study import Study
from tolcore.output.notes import assumption_notes
from tolcore.output.verdict import Verdict, verdict_of
from tolcore.output.warnings import study_warnings
from tolcore.stack import analysis as numbers


class RequirementAnalysis(numbers.RequirementAnalysis):
    """One requirement, in its worst condition: its `verdict`, and each `method` as evidence."""

    @property
    def notes(self) -> tuple[str, ...]:
        """Where a method's assumptions do not hold."""
        return assumption_notes(self.chain)

    @property
    def verdict(self) -> Verdict:
        """The one answer that the pages, the report and the command line give too."""
        return verdict_of(self.judgement)

    def __repr__(self) -> str:
        return f"<RequirementAnalysis {self.name!r}: {self.verdict.headline}>"


@dataclass(frozen=True)
class Analysis(numbers.Analysis):
    """What `analyze` returns. `requirements` are in the study's order."""

    requirements: tuple[RequirementAnalysis, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts that could change a number."""
        return tuple(study_warnings(self))

    def __repr__(self) -> str:
        return f"Analysis(requirements={self.requirements!r})"


def analyze(study: Study) -> Analysis:
    """Analyse each requirement of a study. A method is worked out when it is first asked for.

    Parameters
    ----------
    study : The dimensions and requirements.

    Returns
    -------
    An analysis with `warnings`, whose `requirements` each have `name`, `unit`, `nominal`, `notes`,
    `verdict`, `method(key)` and `extremes`, the true worst case. They are those of the worst of its
    `conditions`. `shims`, `left_over` and `unknowns` tell of shims, selective assembly and loops.

    Examples
    --------
    >>> from tolcore import Dimension, Requirement, Study
    >>> bore, pin = Dimension("Bore", 20, 0, 0.02), Dimension("Pin", 19.98, -0.01, 0.01)
    >>> play = Requirement("Play", {"Bore": 1, "Pin": -1}, lower=0)
    >>> (result,) = analyze(Study([bore, pin], [play])).requirements
    >>> result
    <RequirementAnalysis 'Play': Fits>
    >>> result.verdict
    <Verdict 'pass': Fits>
    >>> result.method("worst_case")
    MethodResult(lower=0.01, upper=0.05, mean=0.03, margin=0.01, passes=True)
    """
    found = numbers.analyze(study).requirements
    return Analysis(study, tuple(RequirementAnalysis(*item.chains) for item in found))


def load_study(
    path: str | Path,
    *,
    sheet: str | None = None,
    roles: Mapping[str, str] | None = None,
    line_roles: Mapping[str, str] | None = None,
    measurements: Sequence[str | Path] = (),
) -> Study:
    """Read a study from a file.

    Parameters
    ----------
    path : A study file, or a chain table as text or a workbook.
    sheet : Which of a workbook's sheets holds the chain.
    roles, line_roles : What columns and lines are, by their titles or their numbers from 1.
    measurements : Files whose characteristics are fitted, each as the process of its namesake row.

    Returns
    -------
    The study. A file that cannot be read, or holds a bad cell, raises an `InputError`.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "chain.csv")
    ...     _ = path.write_text("name,nominal,tolerance\\nPlate,5,0.1")
    ...     load_study(path).dimensions[0].half_width
    0.1
    """
    answers = Answers(*({str(k): v for k, v in (x or {}).items()} for x in (roles, line_roles)))
    draft = read_any(read_bytes(path), str(path), sheet=sheet, answers=answers).draft
    if measurements:
        paths = [measurements] if isinstance(measurements, str | Path) else measurements
        draft, _ = with_measurement_files(draft, paths)
    return build_study(draft)
