"""A sum with correlated rows, as parts that are independent of each other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tolcore.model.correlation import linked_groups
from tolcore.model.shapes import NORMAL, Distribution
from tolcore.stack.chain import Chain
from tolcore.stack.simulated.copula import Copula


@dataclass(frozen=True, eq=False)
class CorrelatedGroup:
    """Terms that vary together, and are not all normal."""

    terms: Sequence[Distribution]
    copula: Copula


def split_into_groups(
    chain: Chain, terms: Sequence[Distribution]
) -> tuple[list[Distribution], list[CorrelatedGroup]]:
    """From a term for each row: the independent terms, and the groups.

    Correlated normal rows add up to one normal term, so they need no group.
    """
    if chain.correlation is None:
        return list(terms), []
    linked = linked_groups(chain.correlation)
    in_a_group = {index for members in linked for index in members.tolist()}
    independent = [term for index, term in enumerate(terms) if index not in in_a_group]
    found, normal_means, normal_sds = [], [], np.zeros(len(terms))
    for members in linked:
        own = [terms[index] for index in members]
        varying = [term for term in own if term.sd > 0]
        if len(varying) < 2:
            independent += own
        elif all(term.shape is NORMAL for term in varying):
            normal_sds[members] = [term.scale * term.shape.sd for term in own]
            normal_means += [term.mean for term in own]
        else:
            correlation = chain.correlation[np.ix_(members, members)]
            found.append(CorrelatedGroup(own, Copula([term.shape for term in own], correlation)))
    if normal_means:
        sd = chain.root_sum(normal_sds)
        independent.append(Distribution(NORMAL, math.fsum(normal_means), sd))
    return independent, found
