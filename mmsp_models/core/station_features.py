"""What sets a station apart from a closed one with one crew and a weight of 1. What cannot honour that refuses it."""

from collections.abc import Iterable, Sequence

from .entities import Station
from .errors import UnsupportedError

PLAIN = {"overlap": 0, "crews": 1, "weight": 1}
_MOST_NAMED = 12


def stations_with(stations: Sequence[Station], feature: str) -> list[Station]:
    return [station for station in stations if getattr(station, feature) != PLAIN[feature]]


def are_plain(stations: Sequence[Station]) -> bool:
    return not any(stations_with(stations, feature) for feature in PLAIN)


def require_plain(stations: Sequence[Station], who: str, features: Iterable[str] = PLAIN) -> None:
    for feature in features:
        if having := stations_with(stations, feature):
            raise UnsupportedError(f"{who} cannot honour the {feature} of station {having[0].name!r}")


def feature_lines(stations: Sequence[Station]) -> list[tuple[str, str]]:
    """A heading and a text for each feature that some station has."""
    lines = []
    for feature, heading in {"overlap": "Overlaps", "crews": "Crews", "weight": "Weights"}.items():
        if named := [f"{each.name} {getattr(each, feature)}" for each in stations_with(stations, feature)]:
            more = f" and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
            lines.append((heading, ", ".join(named[:_MOST_NAMED]) + more))
    return lines
