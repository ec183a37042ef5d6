"""The sheets of an .xlsx workbook, as rows of text such as a CSV file would hold."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any, BinaryIO

from seizboard.errors import SeizboardError
from seizboard.io.base.text import MAX_TEXT_BYTES
from seizboard.io.marks.columns import Rows

MAX_EXPANDED_BYTES = MAX_TEXT_BYTES
# Empty cells count, since a lone cell far to the right or far down costs all those before it.
MAX_CELLS = 5_000_000
MAX_SHEETS = 500


def read_sheets(path: Path) -> dict[str, Rows]:
    """The visible sheets by name. Empty rows are left out."""
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            _check_size(file, path.name)
            return _sheets(file, path.name)
    except SeizboardError:
        raise
    except Exception:  # zipfile, the XML parser and openpyxl raise all sorts.
        raise SeizboardError(
            f"{path.name} is damaged, or is no Excel workbook. Save the table as .xlsx or CSV."
        ) from None


def _check_size(file: BinaryIO, name: str) -> None:
    # zipfile expands no part beyond the size that is stated for it.
    with zipfile.ZipFile(file) as archive:
        size = sum(part.file_size for part in archive.infolist())
    if size > MAX_EXPANDED_BYTES:
        raise _too_large(
            name, f"expands to {size / 2**20:,.0f} MB", f"{MAX_EXPANDED_BYTES >> 20} MB"
        )


def _too_large(name: str, fault: str, limit: str) -> SeizboardError:
    return SeizboardError(
        f"{name} {fault}, and the limit is {limit}. Save the sheet of marks alone, or as CSV."
    )


def _sheets(file: BinaryIO, name: str) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {}
    formulas: list[tuple[list[str], int, int]] = []
    for number, (title, cells) in enumerate(_cells(file, name, results=False)):
        row = [_text(cell) for cell in cells]
        formulas += [(row, number, i) for i, cell in enumerate(cells) if cell.data_type == "f"]
        sheets.setdefault(title, []).append(row)
    if formulas:
        results = [cells for _, cells in _cells(file, name, results=True)]
        for row, number, i in formulas:
            # A formula that no spreadsheet has run stays as it is, and so is no time.
            if (cell := results[number][i]).value is not None or cell.data_type != "n":
                row[i] = _text(cell)
    return {title: [row for row in rows if any(row)] for title, rows in sheets.items()}


def _cells(file: BinaryIO, name: str, results: bool) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """Each row that has cells, with its sheet's name."""
    import openpyxl

    book = openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)
    with closing(book):
        if len(book.worksheets) > MAX_SHEETS:
            raise _too_large(name, "has too many sheets", f"{MAX_SHEETS}")
        count = 0
        for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
            # Some programs state a wrong size, which would cut the table short.
            sheet.reset_dimensions()
            for cells in sheet.iter_rows():
                if (count := count + len(cells) + 1) > MAX_CELLS:
                    raise _too_large(name, "has too many cells", f"{MAX_CELLS:,}")
                if cells:
                    yield sheet.title, cells


def _text(cell: Any) -> str:
    value = cell.value
    if not isinstance(value, date | time | timedelta):
        return "" if value is None else str(value).strip()
    layout = re.sub(r'"[^"]*"|\[\$[^]]*]', "", cell.number_format.lower())
    if isinstance(value, datetime) and value.year > 1904:
        is_day = value.time() == time() and "h" not in layout
        return f"{value:%Y-%m-%d}" if is_day else value.isoformat(" ")
    if isinstance(value, datetime | time):
        # Excel dates a time that has passed midnight at the start of its calendar.
        value = timedelta(0, value.second, value.microsecond, 0, value.minute, value.hour)
    if not isinstance(value, timedelta):
        return str(value)
    minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
    clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
    # Excel takes a typed 1:30 for hours and minutes. It goes on as it was typed and is shown.
    if not seconds and "s" not in layout and not re.search("am/pm|a/p", layout):
        return clock
    return f"{clock}:{seconds:06.3f}".removesuffix(".000")
