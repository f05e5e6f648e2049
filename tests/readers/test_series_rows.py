"""Rows that are made as they are asked for, against a plain loop."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from pvecon_xl.energy.series import Series
from pvecon_xl.notes import Note
from pvecon_xl.readers.common.own_layout import note_cell
from pvecon_xl.readers.series_rows import SeriesRows


@pytest.mark.parametrize("count", [0, 3, 60], ids=["no notes", "notes beside", "notes below"])
def test_any_slice_equals_that_of_a_plain_loop(count):
    random, start, zone = np.random.default_rng(count), datetime(2023, 10, 28, tzinfo=UTC), "Europe/Madrid"
    values = np.where(random.random(50) < 0.1, np.nan, random.random(50))
    notes = tuple(Note(f"Note {n}.") for n in range(count))
    rows = SeriesRows(Series("load", np.datetime64("2023-10-28T00:00:00"), 60, values, zone, notes=notes))
    cells = [note_cell(note) for note in notes]
    expected = [rows[0]]
    for hour, value in enumerate(values):
        stamp = (start + timedelta(hours=hour)).astimezone(ZoneInfo(zone)).isoformat()
        beside = [cells[hour] if hour < count else None] if count == 3 else []
        expected.append([stamp, None if np.isnan(value) else value, *beside])
    expected += [[cell, None] for cell in cells] * (count == 60)
    assert list(rows) == rows[:] == expected and rows[-1] == expected[-1] and rows[::7] == expected[::7]
    for first, end in random.integers(0, len(expected) + 5, (200, 2)):
        assert rows[first:end] == expected[first:end]
    assert rows.numbers() == [value for value in values if not np.isnan(value)]
