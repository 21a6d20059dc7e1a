"""Hypothesis strategies for instances and sequences. They need the `hypothesis` extra."""

from collections.abc import Iterable

from hypothesis import strategies as st

from .core import checks
from .core.bank import is_bank
from .core.instance import Instance
from .core.sequences import as_listed, names_of
from .objectives.base import Objective
from .objectives.combined import as_objective
from .verification.drawing_banks import draw_sequence
from .verification.drawing_features import checked_features, with_random_features
from .verification.drawing_rules import with_random_rules
from .verification.suite import draw

__all__ = ["instances", "sequences"]


def instances(
    objective: Objective | str | None = None,
    *,
    max_units: int = 7,
    max_models: int = 4,
    max_stations: int = 3,
    with_rules: bool = False,
    features: Iterable[str] = (),
) -> st.SearchStrategy[Instance]:
    """Instances with the data for an objective, or for all of them.

    They include decimals, walk times, short stations, overlong times, tied borders, zero demands and long windows.

    Parameters
    ----------
    objective
        A name, text form or object. By default, the instances suit every objective that needs no due dates.
    max_units, max_models, max_stations
        The largest sizes to draw.
    with_rules
        Add counts, runs, successions, precedences, previous units and frozen starts. The hard rules may then conflict.
    features
        Add any of "overlap", "crews", "weight", "even", "bank", "most", "fewest" and "calendar".
    """
    chosen = None if objective is None else as_objective(objective)
    wanted = checked_features(features, chosen)
    for name, limit in {"max_units": max_units, "max_models": max_models, "max_stations": max_stations}.items():
        checks.whole(limit, name, 1)

    @st.composite
    def build(take: st.DrawFn) -> Instance:
        def between(low: int, high: int) -> int:
            return take(st.integers(low, high))

        demands = [0] * between(1, max_models)
        for unit in range(between(1, max_units)):
            offset = between(0, len(demands) - 1)  # Hypothesis favours 0, which then spreads the units evenly
            demands[(unit + offset) % len(demands)] += 1
        cycle = take(st.sampled_from([10, 4, 641]))
        instance = draw(
            between,
            chosen,
            demands=demands,
            stations=between(1, max_stations),
            cycle=cycle,
            step=take(st.sampled_from([1, 0.1, 0.01])),
            rooms=(-cycle // 4, cycle),
            walks=(0, cycle // 4),
            spread=take(st.sampled_from([(0.6, 1.5), (0, 2.2)])),
            windows=(1, max_units + 2),
            most=take(st.sampled_from([None, 0, 3])),
        )
        if wanted:
            instance = with_random_features(between, instance, wanted)
        return with_random_rules(between, instance) if with_rules else instance

    return build()


def sequences(instance: Instance) -> st.SearchStrategy[list[str]]:
    """Orders of the instance's units, as model names. They meet the demand, and need not keep plant rules.

    Of an order bank, they have any of its units and any length that `slots` allows.

    Parameters
    ----------
    instance
        Any instance, such as one drawn from instances().
    """

    @st.composite
    def from_bank(take: st.DrawFn) -> list[str]:
        return draw_sequence(lambda low, high: take(st.integers(low, high)), instance)

    return from_bank() if is_bank(instance) else st.permutations(names_of(instance, as_listed(instance))).map(list)
