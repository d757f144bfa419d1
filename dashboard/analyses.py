"""Analyses that reuse the results of every requirement that an edit did not touch."""

from __future__ import annotations

import threading
from collections.abc import Sequence

from cachetools import LRUCache

from tolcore.draft.build import build_study
from tolcore.draft.records import Draft
from tolcore.geometry.temperature import Condition, conditions_of
from tolcore.model.errors import InputError
from tolcore.model.study import Requirement, Study
from tolcore.stack.analysis import Analysis, RequirementAnalysis
from tolcore.stack.chain import Chain

_CACHE_BYTES = 32 * 1024**2


def _bytes_held(chain: Chain) -> int:
    """A generous estimate: plain sums of 10 and of 1,000 rows were found to hold a third of it."""
    matrix = 0 if chain.correlation is None else chain.correlation.nbytes
    return 30_000 + matrix + sum(3_000 + row.process.stored_bytes for row in chain.rows)


# Shared by all users: results depend on nothing but the key.
_chains = LRUCache[object, Chain](_CACHE_BYTES, _bytes_held)
_lock = threading.Lock()


def _chain(study: Study, requirement: Requirement, condition: Condition | None) -> Chain:
    rows = study.used_by(requirement)
    ids = {row.id for row in rows}
    pairs = tuple(pair for pair in study.correlations if {pair.first, pair.second} & ids)
    # Whether shims may be used depends on the other requirements too.
    others = study.requirements if any(row.choice for row in rows) else ()
    key = requirement, rows, pairs, study.settings, condition, others
    with _lock:
        chain = _chains.get(key)
    if chain is None:
        chain = Chain.of(study, requirement, condition)
        if _bytes_held(chain) <= _CACHE_BYTES:
            with _lock:
                _chains[key] = chain
    return chain


def cached_analysis(study: Study) -> Analysis:
    conditions: Sequence[Condition | None] = conditions_of(study) or [None]
    chains = ([_chain(study, item, x) for x in conditions] for item in study.requirements)
    return Analysis(study, [RequirementAnalysis(*own) for own in chains])


def analyse_draft(draft: Draft) -> Analysis | InputError:
    try:
        return cached_analysis(build_study(draft))
    except InputError as error:
        return error
