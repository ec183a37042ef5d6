"""Text and tables as people, Windows and spreadsheets save them."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from seizboard.errors import SeizboardError

MAX_TEXT_BYTES = 32 * 2**20

# In order of preference: a comma is often only a decimal mark, and a space only padding.
_SEPARATORS = "\t;|,"
_SNIFFED_ROWS = 200
# UTF-32's marks come first, since one of them begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?")
_CELL_START = r"(^|[;\t\r\n])"
_FORMULA = r"""(?=[ "']*[-=+@－＝＋＠])"""
_MISSING = {"", "n/a", "na", "nan", "#n/a", "none", "null", "-", "--", "–", "—", "?"}


def decode(content: bytes) -> str:
    """Text with plain newlines. What is not Unicode is taken as Western European."""
    try:
        text = content.decode(_unicode_encoding(content))
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "").rstrip("\0\x1a"))


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark shows as a zero in every other byte.
    even, odd = content[0:400:2], content[1:400:2]
    if 2 * odd.count(0) > len(odd) > 4 * even.count(0):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) > 4 * odd.count(0):
        return "utf-16-be"
    return "utf-8"


def read_text(path: str | Path, limit: int = MAX_TEXT_BYTES) -> str:
    """The text of a file of at most `limit` bytes."""
    path = Path(path).expanduser()
    try:
        size = path.stat().st_size
        if size > limit or not path.is_file():
            raise SeizboardError(
                f"{path.name} is not a text file of at most {limit / 2**20:g} MB. Check the path."
            )
        content = path.read_bytes()
    except OSError as error:
        raise SeizboardError(f"Cannot open {path}: {error.strerror}. Check the path.") from None
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise SeizboardError(f"{path.name} is a workbook or an archive. Save the table as CSV.")
    return decode(content)


def split_rows(text: str, name: str) -> list[list[str]]:
    """The trimmed cells of a table's rows, whatever its separator. Empty rows are left out."""
    if "\0" in text:
        raise SeizboardError(f"{name} is not a text table. Save it as CSV.")
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[: 2**20])
    try:
        return list(_rows(text, separator))
    except (csv.Error, ValueError):
        raise SeizboardError(
            f"{name} is not a table, or a quotation mark in it is never closed. Save it as CSV."
        ) from None


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    if separator == " ":
        text = re.sub(r"(?m)^ +", "", text.replace("\t", " "))
    lines = io.StringIO(text)
    for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
        cells = [cell.strip() for cell in row]
        if any(cells):
            yield cells


def _separator(text: str) -> str:
    """The separator that cuts the most rows into the same number of cells."""

    def agreeing_rows(separator: str) -> int:
        try:
            rows = list(islice(_rows(text, separator), _SNIFFED_ROWS))
        except csv.Error:
            return 0
        widths = Counter(len(row) for row in rows if len(row) > 1 and not row[0].startswith("#"))
        # Rows of any width count too, since people leave off empty cells at the end.
        return max(widths.values(), default=0) + 2 * widths.total()

    counts = {separator: agreeing_rows(separator) for separator in _SEPARATORS}
    # A comma must win clearly: decimal commas and titles also make rows agree.
    counts[","] = counts[","] * 2 // 3
    best = max(counts, key=lambda separator: counts[separator])
    last_line = text.strip().rpartition("\n")[2].split()
    spaced = sum(parse_number(cell) is not None for cell in last_line) > 1
    return " " if spaced and not counts[best] else best


def is_comment(first_cell: str) -> bool:
    """A spreadsheet's "#DIV/0!" and a row's number "#1" are none."""
    return bool(re.match(r"#(?![A-Z/0]+[!?]|N/A|\d+$)", first_cell))


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in _MISSING


def parse_number(cell: str) -> float | None:
    """A finite number, or None. A lone comma or point is the decimal mark: "1,5" is 1.5."""
    cell = unicodedata.normalize("NFKC", cell).strip().lstrip("'").replace("−", "-")
    grouped = _GROUPED_NUMBER.fullmatch(cell)
    if grouped and (grouped[1] not in ".," or grouped[2] or grouped[3]):
        cell = cell.replace(grouped[1], "")
    cell = cell.replace(",", ".")
    if len(cell) > 64 or not _PLAIN_NUMBER.fullmatch(cell):
        return None
    number = float(cell)
    return number if math.isfinite(number) else None


def defused(text: str) -> str:
    """Text that no spreadsheet runs as a formula, wherever it takes a cell to begin."""
    return re.sub(_CELL_START + _FORMULA, r"\1'", text.strip())


def undefused(text: str) -> str:
    return re.sub(_CELL_START + "'" + _FORMULA, r"\1", text)
