"""The steps from a plan's cells to an instance, between which a workbook's other sheets are brought in."""

import contextlib
import dataclasses
import functools
from collections.abc import Collection

from ..core import limits
from ..core.errors import InputError, narrowed
from ..core.instance import Instance
from ..core.names import folded
from .findings import Log
from .request import Request
from .side_tables import Source, times_layout, times_source
from .tables.cells import Numbers
from .tables.choices import Choices
from .tables.columns import classify
from .tables.grids import Grid
from .tables.layouts import lay_out
from .tables.plan_header import NO_HEADER, PLAN, best_header
from .tables.plan_rows import Padding
from .tables.plan_table import LACKS_HEADER, NoPlanError, table_instance
from .tables.row_kinds import Layout, SettingRow, settings_among
from .tables.rule_subjects import with_rules
from .tables.rule_table import RuleTable
from .tables.setup_tables import Setups, instance_of, setups_in
from .tables.table import Table
from .tables.times_join import joined, names_in_plan


class TablePlan:
    """`layout` is None for a from-to table on its own, which stands for one unit of each name."""

    def __init__(self, grid: Grid, choices: Choices, log: Log) -> None:
        self._choices, self._log = choices, log
        self.layout: Layout | None = None
        self._times_place = ""
        level = best_header(grid, choices)[1].level
        self._setups = None if level == PLAN else setups_in(grid, choices.decimal, expected=False)
        if self._setups:
            log.add("table", "from-to", "set-up costs", "it has the same names before and after")
            log.note(
                "This is a table of set-ups alone, so one unit of each is sequenced. For a plan, it is --setup-costs."
            )
            return
        try:
            self.layout = lay_out(grid, choices, log)
        except InputError:
            if level == NO_HEADER and not any(choices.headers.values()):
                raise NoPlanError(LACKS_HEADER) from None
            raise

    @functools.cached_property
    def names(self) -> set[str]:
        """Its models and orders, folded."""
        return names_in_plan(self.layout, self._choices) if self.layout else set()

    @property
    def choices_with_cycle(self) -> Choices:
        """For judging another table's numbers."""
        setting = self.layout.rows.settings.get("cycle time") if self.layout else None
        if self._choices.cycle_time or setting is None or not setting.numbers:
            return self._choices
        cycle = Numbers(setting.numbers, self._choices.decimal, ",").rough(setting.numbers[0]).value
        return dataclasses.replace(self._choices, cycle_time=cycle if cycle > 0 else None)

    def times_given(self, request: Request) -> Source | None:
        if request.times is None:
            return None
        return times_source(request.times, self.names, self.choices_with_cycle, request.encoding, self._log.within(""))

    def join(self, times: Source | None) -> None:
        if times is None:
            return
        if self.layout is None:
            raise InputError("is a table of set-ups, not a plan to which times can be added")
        if self.names:  # or else reading it will say what it lacks
            layout = times_layout(times, self.names, self._choices, self._log)
            self.layout = joined(self.layout, layout, times.place, self._choices)
            self._times_place = times.place

    def add_settings(self, grid: Grid) -> bool:
        """Those that the plan lacks, if it has stations. Returns whether there were any."""
        if self.layout is None:
            return False
        table, rows = self.layout
        new = {
            name: row
            for name, row in _settings_in(grid.top(limits.STATIONS), table).items()
            if name not in rows.settings
        }
        if not new or not classify(self.layout, self._choices).stations:
            return False
        rows.settings.update(new)
        return True

    def instance(
        self, rules: RuleTable, sheets: Collection[str] = (), padding: Padding = lambda row, column: 0
    ) -> Instance:
        if self.layout is None:
            return with_rules(instance_of(narrowed(self._setups, Setups)), rules, self._log.note)
        self._choices.check_known([self.layout.table], sheets)
        instance = table_instance(self.layout, rules, self._choices, self._log, padding)
        if self._times_place and not instance.stations:
            raise InputError(f"{self._times_place}: has no columns of times; name them (--column station=HEADER)")
        return instance


def _settings_in(grid: Grid, plan: Table) -> dict[str, SettingRow]:
    """From a list of the plan's stations, or else from rows with one value each. They are put in the plan's columns."""
    columns, width = {folded(header): column for column, header in enumerate(plan.headers)}, len(plan.headers)
    with contextlib.suppress(InputError):
        table, rows = lay_out(grid, Choices(), Log())
        names = {column: folded(table.headers[column]) for column in table.listed_stations}
        targets = {column: columns[name] for column, name in names.items() if name in columns}
        if len(targets) > 1:
            return {name: row.moved(targets, width) for name, row in rows.settings.items()}
    with contextlib.suppress(InputError):
        settings = settings_among([row for row in grid.rows if len(row.filled) > 1], Log()).settings
        return {name: row.moved({}, width) for name, row in settings.items() if len(row.numbers) == 1}
    return {}
