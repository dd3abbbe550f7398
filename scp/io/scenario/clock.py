"""The clock that a scenario and the arguments of `load` give together."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from scp.io import spec
from scp.io.plain import plain_time
from scp.io.times.options import GIVE_A_CLOCK, NO_CLOCK, TimeOptions
from scp.messages import InputError, check_choice
from scp.model.clock import pace_of

_DEFAULTS = ("loading", "unloading", "window")


def flag(key: str) -> str:
    return "--" + key.replace("_", "-")


class Timing(NamedTuple):
    """How times are to be read, and the speed with its name in messages."""

    options: TimeOptions = NO_CLOCK
    speed: str | float | None = None
    speed_name: str = ""

    def check_speed(self, unit: str, where: object) -> None:
        """Refuse a speed, or the lack of one, that does not fit the unit of the network `where`."""
        if self.options.clock:
            try:
                pace_of(self.speed, unit, self.speed_name)
            except InputError as error:
                raise InputError(f"{where}: {error}") from None


def timing_of(
    given: spec.Clock | None, source: object, options: Mapping[str, Any] | None = None
) -> Timing:
    """The clock of the scenario `source`, if it has one, with the options that override it.

    The options are those of `load` from `speed` to `date_order`, without the ones that are None.
    """
    options = options or {}
    if given is None:
        if needy := [key for key in (*_DEFAULTS, "max_duration", "date_order") if key in options]:
            raise InputError(f"{flag(needy[0])} needs a clock; {GIVE_A_CLOCK}")
        return Timing()
    from scp.io.times.values import parse_duration, parse_origin
    from scp.io.times.written import ORDERS

    def stated(key: str) -> tuple[Any, str]:
        if key in options:
            return plain_time(options[key], key, flag(key)), flag(key)
        return getattr(given, key), f"{source}: clock.{key}"

    if (order := options.get("date_order")) is not None:
        order = order.strip().lower() if isinstance(order, str) else order
        check_choice("date order", order, tuple(ORDERS))
    values = {key: stated(key) for key in _DEFAULTS}
    defaults = {key: parse_duration(*each) for key, each in values.items() if each[0] is not None}
    origin = None
    if given.origin is not None:
        origin = parse_origin(given.origin, f"{source}: clock.origin", order)
    speed = stated("speed")[0]
    reading = TimeOptions(True, order, origin=origin, has_speed=speed is not None, **defaults)
    return Timing(reading, speed, "--speed" if "speed" in options else "clock.speed")
