"""The CSV file of an experiment: one row a run, on disk as soon as the run ends."""

import contextlib
import csv
import io
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from ..api.comparing import RunRow
from ..core.errors import InputError
from ..io.files import PathLike, check_writable, handling, write_text
from ..io.tables.safe_csv import csv_text, unguarded
from .jobs import KEY_LENGTH

# The key comes last: a row that was cut short has none, and its run counts as missing.
COLUMNS = [
    "instance",
    "objective",
    "method",
    "seed",
    "status",
    "value",
    "lower_bound",
    "seconds",
    "time_limit",
    "threads",
    "found_by",
    "bound_by",
    "message",
    "sequence",
    "key",
]
_NUMBERS = ("seed", "value", "lower_bound", "seconds", "time_limit", "threads")
_LONGEST_MESSAGE = 1000
_LONGEST_CELL = 2**31 - 1  # the most that the csv module takes on every platform


class Ledger:
    """`rows` has each run by its key. Without a path, they stay in memory."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.rows: dict[str, RunRow] = {}
        if path is None:
            return
        with handling(path):
            data = path.read_bytes() if path.exists() else b""
            # A kill can cut the last row in the middle of a character.
            whole = self._read(data.decode("utf-8-sig", "replace")) if data else False
        if not whole or not data.endswith(b"\n"):
            self._write_all()

    def change_keys(self, new_keys: Mapping[str, str]) -> None:
        """Give each run that is here under an old key its new one, unless a run has that already."""
        changed = {old: new for old, new in new_keys.items() if old in self.rows and new not in self.rows}
        if changed:
            rows = [row | {"key": changed.get(key, key)} for key, row in self.rows.items()]
            self.rows = {row["key"]: row for row in rows}
            self._write_all()

    def add(self, outcome: RunRow) -> None:
        row = {name: outcome.get(name, _blank(name)) for name in COLUMNS}
        row["message"] = " ".join(row["message"].split())[:_LONGEST_MESSAGE]
        if self._path:
            with handling(self._path), self._path.open("ab") as file:
                file.write(_line(row).encode(errors="replace"))
                file.flush()
                os.fsync(file.fileno())
        self.rows[row["key"]] = row

    def _write_all(self) -> None:
        if self._path:
            write_text(self._path, csv_text([COLUMNS]) + "".join(map(_line, self.rows.values())))

    def _read(self, text: str) -> bool:
        """Take in a file's rows, and return whether all were whole. Only the last may be cut short."""
        records = _records(text)
        if not records or records[0] != COLUMNS:
            raise InputError("is not a file of runs as bench writes them; give another output")
        whole = True
        for number, record in enumerate(records[1:], 2):
            cells = dict(zip(COLUMNS, map(unguarded, record)))
            if len(record) == len(COLUMNS) and len(cells["key"]) == KEY_LENGTH:
                self.rows[cells["key"]] = _parsed(cells, number)
            elif any(record) and number < len(records):
                raise InputError(f"row {number}: is damaged; delete it to run it again")
            else:
                whole = False
        return whole


@contextlib.contextmanager
def open_ledger(output: PathLike | None) -> Iterator[Ledger]:
    """Two experiments on one file would both run what is missing, so the second is refused."""
    if output is None:
        yield Ledger(None)
        return
    import filelock

    path = check_writable(output, [".csv"])
    lock_file = path.with_name(f".{path.name}.lock")
    try:
        lock = filelock.FileLock(lock_file).acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"{path}: another experiment is writing to it") from None
    with lock:
        try:
            yield Ledger(path)
        finally:
            with contextlib.suppress(OSError):  # Windows refuses, and there the lock removes its own file
                lock_file.unlink()


def _blank(column: str) -> object:
    if column in _NUMBERS:
        return None
    return [] if column == "sequence" else ""


def _records(text: str) -> list[list[str]]:
    """A sequence can be longer than the csv module allows a cell to be. That limit is global, so it is put back."""
    earlier_limit = csv.field_size_limit(_LONGEST_CELL)
    try:
        return list(csv.reader(io.StringIO(text, newline="")))
    finally:
        csv.field_size_limit(earlier_limit)


def _parsed(cells: dict[str, str], number: int) -> RunRow:
    row: RunRow = dict(cells)
    try:
        for name in (*_NUMBERS, "sequence"):
            row[name] = json.loads(cells[name]) if cells[name] else None
    except ValueError:
        raise InputError(f"row {number}: has a damaged number or sequence; delete it to run it again") from None
    return row


def _line(row: RunRow) -> str:
    cells = row | {"sequence": json.dumps(row["sequence"], ensure_ascii=False, separators=(",", ":"))}
    return csv_text([[cells[name] for name in COLUMNS]])
