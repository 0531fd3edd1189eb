"""Delimited text, against Python's csv module."""

import csv
import io
import random

import pytest

from lifelaw import InputError
from lifelaw.ingest import read
from lifelaw.ingest.audit import Audit
from lifelaw.ingest.formats import text
from lifelaw.ingest.formats.shortcuts import Shortcuts
from lifelaw.options import Options
from lifelaw.support.translation import Translator
from tests.ingest.tables import cases


def pieces(content, size=1 << 24, **options):
    content = content.encode() if isinstance(content, str) else content
    blocks = (content[start : start + size] for start in range(0, len(content), size))
    return list(text.pieces(blocks, "a.csv", Options(**options), Shortcuts(), Audit(Translator("en"))))


def rows_of(found):
    return [row for piece in found for row in piece.rows(range(piece.height))]


def written(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


@pytest.mark.parametrize("size", [37, 64, 201])
@pytest.mark.parametrize(("delimiter", "ending"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_rows_and_their_numbers_survive_any_cut_into_blocks(size, delimiter, ending):
    draw = random.Random(size)
    notes = ["plain", "износ", 'a "quoted" word', "a, b; c", *(["two\nlines", "a\nb\nc"] if ending != "\r" else [])]
    rows = [["time", "status", "note"], *([str(age), "F", draw.choice(notes)] for age in range(40))]
    found = pieces(written(rows, delimiter=delimiter, lineterminator=ending), size)
    assert rows_of(found) == rows
    assert [piece.first_row + at for piece in found for at in range(piece.height)] == list(range(1, 42))
    assert len(found) > 2


@cases(
    "odd_line, cells",
    {
        "plain": ("7,F,x", ["7", "F", "x"]),
        "blank": ("", ["", "", ""]),
        "short": ("7", ["7", "", ""]),
        "quoted": ('7,F,"a, b"', ["7", "F", "a, b"]),
        "padded before a quote": ('7,F, "a"', ["7", "F", "a"]),
        "with a line break": ('7,F,"a\nb"', ["7", "F", "a\nb"]),
    },
)
def test_a_long_file_is_read_like_a_short_one(odd_line, cells):
    rows = [["time", "status", "note"], *([str(age), "F", "x" * 400] for age in range(400))]
    assert rows_of(pieces(written(rows, lineterminator="\n") + f"{odd_line}\n8,S,y\n")) == [
        *rows,
        cells,
        ["8", "S", "y"],
    ]


@cases(
    "content, last_row",
    {
        "declared": ("sep=|\na;b|c\n1;2|3\n", ["1;2", "3"]),
        "known headers": ("time,status;x\n1,F;2\n", ["1", "F;2"]),
        "semicolons before decimal commas": ("aa;bb\n1,5;2,5\n3,5;4,5\n", ["3,5", "4,5"]),
        "unknown headers": ("aa,bb\n1,2\n", ["1", "2"]),
        "unknown headers under a title": ("Our trial\naa,bb\n1,2\n3,4\n", ["3", "4"]),
        "no headers": ("1,2\n3,4\n", ["3", "4"]),
        "a lone column of decimal commas": ("aa\n1,5\n2,5\n3,5\n", ["3,5"]),
        "one stray comma": ("aa,bb\n1\n2\n3\n", ["3"]),
        "single spaces": ("time status\n 1 F\n20   S\n", ["20", "S"]),
        "single spaces, unknown headers": ("aa bb\n1 2\n3 4\n", ["3", "4"]),
        "aligned": ("Time to failure   Failure mode\n10   worn seal\n20   bent shaft\n", ["20", "bent shaft"]),
        "spaced thousands": ("Bearing life\n1 200\n2 400\n", ["2 400"]),
        "two known columns are no thousands": ("time count\n1 200\n2 400\n", ["2", "400"]),
        "a header of two words": ("Bearing life\n10\n20\n", ["20"]),
        "sideways": ("time,1,2\nstatus,F,S\n", ["status", "F", "S"]),
    },
)
def test_the_delimiter_is_found(content, last_row):
    assert rows_of(pieces(content))[-1] == last_row


@pytest.mark.parametrize("size", [7, 1000])
def test_a_bad_byte_is_named_by_its_row(size):
    with pytest.raises(InputError, match="row 5: not utf-8"):
        pieces(b"time\n10\n20\n30\n4\xff\n50\n", size, encoding="utf-8")


@cases(
    "content, options, message",
    {
        "cut inside a letter": (b"time\n10\n\xd0", {"encoding": "utf-8"}, "row 3: not utf-8"),
        "unknown encoding": ("time\n1\n", {"encoding": "klingon"}, "no such encoding"),
        "a web page": (" <HTML><table>", {}, "web or XML page"),
        "an open quote": ('time,status,note\n1,F,a\n2,F,"b\n3,F,c', {}, "row 3: a quote is left open"),
        "an open quote in two columns": ('time,note\n1,"a\n2,b', {}, "row 2: a quote is left open"),
    },
)
def test_text_that_cannot_be_read_is_refused(content, options, message):
    with pytest.raises(InputError, match=message):
        pieces(content, **options)


@pytest.mark.parametrize("note", ["seal\n12,worn", "seal\nworn, bent, hot", "1,2,3\nseal"])
def test_a_note_of_several_lines_is_no_open_quote(note):
    rows = [["time", "status", "note"], ["1", "F", note]]
    assert rows_of(pieces(written(rows))) == rows


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1251"])
def test_padding_with_nul_bytes_is_named_and_spoils_no_row(write, encoding):
    dataset = read(write("Наработка;Статус\n5;F\n7;S\n".encode(encoding) + bytes(4096)), Options())
    assert (dataset.units, dataset.failures) == (2, 1)
    assert "NUL bytes" in dataset.warnings[0]


def test_a_pdf_is_called_what_it_is(write):
    with pytest.raises(InputError, match="is a PDF"):
        read(write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n1 0 obj"), Options())
