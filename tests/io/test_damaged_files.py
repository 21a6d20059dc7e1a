import contextlib
import io
import warnings
import zipfile

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_files import CLEAN, EXAMPLES, ROADEF

import mmsp_models as mmsp

_PIECES = [
    b"",
    b",",
    b";",
    b"\n",
    b'"',
    b"-",
    b"1e999",
    b"0",
    b"{",
    b"]",
    b"null",
    b"[]",
    b"\xff",
    b"\0",
    b"9" * 30,
    b":",
    b"x",
]


def damaged(data, original):
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(original)))
        original = original[:at] + data.draw(st.sampled_from(_PIECES)) + original[at + data.draw(st.integers(0, 8)) :]
    return original


@settings(max_examples=200)
@given(st.data())
def test_damaged_files_give_a_result_or_our_own_error(tmp_path_factory, data):
    folder = tmp_path_factory.getbasetemp() / "damaged"
    folder.mkdir(exist_ok=True)
    orders = mmsp.read(EXAMPLES / "orders.csv")
    readers = dict.fromkeys(["monday.json", "mix.csv", "orders.csv", "cars.txt", "book.xlsx", "sheet.xlsx"], mmsp.read)
    readers |= dict.fromkeys(ROADEF, lambda path: mmsp.read(path.parent))
    readers["rules.csv"] = lambda path: mmsp.read(EXAMPLES / "orders.csv", rules=path)
    readers["sequence.csv"] = lambda path: mmsp.read_sequence(path, orders)
    name = data.draw(st.sampled_from(list(readers)))
    for part, text in ROADEF.items():
        (folder / part).write_text(text)
    if name.endswith(".xlsx"):
        book, whole, rebuilt = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
        for row in CLEAN.splitlines():
            book.active.append(row.split(","))
        book.save(whole)
        with zipfile.ZipFile(whole) as source, zipfile.ZipFile(rebuilt, "w") as target:
            for part in sorted(source.namelist()):
                content = source.read(part)
                target.writestr(
                    zipfile.ZipInfo(part),
                    damaged(data, content) if name == "sheet.xlsx" and "sheet1" in part else content,
                )
        content = rebuilt.getvalue() if name == "sheet.xlsx" else damaged(data, rebuilt.getvalue())
    else:
        listed = "position,order\n" + "".join(f"{t},{order.id}\n" for t, order in enumerate(orders.orders))
        text = listed if name == "sequence.csv" else ROADEF.get(name) or (EXAMPLES / name).read_text(encoding="utf-8")
        content = damaged(data, text.encode())
    (folder / name).write_bytes(content)
    with contextlib.suppress(mmsp.InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", mmsp.PrecisionWarning)
        assert isinstance(readers[name](folder / name), list | mmsp.Instance)
