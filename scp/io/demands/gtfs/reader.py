"""Put the trips, their ends and their runs together as a draft of demands."""

from datetime import date
from pathlib import Path

from scp.io import spec
from scp.io.demands.draft import Draft
from scp.io.demands.gtfs.ends import ends_of
from scp.io.demands.gtfs.feed import Feed
from scp.io.demands.gtfs.frequencies import Runs, runs_of
from scp.io.demands.gtfs.records import pass_on
from scp.io.demands.gtfs.route_types import parse_types
from scp.io.demands.gtfs.services import day_name, parse_day
from scp.io.demands.gtfs.stops import enter_stops
from scp.io.demands.gtfs.trips import Trips, trips_of, warn_of_mixed_types
from scp.io.locations.places import Locator
from scp.io.table import release_memory
from scp.io.times.options import TimeOptions
from scp.io.times.stamps import Stamps
from scp.messages import InputError, counted, note, quote


def read_feed(file: spec.DemandFile, locator: Locator, timing: TimeOptions) -> Draft:
    """The runs of the trips on the file's `date`, on routes of its `route_type` or on all."""
    path = Path(file.file)
    day, chosen = parse_day(file.date or ""), parse_types(file.route_type)
    if file.date is not None and not day:
        raise InputError(
            f"the date is {quote(file.date)}, but must be a day with its year first, as in "
            "2017-11-20"
        )
    feed = Feed(path, file.encoding)
    if file.columns or file.sheet is not None or file.sites is not None:
        raise InputError(f"{path}: this is a GTFS feed, so it takes no columns, sheet or sites")
    trips = trips_of(feed, day, chosen)
    departure, arrival = ends = ends_of(feed, trips)
    release_memory()
    runs = runs_of(feed, trips, departure.times)
    draft = Draft(runs.ids, locator, path, lambda row: trips.records.line(int(runs.trip[row])))
    pass_on(trips.faults, draft.faults, runs.trip)
    enter_stops(feed, ends, runs.trip, draft, locator)
    # A trip departs when the feed says, so its loading must begin that much earlier.
    boarding = Stamps.of(runs.departures - (timing.loading or 0.0), date.fromordinal(day))
    draft.set_times(pickup_time=boarding, duration=(arrival.times - departure.times)[runs.trip])
    note(f"{path}: {_overview(day, trips, runs)}")
    if loops := _loops(draft):
        note(
            f"{path}: only the ends of a trip are measured, so the loaded length leaves out "
            f"{counted(loops, 'round trip')}"
        )
    if not chosen:
        warn_of_mixed_types(path, trips.types[runs.trip])
    return draft


def _loops(draft: Draft) -> int:
    """How many runs end where they begin."""
    starts, ends = draft.pickups.points(), draft.deliveries.points()
    is_loop = (starts.roads == ends.roads) & (starts.offsets == ends.offsets)
    return int((is_loop & ~draft.faults.bad).sum())


def _overview(day: int, trips: Trips, runs: Runs) -> str:
    count = len(runs.ids)
    text = f"{counted(count, 'trip')} {'runs' if count == 1 else 'run'} on {day_name(day)}"
    if runs.repeated:  # The runs of one trip share its block_id, though they may overlap.
        return f"{text}, {runs.repeated:,} of them from frequencies.txt"
    blocks = set(trips.records.texts("block_id"))
    if "" in blocks:
        return text
    return f"{text}; the feed's own schedule has {counted(len(blocks), 'block')} for them"
