"""Single times and durations, against the standard library's calendar."""

import random
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from scp.io.times.values import parse_duration, parse_origin, parse_times
from tests.io.samples import refused

JUNE = datetime(2015, 6, 2)


def read(*values, order=None, origin=JUNE):
    return parse_times(values, "time {}".format, order).since(origin).tolist()


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        (29700, 29700), ("29700.5", 29700.5), ("8:15", 29700), (" 08:15:30.5 ", 29730.5),
        ("8:15:30,25", 29730.25), ("8:15 AM", 29700), ("8:15\u202fPM", 72900), ("12:05 am", 300),
        ("12:05 p.m.", 43500), ("8 pm", 72000), ("8.15pm", 72900), ("25:10", 90600),
        ("-00:05", -300), ("8h15", 29700), ("1 day, 1:10:00", 90600), ("2015-06-02T08", 28800),
        ("2015-06-02 24:00", 86400), ("20150602T081500", 29700), ("2015/6/3 8:15", 116100),
        ("2 June 2015 8:15", 29700), ("June 2nd, 2015 at 8 pm", 72000), ("2-Jun-15 8:15", 29700),
        ("02JUN2015:08:15:00", 29700), ("Tue, 02 Jun 2015 08:15:00 GMT", 29700),
        ("2015-06-02T10:15+02:00[Europe/Paris]", 29700), ("6/6/2015 0:00", 4 * 86400),
    ],
)  # fmt: skip
def test_spellings(text, seconds):
    assert read(text) == [seconds]


@pytest.mark.parametrize(
    "text",
    [
        "", "soon", "8:60", "8:15:60", "13:00 pm", "0:30 pm", "8:5", "08:00-10:00", "8:15 EST",
        "2015-02-29 8:00", "2015-13-01 8:00", "13/13/2015 8:00", "2 Juno 2015 8:00", "nan",
        "2015-06-02 8:00+25:00", "0000-01-01 8:00", "٨:١٥", "8:15\n9:15", "1" * 99 + ":00",
    ],
)  # fmt: skip
def test_what_is_no_time(text):
    with refused("time 1 is", "not a time such as"):
        read("8:00", text)


def test_a_date_alone_and_a_huge_number_are_refused():
    with refused("a date with no time of day"):
        read("2015-06-02")
    with refused("beyond the limit"):
        read(5e9)


@pytest.mark.parametrize(
    ("form", "order"),
    [
        ("%Y-%m-%dT%H:%M:%S.%f", None), ("%d/%m/%Y %H:%M:%S.%f", "dmy"),
        ("%m/%d/%Y %I:%M:%S.%f %p", "mdy"), ("%d.%m.%y %H:%M:%S,%f", "dmy"),
        ("%A, %B %d, %Y %I:%M:%S.%f %p", None), ("%d %b %Y %H:%M:%S.%f %z", None),
    ],
)  # fmt: skip
def test_random_moments_keep_their_microseconds(form, order):
    rng, origin = random.Random(1), JUNE.replace(tzinfo=UTC)
    moments = [origin + timedelta(seconds=rng.uniform(-1e9, 1e9)) for _ in range(500)]
    if "%z" in form:
        zones = (timezone(timedelta(minutes=15 * rng.randint(-48, 56))) for _ in moments)
        moments = list(map(datetime.astimezone, moments, zones))
    texts = [moment.strftime(form) for moment in moments]
    true = [(moment - origin).total_seconds() for moment in moments]
    for stated in {order, None}:
        np.testing.assert_allclose(read(*texts, order=stated, origin=origin), true, 0, 3e-7)


def test_day_and_month_are_not_guessed():
    for text in ("02/06/2015 8:15", "2.6.2015 8:15"):
        with refused("time 0", "--date-order dmy"):
            read(text)
        assert read(text, order="dmy") == read(text, "13/06/2015 8:15")[:1] == [29700]
    assert read("06/02/2015 8:15", "06/13/2015 8:15")[0] == 29700
    with refused("time 1", "the day first", "time 0", "the month first"):
        read("06/13/2015 8:15", "13/06/2015 8:15")
    with refused("not a date with the month first"):
        read("13/06/2015 8:15", order="mdy")


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        (90, 90), ("90", 90), ("15 min", 900), ("15m", 900), ("1.5 h", 5400), ("1,5 Hours", 5400),
        ("1 h 30 min", 5400), ("1 hour and 30 minutes", 5400), ("1h30m15s", 5415), ("0:15", 900),
        ("1:00:30.5", 3630.5), ("PT15M", 900), ("P1DT1H0.5S", 90000.5), ("0 days 00:15:00", 900),
        ("900000000000 nanoseconds", 900), ("250 ms", 0.25),
    ],
)  # fmt: skip
def test_durations(text, seconds):
    assert parse_duration(text, "--loading") == seconds


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "not a duration") for text in ("", "P", "PT", "P1M", "15 km", "5 min 1 h")),
        *((text, "not a duration") for text in ("1,500 s", "8 pm", "min", float("nan"))),
        *((text, "negative") for text in (-1, "-5 min", "-1 day, 23:55:00", "-0:05")),
        *((text, "beyond the limit") for text in (5e9, "50000 days", "1e999")),
    ],
)
def test_what_is_no_duration(text, cause):
    with refused("--loading is", cause):
        parse_duration(text, "--loading")


def test_origins():
    assert parse_origin("2 June 2015", "origin") == JUNE
    stated = "2015-06-02T06:30:00-04:00"
    assert parse_origin(stated, "origin").isoformat() == stated
    for text in ("8:15", "2015-02-30", "9999-12-31 25:00"):
        with refused("origin is", "not a date"):
            parse_origin(text, "origin")
