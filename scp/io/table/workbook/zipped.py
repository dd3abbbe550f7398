"""Surveys of the workbooks that are zip archives: .xlsx, .xlsm, .xlsb and .ods."""

import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from scp.io.table.numbers import Typed
from scp.io.table.workbook.binary import survey_xlsb, xlsb_sheets
from scp.io.table.workbook.survey import UNSAVED, ErrorValue, Survey, Surveyor, check_together
from scp.messages import InputError, quote
from scp.model import limits

_LONG_NUMBER = re.compile(r"-?[1-9][0-9]{15,}")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def surveyor(data: bytes, path: Path) -> Surveyor:
    """Check the archive's size, and find its sheets."""
    archive = ZipFile(BytesIO(data))
    limits.check_size(sum(member.file_size for member in archive.infolist()), f"{path}, unpacked")
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    for name in members.values():  # Calamine would unpack these past the size that they state.
        if re.search(r"(strings|styles)[^/]*\.(xml|bin)$", name, re.IGNORECASE):
            with archive.open(name) as file:
                while file.read(2**24):
                    pass

    def part(name: str) -> IO[bytes]:
        if name.lower() not in members:
            raise ValueError(f"it lacks its part {name}")
        return archive.open(members[name.lower()])

    def links(name: str) -> list[tuple[Element, str]]:
        """The relationships of a part, each with the part that it leads to."""
        folder, base = posixpath.split(name)
        found = fromstring(part(posixpath.join(folder, "_rels", f"{base}.rels")).read())
        targets = (posixpath.join(folder, link.get("Target", "")) for link in found)
        return list(zip(found, (posixpath.normpath(t).lstrip("/") for t in targets), strict=True))

    if "content.xml" in members and "mimetype" in members:
        return _survey_ods(part("content.xml"), path).__getitem__
    roots = links("") if "_rels/.rels" in members else []
    mains = [name for link, name in roots if link.get("Type", "").endswith("/officeDocument")]
    main = next((name for name in (*mains, "xl/workbook.xml") if name.lower() in members), None)
    if main is None:
        raise InputError(
            f"{path}: a zip archive, but not a workbook; unpack it, or save the table as .xlsx "
            "or .csv"
        )
    parts = {link.get("Id"): name for link, name in links(main)}
    binary, content = main.lower().endswith(".bin"), part(main).read()
    sheets = xlsb_sheets(content) if binary else _xlsx_sheets(content)

    def survey_of(sheet: str) -> Survey:
        survey, file = Survey(f"{path}: the sheet {quote(sheet)}"), part(parts[sheets[sheet]])
        # A library that writes formulas without calculating them asks Excel to do so.
        survey.calculated = not re.search(rb"""fullCalcOnLoad=["'](1|true)""", content)
        (survey_xlsb if binary else _survey_xlsx)(file, survey)
        survey.check_size()
        return survey

    return survey_of


def _xlsx_sheets(workbook: bytes) -> dict[str, str]:
    """The id of each sheet's relationship, by the sheet's name."""
    return {
        sheet.attrib["name"]: value
        for sheet in fromstring(workbook).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _ended(file: IO[bytes], *tags: str) -> Iterator[Element]:
    """Each element whose tag has one of these endings. It is emptied afterwards."""
    for _, element in iterparse(file):
        if element.tag.endswith(tags):
            yield element
            element.clear()


@cache
def _column(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - 64
    return number - 1


def _survey_xlsx(file: IO[bytes], survey: Survey) -> None:
    row = -1
    for cells in _ended(file, "}row"):
        row, column = int(cells.get("r") or row + 2) - 1, -1
        own, digits = row, str(row + 1)
        for cell in cells:
            column += 1
            if place := cell.get("r"):
                letters = place.rstrip("0123456789")
                column, number = _column(letters), place[len(letters) :]
                own = row if number == digits else int(number) - 1
            if size := len(cell):
                survey.add(own, column)
                last = cell[-1]
                if (last.text or "").startswith(("-", "0.99999")) and last.tag[-1] == "v":
                    _note_wrapped(cell, own, column, survey)
                if size > 1 or last.tag[-1] == "f" or len(last.text or "") > 15:
                    _look_closer(cell, own, column, survey)
                elif cell.get("t") == "e":
                    survey.correct(own, column, ErrorValue(last.text or "#N/A"))


def _note_wrapped(cell: Element, row: int, column: int, survey: Survey) -> None:
    if "s" in cell.attrib and cell.get("t", "n") == "n":  # Only a style makes a number a time.
        with suppress(ValueError):
            survey.wrapped.setdefault(row, {})[column] = float(cell[-1].text or "")


def _look_closer(cell: Element, row: int, column: int, survey: Survey) -> None:
    parts = {child.tag.rpartition("}")[2]: (child.text or "").strip() for child in cell}
    kind, value = cell.get("t", "n"), parts.get("v")
    if "f" in parts and "is" not in parts:
        if value is None or not (value or kind == "str"):
            survey.correct(row, column, UNSAVED)
            return
        survey.add_formula(row, column, blank=value == "0")
    if kind == "e":
        survey.correct(row, column, ErrorValue(value or "#N/A"))
    elif kind == "n" and value and _LONG_NUMBER.fullmatch(value):  # It may not fit a float.
        survey.correct(row, column, Typed(value))


def _survey_ods(file: IO[bytes], path: Path) -> dict[str, Survey]:
    """A row or a cell may stand for many like it, so a tiny file can hold a huge sheet."""
    surveys: dict[str, Survey] = {}
    survey, row, size = Survey(f"{path}: a sheet"), 0, 0
    for element in _ended(file, f"{_TABLE}table-row", f"{_TABLE}table"):
        if element.tag == f"{_TABLE}table":
            name = element.get(f"{_TABLE}name", "")
            surveys[name], survey.where = survey, f"{path}: the sheet {quote(name)}"
            survey, row = Survey(f"{path}: a sheet"), 0
            continue
        rows, end = range(row, row + int(element.get(f"{_TABLE}number-rows-repeated", 1))), 0
        for cell in element:
            columns = range(end, end + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
            end = columns.stop
            kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
            if not (kind or formula or len(cell)):
                continue
            text, count = "".join(cell.itertext()), len(rows) * len(columns)
            survey.add(rows.stop - 1, end - 1, count)
            size += count * len(text)
            if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                survey.merged.append((row, row + span - 1, columns.start))
            failed = cell.get(_CALC_TYPE) == "error"
            if failed or (formula and not kind and not len(cell)):
                survey.check_size()
                limits.check_rows(survey.filled if count > 1 else 0, path)
                texts = dict.fromkeys(columns, ErrorValue(text or "#N/A") if failed else UNSAVED)
                for each in rows:
                    survey.texts.setdefault(each, {}).update(texts)
        row = rows.stop
    limits.check_size(size, f"{path}, unpacked")
    check_together(list(surveys.values()), path)
    return surveys
