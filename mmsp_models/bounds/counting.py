"""Bounds by counting: the papers' formulas, and their like for the other objectives.

They hold for every sequence that keeps the hard rules. Limits on runs are the only rules that they make use of.
In an order bank, each sum over the units is taken at the mix that makes it least.
"""

import math
from fractions import Fraction
from functools import singledispatch

import numpy as np

from ..core.arrays import IntArray
from ..core.bank import firm_demands, is_bank, least_total
from ..core.instance import Instance
from ..core.rules import longest_runs
from ..objectives.changeovers.simulator import ChangeoverSimulator
from ..objectives.levelling.simulator import VariationSimulator
from ..objectives.simulator import Simulator
from ..objectives.stoppage.simulator import StoppageSimulator
from ..objectives.urgency.simulator import UrgencySimulator
from ..objectives.windows.simulator import SpacingSimulator
from ..objectives.workers.simulator import WorkerSimulator
from ..running import Run
from ..running.best_known import Claim

# Validity needs it: a float sum over the most models allowed errs by less than 1e-11 of itself.
_FLOAT_MARGIN = 1e-9
_MOST_WEIGHTS = 1000  # distinct priorities; it affects speed and strength, not validity


def apply_capacity(run: Run) -> None:
    for number, rank in enumerate(run.scorer.ranks):
        # No weight is negative, so the terms' own bounds add up.
        bound = sum((term.weight * floor(term.simulator) for term in rank.terms), Fraction())
        run.best_known.claim_rank(number, Claim(bound, "capacity"))


def floor(simulator: Simulator) -> Fraction:
    return (sum(floors(simulator)) + simulator.constant) * simulator.tick


@singledispatch
def floors(simulator: Simulator) -> list[int]:
    """Bounds in ticks that add up: one for each station or option, where the objective is a sum over them."""
    return []


@floors.register
def _workers(simulator: WorkerSimulator) -> list[int]:
    # Without regeneration, a worker may end the day a whole room behind at no cost.
    behind = simulator.firsts.sum(axis=0) - (0 if simulator.regenerate else simulator.line.crews * simulator.rooms)
    by_station = _skip_floors if simulator.skips else _utility_floors
    return (simulator.weights * by_station(simulator.instance, simulator.drifts, simulator.rooms, behind)).tolist()


def _utility_floors(instance: Instance, drifts: IntArray, rooms: IntArray, behind: IntArray) -> IntArray:
    """(stations,), in ticks. `drifts` is (models, stations), and `behind` the first start less the last free one."""
    # What a unit adds beyond the room is utility work wherever it stands.
    overlong = least_total(instance, np.maximum(0, drifts - rooms))
    # The rest piles up. No unit wins back more than the room, and only utility work removes what is left.
    return np.maximum(overlong, behind + least_total(instance, np.maximum(drifts, -rooms)))


def _skip_floors(instance: Instance, drifts: IntArray, rooms: IntArray, behind: IntArray) -> IntArray:
    """(stations,), in overloads: the skip-policy paper's bound (12), with times beyond the station set apart."""
    always_overloads = drifts > rooms
    other_drifts = np.where(always_overloads, 0, drifts)
    # A forced overload wins back the room at most. Any other also wins what its unit would have added.
    most_won = np.maximum(1, rooms + other_drifts.max(axis=0, initial=0))
    piled_up = behind + least_total(instance, other_drifts + always_overloads * (most_won - rooms))
    return np.maximum(least_total(instance, always_overloads.astype(np.int64)), _divided_up(piled_up, most_won))


@floors.register
def _stoppage(simulator: StoppageSimulator) -> list[int]:
    """The line stops for at least any one station's utility work, and for all of any one unit's overlong tasks."""
    line = simulator.line
    cycles = line.cycle - line.walks
    rooms = np.maximum(0, line.lengths - cycles)
    drifts = line.times - np.minimum(line.lengths, cycles)
    by_station = _utility_floors(simulator.instance, drifts, rooms, behind=-rooms)
    by_unit = np.maximum(0, line.times[firm_demands(simulator.instance) > 0] - line.lengths).sum(axis=1)
    # Both bound all the stoppage, of which the previous units' own is not charged to today.
    stoppage = int(max(by_station.max(), by_unit.max(initial=0)))
    return [max(0, stoppage - simulator.inherited)]


@floors.register
def _urgency(simulator: UrgencySimulator) -> list[int]:
    """Of the units of some weight or more that are due by position t, all but t stand after it."""
    instance, units = simulator.instance, simulator.instance.n_units
    weights, demands = np.unique(simulator.weights[simulator.weights > 0]), np.array(instance.demands)
    late = 0
    for weight, step in list(zip(weights.tolist(), np.diff(weights, prepend=0).tolist()))[:_MOST_WEIGHTS]:
        heavy = simulator.weights >= weight
        due_by = np.cumsum(np.bincount(simulator.dues[heavy], demands[heavy], units + 1)).astype(np.int64)
        excess = np.maximum(0, due_by - np.arange(units + 1))
        late += step * int(excess.sum() if simulator.by_position else excess.max())
    left_out = int(simulator.if_left_out @ demands + least_total(instance, -simulator.if_left_out[:, None])[0])
    return [max(0, max(late, left_out) - simulator.constant)]


@floors.register
def _spacing(simulator: SpacingSimulator) -> list[int]:
    """Windows whose ends lie `size` apart do not overlap, so a unit without the option relieves only one of them."""
    rules, units = simulator.rules, simulator.instance.n_units
    bounds = [0] * len(rules.size)
    for j in simulator.active:
        size, high = int(rules.size[j]), int(rules.high[j])
        ends = np.arange(rules.first_end[j], rules.last_end[j] + 1)
        # Previous units can only add to a count, so just today's positions are counted.
        covered = np.minimum(ends + 1, units) - np.maximum(0, ends + 1 - size)
        # For each residue class of the ends: its excess if every unit had the option, less the units that do not.
        if_all_had_it = np.bincount(ends % size, np.maximum(0, covered - high), size).astype(np.int64)
        excess = np.maximum(0, if_all_had_it - (units - int(simulator.totals[j])))
        # Where windows are counted, each violated one holds an excess of `size - high` at most.
        violations = excess if rules.cap > 1 else _divided_up(excess, size - high)
        bounds[j] = int(violations.sum()) * int(rules.weight[j])
    return bounds


@floors.register
def _variation(simulator: VariationSimulator) -> list[int]:
    units, demands = simulator.instance.n_units, simulator.demands
    if simulator.by_model:
        return [weight * _rounding_loss(demand, units) for weight, demand in zip(simulator.weights, demands.tolist())]
    bounds = []
    for loads, steps in zip(simulator.loads.T, simulator.steps.T):
        # A load that all models share causes no deviation. What is left of a running total moves in whole grains.
        extra_loads = loads - loads.min()
        grain = max(1, int(np.gcd.reduce(extra_loads)))
        by_rounding = grain**2 * _rounding_loss(int(demands @ extra_loads) // grain, units)
        # The deviations on the two sides of a step are at best half the step each, and each lies beside two steps.
        squared_steps = float(demands @ steps.astype(float) ** 2)  # in floats, as it can pass 64 bits
        by_steps = int(squared_steps * (1 - _FLOAT_MARGIN)) // 4
        bounds.append(max(by_steps, by_rounding))
    return bounds


def _rounding_loss(total: int, units: int) -> int:
    """The least sum of squared deviations, times `units` squared, of a whole tally from a steady rate up to `total`."""
    # At best the tally is the nearest whole number. The rate's fractions are the multiples of 1 / period, in repeats.
    repeats = math.gcd(total, units)
    period = units // repeats
    return repeats**3 * (_sum_of_squares(period // 2) + _sum_of_squares((period - 1) // 2))


def _sum_of_squares(last: int) -> int:
    return last * (last + 1) * (2 * last + 1) // 6


@floors.register
def _changeovers(simulator: ChangeoverSimulator) -> list[int]:
    if simulator.matrix is None:
        return [_least_changes(simulator)]
    return [_least_setup_cost(simulator, simulator.matrix)]


def _least_changes(simulator: ChangeoverSimulator) -> int:
    models, runs = np.flatnonzero(simulator.instance.demands), simulator.least_runs()
    # Between two runs of one kind stands a run of another.
    all_runs = max(runs.sum() + _runs_to_fill(simulator, runs), 2 * runs.max() - 1)
    if simulator.cyclic:
        # Around a cycle each run ends in a change. Only the day's first and last can join, which may undo a split.
        kinds = np.count_nonzero(runs)
        return int(max(all_runs - 1, kinds if kinds > 1 else 0))
    return int(simulator.opening(models).min() + all_runs - 1)


def _runs_to_fill(simulator: ChangeoverSimulator, runs: IntArray) -> int:
    """In a bank, the slots that these runs cannot hold take more of them: at best, the longest that are left."""
    longest = longest_runs(simulator.instance, simulator.kinds)
    ordered = np.bincount(simulator.kinds, simulator.instance.demands).astype(np.int64)
    held = np.minimum(ordered, runs * longest)
    full, rest = np.divmod(ordered - held, longest)
    sizes = np.sort(np.concatenate([np.repeat(longest, full), rest]))[::-1]
    return int(np.searchsorted(np.cumsum([held.sum(), *sizes]), simulator.instance.n_units))


def _least_setup_cost(simulator: ChangeoverSimulator, matrix: IntArray) -> int:
    """Each unit pays for its cheapest way in. A model's first unit follows another model, unless it opens the day."""
    instance = simulator.instance
    models = np.flatnonzero(instance.demands)
    costs = matrix[np.ix_(models, models)]
    from_any = np.zeros(len(matrix), np.int64)
    from_any[models] = costs.min(axis=0)
    from_other = np.where(np.eye(len(models), dtype=bool), costs.max(), costs).min(axis=0)
    firm = firm_demands(instance)[models]
    first_ways_in = np.where(firm > 0, from_other, from_any[models])
    if simulator.cyclic and is_bank(instance) and np.count_nonzero(firm) < 2:  # one model may go round by itself
        first_ways_in = from_any[models]
    ways_in = least_total(instance, from_any[:, None])[0] + (first_ways_in - from_any[models]).sum()
    return int(ways_in if simulator.cyclic else ways_in + (simulator.opening(models) - first_ways_in).min())


def _divided_up(amounts: IntArray, divisors: IntArray | int) -> IntArray:
    return -(-amounts // divisors)
