"""Demands as they were read, faults and all, and the step that accepts or refuses them."""

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from roadmatch import Points
from roadmatch.arrays import Floats, Ints
from scp.costs.driving import islands
from scp.io.ids import refuse_repeats
from scp.io.locations.faults import Faults, Kind
from scp.io.locations.places import Locator, Stops
from scp.io.times.options import NO_CLOCK, USE_TIMES
from scp.messages import InputError, counted, note, quote, warn
from scp.model import Demands, Ids, Skipped, Vehicle, limits
from scp.model.clock import Needs, Times
from scp.model.scenario import as_points

if TYPE_CHECKING:
    from scp.io.times.stamps import Stamps

_BAD_COUNT = Kind("a count that is not a whole number from 1 up")
_CUT_OFF = Kind("a point that cannot be reached and left")
_FORBIDDEN = Kind("a forbidden leg from the pickup to the delivery")
_EXAMPLES = 3


class Draft:
    """A row for each id. `place` names a row for a message, such as "line 7"."""

    def __init__(
        self, ids: Ids, locator: Locator, path: Path, place: Callable[[int], str], advice: str = ""
    ) -> None:
        limits.check_demands(len(ids), path)
        refuse_repeats(ids, path, "demand", place, advice)
        self.ids, self.path, self.place = ids, path, place
        self.faults = Faults(len(ids))
        self.pickups = Stops(locator, self.faults, "pickup", path, place)
        self.deliveries = Stops(locator, self.faults, "delivery", path, place)
        self.counts: Ints = np.ones(len(ids), np.int64)
        self.needs: Needs | None = None
        self.optional_needs: Callable[[], Needs | None] | None = None
        """Reads a table's column "needs", which counts only with a clock or a vehicle's skills."""
        self.timing = NO_CLOCK
        self.titles: dict[str, str] = {}
        """What messages call a key of the times, if not by its own name."""
        self.origin: datetime | None = None
        """After `finish`: the moment from which times count, if there are dates."""
        self.hours: Floats = np.empty(0)
        """After `finish`: the hours that it was given, in seconds from the origin."""
        self._stated: dict[str, Stamps | Floats] = {}
        self._locator = locator

    def set_times(self, **columns: "Stamps | Floats") -> None:
        """Enter columns by the keys of `spec.DEMAND_TIMES`. An array has seconds, or NaN."""
        self._stated |= columns

    def set_counts(self, counts: Floats) -> None:
        """Enter the counts, with NaN for the default."""
        counts = np.where(np.isnan(counts), 1.0, counts)
        if (counts > limits.MAX_DEMANDS).any():
            row = int(counts.argmax())
            limits.check_demands(counts[row], f"{self.path}, {self.place(row)}")
        whole = (counts >= 0) & (counts == np.floor(counts))
        self.counts = np.where(whole, counts, 1).astype(np.int64)
        limits.check_demands(int(self.counts.sum()), self.path)
        self.faults.add(
            np.flatnonzero(~whole | (counts == 0)),
            _BAD_COUNT,
            lambda rows: [
                f"count is {count:.15g}, but must be a whole number from 1 up"
                for count in counts[rows]
            ],
        )

    def finish(
        self, skip_invalid: bool, vehicles: Sequence[Vehicle] = (), hours: "Stamps | None" = None
    ) -> tuple[Demands, tuple[Skipped, ...]]:
        """The good rows and the skipped ones. Without `skip_invalid`, a bad row is an error.

        `hours` are the times of the vehicles, which share their origin with those of the demands.
        """
        pickups, deliveries = self.pickups.points(), self.deliveries.points()
        network = self._locator.network
        if network.matrix is not None:
            self._mark_forbidden(network.matrix, pickups, deliveries)
        if skip_invalid and network.has_roads:
            self._mark_cut_off(pickups, deliveries, vehicles)
        if self.optional_needs and (self.timing.clock or any(each.skills for each in vehicles)):
            self.needs = self.optional_needs()
        elif self.optional_needs:
            note(
                f'{self.path}: the column "needs" is not used, since no vehicle has skills; to '
                "use it all the same, pass --columns needs=needs"
            )
        times = self._times(hours)
        demands = Demands(self.ids, pickups, deliveries, self.counts, times, self.needs)
        if times is not None:
            self._warn_of_odd_times(demands, times)
        bad = np.flatnonzero(self.faults.bad)
        if not len(bad):
            return demands, ()
        if not skip_invalid or len(bad) == len(self.ids):
            raise InputError(self._report(bad))
        kinds = "; ".join(f"{len(rows):,} with {kind.title}" for kind, rows in self.faults.kinds())
        warn(f"{self.path}: skipped {len(bad):,} of {counted(len(self.ids), 'demand')}: {kinds}")
        causes = zip(bad.tolist(), self.faults.causes(bad), strict=True)
        reasons = (f"{self.place(row)}: {cause}" for row, cause in causes)
        skipped = tuple(map(Skipped, self.ids.take(bad), self.counts[bad].tolist(), reasons))
        return demands.subset(np.flatnonzero(~self.faults.bad)), skipped

    def _times(self, hours: "Stamps | None") -> Times | None:
        if not self.timing.clock:
            if self._stated:
                note(f"{self.path}: its times are not used; {USE_TIMES}")
            return None
        from scp.io.demands.time_names import DURATIONS
        from scp.io.demands.timetable import settle
        from scp.io.times.stamps import Stamps

        if len(self.ids) and all(key in DURATIONS for key in self._stated):
            note(f"{self.path}: there is a clock, but no demand has a time or a window")
        hours = Stamps.empty(0) if hours is None else hours
        stamps = [each for each in self._stated.values() if isinstance(each, Stamps)]
        if any((each.given & ~each.plain).any() for each in stamps):
            self._warn_of_seconds(hours)
        times, self.origin, self.hours = settle(
            self._stated, hours, self.timing, self.faults, self.titles, self.path
        )
        return times

    def _warn_of_seconds(self, hours: "Stamps") -> None:
        """Beside times such as 8:15, point out the bare numbers that are hardly seconds."""
        if not (self._locator.network.unit or self.timing.has_speed):
            warn(
                f"{self.path}: the network has no unit, so its lengths are taken as seconds; if "
                'they are not, give --unit min, or a distance as in --unit km --speed "18 km/h"'
            )
        if len(small := hours.seconds[hours.plain & (hours.seconds > 0) & (hours.seconds <= 30)]):
            warn(
                f"{self.path}: {small[0]:g} in a vehicle's hours is taken as seconds after "
                'midnight; write a time of day as "6:00"'
            )

    def _warn_of_odd_times(self, demands: Demands, times: Times) -> None:
        """Point out the good rows that have no time though others do, or whose drive takes none."""
        good, (start, end) = ~self.faults.bad, (demands.pickups, demands.deliveries)
        limited = np.isfinite(times.pickup_earliest) | np.isfinite(times.pickup_latest)
        limited |= np.isfinite(times.delivery_earliest) | np.isfinite(times.delivery_latest)
        if (good & limited).any() and len(rows := np.flatnonzero(good & ~limited)):
            note(f"{self.path}: no time is given for {self._first_of(rows)}")
        moves = (start.roads != end.roads) | (start.offsets != end.offsets)
        if len(rows := np.flatnonzero(good & moves & (times.duration == 0))):
            warn(
                f"{self.path}: the loaded drive takes no time, though it ends in another place, "
                f"for {self._first_of(rows)}; a drive whose duration and delivery_time are empty "
                "takes the time that its length gives"
            )

    def _first_of(self, rows: Ints) -> str:
        row = int(rows[0])
        first = f"demand {quote(self.ids[row])} ({self.place(row)})"
        return first + f" and {counted(len(rows) - 1, 'other')}" * (len(rows) > 1)

    def _mark_forbidden(self, matrix: Floats, pickups: Points, deliveries: Points) -> None:
        ids = self._locator.network.node_ids

        def explain(rows: Ints) -> list[str]:
            ends = (map(quote, ids.take(points.roads[rows])) for points in (pickups, deliveries))
            return list(map("the matrix forbids the leg from {} to {}".format, *ends))

        rows = np.flatnonzero(np.isinf(matrix[pickups.roads, deliveries.roads]))
        self.faults.add(rows, _FORBIDDEN, explain)

    def _mark_cut_off(
        self, pickups: Points, deliveries: Points, vehicles: Sequence[Vehicle]
    ) -> None:
        """Mark rows whose strong component is not the one with most loads and has no depot."""
        network = self._locator.network
        first, second = (islands(network, ends) for ends in (pickups, deliveries))
        within = (first == second) & (first >= 0) & ~self.faults.bad
        if vehicles and not within.any():  # An open route may still run down one-way roads.
            return
        places = [place for v in vehicles for place in (v.start, v.end) if place is not None]
        parts = islands(network, as_points(*places))
        if within.any():
            parts = np.append(parts, np.bincount(first[within], self.counts[within]).argmax())
        parts = parts[parts >= 0]
        cause = "cannot be reached from the other demands, or has no way back to them"
        self.faults.add(np.flatnonzero(~np.isin(first, parts)), _CUT_OFF, f"the pickup {cause}")
        self.faults.add(np.flatnonzero(first != second), _CUT_OFF, f"the delivery {cause}")

    def _report(self, bad: Ints) -> str:
        advice = [kind.advice for kind, _ in self.faults.kinds() if kind.advice]
        if len(bad) < len(self.ids):
            advice.append("--skip-invalid plans the rest and lists what it leaves out.")
        if len(bad) == 1:
            return "\n".join([f"{self.path}, {self._examples(bad)[0]}", *advice])
        lines = [f"{self.path}: {len(bad):,} of {len(self.ids):,} demands cannot be planned."]
        for kind, rows in self.faults.kinds():
            first = f" (the first {_EXAMPLES})" if len(rows) > _EXAMPLES else ""
            lines.append(f"  {len(rows):,} with {kind.title}{first}:")
            lines += [f"    {example}" for example in self._examples(rows[:_EXAMPLES])]
        return "\n".join(lines + advice)

    def _examples(self, rows: Ints) -> list[str]:
        return [
            f"{self.place(row)} (demand {quote(self.ids[row])}): {cause}"
            for row, cause in zip(rows.tolist(), self.faults.causes(rows), strict=True)
        ]
