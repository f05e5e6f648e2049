"""A series from the rows of a sheet."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np

from pvecon_xl import limits
from pvecon_xl.cells import CellError, is_blank
from pvecon_xl.energy.series import Kind, Series
from pvecon_xl.energy.series.time_grid import TimeGrid
from pvecon_xl.errors import InputError
from pvecon_xl.language import tr
from pvecon_xl.readers.common.arrays import Floats
from pvecon_xl.readers.common.context import ReadContext
from pvecon_xl.readers.common.options import UndecidedError, checked_settings
from pvecon_xl.readers.common.own_layout import (
    CHANNEL_HEADINGS,
    NOTES_HEADING,
    VALUE_HEADINGS,
    note_in,
    own_defaults,
)
from pvecon_xl.readers.formats.known_exports import defaults_of
from pvecon_xl.readers.opening.workbooks import too_many_rows
from pvecon_xl.readers.parsing.find_table import table_from_rows
from pvecon_xl.readers.parsing.timestamps import FIRST_YEAR, LAST_YEAR
from pvecon_xl.readers.pipeline import finished, series_from_table
from pvecon_xl.readers.series_rows import iso_stamps


def series_from_rows(
    rows: Any, kind: Kind | None = None, time_zone: str | None = None, place: str = "", year: int | None = None
) -> Series:
    """A series from a range, or from Python rows or an array.

    Stamps open their interval: ISO text with an offset, or date-times or serial numbers in `time_zone`. A bare column
    is a year. Without a heading that says otherwise, energy is in kWh and prices are per kWh.
    """
    place = place or kind or tr("Data")
    try:
        context = ReadContext(place, checked_settings(place, kind=kind, time_zone=time_zone, year=year), in_sheet=True)
        rows = _without_notes(_without_blank_end(as_rows(rows, place)), context)
        if not rows:
            raise InputError(place, tr("This range is empty."), tr("Fill it with the Import data button."))
        if series := _own_layout(rows, context):
            return series
        _refuse_errors(rows, context)
        table = table_from_rows(rows, place)
        context.defaults = defaults_of(table)
        return series_from_table(table, context)
    except UndecidedError as error:
        if error.option in ("time_zone", "kind"):
            raise
        fix = tr("Give the range a column of ISO times and one headed with its unit, or use the Import data button.")
        raise InputError(error.place, error.cause, fix) from None


def as_rows(rows: Any, place: str) -> Sequence[Sequence[Any]]:
    """A range, a list, an array or a pandas object as rows of cells."""
    if hasattr(rows, "reset_index"):  # pandas
        frame = rows.reset_index(drop=rows.index.dtype.kind in "iu")
        frame = frame.to_frame() if frame.ndim == 1 else frame
        names = [name if isinstance(name, str) else "" for name in frame.columns]
        rows = [names, *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
    elif isinstance(rows, np.ndarray) and rows.size <= limits.MAX_SHEET_CELLS:
        rows = rows.tolist()
    if isinstance(rows, str | bytes) or not isinstance(rows, Sequence):
        raise InputError(place, tr("This is not a series."), tr("Give a range of times and values."))
    if len(rows) > limits.MAX_SERIES_ROWS:
        raise too_many_rows(place, limits.MAX_SERIES_ROWS)
    if not set(map(type, rows)) <= {list, tuple}:
        rows = [row if isinstance(row, list | tuple | np.ndarray) else [row] for row in rows]
    return [[cell] for cell in rows[0]] if len(rows) == 1 and len(rows[0]) > limits.MAX_TABLE_COLUMNS else rows


def _without_blank_end(rows: Sequence[Sequence[Any]]) -> Sequence[Sequence[Any]]:
    end = len(rows)
    if end and isinstance(rows[-1], list | tuple) and all(map(is_blank, rows[-1])):
        while end and type(rows[end - 1]) is type(rows[-1]) and rows[end - 1] == rows[-1]:  # far quicker than by cell
            end -= 1
    while end and all(map(is_blank, rows[end - 1])):
        end -= 1
    return rows[:end]


def _without_notes(rows: Sequence[Sequence[Any]], context: ReadContext) -> Sequence[Sequence[Any]]:
    """The rows without the notes that `series_to_rows` wrote. Those go to `context`."""
    heading = [cell if isinstance(cell, str) else "" for cell in rows[0]] if len(rows) else []
    if NOTES_HEADING in heading and own_defaults(heading):
        at = heading.index(NOTES_HEADING)
        context.notes += filter(None, (note_in(row[at]) for row in rows if len(row) > at and row[at]))
        if any(heading[at + 1 :]):
            return [[*row[:at], *row[at + 1 :]] for row in rows]
        if at > 1 and min(map(len, rows)) >= at:  # tuples cost the garbage collector far less than lists
            return list(map(itemgetter(*range(at)), rows))
        return [row[:at] for row in rows]
    end = len(rows)
    while end and len(rows[end - 1]) and (note := note_in(rows[end - 1][0])):
        context.notes.insert(0, note)
        end -= 1
    return rows if end == len(rows) else _without_blank_end(rows[:end])


def _refuse_errors(rows: Sequence[Sequence[Any]], context: ReadContext) -> None:
    if CellError in set(map(type, chain.from_iterable(rows))):
        number, cell = next((n, c) for n, row in enumerate(rows, start=1) for c in row if isinstance(c, CellError))
        raise context.error_at(
            number, tr("This row holds the error {error}.", error=cell), tr("Correct it, or clear the cell.")
        )


def _own_layout(rows: Sequence[Sequence[Any]], context: ReadContext) -> Series | None:
    """The rows of `series_to_rows`, if nobody has changed their layout. This runs at every recalculation."""
    headings = [cell for cell in rows[0] if not is_blank(cell)]
    if len(rows) < 2 or len(headings) < 2 or not all(isinstance(cell, str) for cell in headings):
        return None
    defaults = own_defaults(headings)
    kind = next((kind for kind, heading in VALUE_HEADINGS.items() if heading == headings[1]), None)
    names = [name for name, heading in CHANNEL_HEADINGS.items() if heading in headings]
    step = re.search(r"\| ([1-9]\d?) min", headings[0])
    if not (defaults and defaults.site_zone and kind and step) or headings[2:] != [CHANNEL_HEADINGS[n] for n in names]:
        return None
    body = rows[1:]
    try:
        stamps = [row[0] for row in body]
        first = datetime.fromisoformat(stamps[0])
        grid = TimeGrid(int((first - datetime.fromtimestamp(0, UTC)).total_seconds()), int(step[1]), len(body))
        if not FIRST_YEAR <= first.year <= LAST_YEAR or stamps != iso_stamps(grid.seconds, defaults.site_zone):
            return None
        values, *others = (_numbers([row[index] for row in body]) for index in range(1, len(headings)))
    except (TypeError, ValueError, LookupError, OverflowError):
        return None
    if np.isnan(values).all() or (kind == "load" and (values < 0).any()):
        return None
    context.defaults = defaults
    channels = dict(zip(names, others, strict=True))
    zone = context.settings.time_zone or defaults.site_zone
    row_finders = dict.fromkeys(("values", "export"), lambda index: index + 2)
    return finished(kind, grid, values, channels, zone, context, row_finders)


def _numbers(cells: list[Any]) -> Floats:
    types = set(map(type, cells))
    if str in types:
        cells = [None if cell == "" else cell for cell in cells]
        types = set(map(type, cells))
    if not types <= {float, int, type(None)}:
        raise TypeError
    values = np.array(cells, float)
    if np.abs(values[~np.isnan(values)]).max(initial=0) > 1e30:
        raise ValueError
    return values
