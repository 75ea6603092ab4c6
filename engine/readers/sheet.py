"""A table's cells, found among titles, notes and blank rows."""

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Bools, Floats, Ints
from engine.errors import InputError
from engine.options import ReadOptions
from engine.readers import limits
from engine.readers.layout import WHITESPACE, Layout, find_layout, kinds, split
from engine.readers.numbers import (
    MISSING_WORDS,
    Mark,
    decimal_mark,
    is_missing,
    is_moment,
    is_number,
    parse_numbers,
    tidy,
)
from engine.readers.source import Source

_HEAD_LINES = 300
_CHUNK_CELLS = 4_000_000
_MISSING = sorted({*MISSING_WORDS, *(word.upper() for word in MISSING_WORDS), "NaN"})
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|std\.? ?dev\.?"
    r"|stdev|summe|mittelwert):?",
    re.IGNORECASE,
)
_SIMULATED = re.compile(r"(?<!not )\b(simulated|synthetic)\b(?! (sun|solar|weath|rain))", re.I)


def name_rows(rows: Ints | Sequence[int]) -> str:
    """Row numbers for a message: the first few, and how many more."""
    unique = np.unique(rows)
    more = f" and {len(unique) - 5:,} more" if len(unique) > 5 else ""
    return f"row{'s' * (len(unique) > 1)} {', '.join(map(str, unique[:5]))}{more}"


class Sheet:
    """Columns by header, as numbers or as text, with each row's number in the user's file."""

    def __init__(self, source: Source, options: ReadOptions, layout: Layout | None = None) -> None:
        limits.check(source.text.count(b"\n"), limits.MAX_ROWS, "rows")
        lines = source.head(_HEAD_LINES + (options.header_row or 0))
        from_workbook = source.sheet is not None and "," in "".join(lines[:50])
        layout = layout or find_layout(lines, options.header_row)
        self.source, self.notes = source, list(source.notes)
        self._separator = layout.separator
        self._body, footer = self._cut_body(source.text, layout.first_line)
        self.titles = [line for line in (*lines[: layout.header_line], *footer) if line.strip()]
        sample = [split(line, layout.separator) for line in lines[layout.first_line :][:40]]
        sample = sample[: self._body.count(b"\n", 0, 1_000_000) + 1]
        header = self._aligned_header(layout, sample, lines)
        self._width = max([len(header), *map(len, sample)])
        limits.check(self._width, limits.MAX_COLUMNS, "columns")
        self._given_mark = options.decimal
        self._mark = options.decimal or self._usual_mark(sample, from_workbook)
        self._plain = from_workbook and layout.separator == ","
        self._frame = self._parse_all()
        self.rows: Ints = np.arange(len(self._frame)) + layout.first_line + 1
        self._kept: Ints = np.arange(len(self._frame))
        self._raw: dict[int, pd.Series[str]] = {}
        self._numbers: dict[str, tuple[Floats, str]] = {}
        filled = self._frame.notna().to_numpy()
        self._drop_other_rows(filled, header)
        self._check_widths(filled[self._kept], len(header))
        self._places = _name_columns(header, filled[self._kept].any(axis=0))
        self.headers = list(self._places)
        self.empty = {name for name, at in self._places.items() if not filled[self._kept, at].any()}
        units = layout.units + [""] * self._width
        self.units = {name: units[place] for name, place in self._places.items()}

    @property
    def simulated(self) -> bool:
        """Whether a title or a note says that the data is simulated."""
        return any(_SIMULATED.search(line) for line in self.titles)

    def where(self, position: int, header: str) -> str:
        """A cell's place, for a message."""
        return f"Row {self.rows[position]}, column “{header}”"

    def text(self, header: str) -> "pd.Series[str]":
        """A column as it was typed, so that 007 keeps its zeros. Empty cells are ""."""
        codes, cells = pd.factorize(self._typed(self._places[header]).iloc[self._kept])
        trimmed = np.array([" ".join(tidy(cell).split()) for cell in cells], dtype=object)
        return pd.Series(trimmed[codes], dtype=str)

    def cells(self, header: str) -> "pd.Series[Any]":
        """A column as numbers where it is plainly numeric, else as untrimmed text or NaN."""
        place = self._places[header]
        column = self._frame[place]
        if column.dtype.kind not in "iuf" and not isinstance(column.dtype, pd.StringDtype):
            column = self._typed(place)
        return column if len(self._kept) == len(column) else column.iloc[self._kept]

    def first_cells(self, header: str, count: int) -> list[str]:
        """The top of a column as it was typed, without parsing the rest again."""
        place, stream = self._places[header], io.BytesIO(self._body)
        lines = [stream.readline() for _ in range(self._kept[:count][-1] + 1)]
        rows = (
            split(lines[n].decode("utf-8", "replace"), self._separator) for n in self._kept[:count]
        )
        return ["".join(row[place : place + 1])[:200] for row in rows]

    def holds(self, header: str) -> str:
        """What most of a column's cells are: "numbers", "moments", "text" or "nothing"."""
        column = self.cells(header)
        if header in self.empty:
            return "nothing"
        if column.dtype.kind in "iuf":
            return "numbers"
        spaced = column.iloc[:: len(column) // 50 + 1].dropna()
        sample = spaced if len(spaced) else column.dropna()[:50]
        cells = [cell for cell in sample if not is_missing(cell)]
        for name, test in (("numbers", is_number), ("moments", is_moment)):
            if 2 * sum(map(test, cells)) > len(cells):
                return name
        return "text" if cells else "nothing"

    def numbers(self, header: str) -> Floats:
        """A column's numbers, NaN where missing. Any other cell is an error that names it."""
        return self._parsed(header)[0]

    def suffix(self, header: str) -> str:
        """The unit written after each of a column's numbers, as in "50 %"."""
        return self._parsed(header)[1]

    def _parsed(self, header: str) -> tuple[Floats, str]:
        if header in self._numbers:
            return self._numbers[header]
        column = self.cells(header)
        if column.dtype.kind in "iuf" and not self._may_be_grouped(column):
            values, suffix = column.to_numpy(dtype=float), ""
        else:
            codes, cells = pd.factorize(self.text(header))
            distinct, suffix = parse_numbers(
                list(cells),
                self._given_mark,
                self._mark,
                lambda place: self.where(int(np.argmax(codes == place)), header),
            )
            values = distinct[codes]
        if (huge := np.abs(values) > 1e30).any():
            raise InputError(f"{self.where(int(huge.argmax()), header)}: the number is too large.")
        self._numbers[header] = values, suffix
        return values, suffix

    def _may_be_grouped(self, column: "pd.Series[Any]") -> bool:
        """Whether points were read as decimals in a file that may use them for thousands."""
        return self._mark is None and self._separator == ";" and column.dtype.kind == "f"

    def _cut_body(self, text: bytes, first_line: int) -> tuple[bytes, list[str]]:
        """The table's lines, and the notes below them."""
        start = 0
        for _ in range(first_line):
            start = text.find(b"\n", start) + 1 or len(text)
        end, footer = len(text), []
        while end > start and len(footer) < _HEAD_LINES:
            begin = max(text.rfind(b"\n", start, end) + 1, start)
            line = text[begin:end].decode("utf-8", "replace")
            row = kinds(split(line, self._separator))
            prose = self._separator == WHITESPACE and row.count("t") > max(2, 2 * row.count("v"))
            if "v" in row and not prose and not line.startswith("# "):
                break
            footer.append(line)
            end = max(begin - 1, start)
        if end <= start:
            raise InputError("The table has a header but no rows of data.")
        return text[start:end], footer

    def _aligned_header(
        self, layout: Layout, sample: list[list[str]], lines: list[str]
    ) -> list[str]:
        width = max((len(row) for row in sample[:5]), default=0)
        header = layout.header or [""] * max(map(len, sample), default=0)
        if len(header) == width - 1 and [row[:1] for row in sample[:2]] == [["1"], ["2"]]:
            # R writes row numbers, and no name above them.
            return ["", *header] if all(row[-1:] != [""] for row in sample) else header
        if layout.separator == WHITESPACE and len(header) > width:
            wide_apart = re.split(r"\s{2,}", lines[layout.header_line].strip())
            return wide_apart if len(wide_apart) == width else header
        return header

    def _usual_mark(self, sample: list[list[str]], from_workbook: bool) -> Mark | None:
        mark = decimal_mark(cell for row in sample[:20] for cell in row[:40])
        if mark is None and self._separator != ",":
            lines = self._body[:2_000_000].decode("utf-8", "ignore").split("\n")[:-1]
            spaced = lines[:: len(lines) // 500 + 1]
            mark = decimal_mark(c for line in spaced for c in split(line, self._separator)[:40])
        return mark or ("point" if self._separator == "," and not from_workbook else None)

    def _read(self, **how: Any) -> pd.DataFrame:
        try:
            chunks = pd.read_csv(
                io.BytesIO(self._body),
                sep=r"\s+" if self._separator == WHITESPACE else self._separator,
                header=None,
                names=range(self._width),
                skip_blank_lines=False,
                skipinitialspace=True,
                keep_default_na=False,
                encoding_errors="replace",
                low_memory=False,
                chunksize=_CHUNK_CELLS // self._width,
                **how,
            )
            with chunks:
                parts = list(chunks)
        except (ValueError, OverflowError) as error:
            raise self._explain(str(error)) from error
        frame: pd.DataFrame = parts[0] if len(parts) == 1 else pd.concat(parts, ignore_index=True)
        return frame

    def _parse_all(self) -> pd.DataFrame:
        lines = self._body.count(b"\n") + 1
        limits.check(lines * self._width, limits.MAX_CELLS, "cells")
        # A workbook's true numbers were written with points, whatever its text cells use.
        comma = self._mark == "comma" and not self._plain
        frame = self._read(na_values=_MISSING, decimal="," if comma else ".")
        if len(frame) < lines:
            swallowed = f"\n(?:[^\n]*?{re.escape(self._separator)}){{{max(self._width - 2, 1)}}}"
            for _, column in frame.select_dtypes(exclude="number").items():
                if (hit := column.astype(str).str.contains(swallowed)).any():
                    raise self._explain(f"EOF inside string starting at row {hit.argmax()}")
        return frame

    def _explain(self, message: str) -> InputError:
        before = self.source.text[: self.source.text.find(self._body[:200])].count(b"\n")
        if found := re.search(r"in line (\d+), saw (\d+)", message):
            return self._too_wide(before + int(found[1]))
        if found := re.search(r"inside string starting at row (\d+)", message):
            row = before + int(found[1]) + 1
            return InputError(f"Row {row}: a quotation mark opens a cell and is not closed.")
        return InputError("The rows of the file do not make a table.")

    def _too_wide(self, row: int) -> InputError:
        return InputError(
            f"Row {row} has more cells than the header. A number or name in it may hold the "
            "character that separates the columns."
        )

    def _typed(self, place: int) -> "pd.Series[str]":
        if place not in self._raw:
            column = self._frame[place]
            if not isinstance(column.dtype, pd.StringDtype) or column.hasnans:
                wanted = None if self._width * len(column) < _CHUNK_CELLS else [place]
                typed = self._read(dtype=str, usecols=wanted).fillna("")
                self._raw.update({int(str(key)): cells for key, cells in typed.items()})
            else:
                self._raw[place] = column
        return self._raw[place]

    def _drop_other_rows(self, filled: Bools, header: list[str]) -> None:
        """Leave out blank rows, notes, repeated headers and rows of totals or means."""
        counts = filled.sum(axis=1)
        keep = counts > 0
        lead = int(filled.any(axis=0).argmax())
        first = self._frame[lead]
        if first.dtype.kind not in "iuf":
            cells = first.fillna("").astype(str).to_numpy()
            initials = cells.astype("U1")
            title = header[lead] if lead < len(header) else ""
            worded = np.flatnonzero(keep & ~np.strings.isdigit(initials) & (initials != ""))
            codes, words = pd.factorize(cells[worded])
            is_header = np.array([tidy(w).lstrip("# ") == title != "" for w in words], dtype=bool)
            is_other = np.array(
                [bool(_SUMMARY.fullmatch(w.strip())) or w.startswith("# ") for w in words], bool
            )
            other = is_other[codes] & (np.bincount(codes)[codes] < max(2, len(cells) // 4))
            other |= (counts[worded] == 1) & (np.median(counts[keep]) > 2)
            if other.any():
                rows = name_rows(self.rows[worded[other]])
                self.notes.append(f"Notes or summaries were skipped: {rows}.")
            keep[worded[other | is_header[codes]]] = False
        if not keep.any():
            raise InputError("The table has a header but no rows of data.")
        self._kept, self.rows = np.flatnonzero(keep), self.rows[keep]

    def _check_widths(self, filled: Bools, named: int) -> None:
        if (over := filled[:, named:].any(axis=1)).any():
            raise self._too_wide(int(self.rows[over.argmax()]))
        if self._separator == WHITESPACE and not filled[:, named - 1].all():
            short = (self._typed(named - 1).iloc[self._kept] == "").to_numpy()
            if short.any():
                raise InputError(
                    f"Row {self.rows[short.argmax()]} has fewer cells than the header, and with "
                    "spaces between columns there is no telling which is missing. Write NA there."
                )


def _name_columns(header: list[str], used: Bools) -> dict[str, int]:
    """Unique names. A column with neither a name nor a value is left out."""
    places: dict[str, int] = {}
    for place, cell in enumerate(header):
        name = " ".join(cell.replace("\ufeff", "").split())[:200]
        if name or used[place]:
            name = name or f"Column {place + 1}"
            places[f"{name} (column {place + 1})" if name in places else name] = place
    return places
