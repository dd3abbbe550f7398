"""The ticks of an axis of clock times."""

import math
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from scp.messages import format_time
from scp.plot.lettering import Font

_DAY = 86_400
_STEPS = (
    *(unit * count for unit in (1, 60) for count in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 4, 6, 12)),
    *(_DAY * days for days in (1, 2, 7, 14, 28, 91, 364, 1820, 3640, 18_200, 91_000)),
)
_MOST_TICKS = 16


class TimeTicks(NamedTuple):
    times: list[float]
    labels: list[str]
    """Where there are dates, the first label of each day has its date on a second line."""


def time_ticks(
    low: float, high: float, origin: datetime | None, font: Font, width: float, spare: float
) -> TimeTicks:
    """Round times from `low` to `high`, as many as have room for their labels in `width` points.

    A label may reach `spare` points beyond either end of the axis.
    """
    late = 0 if origin is None else 3600 * origin.hour + 60 * origin.minute + origin.second
    scale = width / (high - low)
    for step in (step for step in _STEPS if step * _MOST_TICKS >= high - low):
        counts = range(math.ceil((low + late) / step), math.floor((high + late) / step) + 1)
        times = [float(count * step - late) for count in counts]
        if _keep_apart(_labels(times, origin, step), step * scale, font):
            break
    while True:
        labels = _labels(times, origin, step)
        fitting = [
            time
            for time, label in zip(times, labels, strict=True)
            if font.width(label) / 2 <= min(time - low, high - time) * scale + spare
        ]
        if fitting == times:
            return TimeTicks(times, labels)
        times = fitting


def _keep_apart(labels: list[str], pitch: float, font: Font) -> bool:
    """Whether on each line, the texts of labels that are `pitch` points apart have a gap."""
    for line in (0, 2):
        texts = enumerate(label.partition("\n")[line] for label in labels)
        for (at, one), (to, other) in pairwise((at, text) for at, text in texts if text):
            if (font.width(one) + font.width(other)) / 2 + 1.2 * font.size > (to - at) * pitch:
                return False
    return True


def _labels(times: list[float], origin: datetime | None, step: int) -> list[str]:
    labels, before = [], ""
    for time in times:
        day, _, clock = format_time(time, origin).rpartition(" ")
        clock += ":00" * (step < 60 and clock.count(":") < 2)
        if day and step >= _DAY:
            labels.append(day)
        else:
            labels.append(clock if day == before else f"{clock}\n{day}".strip())
        before = day
    return labels
