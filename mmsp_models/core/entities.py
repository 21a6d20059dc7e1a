"""The entities of an instance. Each checks its own fields; Instance checks how they fit together."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from . import checks, limits
from .errors import InputError
from .moments import checked_place, is_reversed


def _optional_whole(value: object, what: str, low: int = 0) -> int | None:
    return None if value is None else checks.whole(value, what, low, limits.WINDOW)


@dataclass(frozen=True)
class Station:
    """A stretch of the line. `length`, `walk_time` and `overlap` are in time units.

    Parameters
    ----------
    overlap
        The length that it shares with the station before. A unit cannot be begun until that one has let go of it.
    crews
        The teams that take the units in turn.
    weight
        What its overload costs, such as its number of workers.
    """

    name: str
    length: float | None = None
    walk_time: float = 0
    _: KW_ONLY
    overlap: float = 0
    crews: int = 1
    weight: float = 1

    def __post_init__(self) -> None:
        checks.settle(
            self,
            name=checks.text(self.name, "name"),
            length=None if self.length is None else checks.number(self.length, "length", positive=True),
            walk_time=checks.number(self.walk_time, "walk_time"),
            overlap=checks.number(self.overlap, "overlap"),
            crews=checks.whole(self.crews, "crews", 1, limits.CREWS),
            weight=checks.number(self.weight, "weight"),
        )


@dataclass(frozen=True)
class Option:
    """A feature that at most `max` of any `window` consecutive units should have.

    Without `max` and `window` it is only a label for plant rules. `group` lets an objective count some options only.
    """

    name: str
    max: int | None = None
    window: int | None = None
    weight: float = 1
    _: KW_ONLY
    group: str | None = None

    def __post_init__(self) -> None:
        if (self.max is None) != (self.window is None):
            raise InputError("'max' and 'window' go together, and one is missing")
        checks.settle(
            self,
            name=checks.text(self.name, "name"),
            max=_optional_whole(self.max, "max"),
            window=_optional_whole(self.window, "window", 1),
            weight=checks.number(self.weight, "weight"),
            group=None if self.group is None else checks.text(self.group, "group"),
        )


@dataclass(frozen=True)
class Model:
    """A product. `times` has one entry a station.

    Parameters
    ----------
    earliest, latest
        The positions, from 1, within which its units must stand. With shifts, they may be dates or times.
    attributes
        Named texts, such as `{"drive": "4WD"}`, for rules and objectives to use.
    optional
        So many units of its demand may be left out.
    due
        The last position in which a unit is on time; or, with shifts, a date or time. At 0 it is late anywhere.
    priority
        The weight of a unit that is late or left out.
    """

    name: str
    demand: int
    times: Sequence[float] = ()
    _: KW_ONLY
    options: Sequence[str] = ()
    color: str | None = None
    parts: Mapping[str, float] = field(default_factory=dict, hash=False)
    earliest: int | str | None = None
    latest: int | str | None = None
    attributes: Mapping[str, str] = field(default_factory=dict, hash=False)
    optional: int = 0
    due: int | str | None = None
    priority: float = 1

    def __post_init__(self) -> None:
        times = checks.items(self.times, "times", limits.STATIONS)
        options = [checks.text(name, "an option") for name in checks.items(self.options, "options", limits.OPTIONS)]
        checks.distinct(options, "option")
        all_plain = set(map(type, times)) == {int} and min(times) >= 0 and max(times) <= limits.NUMBER
        if not all_plain:
            times = tuple(checks.number(time, f"time {place}") for place, time in enumerate(times, 1))
        checks.settle(
            self,
            name=checks.text(self.name, "name"),
            demand=checks.whole(self.demand, "demand", 0, limits.UNITS),
            times=times,
            options=tuple(options),
            color=None if self.color is None else checks.text(self.color, "color"),
            parts={
                checks.text(part, "a part's name"): checks.number(count, f"part {checks.shown(part)}")
                for part, count in checks.mapping(self.parts, "parts").items()
            },
            earliest=checked_place(self.earliest, "earliest", 1, limits.WINDOW),
            latest=checked_place(self.latest, "latest", 1, limits.WINDOW),
            optional=checks.whole(self.optional, "optional", 0, limits.UNITS),
            due=checked_place(self.due, "due", 0, limits.NUMBER),
            priority=checks.number(self.priority, "priority"),
            attributes={
                checks.text(name, "an attribute's name"): checks.text(value, f"attribute {name!r}", empty=True)
                for name, value in checks.mapping(self.attributes, "attributes").items()
            },
        )
        for name, field_name in (("color", "color"), ("option", "options")):
            if name in self.attributes:
                raise InputError(f"attributes: give {name!r} as the model's own {field_name!r}")
        if self.optional > self.demand:
            raise InputError(f"optional ({self.optional}) is above the demand ({self.demand})")
        if is_reversed(self.earliest, self.latest):
            raise InputError(f"earliest ({self.earliest}) is after latest ({self.latest})")


@dataclass(frozen=True)
class Order:
    """One unit of an order list: its identifier, its model, and the other columns of its row.

    Parameters
    ----------
    due, priority
        Its own, in place of its model's.
    firm
        It is not among the optional units of its model.
    """

    id: str
    model: str
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)
    _: KW_ONLY
    due: int | str | None = None
    priority: float | None = None
    firm: bool = False

    def __post_init__(self) -> None:
        columns = dict(checks.mapping(self.columns, "columns"))
        texts = [*columns, *columns.values()]
        all_plain = set(map(type, texts)) == {str} and "".join(texts).isascii() and all(map(str.strip, columns))
        if not all_plain:
            columns = {
                checks.text(name, "a column's name"): checks.text(value, f"column {name}", empty=True)
                for name, value in columns.items()
            }
        checks.settle(
            self,
            id=checks.text(self.id, "id"),
            model=checks.text(self.model, "model"),
            columns=columns,
            due=checked_place(self.due, "due", 0, limits.NUMBER),
            priority=None if self.priority is None else checks.number(self.priority, "priority"),
            firm=checks.flag(self.firm, "firm"),
        )


@dataclass(frozen=True)
class Extras:
    """What a table held beside the instance. It serves while the instance is in memory, and is never saved."""

    by_model: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # the other cells of a mix's rows
    previous: tuple[tuple[str, Mapping[str, str] | None], ...] = ()  # each previous unit's model and cells
    position_names: Mapping[str, str] = field(default_factory=dict)  # the planner's names for rules, by model
    color_run_name: str = ""
    repeats_models: bool = False  # whether a mix had several rows for one name
