"""Dates, times and durations count exactly from the earliest."""

import datetime
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import lebesgue_exact as le


@pytest.fixture
def read(tmp_path):
    def times(cells, **options):
        (path := tmp_path / "d.csv").write_text("t;v\n" + "".join(f"{cell};1\n" for cell in cells.split("|")))
        return list(le.read_columns(path, **options)[0])

    return times


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        ("2024-03-01|2024-02-28", {"time_unit": "days"}, [2, 0]),
        ("30.01.2024|02.02.2024", {"time_unit": "hours"}, [0, 72]),
        ("1/30/24 11:00 PM|1/31/24 12:30 AM", {"time_unit": "minutes"}, [0, 90]),
        ("28 Feb 2023|1 Mar 2023", {}, [0, 86_400]),
        ("1/2/2024|1/3/2024", {"date_format": "%d/%m/%Y", "time_unit": "days"}, [0, 29]),
        ("11/2023|01/2024", {"date_format": "%m/%Y", "time_unit": "days"}, [0, 61]),
        ("20240131|20240201", {"date_format": "%Y%m%d", "time_unit": "days"}, [0, 1]),
        ("2024-03-31T01:30+01:00|2024-03-31T03:30+02:00|2024-03-31T00:30Z", {}, [0, 3600, 0]),
        ("2024-01-01 00:00:00|2024-01-01 00:00:00.000000001", {}, [0, Fraction(1, 10**9)]),
        ("2024-01-01T00:00|2024-01-01T10:30.5", {}, [0, 37_830]),
        ("2024-01-01T00:00Z|2024-01-01 10:30,25+01:00", {}, [0, 34_215]),
        ("10:00 am|1:30.5 pm", {}, [0, 12_630]),
        ("00:00.0|10:30.5", {"date_format": "%M:%S.%f"}, [0, 630.5]),
        ("PT0S|PT1.5H|P1DT0.5M", {}, [0, 5400, 86_430]),
        ("10:00:00|10:00:20", {"time_unit": "minutes"}, [0, Fraction(1, 3)]),
        ("0:00:00|100:30:00|2 days 03:00:00|1h 30min|PT90M", {"time_unit": "minutes"}, [0, 6030, 3060, 90, 90]),
    ],
)
def test_times_in_a_file(read, cells, options, expected):
    assert read(cells, **options) == expected


def test_a_stopwatch_is_read_with_a_warning(read):
    with pytest.warns(le.LebesgueWarning, match="minutes and seconds"):
        assert read("00:00.0|10:30.5|75:00.25|1:20:00.5") == [0, 630.5, 4500.25, 4800.5]


def test_midnight_is_warned_of(read):
    with pytest.warns(le.LebesgueWarning, match="midnight at line 3"):
        assert read("23:59:30|00:00:10") == [0, 40]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("1/2/2024|1/3/2024", "--date-format %d/%m/%Y or %m/%d/%Y"),
        ("2023-02-28|2023-02-29", "line 3"),
        ("2024-01-01T00:00Z|2024-01-01T01:00", "line 3: some times have a zone"),
        ("2024-01-01|5", "line 3"),
        ("10:00|10:30.5", "line 2: .* may be in hours or in minutes"),
        ("2024-01-01T00:00|2024-01-01T10.5|2024-01-02T00:00", "line 3"),
        ("P1D|P1M|P40D", "line 3"),
    ],
)
def test_times_that_cannot_be_settled(read, cells, cause):
    with pytest.raises(le.InputError, match=cause):
        read(cells)


DAYS = ["2024-02-28", "2024-03-01", "2024-03-06"]


@pytest.mark.parametrize(
    "x",
    [
        DAYS,
        list(map(datetime.date.fromisoformat, DAYS)),
        np.array(DAYS, "datetime64[D]"),
        np.array([1, 3, 8], "timedelta64[D]"),
        pd.to_datetime(DAYS),
        pd.Series(pd.to_datetime(DAYS, utc=True)),
        pd.to_timedelta([0, 48, 168], "h"),
    ],
    ids=lambda x: type(x).__name__,
)
def test_times_in_python(x):
    assert le.gauss_quadrature(le.measures.from_points(x, time_unit="days"), 1).nodes[0] == 3
    assert le.relaxation(x, [1, 5, 15], 1, time_unit="days").rate.nodes[0] == 2


def test_a_missing_time_is_refused():
    with pytest.raises(le.InputError, match=r"points\[1\]"):
        le.measures.from_points(pd.to_datetime(["2024-01-01", None]))


def test_a_century_is_not_guessed(read):
    assert read("12/31/99|1/1/00", time_unit="days") == [0, 1]
    assert read("12/31/67|1/1/68", time_unit="days") == [0, 1]
    assert read("12/31/1968|1/1/1969", time_unit="days") == [0, 1]
    assert read("1/13/70|1/13/95|1/13/24", time_unit="days")[-1] == 54 * 365 + 13
    with pytest.raises(le.InputError, match="line 2: the file does not settle the century of '12/31/68'"):
        read("12/31/68|1/1/69")


@pytest.mark.parametrize("text", ["10/11/2024", "2024/10/11", "11-10-2024", "11.10.24", "2024-10", "1/30/24 10:00"])
def test_a_date_in_text_is_not_arithmetic(text):
    with pytest.raises(le.InputError, match="looks like a date"):
        le.measures.from_points([text])


def test_a_padded_iso_date_is_a_date():
    measure = le.measures.from_points([" 2024-10-11", " 2024-10-13"], time_unit="days")
    assert le.gauss_quadrature(measure, 2).nodes == (0, 2)


@pytest.mark.parametrize("clock", ["10:30.5", "1030,5", "10.5", "10:30:00+01.5"])
def test_only_seconds_have_a_fraction_in_python(clock):
    with pytest.raises(le.InputError, match="fraction of an hour or a minute"):
        le.measures.from_points(["2024-01-01T00:00:00.5", f"2024-01-01T{clock}"])
