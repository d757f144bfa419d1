"""Tolerance stack-up analysis. Only the names listed here are public; see docs/api.md."""

from tolcore.api.allocation import allocate
from tolcore.api.analysis import analyze, load_study
from tolcore.api.fitting import fit
from tolcore.model.correlation import Correlation
from tolcore.model.cost import Cost, Quote
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.outcome import Unavailable
from tolcore.model.process import Process
from tolcore.model.settings import Settings
from tolcore.model.study import Requirement, Study
from tolcore.stack.results import MethodResult
from tolcore.version import __version__

__all__ = [
    "Correlation",
    "Cost",
    "Dimension",
    "InputError",
    "MethodResult",
    "Process",
    "Quote",
    "Requirement",
    "Settings",
    "Study",
    "Unavailable",
    "__version__",
    "allocate",
    "analyze",
    "fit",
    "load_study",
]
