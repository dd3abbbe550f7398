"""A table as people save it means what the clean one means, or the message names the cause."""

import bz2
import csv
import gzip
import io
import lzma
import os
import random
import re
import threading
import unicodedata

import pytest

import scp
from tests.io.samples import CLEAN, HEADER, MEANING, TOWN, refused, rows_of

pytestmark = pytest.mark.usefixtures("either_parser")

EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "DOS end of file": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1150,5", "1.150,5").replace("1200", "1.200"),
    "thousands spaces": EUROPEAN.replace("1150", "1\u00a0150").replace("1200", "1 200"),
    "thousands commas": CLEAN.replace("1150.5", '"1,150.5"').replace("1200", '"1,200"'),
    "exponents": CLEAN.replace("1150.5", "1.1505E+03"),
    "sep line": "sep=;\r\n" + EUROPEAN,
    "names in words": CLEAN.replace(HEADER, HEADER.replace("_", " ").title()),
    "spaces": CLEAN.replace(",", " , "),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "title": "Trips, week 12\n\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,,,\n\n"),
    "extra columns": CLEAN.replace("\n", ',note,"two\nlines"\n'),
    "trailing delimiters": HEADER + CLEAN.removeprefix(HEADER).replace("\n", ",\n"),
    "whole ids as floats": CLEAN.replace(",12,", ",12.0,"),
    "decomposed accents": CLEAN.replace("É", unicodedata.normalize("NFD", "É")),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_way_of_saving_means_the_same(trips, form):
    assert rows_of(trips(SAVED_AS[form])) == MEANING


def test_a_clean_table_needs_no_remark(trips, said):
    trips(CLEAN)
    assert not said.text


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (SAVED_AS["Windows-1252"], 'read as Windows-1252, which gives "dé" on line 3'),
        (SAVED_AS["title"], "line 3: taken as the header, passing over 1 row above it"),
        (HEADER + "a,high,1,high,2,\n", "1 empty count taken as 1"),
        (HEADER + "a,high,1,high,2\n", "line 2: fewer cells than the header"),
        (HEADER, "there are no rows below the header"),
    ],
)
def test_every_guess_is_told(trips, said, content, remark):
    trips(content)
    assert remark in said.text


def test_another_code_page_can_be_named(trips):
    table = (HEADER + "Łódź,high,1,high,2,1\n").encode("cp1250")
    assert list(trips(table, encoding="cp1250").demands.ids) == ["Łódź"]


@pytest.mark.parametrize("number", ["1.250", "1,250"])
def test_a_number_with_two_readings_needs_the_decimal_mark(trips, number):
    table = HEADER.replace(",", ";") + f"a;high;{number};high;980;1\n"
    with refused("line 2", f'"{number}" may mean 1.250 or 1250', "--decimal"):
        trips(table)
    other = ".,".replace(number[1], "")
    assert rows_of(trips(table, decimal=number[1]))[0][2] == 1.25
    assert rows_of(trips(table, decimal=other))[0][2] == 1250


def test_one_cell_among_many_settles_the_decimal_mark(trips, monkeypatch):
    monkeypatch.setattr("scp.io.table.delimited.BLOCK_BYTES", 2000)
    rows = [f"{i};high;1.250;high;2;1\n" for i in range(500)]
    rows[251] = "251;high;7,5;high;2;1\n"
    offsets = trips(HEADER.replace(",", ";") + "".join(rows)).demands.pickups.offsets
    assert set(offsets) == {1250, 7.5}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "the file is empty"),
        (" \n\n", {}, "the file is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "not a text file"),
        (b"\xd0\xcf\x11\xe0", {}, "save it as .xlsx or .csv"),
        (gzip.compress(CLEAN.encode())[:-9], {}, "the packed file is damaged"),
        (CLEAN.encode() + b"\xe9", {}, "line 5: a byte is not UTF-8, though others are"),
        (HEADER.encode() + b"\x81", {}, "neither UTF-8 nor Windows-1252"),
        (CLEAN, {"encoding": "ascii"}, "line 3: the text is not valid ascii"),
        (CLEAN, {"encoding": "klingon"}, 'no encoding called "klingon"'),
        (CLEAN, {"decimal": ";"}, 'decimal must be "." or ","'),
        (CLEAN, {"decimal": ","}, '"1150.5", not a number'),
        (CLEAN, {"sheet": "Trips"}, "this is not an .xlsx workbook"),
        (CLEAN.replace("dé", '"dé'), {}, "line 3: a quote is never closed"),
        (CLEAN.replace("7.5", "7,5"), {}, "more cells than the header"),
        (CLEAN.removeprefix(HEADER), {}, "no columns give the pickup"),
    ],
)
def test_an_unreadable_table_is_refused_with_its_cause(trips, content, options, message):
    with refused(message):
        trips(content, **options)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")
def test_a_pipe_is_read(put, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[CLEAN.encode()], daemon=True).start()
    assert rows_of(scp.load(network=put("town.json", TOWN), demands=pipe)) == MEANING


@pytest.mark.parametrize("seed", range(20))
def test_what_the_csv_module_writes_is_read_back(trips, seed):
    rng = random.Random(seed)
    rows = []
    for number in range(30):
        name = "".join(rng.choices("a0é,;|\"' \t\n", k=rng.choice([0, 0, 4])))
        offsets = rng.uniform(0, 1500), rng.randrange(1200)
        rows.append((f"{number}{name}0", "high", offsets[0], "12", offsets[1], rng.randint(1, 9)))
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=rng.choice(",;\t|"), quoting=quoting)
    writer.writerows([HEADER.strip().split(","), *rows])
    assert rows_of(trips(text.getvalue())) == rows
