"""A series as the rows of a sheet. `ranges.py` reads them back as the same series."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, overload

import numpy as np

from pvecon_xl import limits
from pvecon_xl.cells import Cell, Cells
from pvecon_xl.energy.series import Series
from pvecon_xl.energy.series.time_grid import TimeGrid
from pvecon_xl.errors import InputError
from pvecon_xl.language import tr
from pvecon_xl.readers.common.arrays import DAY, Ints
from pvecon_xl.readers.common.own_layout import BLOCK_WIDTH, NOTES_HEADING, note_cell, own_headings
from pvecon_xl.readers.common.zones import offsets_at
from pvecon_xl.readers.values.remarks import remarks_on


def iso_stamps(instants: Ints, zone: str) -> list[str]:
    """ISO 8601 text on the zone's clock, with the offset that tells the two passes of a repeated hour apart."""
    offsets = offsets_at(zone, instants) // 60 * 60
    days, seconds = np.divmod(instants + offsets, DAY)
    first = int(days.min())
    dates = np.arange(first, days.max() + 1).astype("M8[D]").astype(str).astype(object)
    keys, which = np.unique(offsets * DAY + seconds, return_inverse=True)
    endings = [_time_of_day(*divmod(key, DAY)) for key in keys.tolist()]
    return list((dates[days - first] + np.array(endings, object)[which]).tolist())


@lru_cache(maxsize=4096)  # each minute, in winter and in summer
def _time_of_day(offset: int, second: int) -> str:
    clock = f"T{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
    return f"{clock}{'-' if offset < 0 else '+'}{abs(offset) // 3600:02}:{abs(offset) // 60 % 60:02}"


def series_to_rows(series: Series) -> Cells:
    """A heading row, then each interval's start and values. `series_from_rows` reads it back as the same series.

    The notes from reading go in a last column or, where the block has no room for one, in rows below.
    """
    return SeriesRows(series)[:]


class SeriesRows(Sequence[list[Cell]]):
    """The rows of `series_to_rows`, made as they are asked for: a year of minutes is 120 MB as lists."""

    def __init__(self, series: Series) -> None:
        if series.values.size >= limits.MAX_SHEET_ROWS:
            raise InputError(
                tr("Data"),
                tr(
                    "The series has {count} intervals, and a sheet holds {rows} rows.",
                    count=series.values.size,
                    rows=limits.MAX_SHEET_ROWS,
                ),
                tr("Keep only the last year in the file, or name the file itself as the input."),
            )
        headings, names = own_headings(series)
        self._starts, self._zone = TimeGrid.of(series).seconds, series.time_zone
        self._values = (series.values, *(series.channels[name] for name in names))
        recomputed = {note.text for note in remarks_on(series, {})}
        notes = [note_cell(note) for note in series.notes if note.text not in recomputed]
        has_room = len(notes) <= self._starts.size and len(headings) < BLOCK_WIDTH
        self._beside, self._below = (notes, []) if has_room else ([], notes)
        self._headings: list[Cell] = [*headings, *[NOTES_HEADING] * bool(self._beside)]

    def __len__(self) -> int:
        return min(1 + self._starts.size + len(self._below), limits.MAX_SHEET_ROWS)

    @overload
    def __getitem__(self, index: int) -> list[Cell]: ...
    @overload
    def __getitem__(self, index: slice) -> Cells: ...
    def __getitem__(self, index: int | slice) -> list[Cell] | Cells:
        wanted = range(len(self))[index]
        if isinstance(wanted, int):
            return self._rows(wanted, wanted + 1)[0]
        return self._rows(wanted.start, wanted.stop) if wanted.step == 1 else [self[row] for row in wanted]

    def numbers(self) -> list[float]:
        """Those of all its cells."""
        return list(np.concatenate([values[np.isfinite(values)] for values in self._values]).tolist())

    def _rows(self, start: int, stop: int) -> Cells:
        rows: Cells = [list(self._headings)] if start == 0 < stop else []
        first, end, count = max(start - 1, 0), max(stop - 1, 0), self._starts.size
        if (starts := self._starts[first:end]).size:
            columns: list[list[Any]] = [iso_stamps(starts, self._zone)]
            for values in self._values:
                cells = values[first:end].astype(object)
                cells[~np.isfinite(values[first:end])] = None
                columns.append(cells.tolist())
            if self._beside:
                columns.append([*self._beside[first:end], *[None] * starts.size][: starts.size])
            rows += map(list, zip(*columns, strict=True))
        notes = self._below[max(first - count, 0) : max(end - count, 0)]
        return rows + [[note, *[None] * len(self._values)] for note in notes]
