"""Put a graph and its multipliers on record, in the terms of a certificate."""

from collections.abc import Sequence

import numpy as np

from ...automata.members import Member
from ...core.arrays import IntArray
from ...running.witnesses import Witness
from .contexts import Contexts
from .dual import LagrangianDual
from .goals import Goal
from .products import Product


def record(
    goal: Goal, members: Sequence[Member], product: Product, dual: LagrangianDual, contexts: Contexts | None = None
) -> None:
    """If a certificate is wanted. A graph that leans on a cap holds only for good sequences, so it cannot serve."""
    witnesses = goal.run.witnesses
    if witnesses is None or not all(member.meters for member in members):
        return

    def by_merged_model(values: IntArray) -> IntArray:
        spread = np.zeros(len(goal.run.merge().problem.instance.models), np.int64)
        spread[goal.models] = values
        return spread

    multipliers, has_contexts = dual.multipliers, contexts is not None and bool(goal.forgetful)
    witness = Witness(
        counted=frozenset(meter for member in members if member.row == 0 for meter in member.meters),
        meters=tuple(dict.fromkeys(meter for member in members for meter in member.meters)),
        bound=dual.bound * goal.step,
        edges=len(product.graph.targets),
        unit=goal.step / goal.scale,
        prices=by_merged_model(multipliers.demands),
        bonuses=by_merged_model(multipliers.runs) if multipliers.runs.any() else None,
        crew=tuple(meter for member in goal.forgetful for meter in member.meters),
        letters=by_merged_model(contexts.letters) if contexts and has_contexts else None,
        contexts=contexts.tree if contexts and has_contexts else None,
    )
    witnesses.add(witness)
