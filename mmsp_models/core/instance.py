"""A line and the units to be sequenced on it."""

import html
import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import checks, limits
from .arrays import FloatArray
from .bank_checks import checked_slots, dated_entries, require_room, with_frozen_orders_firm
from .calendar import SECONDS_IN, Calendar, Shift
from .entities import Extras, Model, Option, Order, Station
from .errors import InputError, located, narrowed
from .frames import Labels, with_decimals
from .names import find_name, folded, lineage
from .rule_entity import Rule, listed, selectors_of

T = TypeVar("T")
ORDER = "order"  # the column that every order list has
_STATION_ARGUMENTS = {
    "length": "station_lengths",
    "walk_time": "walk_times",
    "overlap": "overlaps",
    "crews": "crews",
    "weight": "weights",
}


@dataclass(frozen=True, repr=False)
class Instance:
    """A line and its demand. Only `models` is always needed.

    The fields are the keys of the JSON file, and dictionaries may stand in for the entities. `models` may also be a
    DataFrame with a model's fields as columns, and one column for each station.

    Parameters
    ----------
    cycle_time
        The time between launches, in the same unit as the models' times and the stations' lengths.
    setup_costs
        `{from: {to: cost}}`, by model name. A pair that is not listed costs 0, and a cost of None forbids it.
    previous
        The models already on the line, oldest first.
    frozen
        The models with which the day must begin.
    max_color_run, color_run_carries_over
        The most units of one colour in a row, and whether the previous units count towards that.
    orders
        For an order list, one for each unit.
    objective
        The default objective, as text.
    slots
        The length of a sequence, where some units are optional; or "most" or "fewest", for the longest or shortest
        that the hard rules allow. By default all the units, or as many as the shifts launch.
    shifts, time_unit
        The calendar, and the unit of the cycle time: "s" (the default), "min" or "h".
    extras
        Left here by `read`: a table's unused columns, which a rule or objective may yet use.
    """

    models: Sequence[Model]
    _: KW_ONLY
    name: str = ""
    cycle_time: float | None = None
    stations: Sequence[Station] = ()
    options: Sequence[Option] = ()
    setup_costs: Mapping[str, Mapping[str, float | None]] = field(default_factory=dict, hash=False)
    previous: Sequence[str] = ()
    frozen: Sequence[str] = ()
    max_color_run: int | None = None
    color_run_carries_over: bool = True
    rules: Sequence[Rule] = ()
    orders: Sequence[Order] = ()
    objective: str | None = None
    slots: int | str | None = None
    time_unit: str | None = None
    shifts: Sequence[Shift] = ()
    extras: Extras = field(default_factory=Extras, compare=False, metadata={"saved": False})

    def __post_init__(self) -> None:
        stations = _records(Station, self.stations, "stations", limits.STATIONS)
        rows = _frame_rows(self.models, stations) if hasattr(self.models, "columns") else self.models
        rows = checks.items(rows, "models", limits.MODELS)
        limits.at_most(len(rows) * len(stations), limits.MODEL_CELLS, "models × stations")
        cycle, run = self.cycle_time, self.max_color_run
        checks.settle(
            self,
            name=checks.text(self.name, "name", empty=True),
            cycle_time=None if cycle is None else checks.number(cycle, "cycle_time", positive=True),
            stations=stations,
            models=_records(Model, rows, "models", limits.MODELS),
            options=_records(Option, self.options, "options", limits.OPTIONS),
            rules=_records(Rule, self.rules, "rules", limits.RULES),
            orders=_records(Order, self.orders, "orders", limits.UNITS),
            max_color_run=None if run is None else checks.whole(run, "max_color_run", 1),
            color_run_carries_over=checks.flag(self.color_run_carries_over, "color_run_carries_over"),
            objective=None if self.objective is None else checks.text(self.objective, "objective"),
            slots=checked_slots(self.slots),
            shifts=_records(Shift, self.shifts, "shifts", limits.SHIFTS),
        )
        checks.distinct(self.model_names, "model")
        checks.distinct((station.name for station in self.stations), "station")
        checks.distinct((option.name for option in self.options), "option")
        checks.settle(
            self,
            previous=self._known_models(self.previous, "previous"),
            frozen=self._known_models(self.frozen, "frozen"),
            setup_costs=self._checked_setup_costs(),
        )
        if self.frozen and self.orders:
            models, orders = with_frozen_orders_firm(self)
            checks.settle(self, models=models, orders=orders)
        self._check_calendar()
        self._check_size()
        require_room(self, self._calendar)
        self._check_line()
        self._check_rules()
        self._check_plan()

    @classmethod
    def from_arrays(
        cls,
        demands: ArrayLike,
        times: ArrayLike | None = None,
        *,
        station_lengths: ArrayLike | None = None,
        walk_times: ArrayLike = 0,
        overlaps: ArrayLike = 0,
        crews: ArrayLike = 1,
        weights: ArrayLike = 1,
        model_names: Iterable[str] | None = None,
        **fields: Any,
    ) -> "Instance":
        """Build from a demand vector and a models × stations matrix.

        One length, walk time, number of crews or weight serves every station, and one overlap all but the first.
        Further keywords, such as `cycle_time`, are fields of the instance. Models are named M1, M2, ... by default.
        Series and DataFrames are matched with each other by their labels, and with `model_names` if those are the same.
        """
        by_model, by_station = Labels(), Labels()
        if model_names is not None and not hasattr(model_names, "iloc"):
            model_names = checks.items(model_names, "model_names")
            for table in (demands, times):
                by_model.suggest(model_names, table, "model_names")
        demands = checks.items(by_model.aligned(demands, "demands"), "demands", limits.MODELS)
        times = with_decimals(by_station.aligned(by_model.aligned(times, "times"), "times", axis=1))
        model_names = by_model.aligned(model_names, "model_names")
        rows = [()] * len(demands) if times is None else checks.items(getattr(times, "values", times), "times")
        names = [f"M{m + 1}" for m in range(len(demands))] if model_names is None else model_names
        names = checks.items(names, "model_names")
        if not len(demands) == len(rows) == len(names):
            raise InputError(f"there are {len(demands)} demands, {len(rows)} rows of times and {len(names)} names")
        count = len(checks.items(rows[0], "a row of times", limits.STATIONS)) if rows else 0
        given = {
            "length": station_lengths,
            "walk_time": walk_times,
            "overlap": overlaps,
            "crews": crews,
            "weight": weights,
        }
        by_key = {
            key: station_values(by_station.aligned(value, _STATION_ARGUMENTS[key]), count, key)
            for key, value in given.items()
        }
        # As dictionaries, so that an error names the station or model that it is in.
        stations: Any = [{"name": f"S{k + 1}"} | {key: own[k] for key, own in by_key.items()} for k in range(count)]
        models: Any = [{"name": name, "demand": d, "times": row} for name, d, row in zip(names, demands, rows)]
        return cls(models, stations=stations, **fields)

    @cached_property
    def model_names(self) -> tuple[str, ...]:
        return tuple(model.name for model in self.models)

    @cached_property
    def demands(self) -> tuple[int, ...]:
        return tuple(model.demand for model in self.models)

    @cached_property
    def n_units(self) -> int:
        """The length of a sequence. Where `slots` is "most" or "fewest", the greatest that it can have."""
        if isinstance(self.slots, int):
            return self.slots
        return min(sum(self.demands), self._calendar.positions) if self._calendar else sum(self.demands)

    @cached_property
    def times(self) -> FloatArray:
        """Processing times as a read-only models × stations matrix."""
        matrix = np.array([model.times for model in self.models], dtype=np.float64)
        matrix.flags.writeable = False
        return matrix

    @cached_property
    def _calendar(self) -> Calendar | None:
        if not self.shifts:
            return None
        if self.cycle_time is None:
            raise InputError("'shifts' need a 'cycle_time'")
        return Calendar(self.shifts, self.cycle_time, self.time_unit or "s")

    @cached_property
    def _index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.model_names)}

    @cached_property
    def _having(self) -> dict[str, tuple[int, ...]]:
        having: dict[str, list[int]] = {option.name: [] for option in self.options}
        for index, model in enumerate(self.models):
            for option in model.options:
                having[option].append(index)
        return {option: tuple(models) for option, models in having.items()}

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {size_text(self)}>"

    def _repr_html_(self) -> str:
        header = ["model", "demand", *(station.name for station in self.stations[:12]), "options", "color"]
        rows = [[m.name, m.demand, *m.times[:12], ", ".join(m.options), m.color or ""] for m in self.models[:15]]
        return html_table(f"{self.name or 'Instance'}: {size_text(self)}", [header, *rows])

    def _known_models(self, names: object, what: str) -> tuple[str, ...]:
        checked = tuple(checks.text(name, f"an entry of {what}") for name in checks.items(names, what))
        for name in checked:
            if name not in self._index:
                raise InputError(f"{what}: {checks.unknown('model', name, self.model_names)}")
        return checked

    def _checked_setup_costs(self) -> dict[str, dict[str, float | None]]:
        costs = {}
        for source, row in checks.mapping(self.setup_costs, "setup_costs").items():
            place = f"setup_costs from {checks.shown(source)}"
            first, *targets = self._known_models([source, *checks.mapping(row, place)], "setup_costs")
            costs[first] = {
                to: None if cost is None else checks.number(cost, f"{place} to {to!r}")
                for to, cost in zip(targets, row.values())
            }
        return costs

    def _check_calendar(self) -> None:
        if self.time_unit is not None and checks.text(self.time_unit, "time_unit") not in SECONDS_IN:
            raise checks.unknown("time_unit", self.time_unit, SECONDS_IN)
        if self._calendar is None and (dated := next(dated_entries(self), None)):
            raise InputError(f"{dated} needs 'shifts'")

    def _check_size(self) -> None:
        if not any(self.demands):
            raise InputError("there is nothing to sequence: " + ("every demand is 0" if self.models else "no models"))
        limits.at_most(sum(self.demands), limits.UNITS, "units")
        widths = {
            "stations": len(self.stations),
            "options": len(self.options),
            "rules": len(self.rules),
            "parts": len({part for model in self.models for part in model.parts}),
        }
        for what, width in widths.items():
            limits.at_most((self.n_units + len(self.previous)) * width, limits.UNIT_CELLS, f"units × {what}")
            limits.at_most(len(self.models) * width, limits.MODEL_CELLS, f"models × {what}")

    def _check_line(self) -> None:
        options = {option.name for option in self.options}
        for station in self.stations:
            if self.cycle_time is not None and station.walk_time >= round(station.crews * self.cycle_time, 6):
                turn = "the cycle time" if station.crews == 1 else f"{station.crews} cycle times"
                raise InputError(f"station {station.name!r}: walk_time must be below {turn}")
        self._check_overlaps()
        for model in self.models:
            if len(model.times) != len(self.stations):
                counts = f"{len(model.times)} times for {len(self.stations)} stations"
                raise InputError(f"model {checks.shown(model.name)}: has {counts}")
            if unknown := [name for name in model.options if name not in options]:
                raise InputError(f"model {checks.shown(model.name)}: {checks.unknown('option', unknown[0], options)}")
            if self.max_color_run and model.color is None:
                raise InputError(f"model {checks.shown(model.name)}: 'color' is missing, and max_color_run needs it")

    def _check_overlaps(self) -> None:
        if self.stations and self.stations[0].overlap:
            cause = "an overlap is with the station before, so the first can have none"
            raise InputError(f"station {self.stations[0].name!r}: {cause}")
        for before, station in itertools.pairwise(self.stations):
            for each in (station, before):
                if station.overlap > (each.length or math.inf):
                    cause = f"its overlap of {station.overlap} is longer than station {each.name!r} ({each.length})"
                    raise InputError(f"station {station.name!r}: {cause}")

    def _check_rules(self) -> None:
        wanted: dict[str, dict[str, Rule]] = {}  # by key and value, a rule to blame
        for rule in self.rules:
            for selector in selectors_of(rule):
                for key, values in selector.items():
                    wanted.setdefault(key, {}).update(dict.fromkeys(listed(values) or [""], rule))
        for key, rules in wanted.items():
            if fault := _fault_in_selector(self, key, rules):
                value, error = fault
                raise InputError(f"rule {str(rules[value])!r}: {error}")

    def _check_plan(self) -> None:
        for name, count in Counter(self.frozen).items():
            if count > (demand := self.demands[self._index[name]]):
                raise InputError(f"frozen: holds {count} of model {name!r}, whose demand is {demand}")
        if self.orders:
            counts = Counter(self._known_models([order.model for order in self.orders], "orders"))
            firm = Counter(order.model for order in self.orders if order.firm)
            for model in self.models:
                if counts[model.name] != model.demand:
                    found = counts[model.name]
                    raise InputError(f"orders: {found} are of model {model.name!r}, whose demand is {model.demand}")
                if firm[model.name] > model.demand - model.optional:
                    cause = f"{model.optional} of its {model.demand} are optional"
                    raise InputError(f"orders: {firm[model.name]} of model {model.name!r} are firm, but {cause}")


def model_indices(instance: Instance) -> Mapping[str, int]:
    """Each model's index by its name. These are functions, so that they stay out of the public class."""
    return instance._index  # noqa: SLF001


def calendar_of(instance: Instance) -> Calendar:
    """For an instance that has shifts."""
    return narrowed(instance._calendar, Calendar)  # noqa: SLF001


def positions_within(instance: Instance, first: int | str | None, last: int | str | None) -> range:
    """From 0, for limits that are positions from 1, moments, or open. It may reach beyond the sequence."""
    if isinstance(first, str):
        first = calendar_of(instance).first_from(first)
    if isinstance(last, str):
        last = calendar_of(instance).last_by(last)
    return range((first or 1) - 1, instance.n_units if last is None else last)


def models_with(instance: Instance, option: str) -> tuple[int, ...]:
    return instance._having[option]  # noqa: SLF001


def attribute_values(instance: Instance, attribute: str) -> Sequence[str | None]:
    """Each model's value, or None where it has none. The attribute's name may differ in letter case."""
    own = attribute_names(instance)
    name = find_name(attribute, [*own, "model", "color", "colour"])
    if name is None or name in own:
        return [model.attributes.get(name or attribute) for model in instance.models]
    return instance.model_names if name == "model" else [model.color for model in instance.models]


def attribute_names(instance: Instance) -> list[str]:
    return list(dict.fromkeys(name for model in instance.models for name in model.attributes))


def column_names(instance: Instance) -> list[str]:
    """The columns of the table that the instance came from. Each can become an attribute."""
    rows = [*(order.columns for order in instance.orders), *instance.extras.by_model.values()]
    names = list(dict.fromkeys(name for cells in rows for name in cells))
    return [*names, ORDER] if instance.orders else names


def unchecked_copy(instance: Instance, **changes: object) -> Instance:
    """For a cut-down instance, in which a rule may name what is no longer there. Changes must be checked values."""
    copy = object.__new__(Instance)
    checks.settle(copy, **{each.name: getattr(instance, each.name) for each in fields(instance)} | changes)
    return copy


def size_text(instance: Instance) -> str:
    """Such as "3 models, 5 units, 1 station"."""
    from .sizes import planners_size  # it needs the kinds of rule, which need this module

    return planners_size(instance)


def station_values(value: object, count: int, key: str) -> tuple[Any, ...]:
    """A field of each station, from a single value or a list. The first station has none to overlap."""
    what = _STATION_ARGUMENTS[key].replace("_", " ")
    values = checks.items(value, what) if hasattr(value, "__len__") else (value,)
    if len(values) not in (1, count):
        raise InputError(f"there are {len(values)} {what} for {count} stations")
    if len(values) > 1 or not count:
        return values[:count]
    return (0, *values * (count - 1)) if key == "overlap" else values * count


def html_table(caption: str, rows: Sequence[Sequence[object]]) -> str:
    """An escaped table for notebooks; the first row is the header."""
    lines = [
        "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in row) + "</tr>"
        for tag, row in zip(["th"] + ["td"] * len(rows), rows)
    ]
    # The classes keep MathJax from reading a dollar sign in a name as mathematics.
    opening = '<table class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<caption>{html.escape(caption)}</caption>{''.join(lines)}</table>"


def _fault_in_selector(instance: Instance, key: str, values: Collection[str]) -> tuple[str, InputError] | None:
    """A value to blame, and why. One that no unit has today is no fault, unless it looks like a slip of the pen."""
    if key == "option":
        options = {option.name for option in instance.options}
        return next(((value, checks.unknown(key, value, options)) for value in values if value not in options), None)
    if folded(key) == "model":
        models = {name for model in instance.model_names for name in lineage(model)} | {""}
        return next(((value, checks.unknown(key, value, models)) for value in values if value not in models), None)
    names = [*attribute_names(instance), "model", "color", "colour"]
    if not find_name(key, names) and not find_name(key, columns := column_names(instance)):
        return next(iter(values)), checks.unknown("attribute", key, [*names[:-1], *columns])
    present = {value for value in attribute_values(instance, key) if value}
    slips = (value for value in values if value not in present and find_name(value, present))
    return next(((value, checks.unknown(f"value of {key}", value, present)) for value in slips), None)


def _records(kind: type[T], values: object, what: str, limit: int) -> tuple[T, ...]:
    built = []
    for place, value in enumerate(checks.items(values, what, limit)):
        if isinstance(value, kind):
            built.append(value)
            continue
        name = f" ({checks.shown(value['name'])})" if isinstance(value, Mapping) and "name" in value else ""
        with located(f"{what}[{place}]{name}"):
            built.append(checks.record(kind, value))
    return tuple(built)


def _frame_rows(frame: Any, stations: Sequence[Station]) -> list[dict[str, Any]]:
    frame = with_decimals(frame).rename(columns={"model": "name"})
    checks.distinct(frame.columns, "column")
    rows = frame.to_dict("records")
    for row in rows:
        if stations and all(station.name in row for station in stations):
            row["times"] = [row.pop(station.name) for station in stations]
    return rows
