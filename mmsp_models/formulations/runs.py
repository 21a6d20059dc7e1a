"""Rules on runs, as counts. A run is too long just where a window of one unit more than allowed is all of one value."""

from collections.abc import Iterator, Sequence

from ..core.instance import Instance
from ..core.rules import ColorRun, RunRule
from .counts import Cell, Count, Lookback, clash, window_terms
from .rules import counts_of, terms_a_position


@counts_of.register
def _color_run(rule: ColorRun, instance: Instance) -> Iterator[Count]:
    reach = len(instance.previous) if rule.carries_over else 0
    for models in _models_by_value(rule.colors, instance):
        for positions, inherited in Lookback(instance, models).full_windows(rule.longest + 1, reach):
            yield Count(rule.label, models, positions, 0, rule.longest - inherited)


@terms_a_position.register
def _color_run_terms(rule: ColorRun, instance: Instance) -> int:
    return len(set(rule.colors)) * window_terms(instance, rule.longest)


@counts_of.register
def _run_rule(rule: RunRule, instance: Instance) -> Iterator[Count]:
    for models in _models_by_value(rule.values, instance):
        lookback = Lookback(instance, models)
        if rule.high is not None:
            for positions, inherited in lookback.full_windows(rule.high + 1, len(instance.previous)):
                yield Count(rule.label, models, positions, 0, rule.high - inherited, rule.weight)
            # A run that goes on into the day answers for what it was too long before, too.
            if lookback.last_run > rule.high:
                yield clash(rule, Cell(models, 0), times=lookback.last_run - rule.high)
        if rule.low > 1:
            yield from _too_short(rule, instance, models, lookback.last_run)


@terms_a_position.register
def _run_rule_terms(rule: RunRule, instance: Instance) -> int:
    shortest = min(rule.low, instance.n_units)
    patterns = 4 * shortest if rule.hard else shortest * (shortest + 6) // 2
    return len(set(rule.values) - {None}) * (window_terms(instance, rule.high or 1) + len(instance.models) + patterns)


def _too_short(rule: RunRule, instance: Instance, models: tuple[int, ...], carried: int) -> Iterator[Count]:
    """For each start of a run and each length that falls short, the pattern of just that run.

    A hard rule needs only its ends: a run that stops anywhere before that position is shorter still.
    """
    units = instance.n_units
    others = tuple(sorted(set(range(len(instance.models))) - set(models)))
    for start in range(units):
        needed = rule.low - carried if start == 0 else rule.low
        before = [Cell(others, start - 1)] if start else []
        for length in range(1, min(needed, units - start + 1)):
            after = [Cell(others, start + length)] if start + length < units else []
            inside = [Cell(models, start + offset) for offset in range(1 if rule.hard else length)]
            yield clash(rule, *inside, *before, *after, times=needed - length)
    if rule.hard and rule.low > carried:
        # This follows from the rest, and lets counting see an order too small for one run.
        yield Count(rule.label, models, range(units), rule.low - carried, units, needs_all_units=True)


def _models_by_value(values: Sequence[str | None], instance: Instance) -> list[tuple[int, ...]]:
    """For each value that is judged and ordered today."""
    ordered = [value for value, demand in zip(values, instance.demands) if demand and value is not None]
    models: dict[str | None, list[int]] = {value: [] for value in ordered}
    for model, value in enumerate(values):
        if value in models:
            models[value].append(model)
    return [tuple(group) for group in models.values()]
