import pytest
from hypothesis import given
from hypothesis import strategies as st

from seizboard import SeizboardError
from seizboard.io.base.text import (
    decode,
    defused,
    parse_number,
    read_text,
    split_rows,
    undefused,
)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
def test_text_is_decoded_however_it_was_saved(encoding, newline):
    text = "début;µV\n1;2 €\n"
    assert decode(text.replace("\n", newline).encode(encoding)) == text


@pytest.mark.parametrize(
    "text",
    [
        "a;b\n1,5;2,5\n3,5;4,5\n",
        "a\tb\n1,5\t2,5\n\n3,5\t4,5",
        'a,b\n"1,5","2,5"\n,\n"3,5", "4,5"\n',
        "sep=;\na ; b\n1,5 ; 2,5\n3,5 ; 4,5\n",
        "a|b\n1,5|2,5\n3,5|4,5\n",
    ],
)
def test_the_separator_is_found_beside_decimal_commas(text):
    assert split_rows(text, "t") == [["a", "b"], ["1,5", "2,5"], ["3,5", "4,5"]]


def test_numbers_aligned_with_spaces_are_columns():
    assert split_rows("  1.5   2\n -3   4.5\n", "t") == [["1.5", "2"], ["-3", "4.5"]]


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("1,5", 1.5),
        (" −2.5e1 ", -25),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234", 1234),
        ("1.234", 1.234),
        ("１２．５", 12.5),
        ("19.58.36", None),
        ("1_0", None),
        ("nan", None),
        ("1e999", None),
        ("", None),
    ],
)
def test_numbers(cell, number):
    assert parse_number(cell) == number


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_reads_back_with_either_decimal_mark(number):
    assert parse_number(repr(number)) == parse_number(repr(number).replace(".", ",")) == number


@given(st.text("=+-@;' \"a1"))
def test_defused_text_reads_back(text):
    assert undefused(defused(text)) == text.strip()


def test_files_that_are_no_tables_are_refused(tmp_path):
    (tmp_path / "book.csv").write_bytes(b"PK\x03\x04 and so on")
    (tmp_path / "binary.csv").write_bytes(b"abc\0defghijk\1")
    with pytest.raises(SeizboardError, match="Save the table as CSV"):
        read_text(tmp_path / "book.csv")
    with pytest.raises(SeizboardError, match="not a text table"):
        split_rows(read_text(tmp_path / "binary.csv"), "binary.csv")
    with pytest.raises(SeizboardError, match="at most"):
        read_text(tmp_path / "binary.csv", limit=4)
    with pytest.raises(SeizboardError, match="Cannot open"):
        read_text(tmp_path / "absent.csv")
