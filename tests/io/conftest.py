import openpyxl
import pytest

import mmsp_models as mmsp


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a file, or a dictionary of sheets as a workbook. Gives the path."""

    def save(content, name="plan.csv"):
        path = tmp_path / name
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for sheet, rows in content.items():
                page = book.create_sheet(sheet)
                for row in rows:
                    page.append(row)
            book.save(path := path.with_suffix(".xlsx"))
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def timed(saved):
    """Read content on a line with a cycle time of 60 and stations of 75."""

    def read(content, **options):
        return mmsp.read(saved(content), **{"cycle_time": 60, "station_length": 75} | options)

    return read
