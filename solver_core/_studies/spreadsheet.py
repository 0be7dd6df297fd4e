"""CSV that a spreadsheet opens as text and numbers, whatever its locale."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

Cell = str | float | None

# Where the list separator is a semicolon, Excel starts a cell at each one, even inside our quotes.
# Text import does the same at tabs and line ends. Asian versions accept the full-width signs.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """A table, to be saved as UTF-8 with its line ends unchanged.

    Excel needs a byte-order mark to read anything but ASCII. A program that does not expect one
    takes it for part of the first column's name, so that column is then repeated as the last.
    """
    table = [columns, *rows]
    text = _format(table)
    return text if text.isascii() else "\ufeff" + _format([*row, row[0]] for row in table)


def _format(table: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    plain, quoting = csv.writer(text), csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for row in table:
        # LibreOffice splits at semicolons and tabs as well as commas, unless they are in quotes.
        splits = any(isinstance(cell, str) and (";" in cell or "\t" in cell) for cell in row)
        (quoting if splits else plain).writerow(map(_inert, row))
    return text.getvalue()


def _inert(cell: Cell) -> Cell:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return _FORMULA_START.sub(r"\1'", cell) if isinstance(cell, str) else cell
