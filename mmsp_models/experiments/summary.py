"""The rows of an experiment, and the measures that compare its methods."""

import statistics
from dataclasses import dataclass

from ..api.comparing import Compared, RunRow, compared_by_method
from ..core.instance import html_table

FAILED = ("error", "crashed", "hung")
OVERRUN = 1.05  # of the time limit
_SECONDS_TO_STOP = 0.05

Measures = dict[str, float | None]


def overran(seconds: float, time_limit: float) -> bool:
    return seconds > OVERRUN * time_limit + _SECONDS_TO_STOP


@dataclass(frozen=True, repr=False)
class Experiment:
    """The outcome of bench(). Printed, it is the table of its summary.

    Attributes
    ----------
    rows
        One dictionary a run, with the columns of the CSV file; `pandas.DataFrame(rows)` takes it. Where the
        instance's `slots` is "most" or "fewest", it has that key too.
    """

    rows: tuple[RunRow, ...]

    def summary(self) -> dict[str, Measures]:
        """For each method, the measures of the skip-policy paper's section 5.2. One without data is None.

        - `runs` and `failed`: all its runs, and those that raised, crashed or hung.
        - `overran`: the other runs that took over 5% and 0.05 s more than their limit. Their values still count.
        - `#opt` and `#best`: the runs that proved the optimum, and those that reached the best known value.
        - `rel.opt`, `maxrel.opt` and `totrel.opt`: deviations in percent, on the instances whose optimum some run
          proved. They are the mean and the largest from references above 0, and that of the sums.
        - `rel.best`, `maxrel.best` and `totrel.best`: the same on the other instances, from the best known value.
        - `worse.length`: where `slots` is "most" or "fewest", the runs of a worse length than another's. They are never
          best, and have a deviation only if their value is worse too.
        - `av.time` and `max.time`: seconds.
        """
        return {method: _measures(runs) for method, runs in compared_by_method(self.rows).items()}

    def __repr__(self) -> str:
        table = self._table()
        name_width, *widths = (max(map(len, column)) for column in zip(*table))
        lines = []
        for name, *cells in table:
            figures = [cell.rjust(width) for cell, width in zip(cells, widths)]
            lines.append("  ".join([name.ljust(name_width), *figures]))
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return html_table(f"{len(self.rows)} runs", self._table())

    def _table(self) -> list[list[str]]:
        """The summary as text, without the measures that no method has."""
        summary = self.summary()
        every_name = next(iter(summary.values()), {})
        names = [name for name in every_name if any(measures[name] is not None for measures in summary.values())]
        table = [["method", *names]]
        for method, measures in summary.items():
            table.append([method, *(_shown(measures[name]) for name in names)])
        return table


def _measures(runs: list[Compared]) -> Measures:
    seconds = [run.seconds for run in runs if run.seconds is not None]
    worse_lengths = [run.has_worse_length for run in runs if run.has_worse_length is not None]
    return {
        "runs": len(runs),
        "failed": sum(run.status in FAILED for run in runs),
        "overran": sum(overran(run.seconds or 0, run.time_limit) for run in runs if run.status not in FAILED),
        "#opt": sum(run.status == "optimal" for run in runs),
        "#best": sum(run.deviation == 0 for run in runs),
        "worse.length": sum(worse_lengths) if worse_lengths else None,
        **_deviations([run for run in runs if run.best_is_proved], suffix="opt"),
        **_deviations([run for run in runs if not run.best_is_proved], suffix="best"),
        "av.time": statistics.fmean(seconds) if seconds else None,
        "max.time": max(seconds, default=None),
    }


def _deviations(runs: list[Compared], suffix: str) -> Measures:
    """In percent, over the runs that have a value."""
    values, references, deviations = [], [], []
    for run in runs:
        if run.value is not None and run.best is not None:
            values.append(run.value)
            references.append(run.best)
            if run.best > 0:
                deviations.append(100 * run.deviation)
    total, reference = sum(values), sum(references)
    return {
        f"rel.{suffix}": statistics.fmean(deviations) if deviations else None,
        f"maxrel.{suffix}": max(deviations, default=None),
        f"totrel.{suffix}": 100 * (total - reference) / reference if reference else None,
    }


def _shown(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.2f}" if isinstance(value, float) else str(value)
