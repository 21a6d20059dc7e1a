"""Set A of the ROADEF 2005 challenge, one folder an instance."""

import tempfile
from pathlib import Path

from common import PLAIN_CP_SAT, Row, data_folder, own_value, run, table
from roadef_check import score

import mmsp_models as mmsp


def checked(folder: Path, row: Row) -> list[int]:
    """Through the written file, as a user would hand it in."""
    result = mmsp.solve(mmsp.read(folder), method="search", start=row["sequence"], time_limit=0)
    with tempfile.TemporaryDirectory() as scratch:
        mmsp.write(result, Path(scratch, "sequence.csv"))
        header, *lines = (x.split(",") for x in Path(scratch, "sequence.csv").read_text("utf-8-sig").splitlines())
    values = score(folder, [(line[header.index("order")], line[header.index("SeqRank")]) for line in lines])
    assert sum(weight * value for weight, value in zip((1_000_000, 1_000, 1), values)) == row["value"], folder.name
    return values


folders = sorted(path for path in data_folder("the 16 instance folders").iterdir() if path.is_dir())
rows = []
for folder, short, plain in zip(folders, run(folders, None, "search", 20), run(folders, None, PLAIN_CP_SAT, 20)):
    values = checked(folder, short)
    baseline = "refused" if plain["status"] == "error" else own_value(plain)
    rows.append([folder.name, len(short["sequence"]), " / ".join(map(str, values)), short["value"], baseline])
table(["instance", "cars", "objectives", "score", "plain CP-SAT"], rows)
