"""The definitions in plain Python and exact fractions, and tiny random instances. Nothing here is fast."""

import dataclasses
import itertools
import math
import random
from fractions import Fraction

import mmsp_models as mmsp
from mmsp_models.verification.drawing_features import with_random_features
from mmsp_models.verification.drawing_rules import FORMS, draw_rule, with_attribute
from mmsp_models.verification.suite import draw

CORE = [
    mmsp.UtilityWork(),
    mmsp.UtilityWork(regenerate=True),
    mmsp.OverloadSituations(),
    mmsp.OverloadSituations(regenerate=False),
    mmsp.LineStoppage(),
    mmsp.UnitViolations(),
    mmsp.UnitViolations(windows="full"),
    mmsp.ViolatedWindows(),
    mmsp.ViolatedWindows(windows="padded"),
]
FREE, FREE_BACK = mmsp.UtilityWork(interruption="free"), mmsp.UtilityWork(interruption="free", regenerate=True)
AUTOMATA = [objective for objective in CORE if objective.name != "line-stoppage"]
LEVEL = [mmsp.UsageVariation(), mmsp.PartVariation(), mmsp.WorkloadVariation(), mmsp.ModelWorkloadVariation()]
CHANGEOVERS = [mmsp.Setups(), mmsp.SetupCost(), mmsp.ColorChanges()]
EVERY = CORE + LEVEL + CHANGEOVERS
# These need the instances of `trimmed`.
BY_ATTRIBUTE_OR_CYCLIC = [
    mmsp.Changes(attribute="trim"),
    mmsp.Changes(attribute="trim", cyclic=True),
    mmsp.Changes(cyclic=True),
    mmsp.ColorChanges(cyclic=True),
    mmsp.SetupCost(cyclic=True),
    mmsp.UsageVariation(attribute="trim"),
]
RULE_FORMS = [(form, weight) for form in FORMS for weight in (None, 1.5)]

_SHAPES = [
    {},
    {"step": 0.01},
    {"step": 0.1, "walks": (1, 4)},
    {"rooms": (-4, 1)},
    {"spread": (0, 2.2), "most": 0},
    {"cycle": 4, "rooms": (0, 2), "stations": 4},
    {"windows": (4, 12)},
    {"demands": [0, 1]},
]


def tiny(seed, units=6, previous=False):
    """Seeds 0 to 7 each bring one kind of awkward case, and so on around."""
    rng = random.Random(seed)
    demands = [1, 1, 1, seed % 2]
    for _ in range(units - sum(demands)):
        demands[rng.randrange(3)] += 1
    line = draw(rng.randint, None, f"tiny {seed}", **{"demands": demands} | _SHAPES[seed % len(_SHAPES)])
    return dataclasses.replace(line, previous=rng.choices(line.model_names, k=rng.randint(1, 4) * previous))


def ruled(seed, units=6):
    rng = random.Random(seed)
    line = tiny(seed, units, previous=seed % 3 > 0)
    rules = []
    for _ in range(rng.randint(1, 3)):
        place = rng.choice([{"window": rng.randint(2, 9)}, {"first": rng.randint(1, 3), "last": rng.randint(3, 9)}])
        count = rng.choice(
            [{"max": rng.randint(0, 3)}, {"min": 1}, {"exactly": rng.randint(1, 2)}, {"min": 1, "max": 2}]
        )
        rules.append(mmsp.Rule(rng.choice(line.options).name, weight=rng.choice([None, 2, 0.5]), **place, **count))
    models = list(line.models)
    models[1] = dataclasses.replace(models[1], earliest=rng.choice([None, None, 2]), latest=rng.choice([None, 5, 40]))
    return dataclasses.replace(
        line,
        models=models,
        rules=rules,
        frozen=shuffled(line, seed)[: rng.choice([0, 0, 1, 2])],
        max_color_run=rng.choice([None, 2, 3]),
        color_run_carries_over=rng.random() < 0.5,
    )


def trimmed(seed, units=6):
    """With an attribute, and on two seeds in three with previous units."""
    return with_attribute(random.Random(seed).randint, tiny(seed, units, previous=seed % 3 > 0), "trim")


def with_forms(seed, forms, units=6):
    """With a rule for each (form, weight), and on one seed in four a frozen start."""
    rng, line = random.Random(f"{seed} {forms}"), trimmed(seed, units)
    rules = [draw_rule(rng.randint, line, form, weight) for form, weight in forms]
    return dataclasses.replace(line, rules=rules, frozen=shuffled(line, seed)[:1] if seed % 4 == 3 else ())


def featured(seed, features, units=6):
    """With some of overlap, crews, weight and even, and on two seeds in three with previous units."""
    return with_random_features(random.Random(seed).randint, trimmed(seed, units), features)


def policies_for(line):
    """The skip policy takes no overlap, and without one, free interruption is forced."""
    if any(station.overlap for station in line.stations):
        return [*CORE[:2], FREE, FREE_BACK]
    return CORE[:4]


def with_forbidden_setups(seed, units=6):
    rng, line = random.Random(seed), trimmed(seed, units)
    names = line.model_names
    costs = {a: {b: None if rng.random() < 0.3 else rng.randint(0, 9) for b in names} for a in names}
    return dataclasses.replace(line, setup_costs=costs)


def shuffled(line, seed):
    units = [model.name for model in line.models for _ in range(model.demand)]
    return random.Random(seed).sample(units, len(units))


def all_sequences(line):
    return sorted(set(itertools.permutations(shuffled(line, 0))))


def optimum(line, objective):
    """None if no sequence keeps the hard rules."""
    values = [
        value(line, sequence, objective)
        for sequence in all_sequences(line)
        if keeps_hard_rules(line, sequence, objective)
    ]
    return float(min(values)) if values else None


def penalty(line, sequence):
    return sum(_exact(rule.weight) * amount(line, rule, sequence) for rule in line.rules if rule.weight)


def value(line, sequence, objective):
    today, before = _models(line, sequence), _models(line, line.previous)
    terms = objective.terms if isinstance(objective, mmsp.WeightedSum) else [(objective, 1)]
    total = sum(_exact(weight) * _DEFINITIONS[term.name](line, term, before, today) for term, weight in terms)
    return penalty(line, sequence) + total


def keeps_hard_rules(line, sequence, objective=None):
    today, before = _models(line, sequence), _models(line, line.previous)
    colors = [model.color for model in before * line.color_run_carries_over + today]
    longest = line.max_color_run or len(colors)
    ends = range(max(longest, len(colors) - len(today)), len(colors))
    return (
        tuple(sequence[: len(line.frozen)]) == line.frozen
        and all((model.earliest or 1) <= t <= (model.latest or t) for t, model in enumerate(today, 1))
        and all(len(set(colors[end - longest : end + 1])) > 1 for end in ends)
        and not any(amount(line, rule, sequence) for rule in line.rules if rule.weight is None)
        and all(
            line.setup_costs.get(a.name, {}).get(b.name, 0) is not None
            for a, b in _neighbours(objective, before, today)
        )
    )


def _exact(number):
    return Fraction(str(number))


def _models(line, names):
    return [line.models[line.model_names.index(name)] for name in names]


def amount(line, rule, sequence):
    before, today = _models(line, line.previous), _models(line, sequence)
    return {"even": _even, "count": _count, "run": _runs, "succession": _successions, "precedence": _precedence}[
        rule.kind
    ](rule, before, today)


def _attribute(model, name):
    return {"model": model.name, "color": model.color, **model.attributes}.get(name)


def _matches(model, selector):
    def holds(key, wanted):
        wanted = [wanted] if isinstance(wanted, str) else wanted
        return any(value in model.options if key == "option" else value == _attribute(model, key) for value in wanted)

    return all(holds(key, wanted) for key, wanted in (selector or {}).items())


def _is_subject(model, rule):
    return rule.option in (None, *model.options) and _matches(model, rule.where)


def _limits(rule):
    return (rule.min or 0, 10**9 if rule.max is None else rule.max) if rule.exactly is None else [rule.exactly] * 2


def _count(rule, before, today):
    (low, high), units, ranged = _limits(rule), before + today, today[(rule.first or 1) - 1 : rule.last]
    if rule.block:
        blocks = [ranged[first : first + rule.block] for first in range(0, len(ranged), rule.block)]
        stretches = [(block, low if len(block) == rule.block else 0) for block in blocks]
    elif rule.window is None:
        stretches = [(ranged, low)]
    elif rule.first or rule.last:
        stretches = [(ranged[end - rule.window : end], low) for end in range(rule.window, len(ranged) + 1)]
    elif rule.window > len(units):
        stretches = [(units, low - (rule.window - len(units)))]
    else:
        ends = range(max(rule.window, len(before) + 1), len(units) + 1)
        stretches = [(units[end - rule.window : end], low) for end in ends]
    counts = [(sum(_is_subject(model, rule) for model in stretch), least) for stretch, least in stretches]
    return sum(max(0, count - high, least - count) for count, least in counts)


def _runs(rule, before, today):
    def value_of(model):
        return _attribute(model, rule.attribute) if rule.attribute else _is_subject(model, rule)

    (low, high), total, end = _limits(rule), 0, 0
    for found, run in itertools.groupby(before + today, value_of):
        length = len(list(run))
        end += length
        if found and end > len(before) and found in (rule.values or [found]):
            total += max(0, length - high, low - length)
    return total


def _even(rule, before, today):
    values = [_attribute(model, rule.attribute) if rule.attribute else _is_subject(model, rule) for model in today]
    total, within = 0, rule.within or 0
    for found in set(rule.values or filter(None, values)):
        for t in range(1, len(today) + 1):
            count, rate = values[:t].count(found), Fraction(t * values.count(found), len(today))
            total += max(0, math.floor(rate) - within - count, count - math.ceil(rate) - within)
    return total


def _successions(rule, before, today):
    units = before + today
    return sum(
        _is_subject(units[first], rule) and _matches(units[second], rule.not_then)
        for first, second in itertools.combinations(range(len(units)), 2)
        if second >= len(before) and second - first <= (rule.within or 1)
    )


def _precedence(rule, before, today):
    rest = itertools.dropwhile(lambda model: not _matches(model, rule.before), today)
    return sum(_is_subject(model, rule) for model in rest)


def _workers(line, objective, before, today):
    stations, total = line.stations, 0
    lengths, weights = [_exact(each.length) for each in stations], [_exact(each.weight) for each in stations]
    cycles = [each.crews * _exact(line.cycle_time) - _exact(each.walk_time) for each in stations]
    ready, skips = [[0] * each.crews for each in stations], objective.name == "overload-situations"
    for t, model in enumerate(before + today, -len(before)):
        if t == 0 and getattr(objective, "interruption", "") == "free":
            return _least_with_free_interruption(line, objective, today, ready)
        finish = 0
        for k, station in enumerate(stations):
            start = max(ready[k].pop(0), finish - (lengths[k - 1] - _exact(station.overlap)))
            end = start + _exact(model.times[k])
            finish = end if end <= lengths[k] else start if skips else lengths[k]
            total += weights[k] * (end > lengths[k] if skips else end - finish) * (t >= 0)
            ready[k].append(max(0, finish - cycles[k]))
    left = [weight * (late > 0 if skips else late) for weight, crews in zip(weights, ready) for late in crews]
    return total + objective.regenerate * sum(left)


def _least_with_free_interruption(line, objective, today, ready):
    """The LP of the starts and the finishes. Its corners are whole in the data's steps, so the rounding is exact."""
    from scipy.optimize import linprog

    units, stations = len(today), line.stations
    keys = [("s", k, t) for k, each in enumerate(stations) for t in range(units + each.crews)]
    keys += [("f", k, t) for k in range(len(stations)) for t in range(units)]
    costs, rows, content = dict.fromkeys(keys, 0), [], 0  # a row is (a, b, most): a - b <= most
    bounds = dict.fromkeys(keys, (0, None))
    for k, station in enumerate(stations):
        length, weight = _exact(station.length), _exact(station.weight)
        for t, late in enumerate(ready[k]):
            bounds["s", k, t], costs["s", k, units + t] = (float(late), None), weight * objective.regenerate
        for t, model in enumerate(today):
            start, finish, work = ("s", k, t), ("f", k, t), _exact(model.times[k])
            cycle = station.crews * _exact(line.cycle_time) - _exact(station.walk_time)
            rows += [(finish, start, work), (start, finish, 0), (finish, ("s", k, t + station.crews), cycle)]
            if k + 1 < len(stations):
                rows.append((finish, ("s", k + 1, t), length - _exact(stations[k + 1].overlap)))
            bounds[finish], costs[start], costs[finish] = (0, float(length)), weight, -weight
            content += weight * work
    matrix = [[(key == a) - (key == b) for key in keys] for a, b, _ in rows]
    found = linprog(
        list(map(float, costs.values())), matrix, [float(row[2]) for row in rows], bounds=[*bounds.values()]
    )
    return content + sum(cost * Fraction(round(x * 10**6), 10**6) for cost, x in zip(costs.values(), found.x))


def _stoppage_of(line, units):
    borders = [0, *itertools.accumulate(_exact(station.length) for station in line.stations)]
    events = sorted((t * _exact(line.cycle_time) + x, t, k) for t in range(len(units)) for k, x in enumerate(borders))
    finish, stopped = {}, 0
    for arrival, t, k in events:
        if k > 0:
            stopped = max(stopped, finish[t, k - 1] - arrival)
        if k < len(line.stations):
            free = finish[t - 1, k] + _exact(line.stations[k].walk_time) if t else 0
            finish[t, k] = max(arrival + stopped, free) + _exact(units[t].times[k])
    return stopped


def _windows(line, objective, before, today):
    total = 0
    for option in line.options:
        if objective.group in (None, option.group):
            flags, size = [option.name in model.options for model in before + today], option.window
            ends = (
                range(len(before) + 1, len(flags) + size)
                if objective.windows == "padded"
                else range(max(size, len(before) + 1), len(flags) + 1)
            )
            excesses = [max(0, sum(flags[max(0, end - size) : end]) - option.max) for end in ends]
            total += _exact(option.weight) * sum(x if objective.name == "unit-violations" else x > 0 for x in excesses)
    return total


def _level(terms):
    def definition(line, objective, before, today):
        total = 0
        for t in range(1, len(today) + 1):
            ahead = [(m, today[:t].count(m) - Fraction(t * m.demand, len(today))) for m in line.models]
            total += sum(term**2 for term in terms(line, ahead))
        return total

    return definition


def _neighbours(objective, before, today):
    return list(itertools.pairwise((today if getattr(objective, "cyclic", False) else before)[-1:] + today))


def _usage_variation(line, objective, before, today):
    def by_value(line, ahead):
        attribute = objective.attribute or "model"
        values = {_attribute(model, attribute) for model in line.models}
        return [sum(x for model, x in ahead if _attribute(model, attribute) == value) for value in values]

    return _level(by_value)(line, objective, before, today)


def _changes(line, objective, before, today):
    attribute = getattr(objective, "attribute", "color")
    return sum(_attribute(a, attribute) != _attribute(b, attribute) for a, b in _neighbours(objective, before, today))


_DEFINITIONS = {
    "utility-work": _workers,
    "overload-situations": _workers,
    "line-stoppage": lambda line, _, before, today: _stoppage_of(line, before + today) - _stoppage_of(line, before),
    "unit-violations": _windows,
    "violated-windows": _windows,
    "usage-variation": _usage_variation,
    "part-variation": _level(
        lambda line, ahead: [sum(_exact(m.parts[j]) * x for m, x in ahead) for j in line.models[0].parts]
    ),
    "workload-variation": _level(
        lambda line, ahead: [sum(_exact(m.times[k]) * x for m, x in ahead) for k in range(len(line.stations))]
    ),
    "model-workload-variation": _level(lambda line, ahead: [_exact(time) * x for m, x in ahead for time in m.times]),
    "setups": lambda line, _, before, today: (not before) + sum(a != b for a, b in _neighbours(_, before, today)),
    "color-changes": _changes,
    "changes": _changes,
    "setup-cost": lambda line, _, before, today: sum(
        _exact(line.setup_costs.get(a.name, {}).get(b.name) or 0) for a, b in _neighbours(_, before, today)
    ),
}
