"""A general dynamic programming solver beside `auto`, on the tight lines. It needs the `benchmarks` extra.

The model is the plain one. A state is the remaining demand and each worker's start. Starts are resource variables, so
the solver drops a state that is no cheaper and nowhere earlier than another. Its dual bound is the work that is left
against the time that is left.
"""

import time
from collections.abc import Callable
from importlib.metadata import version

import didppy
from common import Row, by_objective, outcome, references, table

import mmsp_models as mmsp

SECONDS, THREADS = 15, 2
SKIPS = {"utility-work": False, "overload-situations": True}


def didp_model(line: mmsp.Instance, skips: bool, cost_of: Callable = lambda overload, calls: overload) -> didppy.Model:
    """For whole times and stations longer than the cycle, without walks or previous units. Skipping regenerates."""
    model, cycle = didppy.Model(), int(line.cycle_time)
    left = [model.add_int_var(target=demand) for demand in line.demands]
    starts = [model.add_int_resource_var(target=0, less_is_better=True) for _ in line.stations]
    lengths = [int(station.length) for station in line.stations]
    times = line.times.astype(int).tolist()  # (models, stations)

    for name, count, own_times in zip(line.model_names, left, times):
        cost, effects = didppy.IntExpr.state_cost(), [(count, count - 1)]
        for start, length, needed in zip(starts, lengths, own_times):
            end = start + needed
            if skips:
                cost = (end > length).if_then_else(1, 0) + cost
                finish = (end > length).if_then_else(start, end)
            else:
                cost = cost_of(didppy.max(0, end - length), (end > length).if_then_else(1, 0)) + cost
                finish = didppy.min(end, length)
            effects.append((start, didppy.max(0, finish - cycle)))
        model.add_transition(didppy.Transition(name=name, cost=cost, effects=effects, preconditions=[count > 0]))

    still_behind = sum((start > 0).if_then_else(1, 0) for start in starts)
    model.add_base_case([count == 0 for count in left], cost=still_behind if skips else 0)

    bounds = []
    for start, length, column in zip(starts, lengths, zip(*times)):
        room = length - cycle
        behind = start + sum(count * (needed - cycle) for count, needed in zip(left, column))
        if skips:
            # The skip-policy paper's bound (12): an overload wins back the room at most, plus what its unit would add.
            most_saved = room + max(0, max(column) - cycle)
            bounds.append((didppy.max(0, behind) + most_saved - 1) // most_saved)
        else:
            bounds.append(didppy.max(0, behind - room))
    model.add_dual_bound(sum(bounds))
    return model


def by_cabs(line: mmsp.Instance, objective: str) -> Row:
    """Complete anytime beam search, with its sequence scored again by our simulator."""
    began = time.perf_counter()
    found = didppy.CABS(didp_model(line, SKIPS[objective]), time_limit=SECONDS, threads=THREADS, quiet=True).search()
    seconds = time.perf_counter() - began
    sequence = [transition.name for transition in found.transitions]
    assert mmsp.evaluate(line, sequence, objective).value == found.cost, line.name
    return {
        "status": "optimal" if found.is_optimal else "feasible",
        "value": found.cost,
        "lower_bound": found.best_bound,
        "seconds": seconds,
        "found_by": "CABS",
    }


def main() -> None:
    cases = [(line, known) for line, known in references("tight") if known["objective"] in SKIPS]
    ours = by_objective(cases, "auto", SECONDS)
    theirs = [by_cabs(line, known["objective"]) for line, known in cases]

    rows = []
    for (line, known), *runs in zip(cases, ours, theirs):
        optimum = int(known["value"])
        assert all(run["lower_bound"] <= optimum <= run["value"] for run in runs), line.name
        rows.append([line.name, known["objective"], optimum, *map(outcome, runs)])
    proved = [f"{sum(run['status'] == 'optimal' for run in runs)} proved" for runs in (ours, theirs)]
    rows.append(["total", "", "", *proved])
    table(["instance", "objective", "optimum", "auto", f"DIDP {version('didppy')}, CABS"], rows)


if __name__ == "__main__":
    main()
