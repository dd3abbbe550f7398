"""Read demands, from a scenario's own list or from a file of any supported format."""

from collections.abc import Mapping
from pathlib import Path

from scp.errors import InputError
from scp.io.demands.draft import Draft
from scp.io.places import Locator
from scp.io.text import ending


def read_demands(
    path: Path,
    locator: Locator,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Draft:
    """The rows of a demand file, whose format is told by its ending."""
    if ending(path) in (".npz", ".tntp", ".json") and (columns or sheet is not None):
        raise InputError(f"{path}: this is not a table, so it has no columns or sheet to name")
    if ending(path) == ".npz":
        from scp.io.demands.archive import read_archive

        return read_archive(path, locator)
    if ending(path) == ".tntp":
        from scp.io.demands.tntp import read_trips

        return read_trips(path, locator, encoding)
    if ending(path) == ".json":
        from scp.io.demands.inline import read_list

        return read_list(path, locator, encoding)
    from scp.io.demands.tabular import read_rows

    return read_rows(path, locator, columns, encoding=encoding, decimal=decimal, sheet=sheet)
