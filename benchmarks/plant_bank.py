"""A made-up car plant with an order bank: eight stations, two ratios, six rules, and one shift of 300 slots a day."""

import datetime
from collections import Counter

import numpy as np

import mmsp_models as mmsp

SLOTS_A_DAY, BEFORE_THE_TRUCK = 300, 200
LINE = "utility-work + 10*violated-windows + 10*color-changes"
_FIRST_DAY = datetime.date(2027, 3, 1)
_DUE_A_DAY = 250
_SHARES = {
    "body": {"Hatch": 0.35, "Sedan": 0.3, "SUV": 0.2, "Estate": 0.15},
    "color": {"White": 0.3, "Black": 0.25, "Silver": 0.15, "Blue": 0.13, "Red": 0.1, "Green": 0.07},
    "engine": {"Petrol": 0.55, "Diesel": 0.23, "Hybrid": 0.22},
    "drive": {"2WD": 0.8, "4WD": 0.2},
    "market": {"Home": 0.85, "Export": 0.15},
    "Sunroof": {"": 0.74, "Sunroof": 0.26},
    "Tow bar": {"": 0.86, "Tow bar": 0.14},
}
_EXTRA_SECONDS = {"Hybrid": {1: 12, 5: 62}, "4WD": {4: 25}, "Sunroof": {2: 38}, "Tow bar": {7: 18}}  # by station


def plant_bank(days: int, orders: int, seed: int) -> mmsp.Instance:
    """About 250 orders fall due on each day, until the bank runs out."""
    random = np.random.default_rng(seed)
    bodies = {
        body: random.integers(78, 86, 8) + 4 * size for size, body in enumerate(["Hatch", "Sedan", "Estate", "SUV"])
    }
    drawn = list(zip(*(random.choice(list(own), orders, p=list(own.values())).tolist() for own in _SHARES.values())))
    dues = random.integers(max(days + 1, round(orders / _DUE_A_DAY)), size=orders).tolist()
    return mmsp.Instance(
        [_model(features, count, bodies) for features, count in Counter(drawn).items()],
        name=f"plant-{days}-{orders}-{seed}",
        cycle_time=90,
        stations=[mmsp.Station(f"S{k + 1}", 135) for k in range(8)],
        options=[mmsp.Option("Sunroof", 1, 3), mmsp.Option("Tow bar", 1, 4)],
        orders=[
            mmsp.Order(str(number), _name(features), due=_date(due))
            for number, (features, due) in enumerate(zip(drawn, dues), 1)
        ],
        shifts=[mmsp.Shift("", f"{_date(day)}T06:00", "14:00", [("09:00", "09:30")]) for day in range(days)],
        max_color_run=12,
        rules=_rules(days),
    )


def _date(day: int) -> str:
    return str(_FIRST_DAY + datetime.timedelta(days=day))


def _name(features: tuple[str, ...]) -> str:
    return " ".join(filter(None, features))


def _model(features: tuple[str, ...], count: int, bodies: dict[str, np.ndarray]) -> mmsp.Model:
    body, color, engine, drive, market, *options = features
    times = bodies[body].copy()
    times[5] = 70
    for feature in features:
        for station, seconds in _EXTRA_SECONDS.get(feature, {}).items():
            times[station] += seconds
    attributes = {"engine": engine, "drive": drive, "market": market}
    return mmsp.Model(
        _name(features),
        count,
        times.tolist(),
        options=list(filter(None, options)),
        color=color,
        attributes=attributes,
        optional=count,
    )


def _rules(days: int) -> list[mmsp.Rule]:
    after_the_truck = [
        mmsp.Rule(
            where={"market": "Export"},
            max=0,
            first=first + BEFORE_THE_TRUCK + 1,
            last=first + SLOTS_A_DAY,
            name="Export truck",
        )
        for first in range(0, days * SLOTS_A_DAY, SLOTS_A_DAY)
    ]
    return [
        mmsp.Rule(where={"engine": "Hybrid"}, max=1, window=3),
        mmsp.Rule(where={"drive": "4WD"}, max=1, window=3),
        mmsp.Rule(kind="succession", where={"color": "Black"}, not_then={"color": "White"}),
        mmsp.Rule(kind="run", attribute="color", min=3, weight=5),
        *after_the_truck,
    ]
