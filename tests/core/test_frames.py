"""pandas objects are read by their labels, and by the decimals that they show."""

import warnings

import numpy as np
import pandas as pd
import pytest

import mmsp_models as mmsp

DEMANDS = pd.Series({"Van": 3, "Bus": 1, "Cab": 2})
TIMES = pd.DataFrame({"Axle": {"Van": 50, "Bus": 80, "Cab": 40}, "Roof": {"Van": 55, "Bus": 85, "Cab": 45}})
LENGTHS = pd.Series({"Axle": 70, "Roof": 90})
BY_POSITION = mmsp.Instance.from_arrays([3, 1, 2], [[50, 55], [80, 85], [40, 45]], station_lengths=[70, 90])


@pytest.mark.parametrize(
    ("demands", "times", "lengths"),
    [
        (DEMANDS, TIMES.sort_index(), LENGTHS),
        (DEMANDS, TIMES, LENGTHS[::-1]),
        (DEMANDS.reset_index(drop=True), TIMES.reset_index(drop=True).sort_values("Axle"), LENGTHS),
        (DEMANDS.reset_index(drop=True), TIMES, LENGTHS.reset_index(drop=True)),
        (DEMANDS, TIMES.reset_index(drop=True), [70, 90]),
    ],
)
def test_labels_pair_the_rows_and_the_columns(demands, times, lengths):
    assert mmsp.Instance.from_arrays(demands, times, station_lengths=lengths) == BY_POSITION


@pytest.mark.parametrize("names", [["Bus", "Cab", "Van"], pd.Series({name: name for name in ["Cab", "Van", "Bus"]})])
def test_names_go_with_their_labels(names):
    line = mmsp.Instance.from_arrays(DEMANDS, TIMES[::-1], model_names=names)
    assert {model.name: (model.demand, model.times[0]) for model in line.models} == {
        "Van": (3, 50),
        "Bus": (1, 80),
        "Cab": (2, 40),
    }


@pytest.mark.parametrize("labels", [["Van", "Bus", "Car"], ["Van", "Bus", "Bus"]])
def test_labels_that_cannot_be_matched_are_an_error(labels):
    with pytest.raises(mmsp.InputError, match=f"times has the label '{labels[2]}' where demands has 'Cab'"):
        mmsp.Instance.from_arrays(DEMANDS, TIMES.set_axis(labels))


@pytest.mark.parametrize("kind", ["float32", "Float32"])
def test_narrow_floats_keep_their_decimals_on_every_way_in(kind):
    frame = pd.DataFrame({"model": ["A", "B"], "demand": [1, 2], "Axle": [70.1, 300000.1], "Roof": [0.25, 7.0]})
    frame = frame.astype({"Axle": kind})
    with warnings.catch_warnings(action="error"):
        lines = [
            mmsp.read(frame, cycle_time=200_000, station_length=310_000, stations=["Axle", "Roof"]),
            mmsp.Instance(frame, stations=[mmsp.Station("Axle"), mmsp.Station("Roof")]),
            mmsp.Instance.from_arrays(frame["demand"], frame[["Axle", "Roof"]], station_lengths=frame["Axle"]),
        ]
    assert all(np.array_equal(line.times, [[70.1, 0.25], [300000.1, 7]]) for line in lines)
    assert [station.length for station in lines[2].stations] == [70.1, 300000.1]
    assert frame["Axle"].dtype == kind


@pytest.mark.parametrize("index", [["model"], ["model", "demand"]])
@pytest.mark.parametrize("drop", [True, False])
def test_an_index_may_repeat_a_column(index, drop):
    frame = pd.DataFrame({"model": ["A", "B"], "demand": [1, 2]})
    assert mmsp.read(frame.set_index(index, drop=drop)) == mmsp.read(frame)


def test_two_columns_of_one_name_that_differ_are_an_error():
    frame = pd.DataFrame({"model": ["A", "B"], "demand": [1, 2]}, index=pd.Index([5, 6], name="demand"))
    with pytest.raises(mmsp.InputError, match="demand"):
        mmsp.read(frame)
    with pytest.raises(mmsp.InputError, match="duplicate column name 'demand'"):
        mmsp.Instance(frame.reset_index(allow_duplicates=True))
