from datetime import datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from seizboard.recording import clock


@given(st.datetimes(datetime(1990, 1, 1), datetime(2040, 1, 1)), st.integers(0, 10**8))
def test_it_reads_as_the_calendar_does(start, hundredths):
    then = start + timedelta(milliseconds=10 * hundredths)
    day = (then.date() - start.date()).days + 1
    assert clock.when(start, hundredths / 100) == f"day {day} {then:%H:%M:%S}"


def test_stretches_name_a_second_day_only_across_midnight():
    start = datetime(2016, 1, 1, 23, 59)
    assert clock.during(start, 1, 20.7) == "day 1 23:59:01-23:59:20"
    assert clock.during(start, 50, 70) == "day 1 23:59:50 to day 2 00:00:10"
    assert clock.when(start, 0.29, 2) == "day 1 23:59:00.29"
    assert (clock.when(None, 2.26, 1), clock.during(None, 51.6, 84)) == ("2.3 s", "52-84 s")
