"""Any automaton as a flow of one unit through a layer of its states for each position (Côté, Gendron and Rousseau).

The flow takes an arc only in as far as a model of that arc's input stands in the position. A whole assignment leaves it
one way to go, so the arcs need not be integer variables.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..automata.tables import FORBIDDEN, Table, Tabulated
from ..core.arrays import IntArray
from ..core.instance import Instance
from ..core.sequences import indices_of
from ..objectives.own import OwnObjective, OwnRule


class Arc(NamedTuple):
    position: int  # from 1
    state: int
    input: int


class Network(NamedTuple):
    """The cost of a sequence is `unit` times the costs of its arcs. Those of the last position include the end."""

    costs: dict[Arc, int]
    unit: Fraction
    balances: dict[tuple[int, int], tuple[list[Arc], list[Arc]]]  # by position and state: the arcs in, and out
    choices: dict[tuple[int, int], tuple[tuple[int, ...], list[Arc]]]  # by position and input: its models and arcs


def networks(own: OwnObjective | OwnRule, instance: Instance, check: Callable[[], None]) -> Iterator[Network]:
    """One for each automaton that costs something; or, of a rule, one without the arcs that it forbids."""
    objective = own.objective if isinstance(own, OwnRule) else own
    models = indices_of(objective.instance, instance.model_names)
    for (table, inputs), unit in tables_of(own):
        yield _network(table, inputs[models], unit, check)


def tables_of(own: OwnObjective | OwnRule) -> list[tuple[Tabulated, Fraction]]:
    if isinstance(own, OwnRule):
        return [(own.bans._replace(table=own.bans.table.hardened()), Fraction(1))] if own.bans else []
    return [(part.costs, part.tick) for part in own.parts or () if part.costs]


def _network(table: Table, inputs: IntArray, unit: Fraction, check: Callable[[], None]) -> Network:
    network, last = Network({}, unit, defaultdict(lambda: ([], [])), {}), len(table.phases)
    groups = {own: tuple(np.flatnonzero(inputs == own).tolist()) for own in np.unique(inputs).tolist()}
    states = {table.start}
    for t, phase in enumerate(table.phases.tolist(), 1):
        check()
        network.choices.update({(t, own): (models, []) for own, models in groups.items()})
        sources, states = sorted(states), set()
        for state, own in itertools.product(sources, groups):
            arc, after = Arc(t, state, own), table.following.item(phase, state, own)
            final = table.finals.item(after) if t == last else 0
            if FORBIDDEN in (after, final):
                continue
            network.costs[arc] = table.costs.item(phase, state, own) + final
            network.choices[t, own][1].append(arc)
            if t > 1:
                network.balances[t, state][1].append(arc)
            if t < last:
                network.balances[t + 1, after][0].append(arc)
                states.add(after)
    return network
