"""Seeded random instances, in the manner of the papers. The same arguments always give the same instance."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from .core import checks, limits
from .core.arrays import FloatArray, IntArray
from .core.entities import Model, Option, Station
from .core.errors import InputError
from .core.instance import Instance, station_values

__all__ = ["option_line", "skip_policy", "skip_policy_design", "tamura", "tight_line", "yano_bolat"]

# The skip-policy paper's factors: the numbers of models, stations and units, and the ranges of station lengths.
_DESIGNS = {"small": ((5, 10, 15), (5, 10, 15), (15, 20, 25)), "large": ((20, 25, 30), (20, 25, 30), (100, 200, 300))}
_LENGTHS = ((110, 110), (150, 150), (85, 125), (85, 145))
_REPLICATES = 5

_CYCLE = 90  # of the skip-policy paper's lines, and of the tight ones
_TAMURA_CYCLE = 500
_TAMURA_MEAN = 450
_CAR_CYCLE = 60
_BALANCING_ROUNDS = 100


def skip_policy(
    models: int = 10, stations: int = 10, units: int = 20, *, shortest: int = 110, longest: int = 110, seed: int = 0
) -> Instance:
    """One instance as in section 5.1 of the skip-policy paper, on a cycle of 90.

    Parameters
    ----------
    models, stations, units
        How many there are of each.
    shortest, longest
        The range that each station's length is drawn from. It starts at 45 or more.
    seed
        Seed of the random numbers.
    """
    random = _random(seed, models=models, stations=stations, units=units)
    shortest = checks.whole(shortest, "shortest", _CYCLE // 2)
    lengths = random.integers(shortest, checks.whole(longest, "longest", shortest) + 1, stations)
    means = random.uniform(0.75 * _CYCLE, _CYCLE, (models, 1))
    times = random.uniform(0.5 * means, np.minimum(lengths, 1.5 * means))  # (models, stations)
    demands = _demands(random, models, units, low=0.5, high=1.2)
    name = f"skip-{models}-{stations}-{units}-{shortest}-{longest}-{seed}"
    return Instance.from_arrays(demands, _whole(times), cycle_time=_CYCLE, station_lengths=lengths, name=name)


def skip_policy_design(size: str = "small", *, seed: int = 0) -> Iterator[Instance]:
    """The 540 instances of one of the skip-policy paper's full factorial designs.

    Parameters
    ----------
    size
        "small" has 15 to 25 units, and "large" 100 to 300.
    seed
        Seed of the random numbers. No two designs of one size share an instance.
    """
    if size not in _DESIGNS:
        raise checks.unknown("size", size, _DESIGNS)
    cells = list(itertools.product(*_DESIGNS[size], _LENGTHS, range(_REPLICATES)))
    first_seed = len(cells) * checks.whole(seed, "seed")
    return (
        skip_policy(models, stations, units, shortest=shortest, longest=longest, seed=own_seed)
        for own_seed, (models, stations, units, (shortest, longest), _) in enumerate(cells, first_seed)
    )


def tamura(
    units: int = 50,
    stations: int = 10,
    *,
    kind: str = "I",
    product_spread: float = 0.1,
    station_spread: float = 0.1,
    allowance: float = 1.0,
    walk_time: float = 4.0,
    seed: int = 0,
) -> Instance:
    """Distinct products with a mean time of 450 on a cycle of 500, as in the line-stoppage paper.

    Parameters
    ----------
    units, stations
        How many there are of each. Every unit is a model of its own.
    kind
        Times vary mostly by product ("I"), mostly by station ("II"), or take two values at each station ("options").
    product_spread, station_spread
        The standard deviations of the two factors of a time. Each factor has a mean of 1.
    allowance
        Stations are longer than the mean time by this many standard deviations of the times.
    walk_time
        That of every station.
    seed
        Seed of the random numbers.
    """
    random = _random(seed, models=units, stations=stations, units=units)
    by_product = checks.amount(product_spread, "product_spread")
    by_station = checks.amount(station_spread, "station_spread")
    spread = math.sqrt(by_product**2 + by_station**2 + (by_product * by_station) ** 2)  # of the factors' product
    shape = (units, stations)
    if kind == "I":
        factors = random.normal(1, by_product, (units, 1)) * random.normal(1, by_station, shape)
    elif kind == "II":
        factors = random.normal(1, by_station, stations) * random.normal(1, by_product, shape)
    elif kind == "options":
        shares = random.uniform(0.2, 0.5, stations)
        has_option = (random.random(shape) < shares).astype(float)
        factors = 1 + spread * (has_option - shares) / np.sqrt(shares * (1 - shares))  # the same mean and spread
    else:
        raise checks.unknown("kind", kind, ["I", "II", "options"])
    return Instance.from_arrays(
        [1] * units,
        _whole(_TAMURA_MEAN * np.maximum(factors, 0)),
        cycle_time=_TAMURA_CYCLE,
        station_lengths=round(_TAMURA_MEAN * (1 + checks.amount(allowance, "allowance") * spread)),
        walk_times=walk_time,
        name=f"tamura-{kind}-{units}-{stations}-{seed}",
    )


def option_line(
    units: int = 100,
    stations: int = 4,
    *,
    difficulty: float = 1.0,
    intensity: float = 1.0,
    length: float = 1.5,
    seed: int = 0,
) -> Instance:
    """One option a station on a cycle of 1, as in the fast-sequencing paper.

    Parameters
    ----------
    units, stations
        How many there are of each. Units with the same options share a model.
    difficulty
        What an option job loses on the cycle, over what a basic job wins.
    intensity
        It scales the ratio of option jobs to basic ones. At 1, the mean time is the cycle.
    length
        That of every station.
    seed
        Seed of the random numbers.
    """
    random = _random(seed, models=1, stations=stations, units=units)
    difficulty = checks.amount(difficulty, "difficulty", positive=True)
    intensity = checks.amount(intensity, "intensity")
    losses = np.round(random.uniform(0.05, 0.3, stations) * min(1, 3 * difficulty), 2)
    shares = np.full(stations, intensity / (intensity + difficulty))
    basic_times = np.round(1 - losses / difficulty, 2).clip(0)
    option_times = np.round(1 + losses, 2)
    line = [Station(f"S{k + 1}", length) for k in range(stations)]
    models = _by_options(random, units, shares, basic_times, option_times, options=[])
    return Instance(models, name=f"options-{units}-{stations}-{seed}", cycle_time=1, stations=line)


def yano_bolat(units: int = 1000, stations: int = 12, *, load: float = 1.0, seed: int = 0) -> Instance:
    """A day of cars on a cycle of 60. The authors' own data is not public.

    Each station has an option whose k-in-n rule is just what its times and length can take.

    Parameters
    ----------
    units, stations
        How many there are of each. Units with the same options share a model.
    load
        Each option is ordered at 75% to 110% of the rate that its rule allows, times this.
    seed
        Seed of the random numbers.
    """
    random = _random(seed, models=1, stations=stations, units=units)
    # At each station, `most` option jobs in a row use up its room, and `basics` basic jobs win just that back.
    most = random.integers(1, 4, stations)
    basics = random.integers(1, 6, stations)
    grains = random.integers(4, 10, stations)
    losses, gains = basics * grains, most * grains
    shares = most / (most + basics) * random.uniform(0.75, 1.1, stations) * checks.amount(load, "load")
    line = [Station(f"S{k + 1}", _CAR_CYCLE + most[k] * losses[k]) for k in range(stations)]
    options = [Option(f"O{k + 1}", most[k], most[k] + basics[k]) for k in range(stations)]
    models = _by_options(random, units, shares, _CAR_CYCLE - gains, _CAR_CYCLE + losses, options)
    name = f"yano-bolat-{units}-{stations}-{seed}"
    return Instance(models, name=name, cycle_time=_CAR_CYCLE, stations=line, options=options)


def tight_line(
    models: int = 8,
    stations: int = 10,
    units: int = 20,
    *,
    load: float = 0.97,
    length: int = 110,
    overlap: float = 0,
    crews: int | Sequence[int] = 1,
    weight: float | Sequence[float] = 1,
    seed: int = 0,
) -> Instance:
    """A balanced line on a cycle of 90.

    Parameters
    ----------
    models, stations, units
        How many there are of each.
    load
        Every station's mean time is this share of the cycle, to within rounding.
    length
        That of every station. No time is above it.
    overlap
        That of every station with the one before. It changes no other number.
    crews, weight
        One for all stations, or one each. Each crew beyond the first adds a cycle to the length and to every time.
    seed
        Seed of the random numbers.
    """
    random = _random(seed, models=models, stations=stations, units=units)
    mean = _CYCLE * checks.amount(load, "load")
    length = checks.whole(length, "length", 1)
    if mean > length:
        raise InputError(f"a mean time of {mean:g} does not fit a station length of {length}")
    demands = _demands(random, models, units, low=0.4, high=1.6)
    times = random.uniform(0.7, 1.3, (models, stations)) * mean
    for _ in range(_BALANCING_ROUNDS):  # scaling up pushes some times past the station's length, so it takes a few
        work = np.maximum(demands @ times, 1e-9)  # (stations,), kept above 0 for a load of 0
        times = np.minimum(times * mean * units / work, length)
    name = f"tight-{models}-{stations}-{units}-{seed}"
    teams = np.array(
        [checks.whole(each, "crews", 1, limits.CREWS) for each in station_values(crews, stations, "crews")]
    )
    added = (teams - 1) * _CYCLE
    return Instance.from_arrays(
        demands,
        _whole(times + added),
        cycle_time=_CYCLE,
        station_lengths=length + added,
        overlaps=overlap,
        crews=teams,
        weights=weight,
        name=name,
    )


def _random(seed: int, *, models: int, stations: int, units: int) -> np.random.Generator:
    """The source of an instance's numbers, once its sizes are checked."""
    units = checks.whole(units, "units", 1, limits.UNITS)
    stations = checks.whole(stations, "stations", 1, limits.STATIONS)
    limits.at_most(units * stations, limits.UNIT_CELLS, "units × stations")
    models = checks.whole(models, "models", 1, min(units, limits.MODELS))
    limits.at_most(models * stations, limits.MODEL_CELLS, "times")
    return np.random.default_rng(checks.whole(seed, "seed", 0, 2**64))


def _whole(times: FloatArray) -> list[list[int]]:
    return np.rint(times).astype(int).tolist()


def _demands(random: np.random.Generator, models: int, units: int, low: float, high: float) -> IntArray:
    """Between `low` and `high` times the mean, widened to whole numbers, and adding up to the units."""
    least = max(1, math.floor(low * units / models + 0.5))
    most = math.ceil(high * units / models)
    demands = random.integers(least, most + 1, models)
    while missing := units - demands.sum():
        movable = np.flatnonzero(demands < most if missing > 0 else demands > least)
        moved = random.permutation(movable)[: abs(missing)]
        demands[moved] += np.sign(missing)
    return demands


def _by_options(
    random: np.random.Generator,
    units: int,
    shares: FloatArray,
    basic_times: FloatArray | IntArray,
    option_times: FloatArray | IntArray,
    options: list[Option],
) -> list[Model]:
    """Each station's option goes to its share of the units, at random. Every array here is (stations,)."""
    in_order = np.arange(units)[:, None] < np.rint(shares * units)  # (units, stations)
    flags = random.permuted(in_order, axis=0)
    kinds = Counter(row.tobytes() for row in flags)
    limits.at_most(len(kinds), limits.MODELS, "models")
    models = []
    for number, (kind, demand) in enumerate(kinds.items(), 1):
        has = np.frombuffer(kind, bool)
        names = [option.name for option, flag in zip(options, has) if flag]
        models.append(Model(f"M{number}", demand, np.where(has, option_times, basic_times).tolist(), options=names))
    return models
