"""The files that make up a GIS layer, beside each other or in a zip archive."""

import re
import zipfile
import zlib
from collections.abc import Callable
from io import BytesIO
from lzma import LZMAError
from pathlib import Path, PurePosixPath

from scp.io.text import read_bytes
from scp.messages import InputError, warn
from scp.model import limits

_SIGNS = {
    ".shp": rb"\0\0\x27\x0a\0{20}",
    ".gpkg": rb"SQLite format 3\0.{52}GP(?:KG|1[01])",
    ".fgb": rb"fgb\x03fgb.{4}\0",
}
"""How each format begins. The zero bytes also keep GDAL from taking a file for one of text."""
_COMPANIONS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal",), ".fgb": ()}
_MOST_FILES = 1000


def copy_layers(path: Path, folder: Path) -> dict[str, Path]:
    """Copy the file, or each GIS file in it, to the folder. Returns the copies by their stems."""
    data = read_bytes(path)
    if not data.startswith(b"PK\x03\x04"):
        beside = {file.name.lower(): file for file in path.parent.glob("*")}

        def companion(ending: str) -> bytes | None:
            own = path.with_suffix(ending)
            file = own if own.exists() else beside.get(own.name.lower())
            return None if file is None else read_bytes(file)

        return {path.stem: _copy(data, companion, folder / "layer", str(path))}
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            return _copy_members(archive, path, folder)
    except (zipfile.BadZipFile, RuntimeError, EOFError, zlib.error, LZMAError) as error:
        raise InputError(f"{path}: the archive cannot be unpacked: {error}") from None


def _copy_members(archive: zipfile.ZipFile, path: Path, folder: Path) -> dict[str, Path]:
    members = {info.filename.lower(): info for info in archive.infolist()}
    names = [PurePosixPath(info.filename) for info in members.values()]
    mains = [n for n in names if n.suffix.lower() in _SIGNS and not n.name.startswith("._")]
    if not mains:
        raise InputError(
            f"{path}: the archive holds no Shapefile, GeoPackage or FlatGeobuf; unpack it and "
            "name the file in it"
        )
    limits.check_count(len(mains), _MOST_FILES, "GIS files", path)
    limits.check_size(sum(info.file_size for info in members.values()), f"{path}, unpacked")
    stems, copies = [main.stem for main in mains], {}
    for number, main in enumerate(mains):

        def member(ending: str, main: PurePosixPath = main) -> bytes | None:
            info = members.get(str(main.with_suffix(ending)).lower())
            return None if info is None else archive.read(info)

        stem = main.stem if stems.count(main.stem) == 1 else str(main.with_suffix(""))
        stem = str(main) if stem in copies else stem
        target, where = folder / f"layer{number}", f"{path}, {main}"
        copies[stem] = _copy(member(main.suffix) or b"", member, target, where)
    return copies


def _copy(data: bytes, companion: Callable[[str], bytes | None], target: Path, where: str) -> Path:
    kind = next((kind for kind, sign in _SIGNS.items() if re.match(sign, data, re.DOTALL)), None)
    if kind is None:
        raise InputError(f"{where}: not a Shapefile, a GeoPackage or a FlatGeobuf file")
    if kind == ".shp" and len(data) < 2 * int.from_bytes(data[24:28]):
        raise InputError(f"{where}: the file is cut short")
    target.with_suffix(kind).write_bytes(data)
    for ending in _COMPANIONS[kind]:
        if (content := companion(ending)) is not None:
            target.with_suffix(ending).write_bytes(content)
        elif ending == ".shx":
            raise InputError(f"{where}: a shapefile needs its .shx file beside it")
        elif ending == ".dbf":
            warn(f"{where}: its .dbf file is missing, so the roads have no ids and no directions")
    return target.with_suffix(kind)
