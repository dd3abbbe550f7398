"""Times of day and durations as a person reads them."""

from datetime import datetime, timedelta


def format_time(seconds: float, origin: datetime | None = None) -> str:
    """A time to the nearest second. Without an `origin`, the hours run on past midnight.

    >>> format_time(29700), format_time(90605), format_time(-300)
    ('08:15', '25:10:05', '-00:05')
    >>> format_time(90600, datetime(2015, 6, 2))
    '2015-06-03 01:10'
    """
    whole = round(seconds)
    if origin is not None:
        try:
            moment = (origin + timedelta(seconds=whole)).replace(tzinfo=None)
        except OverflowError:  # Outside the years 1 to 9999.
            return format_time(seconds)
        return moment.isoformat(" ", "seconds" if moment.second else "minutes")
    minutes, second = divmod(abs(whole), 60)
    text = f"{'-' * (whole < 0)}{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{second:02}" if second else text


def format_span(
    start: float, end: float, origin: datetime | None = None, *, with_seconds: bool = False
) -> tuple[str, str]:
    """Two times that are read together. The second does not repeat the date of the first.

    >>> format_span(29700, 30605, datetime(2015, 6, 2))
    ('2015-06-02 08:15', '08:30:05')
    >>> format_span(29700, 90605, with_seconds=True)
    ('08:15:00', '25:10:05')
    """
    first, last = (
        text + ":00" * (with_seconds and text.count(":") < 2)
        for text in (format_time(start, origin), format_time(end, origin))
    )
    return first, last.removeprefix(first[: first.find(" ") + 1])


def format_duration(seconds: float) -> str:
    """A duration in its two largest units.

    >>> [format_duration(each) for each in (0.25, 45, 200, 900, 37830)]
    ['0.25 s', '45 s', '3 min 20 s', '15 min', '10 h 30 min']
    """
    if seconds < 59.95:
        return f"{seconds:.3g} s"
    units, size = (("h", "min"), 60) if seconds >= 3599.5 else (("min", "s"), 1)
    large, small = divmod(round(seconds / size), 60)
    return f"{large:,} {units[0]}" + (f" {small} {units[1]}" if small else "")
