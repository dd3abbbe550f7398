"""The largest input that is read. Readers check these before they allocate."""

from scp.messages import InputError

MAX_DEMANDS = 20_000_000
"""The most loads. A demand with a count of n is n loads."""
MAX_ROADS = 10_000_000
MAX_NODES = 20_000_000
MAX_PLACES = 16_000
"""The rows of a matrix of costs, which then takes 2 GB."""
MAX_WRITTEN_PLACES = 5_000
"""The same in JSON or in a table, which take far more time and memory to read."""
MAX_COST = 1e100
"""A leg of a matrix."""
MAX_COORDINATE = 1e100
"""The size of an x or a y under a metric."""
MAX_RULES = 10_000_000
"""The turn restrictions and the other rules of the road that a JSON network lists."""
MAX_TURN_ROADS = 256
"""The roads of one turn restriction."""
MAX_VEHICLES = 100_000
MAX_SECONDS = 4e9
"""The size of a time or a duration: 126 years. Up to here, a float64 can tell a microsecond."""
MAX_TIMED_LOADS = 2_000_000
"""The loads that are planned with a clock."""
MAX_SKILL_SETS = 100_000
"""The different sets of skills that the demands need."""
MAX_ROWS = 20_000_000
"""Rows of any table."""
MAX_COLUMNS = 16_384
MAX_SHEET_CELLS = 2**27
"""Cells of a workbook's sheet, counting the empty ones between those that are filled."""
MAX_SPARSE_SHEET_CELLS = 20_000_000
"""The same, for a sheet in which less than a tenth of them are filled."""
MAX_CELL_BYTES = 2**24
MAX_FILE_BYTES = 4 * 2**30
"""The size of a file that is read into memory, after any unpacking."""
MAX_PACKING = 200
"""How many times its packed size a large file of a GTFS feed may be. About 10 is usual."""
MAX_RUNS = 2_000_000
"""The runs that a GTFS feed's frequencies give on one day."""
MAX_RESTRICTION_MEMBERS = 256
"""The members of an OpenStreetMap turn restriction, and the paths that it may name."""
MAX_LIST_ITEMS = MAX_WRITTEN_PLACES**2
"""The entries of a list or an array in a scenario that is a dict."""
MAX_NESTING = 64
"""Lists and objects inside each other in JSON."""


def check_count(count: float, limit: int, what: str, where: object) -> None:
    """Refuse `count` things called `what` if that is more than `limit`."""
    if count > limit:
        shown = f"{count:,.0f}" if count < 1e18 else "far too many"
        raise InputError(f"{where}: {shown} {what}, but the limit is {limit:,}")


def check_demands(count: float, where: object) -> None:
    check_count(count, MAX_DEMANDS, "demands (counts included)", where)


def check_vehicles(count: int, where: object) -> None:
    check_count(count, MAX_VEHICLES, "vehicles", where)


def check_network(where: object, *, roads: int = 0, nodes: int = 0) -> None:
    check_count(roads, MAX_ROADS, "roads", where)
    check_count(nodes, MAX_NODES, "nodes", where)


def check_places(count: float, where: object) -> None:
    check_count(count, MAX_PLACES, "places in a matrix", where)


def check_written_places(count: int, where: object) -> None:
    what = f"places in a matrix that is JSON or a table (a NumPy file may have {MAX_PLACES:,})"
    check_count(count, MAX_WRITTEN_PLACES, what, where)


def check_rows(count: int, where: object) -> None:
    check_count(count, MAX_ROWS, "rows", where)


def check_size(size: int, where: object) -> None:
    """Refuse too large a file, or too much unpacked data."""
    check_count(size, MAX_FILE_BYTES, "bytes", where)
