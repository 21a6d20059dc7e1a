"""The campaign's cases. A case depends on its number alone, so any fault can be had again."""

import dataclasses
import random
from typing import NamedTuple

from campaign_automata import RandomAutomata
from campaign_banks import RandomCost, with_bank, with_calendar, with_urgency

import mmsp_models as mmsp

POLICIES = [
    "utility-work",
    "utility-work(regenerate=true)",
    "overload-situations",
    "overload-situations(regenerate=false)",
]
FREE = ["utility-work(interruption=free)", "utility-work(regenerate=true, interruption=free)"]
WINDOWS = ["unit-violations", "unit-violations(windows=full)", "violated-windows", "violated-windows(windows=padded)"]
LEVELLING = ["usage-variation", "part-variation", "workload-variation", "model-workload-variation"]
LEVELLING += ["usage-variation(attribute=trim)"]
CHANGEOVERS = ["setups", "setup-cost", "color-changes", "color-changes", "changes(attribute=trim)"]
CYCLIC = ["setup-cost(cyclic=true)", "color-changes(cyclic=true)", "changes(cyclic=true)"]
# The objectives with the most bounds and pruning rules come up most often.
OBJECTIVES = [*POLICIES * 3, *WINDOWS * 2, *["line-stoppage"] * 3, *LEVELLING, *CHANGEOVERS, *CYCLIC]
URGENCY = ["tardiness", "tardiness", "late-units", "left-out", "left-out(weighted=true)", "left-out(by_due=true)"]
CASES_A_BANK = 5
LONGEST_CYCLE_IN_SHIFTS = 60  # the plain clock goes through each second
# The shares of the cases. A time is a whole multiple of a step, and the keys are a cycle in steps, and the step.
SCALES = {(4, 1): 2, (10, 1): 5, (60, 1): 4, (30, 0.1): 2, (6000, 0.01): 4, (60_000, 0.001): 1, (12, 10**7): 1}
SCALES |= {(4 * 10**6, 1e-6): 1, (60 * 10**6, 1e-6): 1, (600 * 10**6, 1e-6): 1, (3600 * 10**6, 1e-6): 1}
# One case in eight is of the kind that strains the solvers most: more digits than 32 bits hold, under several levels.
STRAINING_SCALES = [(600 * 10**6, 1e-6), (3600 * 10**6, 1e-6), (3600 * 10**6, 1e-6), (86_400 * 10**6, 1e-6)]


class Case(NamedTuple):
    number: int
    line: mmsp.Instance
    objective: str | mmsp.Objective
    tiny: bool  # small enough to enumerate

    @property
    def is_bank(self) -> bool:
        return self.number % CASES_A_BANK == 0


def case(number: int) -> Case:
    rng = random.Random(number)
    if number % CASES_A_BANK == 0:
        return _bank_case(rng, number)
    if number % 8 == 7:
        return _straining_case(rng, number)
    tiny = rng.random() < 0.85
    scale = rng.choices(list(SCALES), list(SCALES.values()))[0]
    line = _line(rng, scale, units=rng.randint(1, 8) if tiny else rng.randint(15, 40), tiny=tiny)
    if rng.random() < 0.6:
        line = _with_previous_units(rng, line)
    if rng.random() < 0.45:
        line = _with_rules(rng, line)
    if number % 3 == 2:
        return _as_built_case(rng, number, line, tiny)
    if number % 4 == 1:
        own = _beside_ours(rng, RandomAutomata(rng, list(line.model_names)), rng.choice(OBJECTIVES))
        return Case(number, dataclasses.replace(line, name=f"case {number}"), own, tiny)
    objective = _objective(rng)
    if "cyclic" in objective and rng.random() < 0.5:
        line = _with_shortage(rng, line)
    if rng.random() < (0.6 if "cyclic" in objective else 0.07):
        line = _with_forbidden_setups(rng, line)
    return Case(number, dataclasses.replace(line, name=f"case {number}"), objective, tiny)


def _bank_case(rng: random.Random, number: int) -> Case:
    """It has due dates, mostly optional units, and often shifts."""
    tiny = rng.random() < 0.85
    scale = rng.choices(list(SCALES), list(SCALES.values()))[0]
    line = _line(rng, scale, units=rng.choice([2, 3, 4, 5, 6, 6, 7, 7]) if tiny else rng.randint(15, 40), tiny=tiny)
    if rng.random() < 0.5:
        line = _with_previous_units(rng, line)
    if rng.random() < 0.7:
        line = _with_rules(rng, line)
    objectives = [each for each in OBJECTIVES if each not in LEVELLING] + URGENCY * 3
    if rng.random() < 0.2:
        line = _as_built_case(rng, number, line, tiny).line
        line = dataclasses.replace(line, rules=[rule for rule in line.rules if rule.kind != "even"])
        # Free interruption is an LP for each sequence, which is too slow to enumerate.
        objectives = [*POLICIES[:2] * 3, *URGENCY, *FREE * (not tiny or line.n_units < 5)]
    objective: str | mmsp.Objective = _objective(rng, objectives)
    if rng.random() < 0.25:
        own = RandomCost(rng) if tiny and rng.random() < 0.3 else RandomAutomata(rng, list(line.model_names))
        objective = _beside_ours(rng, own, rng.choice(objectives))
    if rng.random() < (0.6 if "cyclic" in str(objective) else 0.1):
        line = _with_forbidden_setups(rng, line)
    line = with_urgency(rng, line)
    if rng.random() < 0.9:
        line = with_bank(rng, line)
    if line.cycle_time <= LONGEST_CYCLE_IN_SHIFTS and rng.random() < 0.5:
        line = with_calendar(rng, line)
    return Case(number, dataclasses.replace(line, name=f"case {number}"), objective, tiny)


def _straining_case(rng: random.Random, number: int) -> Case:
    line = _line(rng, rng.choice(STRAINING_SCALES), units=rng.randint(7, 10), tiny=True)
    first, second = rng.choice(POLICIES), rng.choice(CHANGEOVERS + LEVELLING[:1])
    shapes = [f"{first} then {second}", f"1000000*{first} + 2*{second} then {rng.choice(POLICIES)}"]
    return Case(number, dataclasses.replace(line, name=f"case {number}"), rng.choice(shapes), tiny=True)


def _as_built_case(rng: random.Random, number: int, line: mmsp.Instance, tiny: bool) -> Case:
    """Any of overlaps, crews, weights and an even spread, under the objectives that take them."""
    overlaps, crews, weights, even = (rng.random() < share for share in (0.6, 0.5, 0.5, 0.4))
    stations, added = [], [rng.choice([0, 1, 1, 2]) if crews else 0 for _ in line.stations]
    for station, more in zip(line.stations, added):
        length = round(station.length + more * line.cycle_time, 6)
        shared = min(length, stations[-1].length) * rng.choice([0, 0.1, 0.25, 0.5, 1]) if overlaps and stations else 0
        weight = rng.choice([1, 2, 3, 0.5, 0, 1000]) if weights else 1
        stations.append(
            mmsp.Station(
                station.name, length, station.walk_time, overlap=round(shared, 6), crews=1 + more, weight=weight
            )
        )
    models = [
        dataclasses.replace(
            model, times=[round(time + more * line.cycle_time, 6) for time, more in zip(model.times, added)]
        )
        for model in line.models
    ]
    spread = {"attribute": rng.choice(["model", "color", "trim"]), "within": rng.choice([0, 0, 1])}
    rules = [*line.rules, *[mmsp.Rule(kind="even", weight=rng.choice([None, None, 2, 0.5]), **spread)] * even]
    line = dataclasses.replace(line, name=f"case {number}", models=models, stations=stations, rules=rules)
    policies = [*POLICIES[:2], *FREE] if overlaps else POLICIES
    return Case(number, line, _objective(rng, [*policies * 8, *WINDOWS, *LEVELLING[:1], *CHANGEOVERS]), tiny)


def _objective(rng: random.Random, objectives: list[str] = OBJECTIVES) -> str:
    first, second, third = rng.sample(objectives, 3)
    shapes = {
        first: 55,
        f"{rng.choice([0.25, 3])}*{first}": 5,
        f"{first} + 1.5*{second}": 14,
        f"1000*{first} + {second}": 5,
        f"1000000*{first} + 1000*{second} + {third}": 4,
        f"1000000*{first} + 2*{second} then {third}": 3,
        f"{first} then {second}": 12,
        f"{first} then {second} then {third}": 5,
    }
    return rng.choices(list(shapes), list(shapes.values()))[0]


def _beside_ours(rng: random.Random, own: mmsp.Objective, ours: str) -> mmsp.Objective:
    mixed = [
        mmsp.WeightedSum({own: rng.choice([1, 0.5, 1000]), ours: 1}),
        mmsp.Lexicographic(rng.sample([own, ours], 2)),
    ]
    return rng.choice([own, own, *mixed])


def _line(rng: random.Random, scale: tuple[int, float], units: int, tiny: bool) -> mmsp.Instance:
    cycle, step = scale

    def amount(steps: float) -> float:
        return round(round(steps) * step, 6)

    stations = []
    for k in range(rng.randint(1, 4 if tiny else 12)):
        walk = rng.randint(0, cycle // 4) if rng.random() < 0.25 else 0
        length = min(round(cycle * rng.uniform(0.8, 1.9)), 2 * (cycle - walk))
        stations.append(mmsp.Station(f"S{k}", amount(length), amount(walk)))
    options = []
    for j in range(rng.randint(1, 4)):
        window = rng.randint(1, 6) if rng.random() < 0.85 else rng.choice([9, 18, 70])
        weight = rng.choice([1, 1, 1, 2, 0.5, amount(rng.randint(0, cycle)), 10**6])
        options.append(mmsp.Option(f"O{j}", rng.randint(0, max(1, window // 2)), window, weight))

    demands = [0] * rng.randint(2, 5 if tiny else 7)
    for _ in range(units):
        demands[rng.randrange(len(demands))] += 1
    # On a light line the optimum is near 0, so that even a small overestimate shows.
    low, high = rng.choice([(0.2, 1.3), (0.5, 1.35), (0.7, 1.25), (0, 2.2)])
    models = [
        mmsp.Model(
            f"M{m}",
            demand,
            [amount(cycle * rng.uniform(low, high)) for _ in stations],
            options=[option.name for option in options if rng.random() < 0.45],
            color=rng.choice(["red", "blue", "white"]),
            attributes={"trim": rng.choice(["base", "sport"])},
            parts={part: rng.randint(0, 3) for part in ("seat", "lamp") if m == 0 or rng.random() < 0.6},
        )
        for m, demand in enumerate(demands)
    ]
    if rng.random() < 0.15:  # a twin, for the methods to merge
        models[-1] = dataclasses.replace(models[0], name=models[-1].name, demand=models[-1].demand)
    costs = {a.name: {b.name: amount(rng.randint(0, cycle)) for b in models if rng.random() < 0.8} for a in models}
    return mmsp.Instance(models, cycle_time=amount(cycle), stations=stations, options=options, setup_costs=costs)


def _with_previous_units(rng: random.Random, line: mmsp.Instance) -> mmsp.Instance:
    """Half of the time, the last of them is not built today, and leaves every worker as far behind as can be."""
    previous = rng.choices(line.model_names, k=rng.randint(0, 4))
    if previous and rng.random() < 0.5:
        return dataclasses.replace(line, previous=previous)
    heavy = dataclasses.replace(line.models[0], name="Heavy", demand=0, times=[each.length for each in line.stations])
    return dataclasses.replace(line, models=[*line.models, heavy], previous=[*previous, heavy.name])


def _with_forbidden_setups(rng: random.Random, line: mmsp.Instance) -> mmsp.Instance:
    """One is from the last previous unit, which binds the day's first unit unless the order is cyclic."""
    costs = {source: dict(row) for source, row in line.setup_costs.items()}
    for source in [*line.previous[-1:], *rng.choices(line.model_names, k=rng.randint(0, 2))]:
        costs.setdefault(source, {})[rng.choice(line.model_names)] = None
    return dataclasses.replace(line, setup_costs=costs)


def _with_shortage(rng: random.Random, line: mmsp.Instance) -> mmsp.Instance:
    """The commonest model is spaced out, so that it needs the day's first position, and may not have it."""
    name = max(line.models, key=lambda model: model.demand).name
    before = rng.choice([other for other in line.model_names if other != name])
    costs = {**line.setup_costs, before: {**line.setup_costs.get(before, {}), name: None}}
    rule = mmsp.Rule(where={"model": name}, max=1, window=rng.randint(2, 3))
    return dataclasses.replace(line, previous=[before], setup_costs=costs, rules=[*line.rules, rule])


def _with_rules(rng: random.Random, line: mmsp.Instance) -> mmsp.Instance:
    units = line.n_units
    rules = [_rule(rng, line) for _ in range(rng.randint(0, 3))]
    models = list(line.models)
    if rng.random() < 0.3:
        models[0] = dataclasses.replace(models[0], earliest=rng.randint(1, 2), latest=max(2, units - rng.randint(0, 2)))
    day = [model.name for model in models for _ in range(model.demand)]
    return dataclasses.replace(
        line,
        models=models,
        rules=rules,
        frozen=rng.sample(day, min(units, rng.choice([0, 0, 1, 2]))),
        max_color_run=rng.choice([None, None, 2, 4]),
        color_run_carries_over=rng.random() < 0.5,
    )


def _rule(rng: random.Random, line: mmsp.Instance) -> mmsp.Rule:
    def subject() -> dict[str, str]:
        model = rng.choice(line.models)
        selectors = {"option": rng.choice(line.options).name, "model": model.name, "color": model.color}
        return dict([rng.choice([*selectors.items(), *model.attributes.items()])])

    first = rng.randint(1, line.n_units)
    stretch = {"first": first, "last": first + rng.randint(0, 12)}
    window, block = {"window": rng.choice([2, 3, 4, 6, 14])}, {"block": rng.randint(2, 6)}
    count = rng.choice([{"max": 0}, {"max": 1}, {"max": 1}, {"max": 2}, {"max": 4}, {"min": 1}, {"exactly": 1}])
    length = rng.choice([{"min": 2}, {"max": 2}, {"max": 4}, {"min": 2, "max": 3}])
    forms = [
        *(
            {"where": subject()} | count | place
            for place in [window, window, window | stretch, block, block | stretch, stretch]
        ),
        {"kind": "run", "attribute": rng.choice(["color", "trim", "model"])} | length,
        {"kind": "run", "where": subject()} | length,
        {"kind": "succession", "where": subject(), "not_then": subject(), "within": rng.randint(1, 3)},
        {"kind": "precedence", "where": subject(), "before": subject()},
    ]
    return mmsp.Rule(
        weight=rng.choice([None, None, None, 2, 0.5, rng.choice([10**6, 1191.858231])]), **rng.choice(forms)
    )
