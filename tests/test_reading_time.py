"""Time columns: rounding, gaps, units, dates, and sampling that is truly uneven."""

import doctest
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samplib import _record, datasets, fit, reading
from samplib._record import Record, evenly_spaced
from samplib.reading import read


def read_times(times, name="time", column=None):
    lines = [f"{name};y", *(f"{t};{np.cos(2.0 * n):.5f}" for n, t in enumerate(times))]
    return read(io.BytesIO("\n".join([*lines, ""]).encode()), column)


@pytest.mark.parametrize(
    "rate, form", [(1280, ".4f"), (300, ".3f"), (400, ".3f"), (44100, ".6f"), (48000, ".4e")]
)
@pytest.mark.parametrize("lost", [[], [7, 300, 301, 302]])
def test_rounded_times_give_the_true_step(rate, form, lost):
    record = read_times(format(n / rate, form) for n in range(6000) if n not in lost)
    assert record.dt == pytest.approx(1 / rate, rel=1e-14)
    assert np.flatnonzero(np.isnan(record.y)).tolist() == lost


RATES = [10, 12, 15, 20, 24, 25, 30, 32, 40, 48, 50, 60, 64, 75, 80, 90, 96, 100, 120, 125, 128]
RATES += [200, 250, 256, 300, 360, 400, 500, 512, 600, 640, 750, 800, 960, 1000, 1024, 1280, 2000]
RATES += [2048, 2560, 4096, 5120, 8000, 8192, 11025, 12800, 16000, 16384, 22050, 25600, 32000]
RATES += [32768, 44100, 48000, 51200, 65536, 88200, 96000, 102400, 192000]


def outcome(rate, form, n):
    """How samples number `n` fare with their times in this form. A silent misread fails."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            record = read_times(format(k / rate, form) for k in n)
        except ValueError:
            return "error"
    if caught:
        return "warning"
    assert record.dt == pytest.approx(1 / rate, rel=1e-12)
    assert np.array_equal(np.flatnonzero(~np.isnan(record.y)), n - n[0])
    return "true"


@pytest.mark.parametrize("rate", RATES)
def test_every_common_rate_at_every_number_of_decimals(rate):
    for decimals in range(13):
        for lost in [], [7, 200, 201, 202]:
            found = outcome(rate, f".{decimals}f", np.delete(np.arange(400), lost))
            if 10**decimals >= 2 * rate:  # A digit is half a step or less.
                assert found == "true", decimals


@settings(max_examples=300)
@given(
    rate=st.sampled_from(RATES),
    more_decimals=st.integers(-1, 9),
    count=st.integers(120, 600),
    start=st.just(0) | st.integers(-500, 5000),
    lost=st.sets(st.integers(1, 118), max_size=8),
    pause=st.just(0) | st.integers(0, 500),
)
def test_rounded_times_give_the_true_step_a_warning_or_an_error(
    rate, more_decimals, count, start, lost, pause
):
    n = start + np.delete(np.arange(count), list(lost))
    n[len(n) // 2 :] += pause
    outcome(rate, f".{max(0, len(str(rate)) - 1 + more_decimals)}f", n)


@pytest.mark.parametrize("rate, form", [(800, ".3f"), (80, ".2f"), (960, ".3f"), (96000, ".5f")])
def test_rounding_is_never_silently_taken_for_missing_rows(rate, form):
    with pytest.raises(ValueError, match=f"too few digits for a rate such as {rate}\\."):
        read_times(format(n / rate, form) for n in range(400))
    with pytest.warns(UserWarning, match=f"rate such as {rate}\\..*taken as gaps"):
        read_times(format(n / rate, form) for n in range(400) if n not in (50, 51, 333))


def test_regular_skips_are_doubted_at_a_rate_that_is_not_round():
    with pytest.warns(UserWarning, match="too few digits\\. "):
        read_times(round(1.137 * n) for n in range(900) if n != 400)


@pytest.mark.parametrize("share", [0.01, 0.1, 0.3])
def test_rows_that_were_lost_at_random_are_gaps_with_no_warning(share):
    n = np.flatnonzero(np.random.default_rng(0).random(5000) > share)
    assert outcome(1000, ".3f", n) == "true"


def test_a_short_record_says_that_it_cannot_settle_its_step():
    with pytest.warns(UserWarning, match="uncertain by.*44000.*44100"):
        read_times(f"{n / 44100:.5f}" for n in range(20))


@pytest.mark.parametrize("times", [[0, 5, 10, 15, 20], [0.5, 1, 2, 4, 8, 24], [0, 10, 20, 30]])
@pytest.mark.parametrize("lost", [[], [4]])
def test_replicates_are_kept_with_their_times(times, lost):
    t = np.delete(np.repeat(times, 3), lost)
    with pytest.warns(UserWarning, match="replicates"):
        record = read_times(t)
    assert np.array_equal(record.times, t) and record.dt is None
    assert np.allclose(record.y, np.cos(2.0 * np.arange(len(t))), atol=1e-5)


@pytest.mark.parametrize("form", ["{}", "0.00{}", "10:0{}", "2024-05-01 10:0{}"])
def test_a_clock_that_ticks_in_its_last_digit_has_no_replicates(form):
    with pytest.raises(ValueError, match="repeats"):
        read_times(form.format(n // 3) for n in range(30))


def test_fit_read_and_record_agree_on_what_is_even():
    n = np.arange(2000)
    y, single = np.exp(-n / 500) * np.cos(0.3 * n), (n / 1000).astype(np.float32)
    for t in single, single.astype(float), single + np.float32(100), 1.7e9 + n / 1000:
        assert read(pd.Series(y, t)).dt == 0.001
        assert ", even times" in repr(Record(y, times=t))
        found = fit(y, t=t, order=2, method="esprit").frequency  # ESPRIT refuses uneven times.
        assert found == pytest.approx([300 / (2 * np.pi)], rel=1e-5)
    late = n + 0.2 * (n == 9)
    assert read(pd.Series(y, late)).dt is None
    assert "uneven times" in repr(Record(y, times=late))
    with pytest.raises(ValueError, match="evenly spaced"):
        fit(y, t=late, order=2, method="esprit")


def test_no_precision_hides_a_repeat_or_a_missing_sample():
    coarse = np.float32(2**23) + np.arange(50, dtype=np.float32)  # Its last bit is a whole step.
    assert evenly_spaced(coarse)
    assert not evenly_spaced(np.delete(coarse, 25))
    assert not evenly_spaced(np.array([0, 1, 1, 2.0]), slack=1)


@pytest.mark.parametrize("module", [reading, _record, datasets])
def test_the_docstrings_examples(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


@given(st.floats(1e-9, 1e6), st.integers(-1000, 1000), st.sets(st.integers(1, 58), max_size=4))
def test_any_even_grid_is_recovered(dt, start, lost):
    record = read_times(repr((start + n) * dt) for n in range(60) if n not in lost)
    assert (record.dt, record.t0) == (pytest.approx(dt, rel=1e-9), start * dt)
    assert set(np.flatnonzero(np.isnan(record.y))) == lost


@pytest.mark.parametrize(
    "times, message",
    [
        ([0, 1, 2, 2, 3, 4], "line 5.*repeats"),
        ([0, 1, 3, 2, 4, 5], "line 5.*goes back"),
        (np.repeat(np.arange(40), 2), "line 3.*repeats"),
        (sorted([*range(200), 3, 11, 12, 90, 170, 171]), "line 6.*repeats"),
        ([f"{n * 4e-6:.2e}" for n in range(900) if not 500 < n < 510], "line 25..*repeats"),
        (["0 days", "1 days", "soon", "3 days"], "'soon' on line 4"),
        ([f"{n / 750:.3f}" for n in range(60)], "too few digits"),
        (["2024-02-28", "2024-02-29", "2024-02-30", "2024-03-01"], "'2024-02-30' on line 4"),
        ([f"2024-01-01 00:00:{s}" for s in (10, 11, 77, 13)], "77' on line 4"),
        ([f"01/{k:02}/2024" for k in range(1, 13)], "more than one order"),
    ],
)
def test_repeated_or_ambiguous_times_are_refused(times, message):
    with pytest.raises(ValueError, match=message):
        read_times(times)


@pytest.mark.parametrize(
    "times",
    [
        [0, 1, 2, 3.5, 4, 5, 6],
        [0, 0.2, 0.4, 0.7, 0.8, 1.0, 1.2],
        [*range(0, 200, 10), *range(200, 400, 11)],
        np.geomspace(0.5, 300, 25),
        np.arange(300) * 20 + np.random.default_rng(0).integers(-5, 6, 300),
        [0, 1, 2, 3, 5e8],
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_uneven_times_are_read_as_they_are(times, order):
    record = read_times(times[::order], "time (ms)")
    assert np.array_equal(record.times, times)
    assert np.allclose(record.y, np.cos(2.0 * np.arange(len(times)))[::order], atol=1e-5)
    assert (record.dt, record.t0, record.time_unit, record.dates) == (None, times[0], "ms", False)


@pytest.mark.parametrize("step, unit, size", [(20, "s", 1e3), (86_400_000, "day", 864e5)])
def test_uneven_dates_count_from_1970(step, unit, size):
    ms = 1_700_000_000_000 + np.cumsum(np.random.default_rng(1).integers(step // 2, step * 2, 50))
    record = read_times(np.datetime_as_string(ms.astype("datetime64[ms]")))
    assert record.times == pytest.approx(ms / size, rel=1e-15)
    assert (record.time_unit, record.dates) == (unit, True)
    assert np.array_equal(read_times(ms, "timestamp").times, ms / 1e3)


def test_only_dates_and_unix_times_are_marked_as_dates():
    assert read_times(pd.date_range("2024-01-01", periods=5)).dates
    assert read_times(1_700_000_000 + np.arange(5)).dates
    assert not read_times(pd.date_range("2024-01-01", periods=5, freq="MS")).dates
    assert not read_times(["10:00:01", "10:00:02", "10:00:03"]).dates


def test_an_even_clock_is_preferred_to_a_coarse_or_uneven_one():
    times = [f"{n * 0.37 // 1};{n + 0.2 * (n % 3)};{n / 8}" for n in range(60)]
    assert read_times(times, "time;zeit;elapsed").dt == 0.125


@pytest.mark.parametrize("header", ["", "t_in t_out\n"])
def test_an_uneven_column_that_is_not_named_as_the_time_leaves_dt_to_the_user(header):
    file = {"content": header + "0.5 3.0\n0.8 1.5\n1.9 2.0\n4.4 0.5\n"}
    with pytest.warns(UserWarning, match="looks like a time, but was not used"):
        record = read(file, 1)
    assert (record.dt, record.t0, record.times) == (None, 0, None)
    assert record.y.tolist() == [3, 1.5, 2, 0.5]
    assert read(file, time=0).times.tolist() == [0.5, 0.8, 1.9, 4.4]


@pytest.mark.parametrize(
    "t0, dt, count",
    [(0, 4e-6, 2500), (-5.004e-3, 4e-6, 2500), (-1e-3, 1 / 44100, 4000), (0, 1.3e-5, 500)],
)
def test_three_digit_times_give_the_grid_that_explains_them(t0, dt, count):
    record = read_times(f"{t0 + n * dt:.2e}" for n in range(count))
    assert (record.dt, len(record)) == (pytest.approx(dt, rel=1e-12), count)
    assert record.t0 == pytest.approx(t0, abs=dt / 20)


@pytest.mark.parametrize(
    "times, dt",
    [
        ([f"{n / 2500:.3f}" for n in range(500)], 4e-4),
        ([f"2024-05-01 10:00:{(n + 3) // 10:02}" for n in range(400)], 0.1),
    ],
)
def test_times_that_are_all_too_coarse_get_a_warning(times, dt):
    with pytest.warns(UserWarning, match="lost row"):
        assert read_times(times).dt == pytest.approx(dt, rel=1e-12)


@pytest.mark.parametrize("write", [str, pd.Timedelta.isoformat, lambda d: d.to_pytimedelta()])
@pytest.mark.parametrize("start, step", [(0, 2), (86390, 0.5), (-6, 2), (0, 86400)])
def test_durations(write, start, step):
    record = read_times(write(pd.Timedelta(seconds=start + step * n)) for n in range(30))
    assert (record.dt, record.t0, record.time_unit, record.dates) == (step, start, "s", False)


@pytest.mark.parametrize("zone, hours", [("+01", 1), ("-05", -5), ("+0530", 5.5), ("-03:30", -3.5)])
@pytest.mark.parametrize("date", ["1970-01-20", "20.01.1970"])
def test_offsets_from_utc(date, zone, hours):
    record = read_times(f"{date} 00:00:0{n}{zone}" for n in range(5))
    assert (record.dt, record.t0) == (1, 19 * 86400 - 3600 * hours)


@pytest.mark.parametrize("name, start", [("Chan", 1), ("Pixel", 0), ("Bin", 200), ("#", 1)])
def test_a_column_that_counts_gives_no_step(name, start):
    record = read_times(range(start, start + 20), name)
    assert (record.dt, record.t0, len(record)) == (None, start, 20)


@pytest.mark.parametrize("name", ["t", "x", "delay", "Strecke (mm)"])
def test_an_axis_may_have_steps_of_one(name):
    assert read_times(range(20), name).dt == 1


def test_slight_jitter_is_accepted_with_a_warning():
    times = np.arange(200) + np.random.default_rng(0).uniform(-0.03, 0.03, 200)
    with pytest.warns(UserWarning, match="stray"):
        assert read_times(times).dt == 1


def test_an_uneven_column_that_may_be_the_time_is_never_dropped_silently():
    times = [0, 1, 2, 3.5, 4, 5, 6]
    with pytest.raises(ValueError, match="'x' looks like a time.*line 5.*time='x'"):
        read_times(times, "x")
    with pytest.warns(UserWarning, match="uneven"):
        assert read_times(times, "x", "y").dt is None


@pytest.mark.parametrize(
    "name, unit",
    [("t_ms", "ms"), ("Time [us]", "µs"), ("t / s", "s"), ("Seconds", "s"), ("timeMs", "ms")]
    + [("Zeit in min", "min"), ("t_hours", "h"), ("MJD", "day"), ("time", ""), ("x (mm)", "mm")],
)
def test_numbers_keep_their_unit(name, unit):
    record = read_times([10, 12, 14, 16], name)
    assert (record.dt, record.t0, record.time_unit) == (2, 10, unit)


@pytest.mark.parametrize("per_second", [10**3, 10**6, 10**9])
def test_unix_times_become_seconds(per_second):
    record = read_times(1_700_000_000 * per_second + n * per_second // 100 for n in range(50))
    assert (record.dt, record.t0, record.time_unit) == (pytest.approx(0.01), 1.7e9, "s")


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M", "%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M", "%Y%m%d%H%M"]
    + ["%m/%d/%y %I:%M:%S %p", "%d-%b-%Y %H:%M", "%B %d, %Y %H:%M"],
)
def test_dates_count_days_from_1970(form):
    record = read_times(pd.date_range("1971-01-02 06:00", periods=40, freq="6h").strftime(form))
    assert (record.dt, record.t0, record.time_unit, len(record)) == (0.25, 366.25, "day", 40)


@pytest.mark.parametrize(
    "name, form", [("date;time", "%Y-%m-%d;%H:%M"), ("year;month;day;hour", "%Y;%m;%d;%H")]
)
def test_a_date_in_several_columns(name, form):
    stamps = pd.date_range("1971-01-02 06:00", periods=40, freq="6h").strftime(form)
    record = read_times(stamps, name)
    assert (record.dt, record.t0, record.name) == (0.25, 366.25, "y")


@pytest.mark.parametrize("header", ["date time y", "stamp y", ""])
def test_dates_between_spaces(header):
    text = header + "".join(f"\n1970-01-02 00:0{n}:00 {n % 3}" for n in range(9))
    record = read(io.BytesIO(text.encode()))
    assert (record.dt, record.t0, record.y.tolist()) == (60, 86400, [0, 1, 2] * 3)


def test_short_steps_are_in_seconds_and_keep_their_microseconds():
    record = read_times(pd.date_range("2024-01-01", periods=50, freq="20us"))
    assert (record.dt, record.t0, record.time_unit) == (2e-5, 1704067200, "s")


@pytest.mark.parametrize("step, form", [("MS", "%Y-%m"), ("ME", "%Y-%m-%d"), ("MS", "%d/%m/%Y")])
def test_months_are_twelfths_of_a_year(step, form):
    record = read_times(pd.date_range("2020-04", periods=40, freq=step).delete(5).strftime(form))
    assert (record.dt, record.t0, record.time_unit) == (1 / 12, 2020.25, "year")
    assert np.flatnonzero(np.isnan(record.y)).tolist() == [5]


def test_thirty_days_are_no_month():
    assert read_times(pd.date_range("2020-01-10", periods=5, freq="30D")).dt == 30


def test_weekends_are_gaps():
    record = read_times(pd.bdate_range("2024-01-01", periods=50))
    assert (record.dt, np.isnan(record.y).sum()) == (1, 18)


def test_times_of_day():
    assert read_times(["23:59:58", "23:59:59", "00:00:00", "00:00:01"]).dt == 1
    assert read_times(["00:59.0", "00:59.5", "01:00.0"]).dt == 0.5
    assert read_times(["00:58", "00:59", "01:00"], "time (mm:ss)").dt == 1
    with pytest.warns(UserWarning, match="hours and minutes"):
        assert read_times(["00:58", "00:59", "01:00"]).dt == 60


def test_one_ambiguous_day_still_gives_the_step():
    with pytest.warns(UserWarning, match="midnight"):
        record = read_times(f"01/02/2024 01:0{n}" for n in range(5))
    assert (record.dt, record.t0) == (60, 3600)


@pytest.mark.parametrize("days", [1, 7])
@pytest.mark.parametrize("start", ["2024-03-20", "2024-10-20 08:00"])
def test_a_daily_record_stays_daily_when_the_clocks_change(start, days):
    local = pd.date_range(start, periods=24, freq=f"{days}D").tz_localize("Europe/Berlin")
    for record in read_times(local), read(pd.Series(np.ones(24), local)):
        assert (record.dt, len(record)) == (days, 24)
        assert record.t0 == pytest.approx(local[0].timestamp() / 86400, rel=1e-14)


def test_daylight_saving_time():
    spring, autumn = (
        pd.date_range(day, periods=20, freq="30min", tz="Europe/Berlin")
        for day in ("2024-03-31", "2024-10-27")
    )
    for stamps in (spring, autumn):
        record = read_times(stamps)
        assert (len(record), record.dt, record.t0) == (20, 1800, stamps[0].timestamp())
    with pytest.warns(UserWarning, match="line 6.*daylight-saving"):
        read_times(spring.tz_localize(None))
    with pytest.raises(ValueError, match="line 8.*daylight-saving"):
        read_times(autumn.tz_localize(None))
