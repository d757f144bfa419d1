"""Tolerance stack-up analysis. Only the names listed here are public; see docs/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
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
# Imported when first used, so that a command does not wait for what the others need.
_MODULES = {
    "allocate": "api.allocation",
    "analyze": "api.analysis",
    "load_study": "api.analysis",
    "fit": "api.fitting",
    "Correlation": "model.correlation",
    "Cost": "model.cost",
    "Quote": "model.cost",
    "Dimension": "model.dimension",
    "InputError": "model.errors",
    "Unavailable": "model.outcome",
    "Process": "model.process",
    "Settings": "model.settings",
    "Requirement": "model.study",
    "Study": "model.study",
    "MethodResult": "stack.results",
    "__version__": "version",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'tolcore' has no attribute {name!r}")
    return getattr(import_module(f"tolcore.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
