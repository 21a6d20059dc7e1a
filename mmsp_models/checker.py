"""The checker of certificates. It uses nothing of the package but the instance and the objective as they were read.

The objective and the hard rules are cut into *meters*, each of which reads a sequence unit by unit and charges for it.
A certificate lists *graphs*: some meters, and a price for each model. Let a walk be any T units that the graph's hard
meters allow, whatever the demand. It costs what the other meters charge, less the price of each unit, plus the price
of the whole demand. For a sequence the prices cancel, so the cheapest walk is a bound on these meters. No meter that
counts is in two graphs, and none ever charges less than 0, so the graphs' bounds add up.

A certificate only chooses among valid options. Every step and cost is worked out here, in integers.
"""

import collections
import dataclasses
import functools
import math
from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .core.attributes import matching
from .core.bank import require_fixed_mix
from .core.errors import InputError, UnsupportedError
from .core.instance import attribute_values, positions_within
from .core.rule_entity import Rule, Selector, limits_of, subject_of
from .core.station_features import require_plain
from .core.urgency import undated_names
from .objectives.base import Objective
from .objectives.changeovers import Changeovers, Changes, ColorChanges, SetupCost, is_cyclic
from .objectives.problem import Problem
from .objectives.rules import BrokenRules
from .objectives.windows import Spacing
from .objectives.workers import WorkerPolicy

MOST_EDGES = 15_000_000  # of all graphs together, which take some microseconds each to build
_MOST_VISITS = 10**10  # edges times positions
_MOST_NODES = 500_000  # of one graph, which take some hundred bytes each
_MOST_CONTEXT_CELLS = 30_000_000
_MOST_STARTS = 512  # of a station outside contexts
_LARGEST_WALK = 2**60  # so that no sum wraps, and none comes near _UNREACHED
_UNREACHED = 2**62

State = Any  # hashable
Mover = Callable[[State, Any], Sequence[Sequence[Any]]]


class InvalidError(InputError):
    """The certificate does not show what it says."""


class Graph(NamedTuple):
    """As a certificate states it. The prices, bonuses and letters are by model."""

    meters: Sequence[str]
    edges: int  # at most
    unit: Fraction  # of the prices and bonuses, above 0
    prices: Sequence[int]
    bonuses: Sequence[int] = ()
    crew: Sequence[str] = ()  # the stations, among the meters, that remember only a context
    letters: Sequence[int] = ()  # the model that stands for each in a context
    # Context 0 is the empty one. Context i + 1 is an earlier one, `parents[i]`, and then the letter `endings[i]`.
    parents: Sequence[int] = ()
    endings: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class Meter:
    """`step(state, unit, phase)` gives the next state and a whole cost, which is never below 0."""

    inputs: Sequence[Any]  # by model: all that the meter sees of a unit
    weight: Fraction | None  # a hard rule has none, and may cost nothing

    def start(self, previous: Sequence[Any]) -> tuple[State, int]:
        """The state after the previous units, and what no order of today's can avoid."""
        return None, 0

    def phase(self, position: int) -> Hashable:
        return None

    def step(self, state: State, unit: Any, phase: Any) -> tuple[State, int]:
        raise NotImplementedError

    def final(self, state: State) -> int:
        return 0

    def mover(self, units: Sequence[Any]) -> Mover:
        """From a state and a phase to the next state and the cost of each of these units."""
        return functools.cache(lambda state, phase: tuple(zip(*(self.step(state, unit, phase) for unit in units))))

    def cost(self, previous: Sequence[int], sequence: Sequence[int]) -> int:
        state, total = self.start([self.inputs[model] for model in previous])
        for position, model in enumerate(sequence):
            state, cost = self.step(state, self.inputs[model], self.phase(position))
            total += cost
        return total + self.final(state)


@dataclass(frozen=True, eq=False)
class Station(Meter):
    """The state is the worker's start, and the input a time. Rounding a start down to a `grid` never costs more."""

    length: int
    cycle: int  # less the walk
    skips: bool
    regenerates: bool
    grid: int = 1

    @property
    def room(self) -> int:
        return max(0, self.length - self.cycle)

    def start(self, previous: Sequence[int]) -> tuple[int, int]:
        return functools.reduce(lambda start, time: self.step(start, time, None)[0], previous, 0), 0

    def step(self, start: int, time: int, phase: None) -> tuple[int, int]:
        finish, cost = min(start + time, self.length), max(0, start + time - self.length)
        if self.skips and cost:
            finish, cost = start, 1
        return max(0, finish - self.cycle) // self.grid * self.grid, cost

    def final(self, start: int) -> int:
        return (min(start, 1) if self.skips else start) if self.regenerates else 0


@dataclass(frozen=True, eq=False)
class Window(Meter):
    """At most `high` units in each window of `size` that ends in `ends`. The state is the ages of the last few.

    A unit is charged at once for each window that holds it and `high` earlier ones. If `once`, those that hold one
    more are left out: they have been charged.
    """

    size: int
    high: int
    ends: range
    once: bool = False

    def start(self, previous: Sequence[bool]) -> tuple[State, int]:
        ages, total = (), 0
        for position, unit in enumerate(previous, -len(previous)):
            ages, cost = self.step(ages, unit, self.phase(position))
            total += cost
        return ages, total

    def phase(self, position: int) -> range:
        """How far ahead the windows end that hold this position. For a hard rule it only matters if there is one."""
        ahead = range(max(0, self.ends.start - position), min(self.size, self.ends.stop - position))
        return range(self.size) if ahead and self.weight is None else ahead

    def step(self, ages: State, unit: bool, ahead: range) -> tuple[State, int]:
        ages, cost = (0, *ages) if unit else ages, 0
        if unit and len(ages) > self.high:
            charged = self.size - ages[self.high + 1] if len(ages) > self.high + 1 else 0
            cost = len(range(max(ahead.start, charged), min(ahead.stop, self.size - ages[self.high])))
        kept = [age + 1 for age in ages[: self.high + self.once] if ahead and age + 1 < self.size]
        while kept and len(kept) + self.size - kept[-1] <= self.high:  # no window that holds it can be overfilled
            kept.pop()
        return tuple(kept), cost


class Stretch(NamedTuple):
    positions: range
    low: int
    high: int | None


@dataclass(frozen=True, eq=False)
class Counts(Meter):
    """Limits in fixed stretches. The state has a count for each one that is open, up to its limit."""

    stretches: Sequence[Stretch]

    @functools.cached_property
    def _phases(self) -> dict[int, list[tuple[int, int | None, bool]]]:
        phases = collections.defaultdict(list)
        for positions, low, high in sorted(self.stretches, key=lambda stretch: stretch.positions.start):
            for position in positions:
                phases[position].append((low, high, position == positions[-1]))
        return phases

    def start(self, previous: Sequence[bool]) -> tuple[State, int]:
        return (), sum(stretch.low for stretch in self.stretches if not stretch.positions)

    def phase(self, position: int) -> Hashable:
        return tuple(self._phases[position])

    def step(self, counts: State, unit: bool, limits: Any) -> tuple[State, int]:
        still_open, cost = [], 0
        for index, (low, high, closes) in enumerate(limits):
            count = (counts[index] if index < len(counts) else 0) + unit
            cost += high is not None and count > high
            if closes:
                cost += max(0, low - count)
            else:
                still_open.append(min(count, low if high is None else high))
        return tuple(still_open), cost


@dataclass(frozen=True, eq=False)
class Runs(Meter):
    """The state is the run's value, its length up to the limit, and whether today added to it. None is free."""

    low: int
    high: int | None
    carries_over: bool = True

    def start(self, previous: Sequence[Any]) -> tuple[State, int]:
        value, length = None, 0
        for unit in previous if self.carries_over else ():
            value, length = unit, length + 1 if unit == value else 1
        return (value, length, False), 0

    def step(self, run: State, unit: Any, phase: None) -> tuple[State, int]:
        (value, length, _), cost = run, 0
        if unit != value:
            length, cost = 0, self.final(run)
        if unit is None:
            return (None, 0, True), cost
        if self.high is not None:
            cost += max(0, length + 1 - self.high)  # today's state is never above the limit, but yesterday's may be
        return (unit, min(length + 1, self.low if self.high is None else self.high), True), cost

    def final(self, run: State) -> int:
        value, length, is_today = run
        return max(0, self.low - length) if is_today and value is not None else 0


@dataclass(frozen=True, eq=False)
class Succession(Meter):
    """The input is whether a unit leads and whether it follows. The state is the ages of the leaders in reach."""

    within: int

    def start(self, previous: Sequence[Any]) -> tuple[State, int]:
        return functools.reduce(lambda ages, unit: self.step(ages, unit, None)[0], previous, ()), 0

    def step(self, ages: State, unit: Any, phase: None) -> tuple[State, int]:
        leads, follows = unit
        older = tuple(age + 1 for age in ((0, *ages) if leads else ages) if age < self.within)
        return older[:1] if self.weight is None else older, len(ages) if follows else 0


class Precedence(Meter):
    """The input is whether a unit is early and whether it is late. The state is whether a late one has come."""

    def step(self, late_seen: State, unit: Any, phase: None) -> tuple[State, int]:
        early, late = unit
        return late_seen or late, int(early and (late_seen or late))


@dataclass(frozen=True, eq=False)
class Neighbours(Meter):
    """The state is the last unit and, in a cycle, the first. Without `costs`, every change costs 1."""

    costs: Mapping[tuple[Any, Any], int] | None
    cyclic: bool
    opening: int = 0

    def start(self, previous: Sequence[Any]) -> tuple[State, int]:
        return () if self.cyclic else tuple(previous[-1:]), 0

    def step(self, ends: State, unit: Any, phase: None) -> tuple[State, int]:
        following = (unit, ends[-1] if ends else unit) if self.cyclic else (unit,)
        return following, self._between(ends[0], unit) if ends else self.opening

    def final(self, ends: State) -> int:
        return self._between(*ends) if self.cyclic else 0

    def _between(self, last: Any, unit: Any) -> int:
        return int(last != unit) if self.costs is None else self.costs.get((last, unit), 0)


@dataclass(frozen=True, eq=False)
class Bonuses(Meter):
    """The one meter that pays out: a kind's bonus for each of its runs, against a charge for the fewest that it needs.

    So it costs a sequence at most 0, and may join any graph.
    """

    bonuses: Mapping[Any, int]
    fewest: Mapping[Any, int]

    def start(self, previous: Sequence[Any]) -> tuple[State, int]:
        return (), sum(self.bonuses[kind] * runs for kind, runs in self.fewest.items())

    def step(self, last: State, unit: Any, phase: None) -> tuple[State, int]:
        return (unit,), 0 if last == (unit,) else -self.bonuses[unit]


@dataclass(frozen=True, eq=False)
class Crew(Meter):
    """Stations that remember a *context*: the longest listed string of letters that the history ends with.

    Each start is cut down to the context's ceiling. An earlier start never costs more, so any ceilings are valid.
    The input is a letter and then a time for each station.
    """

    stations: Sequence[Station]
    factors: Sequence[int]  # each station's weight, in the crew's
    following: Any  # (contexts, letters)
    ceilings: Any  # (contexts, stations)

    def start(self, previous: Sequence[Any]) -> tuple[State, int]:
        starts = [each.start([unit[k] for unit in previous])[0] for k, each in enumerate(self.stations, 1)]
        return (0, *starts), 0

    def mover(self, units: Sequence[Any]) -> Mover:
        letters, *times = map(list, zip(*units))

        @functools.cache
        def steps(k: int, start: int) -> Any:
            return np.array([self.stations[k].step(start, time, None) for time in times[k]], np.int64)

        def moves(state: State, phase: None) -> Sequence[Sequence[Any]]:
            contexts = self.following[state[0], letters]
            starts, costs = np.array([steps(k, start) for k, start in enumerate(state[1:])]).T  # (units, stations)
            starts = np.minimum(starts, self.ceilings[contexts])
            return list(map(tuple, np.column_stack([contexts, starts]).tolist())), (costs @ self.factors).tolist()

        return moves

    def final(self, state: State) -> int:
        return sum(factor * each.final(start) for each, factor, start in zip(self.stations, self.factors, state[1:]))


class Checker:
    """For the first level of one problem."""

    def __init__(self, problem: Problem) -> None:
        self._instance = instance = problem.instance
        require_fixed_mix(instance, "a certificate")
        if periodic := [rule for rule in instance.rules if rule.per]:
            raise UnsupportedError(f"a certificate cannot honour a count per {periodic[0].per} ({periodic[0]})")
        self.most_edges = min(MOST_EDGES, _MOST_VISITS // instance.n_units)
        self._index = {name: model for model, name in enumerate(instance.model_names)}
        self._previous = [self._index[name] for name in instance.previous]
        self._ordered = [model for model, demand in enumerate(instance.demands) if demand]
        self._meters: dict[str, list[Meter]] = collections.defaultdict(list)
        for objective, weight in problem.levels[0]:
            for name, meter in self._meters_of_term(objective, weight):
                self._meters[f"{objective}: {name}"].append(meter)
        for number, rule in enumerate(instance.rules, 1):
            self._meters[f"rule {number}"] += self._meters_of_rule(rule)
        for name, meter in self._built_in_rules(problem.hard_rules.cyclic):
            self._meters[name].append(meter)

    def value(self, names: Sequence[str]) -> Fraction:
        """Raises unless the sequence meets the demand and keeps the hard rules."""
        demands = collections.Counter(dict(zip(self._index, self._instance.demands)))
        _require(collections.Counter(names) == demands, "its sequence does not meet the demand")
        sequence, total = [self._index[name] for name in names], Fraction()
        for name, meters in self._meters.items():
            for meter in meters:
                cost = meter.cost(self._previous, sequence)
                _require(meter.weight is not None or not cost, f"its sequence breaks a hard rule ({name})")
                total += cost * (meter.weight or 0)
        return total

    def bound(self, graphs: Sequence[Graph]) -> Fraction:
        edges = sum(graph.edges for graph in graphs)
        _require(edges <= self.most_edges, f"its graphs are too large to check, with {edges:,} edges")
        uses = collections.Counter(name for graph in graphs for name in graph.meters)
        for name, count in uses.items():
            _require(name in self._meters, f"the instance and objective have no meter {name[:60]!r}")
            _require(count == 1 or not any(meter.weight for meter in self._meters[name]), f"it counts {name!r} twice")
        return sum((self.graph_bound(graph)[0] for graph in graphs), Fraction())

    def graph_bound(self, graph: Graph) -> tuple[Fraction, int]:
        """The bound on one graph's meters, and the edges that it took."""
        lists = [graph.prices, graph.bonuses or graph.prices]
        _require(all(len(each) == len(self._index) for each in lists), "it is for another number of models")
        _require(graph.unit > 0 and len(graph.meters) > 0, "a graph has no unit or no meters")
        meters = self._relaxed([meter for name in graph.meters for meter in self._meters[name]], graph)
        step = _common_step(meter.weight for meter in meters if meter.weight)
        meters += self._bonuses(meters, graph)
        unit = _common_step([step, graph.unit])
        prices = [price * int(graph.unit / unit) for price in graph.prices]

        # Of the models that no meter can tell apart, a cheapest walk takes only the one with the highest price.
        by_price = sorted(self._ordered, key=prices.__getitem__)
        models = list({tuple(meter.inputs[model] for meter in meters): model for model in by_price}.values())
        walks = _Walks(meters, unit, {model: prices[model] for model in models}, self._instance.n_units, graph.edges)
        paid = sum(price * demand for price, demand in zip(prices, self._instance.demands))
        bound = (walks.cheapest(self._previous) + paid) * unit
        return max(0, math.ceil(bound / step)) * step, walks.edges  # every sequence costs these meters whole steps

    def _relaxed(self, meters: list[Meter], graph: Graph) -> list[Meter]:
        """Meters with fewer states, which charge no sequence more."""
        stations = [meter for meter in meters if isinstance(meter, Station)]
        named = {meter for name in graph.crew for meter in self._meters.get(name, [])}
        relaxed = [meter for meter in meters if not isinstance(meter, Station | Counts)]
        relaxed += [
            dataclasses.replace(each, grid=1 + each.room // _MOST_STARTS) for each in stations if each not in named
        ]
        if crew := [each for each in stations if each in named]:
            relaxed.append(_crew(crew, graph))
        stretches: dict[Any, list[Stretch]] = collections.defaultdict(list)
        for meter in meters:
            if isinstance(meter, Counts):
                stretches[tuple(meter.inputs), meter.weight] += meter.stretches
        return relaxed + [Counts(inputs, weight, own) for (inputs, weight), own in stretches.items()]

    def _bonuses(self, meters: list[Meter], graph: Graph) -> list[Meter]:
        """The kinds are those of the graph's first meter that counts changes."""
        changes = [meter for meter in meters if isinstance(meter, Neighbours) and meter.costs is None]
        if not (changes and graph.bonuses):
            return []
        _require(min(graph.bonuses) >= 0, "a bonus is below 0")
        kinds, models_by_kind = changes[0].inputs, collections.defaultdict(list)
        for model in self._ordered:
            models_by_kind[kinds[model]].append(model)
        limits = [
            each for own in self._meters.values() for each in own if isinstance(each, Runs) and each.weight is None
        ]
        fewest = {}
        for kind, models in models_by_kind.items():
            units = longest = sum(self._instance.demands[model] for model in models)
            for limit in limits:
                values = {limit.inputs[model] for model in models}
                if limit.high and len(values) == 1 and None not in values:
                    longest = min(longest, limit.high)
            fewest[kind] = -(-units // longest)
        bonuses = {kind: graph.bonuses[models[0]] for kind, models in models_by_kind.items()}
        return [Bonuses(kinds, graph.unit, bonuses, fewest)]

    def _meters_of_term(self, objective: Objective, weight: Fraction) -> Iterator[tuple[str, Meter]]:
        if isinstance(objective, WorkerPolicy):
            yield from self._stations(objective, weight)
        elif isinstance(objective, Spacing):
            for option in self._instance.options:
                if (size := option.window) and objective.group in (None, option.group):
                    ends = range(max(0, size - 1 - len(self._previous)), self._instance.n_units)
                    if objective.windows == "padded":
                        ends = range(self._instance.n_units + size - 1)
                    flags, own = self._flags({"option": option.name}), weight * _exact(option.weight)
                    yield option.name, Window(flags, own, size, option.max or 0, ends, not objective.counts_units)
        elif isinstance(objective, Changeovers):
            yield objective.name, self._changeovers(objective, weight)
        elif not isinstance(objective, BrokenRules):  # the weighted rules have meters of their own
            raise UnsupportedError(f"there are no certificates for {getattr(objective, 'name', objective)}")

    def _stations(self, objective: WorkerPolicy, weight: Fraction) -> Iterator[tuple[str, Meter]]:
        instance, rows = self._instance, []
        require_plain(instance.stations, "a certificate", ["overlap", "crews"])
        for k, station in enumerate(instance.stations):
            left = _exact(instance.cycle_time or 0) - _exact(station.walk_time)
            rows.append([_exact(station.length or 0), left, *(_exact(model.times[k]) for model in instance.models)])
        tick = _common_step(number for row in rows for number in row)
        for station, row in zip(instance.stations, rows):
            length, cycle, *times = (int(number / tick) for number in row)
            own = weight * _exact(station.weight) * (1 if objective.skips else tick)
            yield station.name, Station(times, own, length, cycle, objective.skips, objective.regenerate)

    def _changeovers(self, objective: Changeovers, weight: Fraction) -> Meter:
        cyclic = is_cyclic(objective)
        if isinstance(objective, SetupCost):
            costs = {pair: _exact(cost) for pair, cost in self._setup_costs().items() if cost}
            tick = _common_step(costs.values())
            ticks = {pair: int(cost / tick) for pair, cost in costs.items()}
            return Neighbours(self._instance.model_names, weight * tick, ticks, cyclic)
        kinds: Sequence[str | None] = undated_names(self._instance)
        if isinstance(objective, ColorChanges):
            kinds = [model.color for model in self._instance.models]
        elif isinstance(objective, Changes):
            kinds = attribute_values(self._instance, objective.attribute)
        return Neighbours(kinds, weight, None, cyclic, objective.opening_cost)

    def _meters_of_rule(self, rule: Rule) -> list[Meter]:
        weight = None if rule.weight is None else _exact(rule.weight)
        low, high = limits_of(rule)
        if rule.kind not in ("count", "run", "succession", "precedence"):
            raise UnsupportedError(f"a certificate cannot honour a rule of kind {rule.kind!r} ({rule})")
        if rule.attribute is not None:
            values = attribute_values(self._instance, rule.attribute)
            judged = [value if not rule.values or value in rule.values else None for value in values]
            return [Runs(judged, weight, low, high)]
        flags = self._flags(subject_of(rule))
        if rule.kind == "run":
            return [Runs([flag or None for flag in flags], weight, low, high)]
        if rule.not_then:
            return [Succession(list(zip(flags, self._flags(rule.not_then))), weight, rule.within or 1)]
        if rule.before:
            return [Precedence(list(zip(flags, self._flags(rule.before))), weight)]

        allowed = positions_within(self._instance, rule.first, rule.last)
        positions = range(self._instance.n_units)[allowed.start : allowed.stop]
        if size := rule.window:
            first_end = positions.start + size - 1
            if rule.first is None and rule.last is None:  # a day shorter than the window is one window
                first_end = max(0, min(first_end - len(self._previous), positions[-1]))
            ends = range(first_end, positions.stop)
            too_many = [] if high is None else [Window(flags, weight, size, high, ends)]
            too_few = [Window([not flag for flag in flags], weight, size, size - low, ends)] if low else []
            return [*too_many, *too_few]
        stretches = [Stretch(positions, low, None if high is not None and high >= len(positions) else high)]
        if size := rule.block:
            blocks = [positions[first : first + size] for first in range(0, len(positions), size)]
            stretches = [Stretch(block, low if len(block) == size else 0, high) for block in blocks]
        return [Counts(flags, weight, stretches)]

    def _built_in_rules(self, cyclic: bool) -> Iterator[tuple[str, Meter]]:
        instance, day = self._instance, range(self._instance.n_units)
        for name in set(instance.frozen):
            places = [Stretch(day[t : t + 1], 1, None) for t, wanted in enumerate(instance.frozen) if wanted == name]
            yield "frozen", Counts([name == other for other in self._index], None, places)
        allowed = (positions_within(instance, model.earliest, model.latest) for model in instance.models)
        ranges = [(each.start + 1, each.stop) for each in allowed]
        for earliest, latest in set(ranges):
            closed = [Stretch(day[: earliest - 1], 0, 0), Stretch(day[latest:], 0, 0)]
            flags = [own == (earliest, latest) for own in ranges]
            yield f"positions {earliest} to {latest}", Counts(flags, None, closed)
        if instance.max_color_run:
            colors = [model.color for model in instance.models]
            yield "max_color_run", Runs(colors, None, 0, instance.max_color_run, instance.color_run_carries_over)
        if forbidden := {pair: 1 for pair, cost in self._setup_costs().items() if cost is None}:
            yield "forbidden set-ups", Neighbours(instance.model_names, None, forbidden, cyclic)

    def _flags(self, selector: Selector) -> list[bool]:
        chosen = set(matching(self._instance, selector))
        return [model in chosen for model in self._index.values()]

    def _setup_costs(self) -> dict[tuple[str, str], float | None]:
        return {(a, b): cost for a, row in self._instance.setup_costs.items() for b, cost in row.items()}


def _crew(stations: Sequence[Station], graph: Graph) -> Crew:
    """A context's ceiling is the latest that its last unit can leave a worker who was within its parent's."""
    step = _common_step(each.weight or Fraction() for each in stations)
    factors = [int((each.weight or 0) / step) for each in stations]
    dearest = sum(factor * (max(each.inputs) + each.length) for each, factor in zip(stations, factors))
    _require(dearest < _LARGEST_WALK, "its numbers are too large")
    rooms = np.array([each.room for each in stations])
    drifts = np.array([[time - each.cycle for time in each.inputs] for each in stations]).T  # (models, stations)
    is_skipped = (drifts > rooms) & [each.skips for each in stations]
    count, models = 1 + len(graph.parents), range(len(drifts))
    _require(count * (len(models) + len(stations)) <= _MOST_CONTEXT_CELLS, "it has too many contexts to check")
    _require((len(graph.letters), len(graph.endings)) == (len(models), count - 1), "it lacks letters or endings")
    _require(all(letter in models for letter in (*graph.letters, *graph.endings)), "a letter is not a model")
    ceilings, children = np.zeros((count, len(stations)), np.int64), collections.defaultdict(list)
    for context, (parent, letter) in enumerate(zip(graph.parents, graph.endings), 1):
        _require(0 <= parent < context, "a context comes before its parent")
        latest = np.minimum(np.maximum(0, ceilings[parent] + drifts[letter]), rooms)
        ceilings[context] = np.where(is_skipped[letter], 0, latest)
        children[parent].append((letter, context))
    # Where it has no child, a context goes on as the longest other one does that it ends with.
    following, queue = np.zeros((count, len(models)), np.int64), [(0, 0)]
    for context, shorter in queue:
        following[context] = following[shorter]
        queue += [(child, following[context, letter]) for letter, child in children[context]]
        for letter, child in children[context]:
            following[context, letter] = child
    inputs = list(zip(graph.letters, *(each.inputs for each in stations)))
    return Crew(inputs, step, stations, factors, following, ceilings)


class _Walks:
    """A node is a state of each meter. Its edges in a phase are built when a walk first stands there."""

    def __init__(
        self, meters: list[Meter], unit: Fraction, prices: dict[int, int], units: int, most_edges: int
    ) -> None:
        self._meters, self._prices, self._units, self._most_edges = meters, prices, units, most_edges
        self._factors = [None if meter.weight is None else int(meter.weight / unit) for meter in meters]
        self._movers = [meter.mover([meter.inputs[model] for model in prices]) for meter in meters]
        self._nodes: list[State] = []
        self._numbers: dict[State, int] = {}
        self.edges = 0

    def cheapest(self, previous: Sequence[int]) -> int:
        starts = [meter.start([meter.inputs[model] for model in previous]) for meter in self._meters]
        self._number(tuple(state for state, _ in starts))
        best = np.zeros(1, np.int64)  # by node: the cheapest way there
        built: dict[Hashable, set[int]] = collections.defaultdict(set)
        edges: dict[Hashable, array[int]] = collections.defaultdict(lambda: array("q"))
        for position in range(self._units):
            phases = tuple(meter.phase(position) for meter in self._meters)
            for node in set(np.flatnonzero(best < _UNREACHED // 2).tolist()) - built[phases]:
                edges[phases].extend(self._edges_from(node, phases))
                built[phases].add(node)
            best = _after_one_unit(best, edges[phases], len(self._nodes))
        totals = []
        for node in np.flatnonzero(best < _UNREACHED // 2).tolist():
            final = self._total(meter.final(state) for meter, state in zip(self._meters, self._nodes[node]))
            if final is not None:
                totals.append(int(best[node]) + final)
        unavoidable = self._total(cost for _, cost in starts)
        if not totals or unavoidable is None:
            raise InvalidError("no sequence keeps the hard rules")
        return unavoidable + min(totals)

    def _edges_from(self, node: int, phases: Sequence[Any]) -> Iterator[int]:
        """The source, target and priced cost of each, one after another."""
        self.edges += len(self._prices)
        _require(self.edges <= self._most_edges, "a graph has more edges than it says")
        _require(len(self._nodes) <= _MOST_NODES, "a graph has too many nodes to check")
        moves = [mover(state, phase) for mover, state, phase in zip(self._movers, self._nodes[node], phases)]
        targets, costs = zip(*(following for following, _ in moves)), zip(*(costs for _, costs in moves))
        for price, target, own_costs in zip(self._prices.values(), targets, costs):
            if (cost := self._total(own_costs)) is not None:
                _require(abs(cost - price) * self._units < _LARGEST_WALK, "its numbers are too large")
                yield from (node, self._number(target), cost - price)

    def _total(self, costs: Iterable[int]) -> int | None:
        """Of a cost for each meter. None if that breaks a hard rule."""
        total = 0
        for cost, factor in zip(costs, self._factors):
            if cost:
                if factor is None:
                    return None
                total += cost * factor
        return total

    def _number(self, node: State) -> int:
        number = self._numbers.setdefault(node, len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
        return number


def _after_one_unit(best: Any, edges: "array[int]", nodes: int) -> Any:
    sources, targets, costs = np.frombuffer(edges, np.int64).reshape(-1, 3).T
    following = np.full(nodes, _UNREACHED)
    np.minimum.at(following, targets, best[sources] + costs)
    return following


def _exact(number: float) -> Fraction:
    """An instance keeps six decimal places."""
    return Fraction(round(number * 10**6), 10**6)


def _common_step(numbers: Iterable[Fraction]) -> Fraction:
    """The largest number that divides them all."""
    listed = set(numbers)
    denominator = math.lcm(*(number.denominator for number in listed))
    return Fraction(math.gcd(*(int(number * denominator) for number in listed)) or denominator, denominator)


def _require(holds: bool, reason: str) -> None:
    if not holds:
        raise InvalidError(reason)
