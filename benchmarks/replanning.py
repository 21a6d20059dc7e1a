"""Re-planning generated days of 300 and 1,200 orders, through the command, so that the times include starting up."""

import dataclasses
import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

from common import table
from plant_day import plant_day

import mmsp_models as mmsp

DRAWS = range(5)


def timed_day(units: int) -> mmsp.Instance:
    """Eight stations, eight colours and two options, with a rule on each and on the colour runs."""
    rng, line = random.Random(units), mmsp.generate.tight_line(6, 8, units)
    shares = {"towbar": 0.12, "hybrid": 0.2}
    cars = Counter(
        (model, rng.randrange(8), tuple(name for name, share in shares.items() if rng.random() < share))
        for model in line.models
        for _ in range(model.demand)
    )
    models = [
        mmsp.Model(f"M{number}", demand, model.times, options=options, color=f"paint {color}")
        for number, ((model, color, options), demand) in enumerate(cars.items())
    ]
    rules = [mmsp.Rule("towbar", max=1, window=5), mmsp.Rule("hybrid", max=0, last=20)]
    options, objective = [mmsp.Option(name) for name in shares], "utility-work + 5*color-changes"
    return dataclasses.replace(line, models=models, options=options, rules=rules, max_color_run=12, objective=objective)


def published(day: mmsp.Instance) -> tuple[mmsp.Instance, list[str]]:
    """The day as a list of orders, and a sequence of them."""
    objective = day.objective or "color-changes"
    sequence = mmsp.solve(day, objective, "search", time_limit=5).sequence
    orders = [mmsp.Order(f"order {number}", model) for number, model in enumerate(sequence)]
    return dataclasses.replace(day, orders=orders, objective=objective), [order.id for order in orders]


def with_a_pin(day: mmsp.Instance, rng: random.Random) -> mmsp.Instance:
    """One order must go to the position of another with the same options, so that some plan is likely to exist."""
    models = {model.name: model for model in day.models}
    pinned, alike = day.orders[0], []
    while not alike:
        pinned = rng.choice(day.orders)
        options = models[pinned.model].options
        alike = [t for t, o in enumerate(day.orders, 1) if o is not pinned and models[o.model].options == options]
    place = rng.choice(alike)
    own = dataclasses.replace(models[pinned.model], name="pinned", demand=1, earliest=place, latest=place)
    orders = [dataclasses.replace(order, model="pinned") if order is pinned else order for order in day.orders]
    return with_orders(day, [*day.models, own], orders)


def with_rush_orders(day: mmsp.Instance, rng: random.Random) -> mmsp.Instance:
    """Three orders are cancelled, and three with their options and other colours come in."""
    cancelled, orders = rng.sample(day.orders, 3), []
    options = {model.name: model.options for model in day.models}
    for order in cancelled:
        model = rng.choice([name for name in options if options[name] == options[order.model]])
        orders.append(mmsp.Order(f"rush {order.id}", model))
    return with_orders(day, list(day.models), [order for order in day.orders if order not in cancelled] + orders)


def with_orders(day: mmsp.Instance, models: list[mmsp.Model], orders: list[mmsp.Order]) -> mmsp.Instance:
    demands = Counter(order.model for order in orders)
    return dataclasses.replace(
        day, models=[dataclasses.replace(model, demand=demands[model.name]) for model in models], orders=orders
    )


def replanned(day: mmsp.Instance, sequence: list[str]) -> tuple[dict[str, Any], float]:
    with tempfile.TemporaryDirectory() as folder:
        mmsp.write(day, Path(folder, "day.json"))
        Path(folder, "old.json").write_text(json.dumps(sequence))
        command = [sys.executable, "-m", "mmsp_models", "replan", "day.json", "--from", "old.json", "--json"]
        began = time.perf_counter()
        printed = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
        return json.loads(printed), time.perf_counter() - began


def main() -> None:
    rows = []
    for units, rules, drawn in ((300, "3", timed_day(300)), (1200, "3", timed_day(1200)), (1200, "19", plant_day())):
        day, sequence = published(drawn)
        replanned(with_rush_orders(day, random.Random(0)), sequence)  # compiles
        for name, change in (("one order pinned", with_a_pin), ("three cancelled, three new", with_rush_orders)):
            runs = [replanned(change(day, random.Random(draw)), sequence) for draw in DRAWS]
            moved = "; ".join(str(found["moved"]) for found, _ in runs)
            fewest = sum(found["moved"] == found["fewest_moves"] for found, _ in runs)
            optimal = sum(found["status"] == "optimal" for found, _ in runs)
            rows.append([units, rules, name, moved, fewest, optimal, f"{max(seconds for _, seconds in runs):.1f} s"])
    table(["orders", "hard rules", "change", "moved", "proved fewest", "optimal", "slowest"], rows)


if __name__ == "__main__":
    main()
