"""Each kind of plant rule as counts, which the MILP and CP-SAT layers both know how to state."""

from collections import defaultdict
from collections.abc import Iterator
from functools import singledispatch

from ..core.bank import is_bank
from ..core.instance import Instance, model_indices
from ..core.rules import (
    CountRule,
    EvenRule,
    ForbiddenSetups,
    FrozenStart,
    Placement,
    PlantRule,
    Precedence,
    Succession,
    not_known,
)
from ..objectives.own import OwnRule
from ..objectives.rules import BrokenRules, plant_rules
from .counts import Cell, Count, Lookback, clash, window_terms

_TERMS_A_CLASH = 4


def rule_counts(instance: Instance, which: BrokenRules) -> Iterator[Count]:
    for rule in plant_rules(instance, which):
        yield from valid_counts(rule, instance)


def valid_counts(rule: PlantRule, instance: Instance) -> Iterator[Count]:
    is_choice = is_bank(instance)
    return (count for count in counts_of(rule, instance) if not (is_choice and count.needs_all_units))


@singledispatch
def counts_of(rule: PlantRule, instance: Instance) -> Iterator[Count]:
    """Counts whose misses add up to the rule's amount; for a hard rule, that all hold just if the rule does."""
    raise not_known(rule, "the exact models")


@singledispatch
def terms_a_position(rule: PlantRule, instance: Instance) -> int:
    """Roughly the rule's share of the model's size. It only decides whether the model is built."""
    return 0


@counts_of.register
def _count_rule(rule: CountRule, instance: Instance) -> Iterator[Count]:
    known = instance.n_units + len(instance.previous)
    high = known if rule.high is None else rule.high
    counts = (
        Count(rule.label, rule.models, positions, low - inherited, high - inherited, rule.weight)
        for positions, low, inherited in _stretches(rule, instance)
    )
    return (count for count in counts if count.most_missed)


def _stretches(rule: CountRule, instance: Instance) -> Iterator[tuple[range, int, int]]:
    """Each stretch in which the rule counts, its lower limit there, and what previous units add."""
    positions, reach = rule.positions, len(instance.previous)
    if rule.window and rule.whole_day:
        # A day shorter than the window is one window, and units yet to come may still make up its minimum.
        size = min(rule.window, instance.n_units + reach)
        for window in Lookback(instance, rule.models).full_windows(size, reach):
            yield window.positions, rule.low - (rule.window - size), window.inherited
    elif rule.window:
        for offset in range(len(positions) - rule.window + 1):
            yield positions[offset : offset + rule.window], rule.low, 0
    elif rule.block:
        for offset in range(0, len(positions), rule.block):
            block = positions[offset : offset + rule.block]
            yield block, rule.low if len(block) == rule.block else 0, 0
    else:
        yield positions, rule.low, 0


@terms_a_position.register
def _count_rule_terms(rule: CountRule, instance: Instance) -> int:
    return window_terms(instance, rule.window or 1)


@counts_of.register
def _frozen_start(rule: FrozenStart, instance: Instance) -> Iterator[Count]:
    for position, model in enumerate(rule.models):
        yield Count(rule.label, (model,), range(position, position + 1), 1, 1)


@counts_of.register
def _placement(rule: Placement, instance: Instance) -> Iterator[Count]:
    day = range(instance.n_units)
    for closed in (day[: rule.earliest], day[rule.latest + 1 :]):
        if closed and instance.demands[rule.model]:
            yield Count(rule.label, (rule.model,), closed, 0, 0)


@counts_of.register
def _succession(rule: Succession, instance: Instance) -> Iterator[Count]:
    if not (rule.leaders and rule.followers):
        return
    lookback = Lookback(instance, rule.leaders)
    for t in range(instance.n_units):
        follower = Cell(rule.followers, t)
        earlier, inherited = lookback.window(t - 1, rule.within)
        if inherited:
            yield clash(rule, follower, times=inherited)
        for position in earlier:
            yield clash(rule, follower, Cell(rule.leaders, position))


@terms_a_position.register
def _succession_terms(rule: Succession, instance: Instance) -> int:
    return len(instance.models) + _TERMS_A_CLASH * rule.within


@counts_of.register
def _forbidden_setups(rule: ForbiddenSetups, instance: Instance) -> Iterator[Count]:
    units, leader = instance.n_units, (rule.leader,)
    for t in range(0 if rule.cyclic else 1, units):
        yield clash(rule, Cell(rule.followers, t), Cell(leader, (t - 1) % units))
    if not rule.cyclic and instance.previous and model_indices(instance)[instance.previous[-1]] == rule.leader:
        yield clash(rule, Cell(rule.followers, 0))


@terms_a_position.register
def _forbidden_setups_terms(rule: ForbiddenSetups, instance: Instance) -> int:
    return len(rule.followers) + _TERMS_A_CLASH


@counts_of.register
def _precedence(rule: Precedence, instance: Instance) -> Iterator[Count]:
    if rule.early and rule.late:
        for t in range(instance.n_units):
            yield clash(rule, Cell(rule.early, t), Cell(rule.late, t, or_earlier=True))


@terms_a_position.register
def _precedence_terms(rule: Precedence, instance: Instance) -> int:
    return len(instance.models) + 3 * _TERMS_A_CLASH


@counts_of.register
def _even(rule: EvenRule, instance: Instance) -> Iterator[Count]:
    """A count never falls. So a hard lower limit binds only where it has just risen, and an upper one just before."""
    units, by_value = instance.n_units, defaultdict(list)
    for model, value in enumerate(rule.values):
        if value is not None and instance.demands[model]:
            by_value[value].append(model)
    for models in map(tuple, by_value.values()):
        demand = sum(instance.demands[model] for model in models)
        binding = {t for j in range(demand + 1) for t in (j * units // demand, -(-j * units // demand))}
        for t in sorted(binding) if rule.hard else range(units):
            low, high = t * demand // units - rule.within, -(-t * demand // units) + rule.within
            if low > max(0, demand - (units - t)) or high < min(t, demand):
                yield Count(rule.label, models, range(t), low, high, rule.weight, needs_all_units=True)


@terms_a_position.register
def _even_terms(rule: EvenRule, instance: Instance) -> int:
    return len(instance.models) + instance.n_units * (2 if rule.hard else len(set(rule.values)))


@counts_of.register
def _own_rule(rule: OwnRule, instance: Instance) -> Iterator[Count]:
    """Counting may leave a rule out. The models state this one as a flow (see automata.py)."""
    return iter(())
