"""Size limits. They are checked before anything of that size is allocated."""

from .errors import InputError

UNITS = 1_000_000
MODELS = 20_000
STATIONS = 2_000
CREWS = 100  # of one station
FREE_TASKS = 2_000_000  # units x stations, under free interruption
OPTIONS = 2_000
RULES = 20_000
SHIFTS = 10_000
LAUNCHES = 10_000_000  # of all the shifts
WINDOW = 1_000_000
UNIT_CELLS = 100_000_000  # units x (stations, options, rules or parts)
MODEL_CELLS = 25_000_000  # models x the same, and models x models for set-up costs
NUMBER = 1_000_000_000
DECIMALS = 6
FILE_BYTES = 200_000_000
THREADS = 1024


def at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"too many {what}: the limit is {limit:,}, and this has {count:,}")
