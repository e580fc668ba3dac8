"""Reads a downloaded table, also after a spreadsheet has saved it again."""

import codecs
import csv
import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

DELIMITERS = ",;\t|"
MISSING = ("", "na", "n/a", "#n/a", "nan", "null")
HEADER_WITHIN_LINES = 20
DATE_AND_TIME = r"^(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?:[T ]\s*(.*))?$"


class DataError(Exception):
    """A data file is missing or cannot be understood; the message is meant for the user."""


@dataclass(frozen=True)
class Table:
    """The cells of a file as trimmed text, indexed by line number."""

    path: Path
    cells: pd.DataFrame

    def has(self, column: str) -> bool:
        return _key(column) in self.cells

    def text(self, column: str) -> pd.Series:
        return self.cells[_key(column)]

    def is_missing(self, column: str) -> pd.Series:
        return self.text(column).str.lower().isin(MISSING)

    def where(self, keep: pd.Series) -> "Table":
        return Table(self.path, self.cells[keep])

    def refuse(self, bad: pd.Series, column: str, expected: str) -> None:
        """Raises for the first line that `bad` marks, if there is one."""
        if bad.any():
            line = bad.idxmax()
            found = self.text(column)[line]
            raise DataError(f"{self.path}, line {line}: {column} is {found!r}; expected {expected}")

    def numbers(self, column: str) -> pd.Series:
        """The column as floats, with NaN where a cell is empty. A comma is a decimal mark."""
        text = self.text(column).str.replace("\N{MINUS SIGN}", "-")
        values = pd.to_numeric(text.str.replace(",", "."), errors="coerce").astype(float)
        self.refuse(~np.isfinite(values) & ~self.is_missing(column), column, "a plain number")
        return values

    def times(self, column: str, clock: str | None = None, *, day_first: bool = False) -> pd.Series:
        """Dates with the time of day, which may have its own column `clock`.

        The order of day and month is the one that fits every line. Where both fit,
        `day_first` must be true.
        """
        parts = self.text(column).str.extract(DATE_AND_TIME)
        self.refuse(parts[0].isna(), column, "a date such as 2016-01-31 17:00:00")
        # R writes midnight as a bare date.
        bare = parts[3].fillna("").replace("", "00:00")
        time_of_day = _time_of_day(self.text(clock) if clock else bare)
        self.refuse(time_of_day.isna(), clock or column, "a time of day such as 17:00:00")
        return self._days(column, parts, day_first) + time_of_day

    def _days(self, column: str, parts: pd.DataFrame, day_first: bool) -> pd.Series:
        dates = parts[0] + "-" + parts[1] + "-" + parts[2]
        if len(parts[0].iloc[0]) == 4:
            formats = ["%Y-%m-%d"]
        else:
            year = "%Y" if len(parts[2].iloc[0]) == 4 else "%y"
            formats = [f"%d-%m-{year}", f"%m-%d-{year}"]
        readings = [pd.to_datetime(dates, format=form, errors="coerce") for form in formats]
        best = min(readings, key=lambda days: days.isna().sum())
        self.refuse(best.isna(), column, "a valid date, written like the others")
        if not day_first and readings[-1].notna().all():
            self.refuse(best != readings[-1], column, "year-month-day: the order is ambiguous")
        return best


def read_table(path: Path, required: Sequence[str]) -> Table:
    """Reads a CSV file, or the one in a zip archive, that has the `required` columns.

    Column names match whatever their case and punctuation.
    """
    lines = io.StringIO(_decode(_contents(path)), newline=None).readlines()
    start, delimiter, header = _find_header(path, lines, required)
    reader = csv.reader(lines[start + 1 :], delimiter=delimiter, skipinitialspace=True)
    named = {name: at for at, name in enumerate(header) if name}
    width = max(named.values()) + 1
    needed = max(named[_key(name)] for name in required) + 1
    rows = {}
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if not any(cells):
                continue
            line = start + 1 + reader.line_num
            if len(cells) < needed or any(cells[width:]):
                raise DataError(f"{path}, line {line}: {len(cells)} cells under {width} columns")
            cells += [""] * (width - len(cells))
            rows[line] = [cells[at] for at in named.values()]
    except csv.Error as error:
        raise DataError(f"{path}, line {start + 1 + reader.line_num}: {error}") from error
    if not rows:
        raise DataError(f"{path} has no rows under its header")
    frame = pd.DataFrame(list(rows.values()), index=list(rows), columns=list(named))
    return Table(path, frame)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


def _contents(path: Path) -> bytes:
    try:
        raw = path.read_bytes()
        if not raw.startswith(b"PK\x03\x04"):
            return raw
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            names = [name for name in archive.namelist() if is_data_csv(Path(name))]
            if len(names) != 1:
                raise DataError(f"{path} holds {len(names)} CSV files; give the CSV file itself")
            return archive.read(names[0])
    except (OSError, zipfile.BadZipFile, zlib.error) as error:
        raise DataError(f"cannot read {path}: {error}") from error


def is_data_csv(path: Path) -> bool:
    """False for what comes beside the data: macOS resource forks, Movebank's list of animals."""
    name = path.name.lower()
    return name.endswith(".csv") and not name.startswith(".") and "reference-data" not in name


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Only animals' names go beyond ASCII, and Latin-1 keeps distinct names distinct.
        return raw.decode("latin-1")


def _find_header(
    path: Path, lines: Sequence[str], required: Sequence[str]
) -> tuple[int, str, list[str]]:
    fewest_absent = list(required)
    for number, line in enumerate(lines[:HEADER_WITHIN_LINES]):
        for delimiter in DELIMITERS:
            header = [_key(name) for name in line.split(delimiter)]
            absent = [name for name in required if _key(name) not in header]
            if not absent:
                if twice := [name for name in required if header.count(_key(name)) > 1]:
                    raise DataError(f"{path} has more than one column {twice[0]}")
                return number, delimiter, header
            fewest_absent = min(fewest_absent, absent, key=len)
    raise DataError(f"{path} lacks the columns {', '.join(fewest_absent)}")


def _time_of_day(text: pd.Series) -> pd.Series:
    """Reads 17:00, 17.00.00, 17:00:00.250Z, 5:00 PM and 18:00+01:00; anything else becomes NaT.

    A time with an offset becomes UTC.
    """
    clock = r"(\d{1,2})[:.]([0-5]\d)(?:[:.]([0-5]\d(?:\.\d+)?))?\s*(?:([ap])m)?"
    parts = text.str.extract(rf"(?i)^{clock}\s*(?:Z|UTC|([-+])([01]\d):?([0-5]\d)?)?$")
    hours, minutes, seconds = (parts[at].astype(float) for at in range(3))
    half = parts[3].fillna("").str.lower()
    hours = hours.where(half == "", hours % 12 + 12 * (half == "p")).where(hours < 24)
    offset = 60 * parts[5].astype(float).fillna(0) + parts[6].astype(float).fillna(0)
    minutes -= offset.where(parts[4] == "+", -offset)
    return pd.to_timedelta(3600 * hours + 60 * minutes + seconds.fillna(0), unit="s")
