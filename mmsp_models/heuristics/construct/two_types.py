"""Stations seen as having two kinds of job: a basic one within the cycle, and an option one beyond it."""

import dataclasses
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.entities import Option
from ...core.instance import Instance
from ...core.station_features import require_plain
from ...objectives.problem import Problem
from ...objectives.workers import UtilityWork
from ...objectives.workers.simulator import WorkerSimulator


class Ratio(NamedTuple):
    """At most `most` option jobs in any `window`."""

    most: int
    window: int
    weight: float  # ticks a violation


class TwoTypes(NamedTuple):
    """In ticks: what an option job puts the worker back, what a basic job wins, and how far back they may fall."""

    heavy: IntArray  # (models, stations), 1 for an option job and 0 for a basic one
    losses: FloatArray  # (stations,)
    gains: FloatArray  # (stations,)
    rooms: IntArray  # (stations,)

    @classmethod
    def of(cls, workers: WorkerSimulator) -> "TwoTypes":
        """Where a station has more than two times, each side of the cycle is taken at its mean."""
        demands = np.array(workers.instance.demands)
        drifts = workers.line.times - workers.cycles
        heavy = drifts > 0

        def mean_drifts(side: BoolArray) -> FloatArray:
            return demands @ np.where(side, np.abs(drifts), 0) / np.maximum(1, demands @ side)

        return cls(heavy.astype(np.int8), losses=mean_drifts(heavy), gains=mean_drifts(~heavy), rooms=workers.rooms)

    def rule(self, k: int) -> Ratio | None:
        """Yano and Bolat's rule, if the station has both kinds of job.

        As many option jobs as fit into the room, then as many basic ones as bring the worker back.
        """
        loss, gain = Fraction(self.losses[k]), Fraction(self.gains[k])
        if not (loss and gain):
            return None
        most = int(int(self.rooms[k]) / loss)
        window = max(1, most + math.ceil(most * loss / gain))
        return Ratio(most, window, weight=float(loss + gain) / window)


def spacing_rules(instance: Instance) -> Instance:
    """The instance with one option a station, whose unit violations approximate the station's utility work.

    The options are named after the stations, and are in the group "derived". Stations without both a job within the
    cycle and one beyond it get none.
    """
    workers = WorkerSimulator(UtilityWork(), Problem.of(instance, UtilityWork()).instance)
    require_plain(instance.stations, "spacing_rules")
    types = TwoTypes.of(workers)
    options = {}
    for k, station in enumerate(instance.stations):
        if rule := types.rule(k):
            weight = round(rule.weight * workers.tick, 6)
            options[k] = Option(station.name, max=rule.most, window=rule.window, weight=weight, group="derived")
    models = [
        dataclasses.replace(model, options=[*model.options, *(options[k].name for k in options if heavy[k])])
        for model, heavy in zip(instance.models, types.heavy)
    ]
    return dataclasses.replace(instance, models=models, options=[*instance.options, *options.values()])
