"""What a user says about the times in a file of demands."""

from datetime import datetime
from typing import NamedTuple


class TimeOptions(NamedTuple):
    """Durations are in seconds. With no `clock`, times are not read, and the rest has no effect."""

    clock: bool = False
    date_order: str | None = None
    """Whether 03/04/2025 is "dmy" or "mdy". With None, the dates themselves must show it."""
    loading: float | None = None
    """For the demands that state none, as is `unloading`."""
    unloading: float | None = None
    window: float | None = None
    """How much later than its fixed time a pickup may be."""
    origin: datetime | None = None
    """The moment from which times count, in place of the midnight before the first one."""
    has_speed: bool = False


NO_CLOCK = TimeOptions()
GIVE_A_CLOCK = 'give --times or --speed, or a "clock" in the scenario'
USE_TIMES = f"to plan by them, {GIVE_A_CLOCK}"
