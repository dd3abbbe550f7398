"""GTFS feeds, built here, against trips that are worked out by hand or by plain loops."""

import io
import random
import zipfile
from datetime import date, datetime, timedelta

import pytest

import scp
from scp.model import limits

MONDAY = "2024-03-04"
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
STOP_TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs,exact_times\n"
A, B, C = (24.90, 60.10), (24.91, 60.11), (24.92, 60.12)
FEED = {
    "calendar": WEEK
    + "work,1,1,1,1,1,0,0,20240301,20240329\nsun,0,0,0,0,0,0,1,20240301,20240324\n",
    "routes": "route_id,route_type\nr,3\n",
    "trips": "route_id,service_id,trip_id,block_id\nr,work,out,x\nr,work,back,x\nr,sun,rest,y\n",
    "stops": "stop_id,stop_lat,stop_lon\na,60.10,24.90\nb,60.11,24.91\nc,60.12,24.92\n",
    "stop_times": STOP_TIMES + "out,8:30:00,8:31:00,c,10\nout,,,b,9\nout,7:58:00,8:00:00,a,2\n"
    "back,,23:50:00,c,0\nback,25:10:05,,a,1\nrest,09:00:00,09:00:00,a,1\nrest,09:20:00,09:20:00,b,2\n",
}
OUT, BACK = (A, C, 28_800, 1800), (C, A, 85_800, 4805)


def changed(name, old, new):
    assert old in FEED[name]
    return {name: FEED[name].replace(old, new)}


@pytest.fixture
def feed(tmp_path):
    """Gives the path of an archive with the usual files, but for those that are given."""

    def feed(inner="", **files):
        path = tmp_path / "feed.zip"
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in (FEED | files).items():
                if text is not None:
                    archive.writestr(f"{inner}{name}.txt", text)
        return path

    return feed


def load(path, date=MONDAY, **options):
    if not options.keys() & {"network", "matrix"}:
        options["metric"] = "geodesic"
    return scp.load(demands=path, date=date, speed="16 km/h", **options)


def trips(scenario):
    """For each id: from where, to where, when its loading starts and how long it drives."""
    demands, xy = scenario.demands, scenario.network.coordinates
    assert (demands.times.pickup_earliest == demands.times.pickup_latest).all()
    ends = (map(tuple, xy[end.roads].tolist()) for end in (demands.pickups, demands.deliveries))
    rows = zip(*ends, demands.times.pickup_earliest, demands.times.duration, strict=True)
    return dict(zip(demands.ids, rows, strict=True))


def test_a_trip_runs_from_its_first_departure_to_its_last_arrival(feed, said, either_parser):
    scenario = load(feed())
    assert trips(scenario) == {"out": OUT, "back": BACK}
    assert scenario.clock.origin == datetime(2024, 3, 4)
    assert "2 trips run on Monday 2024-03-04; the feed's own schedule has 1 block" in said.text
    assert "route types" not in said.text


def test_blocks_are_counted_only_if_every_trip_has_one(feed, said):
    load(feed(**changed("trips", "back,x", "back,")))
    assert "own schedule" not in said.text


def test_round_trips_are_pointed_out(feed, said):
    assert trips(load(feed(**changed("stop_times", "c,10", "a,10"))))["out"] == (A, A, 28_800, 1800)
    assert "the loaded length leaves out 1 round trip" in said.text


def test_a_folder_an_inner_folder_and_untidy_text(feed, tmp_path):
    untidy = {
        name: "\ufeff" + text.replace(",", " , ").replace("\n", "\r\n") + "\r\n"
        for name, text in FEED.items()
    }
    path = feed("city/gtfs/", frequencies="", calendar_dates="\ufeff\r\n", **untidy)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("__MACOSX/city/gtfs/._trips.txt", b"\0\5")
        archive.extractall(tmp_path)
    for source in (path, tmp_path / "city", tmp_path / "city" / "gtfs"):
        assert trips(load(source, date(2024, 3, 4))) == {"out": OUT, "back": BACK}


def test_either_time_stands_in_for_the_other(feed):
    path = feed(stop_times=STOP_TIMES + "rest,9:00:00,,a,1\nrest,,9:20:00,b,2\n")
    assert trips(load(path, "20240303")) == {"rest": (A, B, 32_400, 1200)}


@pytest.mark.parametrize("seed", range(6))
def test_random_calendars_equal_a_plain_loop(feed, seed):
    rng, start = random.Random(seed), date(2024, 2, 20)
    days = [start + timedelta(count) for count in range(16)]
    weeks, dates, running = WEEK, "service_id,date,exception_type\n", {day: set() for day in days}
    for service in "pqr":
        flags, (first, last) = rng.choices("001", k=7), sorted(rng.sample(days[2:-2], 2))
        weeks += f"{service},{','.join(flags)},{first:%Y%m%d},{last:%Y%m%d}\n"
        for day in days:
            runs = seed != 0 and first <= day <= last and flags[day.weekday()] == "1"
            if seed != 1 and rng.random() < 0.3:
                runs = rng.random() < 0.4
                dates += f"{service},{day:%Y%m%d},{1 if runs else 2}\n"
            running[day] |= {service} if runs else set()
    path = feed(
        calendar=None if seed == 0 else weeks,
        calendar_dates=None if seed == 1 else dates,
        trips="route_id,service_id,trip_id\n" + "".join(f"r,{s},{s}\n" for s in "pqr"),
        stop_times=STOP_TIMES + "".join(f"{s},8:00:00,,a,1\n{s},9:00:00,,b,2\n" for s in "pqr"),
    )
    served = [day for day in days if running[day]]
    for day in days:
        if running[day]:
            assert set(load(path, day).demands.ids) == running[day]
            continue
        near = min(served, key=lambda other: abs(other - day))
        with pytest.raises(scp.InputError, match=f"{served[0]} to {served[-1]}.*--date {near}"):
            load(path, day)


@pytest.mark.parametrize(
    ("files", "options", "words"),
    [
        ({}, {"date": None}, "give a date, as with --date 2024-03-29; .* 2024-03-01 to 2024-03-29"),
        ({}, {"date": "2024-03-02"}, "no trip runs on Saturday 2024-03-02; .* --date 2024-03-01"),
        ({}, {"date": "03/04/2024"}, "must be a day with its year first"),
        ({}, {"route_type": 0}, r"no trip has the route type tram \(0\); the feed has bus \(3\)"),
        ({}, {"route_type": "buss"}, "did you mean bus"),
        ({}, {"sheet": "one"}, "takes no columns, sheet or sites"),
        ({"calendar": None}, {}, "neither calendar.txt nor calendar_dates.txt"),
        ({"stops": None}, {}, "has no stops.txt"),
        ({"trips": None, "stop_times": None}, {}, "not a GTFS feed"),
        (changed("stop_times", "stop_sequence", "n"), {}, "times.txt: .* no column stop_sequence"),
        (changed("trips", "back", "out"), {}, "repeated, at trips.txt line 2 and trips.txt line 3"),
        ({"frequencies": FREQUENCIES + "out,0:00:00,999:00:00,1,1\n"}, {}, "3,596,400 runs"),
    ],
)
def test_refusals(feed, files, options, words):
    with pytest.raises(scp.InputError, match=words):
        load(feed(**files), **options)


FLEXIBLE = (
    FEED["stop_times"]
    .replace("\n", ",,\n")
    .replace("sequence,,", "sequence,location_id,start_pickup_drop_off_window")
)
OWN_SERVICE = changed("trips", "work,out", "own,out")


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (changed("stop_times", "8:00:00", "800"), 'times.txt line 4: departure_time is "800"'),
        (changed("stop_times", "8:30:00", "8:61:00"), 'line 2: arrival_time is "8:61:00"'),
        (changed("stop_times", "7:58:00,8:00:00", ","), "line 4: departure_time is empty"),
        (changed("stop_times", "8:30:00", "0:10:00"), "line 2: it arrives at 00:10, before"),
        (changed("stop_times", "b,9", "b,ninth"), 'line 3: stop_sequence is "ninth"'),
        (changed("stop_times", "b,9", "b,10"), "line 2: another row .* same stop_sequence"),
        (changed("stop_times", "b,9", "b,9,1"), "line 3: the row has more cells"),
        (changed("stop_times", "c,10", "z,10"), 'line 2: the stop "z" is not in stops.txt'),
        (changed("stop_times", "out,,,b,9\nout", "x,,,b,9\nx"), "line 2: this is its only stop"),
        (changed("stop_times", "out,", "x,"), "stop_times.txt has no row for it"),
        (changed("stop_times", "c,10", "d,10") | {"stops": FEED["stops"] + "d,,\n"},
         "stops.txt line 5: stop_lon is empty"),
        (changed("stop_times", "c,10", "b,10") | {"stops": FEED["stops"] + "b,60,24\n"},
         "stops.txt line 3: its stop_id stands again"),
        ({"stop_times": FLEXIBLE.replace("8:30:00,8:31:00,c,10,,", ",,,10,zone,8:00:00")},
         "line 2: it serves an area on demand"),
        ({"stop_times": FLEXIBLE.replace("8:30:00,8:31:00,c,10,,", ",,c,10,,8:00:00")},
         "line 2: it runs on demand in a window"),
        ({"frequencies": FREQUENCIES + "out,6:00:00,7:00:00,0,\n"}, 'line 2: headway_secs is "0"'),
        ({"frequencies": FREQUENCIES + "out,6:00:00,5:00:00,60,\n"}, "a time after start_time"),
        ({"frequencies": FREQUENCIES + "out,6:30:00,8:00:00,60,\nout,6:00:00,7:00:00,60,\n"},
         "frequencies.txt line 2: its period overlaps"),
        (OWN_SERVICE | {"calendar": FEED["calendar"] + "own,1,1,1,1,1,1,1,20240301,soon\n"},
         'calendar.txt line 4: end_date is "soon"'),
        (OWN_SERVICE | {"calendar_dates": "service_id,date,exception_type\nown,20240304,3\n"},
         'calendar_dates.txt line 2: exception_type is "3"'),
    ],
)  # fmt: skip
def test_a_bad_row_is_named_and_can_be_skipped(feed, files, words):
    with pytest.raises(scp.InputError, match=f'feed.zip, trips.txt line 2 .demand "out".*{words}'):
        load(feed(**files))
    scenario = load(feed(**files), skip_invalid=True)
    assert trips(scenario) == {"back": BACK}
    assert [entry.demand for entry in scenario.skipped] == ["out"]


def test_rows_that_belong_to_nothing_are_reported(feed, said):
    load(feed(trips=FEED["trips"] + "r,never,x,\n", stop_times=FEED["stop_times"] + "y,,,a,1\n"))
    assert 'trips.txt, line 5: the service "never" is in no calendar' in said.text
    assert 'stop_times.txt, line 9: the trip "y" is not in trips.txt' in said.text


def test_frequencies_give_a_run_for_each_headway_before_the_end(feed, said):
    rows = "out,24:00:00,24:10:01,600,1\nrest,1:00:00,2:00:00,60,1\nout,23:00:00,24:00:00,1800,0\n"
    departures = {"23:00": 82_800, "23:30": 84_600, "24:00": 86_400, "24:10": 87_000}
    runs = {f"out@{name}:00": (A, C, seconds, 1800) for name, seconds in departures.items()}
    assert trips(load(feed(frequencies=FREQUENCIES + rows))) == runs | {"back": BACK}
    assert "no exact times for 2 runs" in said.text
    assert "5 trips run on Monday 2024-03-04, 4 of them from frequencies.txt" in said.text


@pytest.mark.parametrize(
    ("chosen", "ids"),
    [(3, ["out"]), ("Bus", ["out"]), (700, ["out"]), ([702], ["out"]), ("tram", ["back"]),
     ("0,3", ["out", "back"]), (None, ["out", "back"])],
)  # fmt: skip
def test_route_types(feed, said, chosen, ids):
    routes = "route_id,route_type\nr,702\nt,0\n"
    path = feed(routes=routes, **changed("trips", "r,work,back", "t,work,back"))
    assert list(load(path, route_type=chosen).demands.ids) == ids
    assert ("a bus cannot run a tram's trip" in said.text) == (chosen is None)


STATIONS = "stop_id,stop_lat,stop_lon,parent_station\na,,,S\nc,60.12,24.92,S\nS,60.10,24.90,\n"


def test_a_stop_with_no_position_has_its_stations(feed):
    assert trips(load(feed(stops=STATIONS))) == {"out": OUT, "back": BACK}


def test_a_matrix_has_stops_or_stations_as_its_places(feed, write):
    matrix = write("costs.csv", "from,c,S\nc,0,700\nS,900,0\n")
    scenario = load(feed(stops=STATIONS), matrix=matrix, unit="m")
    assert scenario.network.node_ids.take(scenario.demands.pickups.roads) == ["S", "c"]
    with pytest.raises(scp.InputError, match='pickup node "a" is none of the places'):
        load(feed(stops=None), matrix=matrix, unit="m")


def test_stops_snap_to_roads(feed):
    nodes = [{"id": 1, "x": 24.9001, "y": 60.1}, {"id": 2, "x": 24.9201, "y": 60.12}]
    roads = [{"id": "main", "from": 1, "to": 2, "length": 2500}]
    network = {"crs": "EPSG:4326", "unit": "m", "nodes": nodes, "roads": roads}
    demands = load(feed(), network=network).demands
    assert demands.pickups.offsets == pytest.approx([0, 2500], abs=5)
    assert demands.deliveries.offsets == pytest.approx([2500, 0], abs=5)


@pytest.mark.parametrize(("unloading", "vehicles"), [(240, 1), (241, 2)])
def test_layovers_keep_the_published_times(feed, unloading, vehicles):
    path = feed(**changed("stop_times", "23:50:00", "8:40:00"))
    scenario = load(path, loading="6 min", unloading=unloading)
    plan = scp.plan(scenario)
    assert plan.vehicles == vehicles
    first = next(route for route in plan.routes if route.demands[0] == "out")
    assert (first.pickup_times[0] + 360, first.delivery_times[0]) == (28_800, 30_600)


def test_archives_that_are_damaged_or_too_large(feed, monkeypatch, tmp_path):
    with pytest.raises(scp.InputError, match="more than 200 times its packed size"):
        load(feed(stop_times=b"\n" * 2**25))
    data = feed().read_bytes()
    inside = zipfile.ZipFile(io.BytesIO(data)).getinfo("stop_times.txt").header_offset + 60
    for damaged in (data[:-30], data[:inside] + b"????" + data[inside + 4 :]):
        (tmp_path / "damaged.zip").write_bytes(damaged)
        with pytest.raises(scp.InputError, match="cannot be unpacked"):
            load(tmp_path / "damaged.zip")
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 5000)
    with pytest.raises(scp.InputError, match=r"stops\.txt, unpacked: .* the limit is 5,000"):
        load(feed(stops=FEED["stops"] + "\n" * 5000))


def test_a_date_is_refused_for_a_table(write):
    with pytest.raises(scp.InputError, match="apply only to a feed"):
        load(write("trips.csv", "pickup_lon,pickup_lat,delivery_lon,delivery_lat\n1,1,2,2\n"))
