"""what_if(): what a longer station, one more crew, a longer cycle or one rule fewer would save."""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from ..core import checks
from ..core.bank import is_bank, require_one_length
from ..core.errors import InputError, located
from ..core.instance import Instance, html_table
from ..core.published import model_of
from ..core.result import Result, number_text
from ..core.rules import FrozenStart, keeping_only
from ..core.sequences import earlier_alike, first_that_fit, in_batches, indices_of, names_of
from ..core.ticks import exact, plain_number
from ..objectives.base import Objective
from ..objectives.own import OwnObjective
from ..objectives.problem import Problem
from ..objectives.stoppage import LineStoppage
from ..objectives.windows import Spacing, ratios_of
from ..objectives.workers import WorkerPolicy
from ..replanning.units import Day
from ..running import Clock
from .evaluating import evaluate
from .replanning import Published, published_entries
from .solving import solve

Verdict = Literal["proved", "certain", "beyond noise", "within noise", "makes it feasible", "no plan"]

_CONTROL_RUNS = 3
_FIRST_SHARE = 0.2  # of the time limit, for the day as it is
_STATION_STEP, _CYCLE_STEP = 0.1, 0.02  # of the cycle time


class Scenario(NamedTuple):
    """One change to the day. The true saving is from `at_least` to `at_most`. Without two plans these are None."""

    kind: str  # "station", "crew", "cycle", "rule" or "ratio"
    subject: str
    change: str
    value: float | None
    saving: float | None
    at_least: float | None
    at_most: float | None
    verdict: Verdict


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """The `scenarios`, by falling saving against the best `value` found for the day as it is.

    `noise` is how far apart searches of that day end. `skipped` says which changes could not be tried, and why.
    """

    objective: str
    value: float | None
    lower_bound: float
    noise: float
    scenarios: tuple[Scenario, ...]
    skipped: tuple[str, ...] = ()
    seconds: float = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that `mmsp what-if --json` prints."""
        lists = {"scenarios": [each._asdict() for each in self.scenarios], "skipped": list(self.skipped)}
        return dataclasses.asdict(self) | lists

    def _repr_html_(self) -> str:
        return html_table(f"{self.objective} is {number_text(self.value)} today", ranking(self))


def ranking(found: WhatIf) -> list[list[str]]:
    """A header, and a row for each scenario."""
    rows = [["change", "value", "saving", "how sure"]]
    for each in found.scenarios:
        verdict = f"certain to be {number_text(each.at_least)} or more" if each.verdict == "certain" else each.verdict
        rows.append([each.change, number_text(each.value), number_text(each.saving), verdict])
    return rows


class _Variant(NamedTuple):
    kind: str
    subject: str
    change: str
    build: Callable[[], Instance]
    only_helps: bool  # no sequence gets worse by it


def what_if(
    instance: Instance,
    objective: Objective | str | None = None,
    *,
    sequence: Published | None = None,
    lengthen: float | None = None,
    longer_cycle: float | None = None,
    only: Sequence[str] = (),
    time_limit: float | None = 30,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> WhatIf:
    """Rank the savings from each station being longer or having one more crew, a longer cycle, and each rule less.

    Parameters
    ----------
    instance
        The line and its demand. An order bank needs a number of slots, as days of other lengths do not compare.
    objective
        A name, text form or object. By default, the natural one for the data. Savings are those of its first level.
    sequence
        The current plan to begin from, as for replan().
    lengthen, longer_cycle
        The time added to a station, and to the cycle. By default 10% and 2% of the cycle time.
    only
        The stations, rules or options to try, by name, and "Roof crew" for one more at the station Roof; or a whole
        kind: "station", "crew", "cycle", "rule" or "ratio".
    time_limit
        Seconds for all of them together, or None to prove each.
    seed, threads
        As for solve().
    progress
        Called with the number of runs that are done, and their total.
    """
    problem = Problem.of(instance, objective)
    with located("what-if"):
        require_one_length(problem.instance)
    seconds = math.inf if time_limit in (None, math.inf) else checks.amount(time_limit, "time_limit")
    variants = _chosen(list(_variants(problem, lengthen, longer_cycle)), only)
    start = None if sequence is None else _first_plan(problem.instance, sequence)
    runs = _Runs(problem.objective, Clock(seconds), 1 + _CONTROL_RUNS + len(variants), threads, progress)
    today = [runs.solve(problem.instance, start, seed, share=_FIRST_SHARE)]
    start = today[0].sequence or start
    # The variants get more search than that plan has had. These runs show what more search alone brings.
    for number in range(_CONTROL_RUNS):
        if today[0].status in ("optimal", "infeasible") or runs.clock.expired():
            runs.skip()
        else:
            today.append(runs.solve(problem.instance, start, seed + 1 + number))

    results, skipped = [], []
    for variant in variants:
        if runs.clock.expired():
            skipped.append(f"{variant.change}: no time was left")
            continue
        try:
            changed, slots = variant.build(), problem.instance.n_units
            if changed.n_units < slots:  # a longer cycle, in the same shifts
                variant = variant._replace(change=f"{variant.change}, with {changed.n_units:,} slots of {slots:,}")
            results.append((variant, runs.solve(changed, start and _fitted(changed, start), seed)))
        except InputError as error:  # such as a station too long for the skip policy
            runs.skip()
            skipped.append(f"{variant.change}: {error}")
    return _compared(problem, today, results, skipped, runs.clock.elapsed())


def _first_plan(instance: Instance, sequence: Published) -> list[str]:
    entries = published_entries(instance, sequence)
    if not is_bank(instance):
        return list(names_of(instance, Day.of(instance, entries, freeze=0).baseline.first_plan()))
    models = (model_of(instance, entry) for entry in entries)
    return _fitted(instance, [instance.model_names[model] for model in models if model is not None])


def _fitted(instance: Instance, names: list[str]) -> list[str]:
    """These units as far as they are wanted and fit. Others fill up the end."""
    units = np.concatenate([indices_of(instance, names), in_batches(instance.demands)])
    wanted = units[earlier_alike(units) < np.array(instance.demands)[units]]
    return list(names_of(instance, first_that_fit(instance, wanted)))


class _Runs:
    """Each run gets an equal share of the time that is left. Ctrl-C leaves none."""

    def __init__(
        self,
        objective: Objective,
        clock: Clock,
        total: int,
        threads: int | None,
        progress: Callable[[int, int], object] | None,
    ) -> None:
        self._objective, self.clock, self._threads, self._progress = objective, clock, threads, progress
        self._done, self._total = 0, total

    def solve(self, instance: Instance, start: list[str] | None, seed: int, share: float = 0) -> Result:
        seconds = self.clock.remaining() * max(share, 1 / (self._total - self._done))
        result = solve(instance, self._objective, time_limit=seconds, seed=seed, threads=self._threads, start=start)
        if result.interrupted:
            self.clock.cancel()
        self.skip()
        return result

    def skip(self) -> None:
        self._done += 1
        if self._progress:
            self._progress(self._done, self._total)


def _compared(
    problem: Problem, today: list[Result], results: list[tuple[_Variant, Result]], skipped: list[str], seconds: float
) -> WhatIf:
    # A plan that was found for a variant may be the best one for the day as it is. That is no saving.
    plans = [result.sequence for _, result in results if len(result.sequence) == problem.instance.n_units]
    scored = [evaluate(problem.instance, plan, problem.objective) for plan in plans]
    searched = [result.value for result in today if result.value is not None]
    value = min([*searched, *(each.value for each in scored if each.feasible)], default=None)
    bound = max(result.lower_bound for result in today)
    noise = 0 if value is None or value == bound else _less(max(searched, default=value), value)
    scenarios = [_scenario(variant, result, value, bound, noise) for variant, result in results]
    if today[0].status != "infeasible":
        scenarios = [
            each if each.verdict != "makes it feasible" else each._replace(verdict="no plan") for each in scenarios
        ]
    scenarios.sort(key=lambda each: (each.value is None, each.value))
    return WhatIf(
        objective=problem.text,
        value=value,
        lower_bound=bound,
        noise=noise,
        scenarios=tuple(scenarios),
        skipped=tuple(skipped),
        seconds=seconds,
    )


def _scenario(variant: _Variant, result: Result, today: float | None, bound: float, noise: float) -> Scenario:
    """Today's optimum lies from `bound` to `today`, and the variant's from its own bound to its value."""
    names, value = variant[:3], result.value
    if value is None or today is None:
        return Scenario(*names, value, None, None, None, "no plan" if value is None else "makes it feasible")
    at_least, at_most = _less(bound, value), _less(today, result.lower_bound)
    if variant.only_helps:
        value, at_least = min(value, today), max(0, at_least)
    saving = _less(today, value)
    verdict: Verdict = "beyond noise" if abs(saving) > noise else "within noise"
    if at_least == at_most:
        verdict = "proved"
    elif at_least > 0:
        verdict = "certain"
    return Scenario(*names, value, saving, at_least, at_most, verdict)


def _less(first: float, second: float) -> float:
    return plain_number(exact(first) - exact(second))


def _variants(problem: Problem, lengthen: float | None, longer_cycle: float | None) -> Iterator[_Variant]:
    instance = problem.instance
    may_be_timed = any(isinstance(each, WorkerPolicy | LineStoppage | OwnObjective) for each in problem.objectives)
    if instance.cycle_time and may_be_timed:
        yield from _line_variants(instance, instance.cycle_time, lengthen, longer_cycle)
        kinds = {type(each) for each in problem.objectives}
        if LineStoppage not in kinds and any(issubclass(kind, WorkerPolicy) for kind in kinds):
            yield from _crew_variants(instance)
    elif instance.cycle_time and instance.shifts and longer_cycle is not None and lengthen is None:
        yield _cycle_variant(instance, instance.cycle_time, longer_cycle)  # it moves the dates
    elif lengthen is not None or longer_cycle is not None:
        raise InputError(f"stations and the cycle time have no bearing on {problem.objective}")
    rules = [*problem.rules(hard=True), *problem.rules(hard=False)]
    labels = dict.fromkeys(rule.label for rule in rules)
    for label in labels:
        if label != FrozenStart.LABEL:  # those units are under way
            build = functools.partial(keeping_only, instance, labels.keys() - {label})
            yield _Variant("rule", label, f"without the rule: {label}", build, only_helps=True)
    spacings = [each for each in problem.objectives if isinstance(each, Spacing)]
    for name in dict.fromkeys(ratio.name for each in spacings for ratio in ratios_of(each, instance)):
        # With room for every unit, the objective keeps its data even if this is its only ratio.
        options = [
            dataclasses.replace(each, max=each.window) if each.name == name else each for each in instance.options
        ]
        build = functools.partial(dataclasses.replace, instance, options=options)
        yield _Variant("ratio", name, f"without the ratio of {name}", build, only_helps=True)


def _line_variants(
    instance: Instance, cycle: float, lengthen: float | None, longer_cycle: float | None
) -> Iterator[_Variant]:
    """Under line stoppage or the skip policy, more room can make a sequence worse."""
    added = _step(lengthen, "lengthen", _STATION_STEP * cycle)
    for k, station in enumerate(instance.stations):
        build = functools.partial(_with_station, instance, k, length=_less(station.length or 0, -added))
        yield _Variant("station", station.name, f"{station.name} longer by {number_text(added)}", build, False)
    yield _cycle_variant(instance, cycle, longer_cycle)


def _cycle_variant(instance: Instance, cycle: float, longer_cycle: float | None) -> _Variant:
    longer = _less(cycle, -_step(longer_cycle, "longer_cycle", _CYCLE_STEP * cycle))
    build = functools.partial(dataclasses.replace, instance, cycle_time=longer)
    return _Variant("cycle", "cycle", f"a cycle time of {number_text(longer)}", build, False)


def _step(given: float | None, what: str, usual: float) -> float:
    return checks.number(max(1e-6, float(f"{usual:.1g}")) if given is None else given, what, positive=True)


def _crew_variants(instance: Instance) -> Iterator[_Variant]:
    """Other units then follow each other at the station, which may be worse for a sequence."""
    for k, station in enumerate(instance.stations):
        build = functools.partial(_with_station, instance, k, crews=station.crews + 1)
        yield _Variant("crew", f"{station.name} crew", f"one more crew at {station.name}", build, False)


def _with_station(instance: Instance, k: int, **changes: Any) -> Instance:
    stations = list(instance.stations)
    stations[k] = dataclasses.replace(stations[k], **changes)
    return dataclasses.replace(instance, stations=stations)


def _chosen(variants: list[_Variant], only: Sequence[str]) -> list[_Variant]:
    if not variants:
        raise InputError("there is nothing to change: the objective uses no stations or ratios, and there are no rules")
    wanted = [checks.text(name, "an entry of only") for name in checks.items(only, "only")]
    known = [name for variant in variants for name in (variant.kind, variant.subject)]
    for name in wanted:
        if name not in known:
            raise checks.unknown("station, rule or option", name, dict.fromkeys(known))
    return [each for each in variants if not wanted or each.kind in wanted or each.subject in wanted]
