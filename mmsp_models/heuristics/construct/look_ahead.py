"""Constructions that add, to the cost of a unit, an estimate of what each station alone must still pay."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import FloatArray, IntArray, SequenceArray
from ...core.errors import UnsupportedError
from ...native.compiling import inline, jit, lean
from ...objectives.windows import UnitViolations
from ...objectives.windows.kernel import Windows
from ...objectives.windows.simulator import SpacingSimulator
from ...objectives.workers import UtilityWork
from ...running import Run
from ...running.registry import method
from .building import build
from .greedy import HEAVY, Outlook, greedily, workers_of
from .two_types import Ratio, TwoTypes

# These trade the quality of an estimate against time and memory. No estimate is used as a bound.
_FINEST_GRID = 128  # start positions in a station's room
_MOST_TABLE_CELLS = 200_000_000
_LONGEST_CYCLE = 40  # option jobs

_NO_RULE = Ratio(most=1, window=1, weight=0.0)
_PER_OPTION, _PER_BASIC = range(2)  # the columns of a station's cycle prices


class _Optima(NamedTuple):
    """For each station, a table of the least utility work from position zero, by the option and basic jobs left."""

    cells: NDArray[np.float32]  # the tables, flat and end to end, in ticks
    offsets: IntArray  # (stations + 1,)
    widths: IntArray  # (stations,): one more than the basic jobs


@method("look-ahead", "Yano and Bolat", UtilityWork, UnitViolations)
def look_ahead(run: Run) -> None:
    """Appendix C's bound on the rest. For utility work, the spacing rules are derived from the station times."""
    simulator = run.scorer.first_term.simulator
    sequence = _by_windows(run, simulator) if isinstance(simulator, SpacingSimulator) else _by_derived_rules(run)
    run.offer(sequence, "look-ahead")


def _by_derived_rules(run: Run) -> SequenceArray:
    types = TwoTypes.of(workers_of(run))
    rules = [types.rule(k) or _NO_RULE for k in range(len(types.rooms))]
    high = np.array([rule.most for rule in rules])
    size = np.array([rule.window for rule in rules])
    weight = np.array([rule.weight for rule in rules])
    outlook = Outlook(types.heavy, lambda units, heavy_left, _: _appendix_c(units, heavy_left, high, size, weight))
    return greedily(run, outlook=outlook)


def _by_windows(run: Run, simulator: SpacingSimulator) -> SequenceArray:
    rules, reach = simulator.rules, len(simulator.previous)
    weights = rules.weight.astype(float)
    having = simulator.totals.copy()  # (rules,): the units left that have the option
    # How many had it before each position, counted from the first of the previous units.
    so_far = np.zeros((reach + run.instance.n_units + 1, len(weights)), np.int32)
    so_far[1 : reach + 1] = np.cumsum(rules.flags[simulator.previous], axis=0)

    def choose(t: int, remaining: IntArray) -> int:
        prices = _appendix_c(run.instance.n_units - t - 1, having, rules.high, rules.size, weights)
        model = _place_by_windows(rules, so_far, reach + t, remaining, prices)
        having[:] -= rules.flags[model]
        return model

    return build(run, choose)


@lean
def _place_by_windows(rules: Windows, so_far: IntArray, now: int, remaining: IntArray, prices: FloatArray) -> int:
    """Choose the model for row `now` of `so_far`, and fill in the next row."""
    for j in range(len(prices)):
        # The unit is charged for each window, this one or a later one, that it and those before it overfill.
        for ahead in range(min(rules.size[j], now + 1)):
            count = so_far[now, j] - so_far[max(0, now + 1 + ahead - rules.size[j]), j]
            if count < rules.high[j]:
                break
            prices[j, HEAVY] += rules.weight[j]
    best, chosen = np.inf, -1
    for model in range(len(remaining)):
        if remaining[model]:
            score = 0.0
            for j in range(len(prices)):
                score += prices[j, rules.flags[model, j]]
            if score < best:
                best, chosen = score, model
    for j in range(len(prices)):
        so_far[now + 1, j] = so_far[now, j] + rules.flags[chosen, j]
    return chosen


@inline
def least_unit_violations(units: int, having: int, high: int, size: int) -> int:
    """Yano and Bolat's appendix C: the optimum for one option alone, over padded windows.

    It is `capacity`'s sum over residue classes in closed form, which is quicker. No bound rests on it.
    """
    rest = units % size
    excess = having - units // size * high - min(high, rest)
    if excess <= 0 or high >= size:
        return 0
    if rest < high:
        saved = min(excess, high - rest, size - high)
        return excess * (excess + rest) if saved == excess else excess * size - (size - high) * (high - rest)
    saved = min(excess, rest - high, high)
    return excess * size - (saved * (rest - saved) if saved == excess else high * (rest - high))


@jit
def _appendix_c(units: int, having: IntArray, high: IntArray, size: IntArray, weight: FloatArray) -> FloatArray:
    """(rules, 2), in ticks: the least violations among the other units, if this one lacks or has the option."""
    prices = np.zeros((len(having), 2))
    for j in range(len(having)):
        for taken in range(2):
            left = min(max(having[j] - taken, 0), units)
            prices[j, taken] = weight[j] * least_unit_violations(units, left, high[j], size[j])
    return prices


@method("yano-rachamadugu", "Yano and Rachamadugu, in Yano and Bolat", UtilityWork)
def yano_rachamadugu(run: Run) -> None:
    """The rest is priced as the best mix of cycles, option jobs then basic ones, that bring the worker back to zero."""
    types = TwoTypes.of(workers_of(run))
    lines = [_cycle_prices(loss, gain, room) for loss, gain, room in zip(types.losses, types.gains, types.rooms)]
    width = max(map(len, lines))
    table = np.array([np.pad(line, ((0, width - len(line)), (0, 0))) for line in lines])
    outlook = Outlook(types.heavy, lambda units, heavy_left, _: _cheapest_cycles(units, heavy_left, table, types.rooms))
    run.offer(greedily(run, outlook=outlook), "yano-rachamadugu")


def _cycle_costs(loss: float, gain: float, room: int) -> dict[float, float]:
    """For each ratio of basic to option jobs that a cycle may have, the least utility work for one option job."""
    costs = {0.0: loss}
    if not gain:
        return costs
    longest = min(int(room / loss) + 2, _LONGEST_CYCLE) if loss else 1
    for options in range(1, longest + 1):
        behind = min(options * loss, room)
        nearly_back = int(behind / gain)
        for basics in (nearly_back, nearly_back + 1):
            ratio = basics / options
            cost = (options * loss - min(behind, basics * gain)) / options
            costs[ratio] = min(cost, costs.get(ratio, cost))
    return costs


def _cycle_prices(loss: float, gain: float, room: int) -> FloatArray:
    """Rows (a, b) such that the best mix, in fractions of cycles, costs the largest a x options + b x basics.

    They are the edges of the lower convex hull of the cycles' costs, followed from ratio 0 for as long as it falls.
    """
    costs = _cycle_costs(loss, gain, room)
    lines, corner = [(0.0, 0.0)], 0.0
    while slopes := {
        ratio: (cost - costs[corner]) / (ratio - corner) for ratio, cost in costs.items() if ratio > corner
    }:
        steepest = min(slopes.values())
        if steepest >= 0:
            break
        lines.append((costs[corner] - steepest * corner, steepest))
        corner = max(ratio for ratio, slope in slopes.items() if slope == steepest)
    return np.array([*lines, (costs[corner], 0.0)])


@jit
def _cheapest_cycles(units: int, heavy_left: IntArray, lines: FloatArray, rooms: IntArray) -> FloatArray:
    """The last cycle need not bring the worker back, which saves the room."""
    prices = np.zeros((len(heavy_left), 2))
    for k in range(len(heavy_left)):
        for taken in range(2):
            options = min(max(heavy_left[k] - taken, 0), units)
            for row in range(lines.shape[1]):
                cycles = lines[k, row, _PER_OPTION] * options + lines[k, row, _PER_BASIC] * (units - options)
                prices[k, taken] = max(prices[k, taken], cycles - rooms[k])
    return prices


@method("tsai", "the fast-sequencing paper", UtilityWork)
def tsai_based(run: Run) -> None:
    """Basic jobs bring the worker back, then the rest is sequenced optimally, here by a dynamic program."""
    types = TwoTypes.of(workers_of(run))
    optima = _station_optima(run, types)
    outlook = Outlook(types.heavy, lambda units, left, starts: _after_basics(units, left, starts, types, optima))
    run.offer(greedily(run, outlook=outlook), "tsai")


def _station_optima(run: Run, types: TwoTypes) -> _Optima:
    """Solve each station alone, on a grid of start positions, adding one option job at a time."""
    units = run.instance.n_units
    counts = (np.array(run.instance.demands) @ types.heavy).tolist()
    sizes = [(count + 1) * (units - count + 1) for count in counts]
    if sum(sizes) > _MOST_TABLE_CELLS:
        raise UnsupportedError(f"its tables would have {sum(sizes):,} cells, and the limit is {_MOST_TABLE_CELLS:,}")
    offsets = np.cumsum([0, *sizes])
    cells = np.zeros(sum(sizes), np.float32)
    for k, count in enumerate(counts):
        grain = max(1, types.rooms[k] / _FINEST_GRID)
        loss, gain, room = (round(ticks[k] / grain) for ticks in (types.losses, types.gains, types.rooms))
        table = cells[offsets[k] : offsets[k + 1]].reshape(count + 1, -1)
        by_start = np.zeros((table.shape[1], room + 1), np.float32)
        for options in range(1, count + 1):
            run.clock.check()
            by_start = _one_more_option(by_start, loss, gain)
            table[options] = by_start[:, 0] * grain
    return _Optima(cells, offsets, widths=units + 1 - np.array(counts))


@jit
def _one_more_option(fewer: NDArray[np.float32], loss: int, gain: int) -> NDArray[np.float32]:
    """The least utility work by basic jobs left and start position, from the same with one option job fewer."""
    best, room = np.empty_like(fewer), fewer.shape[1] - 1
    for basics in range(len(fewer)):
        for start in range(room + 1):
            best[basics, start] = fewer[basics, min(start + loss, room)] + max(0, start + loss - room)
        if basics:
            for start in range(room + 1):
                best[basics, start] = min(best[basics, start], best[basics - 1, max(0, start - gain)])
    return best


@jit
def _after_basics(units: int, heavy_left: IntArray, starts: IntArray, types: TwoTypes, optima: _Optima) -> FloatArray:
    """(stations, 2), in ticks: the optimum of what is left once basic jobs have brought the worker back."""
    prices = np.zeros((len(starts), 2))
    for k in range(len(starts)):
        loss, gain, room = types.losses[k], types.gains[k], types.rooms[k]
        for taken in range(2):
            options = heavy_left[k] - taken
            basics = units - options
            if options >= 0 and basics >= 0:
                drift = loss if taken else -gain
                start = min(max(starts[k] + drift, 0), room)
                dispatched = min(basics, int(start / gain)) if gain else 0
                from_zero = optima.cells[optima.offsets[k] + options * optima.widths[k] + basics - dispatched]
                # What the basic jobs leave of the start position counts once the station runs out of time.
                prices[k, taken] = max(from_zero, start + options * loss - basics * gain - room)
    return prices
