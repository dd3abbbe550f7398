"""Small workbooks in each format, written from the formats' specifications."""

import io
import struct
import zipfile
from html import escape

ERROR, FORMULA = object(), object()
"""Cells that hold #DIV/0!, and a formula that was never calculated."""

_PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"
_USUAL = (
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
)
STRICT = (
    "http://purl.oclc.org/ooxml/spreadsheetml/main",
    "http://purl.oclc.org/ooxml/officeDocument/relationships",
)


def _zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def _link(kind, target, space):
    link = f'<Relationship Id="r1" Type="{space}/{kind}" Target="{target}"/>'
    return f'<Relationships xmlns="{_PACKAGE}">{link}</Relationships>'


def _package(main, book, sheet_name, sheet, space=_USUAL[1]):
    return _zipped(
        {
            "_rels/.rels": _link("officeDocument", f"xl/{main}", space),
            f"xl/_rels/{main}.rels": _link("worksheet", f"worksheets/{sheet_name}", space),
            f"xl/{main}": book,
            f"xl/worksheets/{sheet_name}": sheet,
        }
    )


def xlsx_of(sheet_data, main="workbook.xml", spaces=_USUAL, settings=""):
    book = (
        f'<workbook xmlns="{spaces[0]}" xmlns:r="{spaces[1]}"><sheets>'
        f'<sheet name="Trips" sheetId="1" r:id="r1"/></sheets>{settings}</workbook>'
    )
    sheet = f'<worksheet xmlns="{spaces[0]}"><sheetData>{sheet_data}</sheetData></worksheet>'
    return _package(main, book, "sheet1.xml", sheet, spaces[1])


def xlsx(rows, **options):
    """Its rows and cells have no addresses, which the format allows. Bytes are a cell's XML."""

    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        special = {None: "<c/>", ERROR: '<c t="e"><v>#DIV/0!</v></c>', FORMULA: "<c><f>1</f></c>"}
        return special.get(value, f"<c><v>{value}</v></c>")

    return xlsx_of("".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows), **options)


def ods_of(table_rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces} xmlns:calcext="
        '"urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">'
        f'<office:body><office:spreadsheet><table:table table:name="Trips">{table_rows}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return _zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def ods(rows):
    def cell(value):
        keys, text = f'office:value-type="float" office:value="{value}"', ""
        if isinstance(value, str):
            keys, text = 'office:value-type="string"', escape(value)
        elif value is ERROR:
            keys = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
            text = "#DIV/0!"
        elif value is None or value is FORMULA:
            keys = 'table:formula="of:=1"' if value else ""
        return f"<table:table-cell {keys}>{text and f'<text:p>{text}</text:p>'}</table:table-cell>"

    return ods_of(
        "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows)
    )


def _cells(row):
    return ((column, value) for column, value in enumerate(row) if value is not None)


def xlsb(rows):
    def record(kind, data=b""):
        def number(n):
            return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + number(n // 128)

        return number(kind) + number(len(data)) + data

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows), 0, 9)) + record(145)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I13x", number))
        for column, value in _cells(row):
            start = struct.pack("<II", column, 0)
            if isinstance(value, str):
                sheet += record(6, start + text(value))
            elif value is ERROR:
                sheet += record(3, start + b"\7")
            else:
                sheet += record(5, start + struct.pack("<d", value))
    entry = record(156, struct.pack("<II", 0, 1) + text("r1") + text("Trips"))
    book = record(131) + record(143) + entry + record(144) + record(157, bytes(26)) + record(132)
    return _package("workbook.bin", book, "sheet1.bin", sheet + record(146) + record(130))


def xls(rows, password=False):
    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    sheet = begin(0x10)
    for number, row in enumerate(rows):
        for column, value in _cells(row):
            start = struct.pack("<HHH", number, column, 0)
            if isinstance(value, str):
                text = struct.pack("<HB", len(value), 1) + value.encode("utf-16-le")
                sheet += record(0x204, start + text)
            elif value is ERROR:
                sheet += record(0x205, start + b"\7\1")
            else:
                sheet += record(0x203, start + struct.pack("<d", value))
    book = begin(5) + record(0x2F, bytes(6)) * password
    book += record(0x85, struct.pack("<IHBB5s", len(book) + 21, 0, 5, 0, b"Trips")) + record(10)
    return _compound((book + sheet + record(10)).ljust(4096, b"\0"))


def _compound(stream):
    """Sector 0 is the table of sectors, 1 is the directory, and the stream follows."""
    end, free, count = 0xFFFFFFFE, 0xFFFFFFFF, -(-len(stream) // 512)

    def entry(name, kind, child, start, size):
        title = name.encode("utf-16-le")
        fields = (title, len(title) + 2, kind, 1, free, free, child, start, size)
        return struct.pack("<64sHBB3I36xIQ", *fields)

    head = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x9I", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, end, 0, end, 0, 0
    )
    table = struct.pack(f"<{count + 2}I", 0xFFFFFFFD, end, *range(3, count + 2), end)
    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, len(stream))
    parts = (head.ljust(512, b"\xff"), table.ljust(512, b"\xff"), directory.ljust(512, b"\0"))
    return b"".join(parts) + stream.ljust(512 * count, b"\0")
