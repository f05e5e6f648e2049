"""Reading a meter, PV output, weather or price file."""

import os
from dataclasses import replace
from pathlib import Path

from pvecon_xl import limits
from pvecon_xl.energy.series import Series, Site, assumption
from pvecon_xl.errors import InputError
from pvecon_xl.language import tr
from pvecon_xl.readers.common.context import Guess, ReadContext
from pvecon_xl.readers.common.options import OPTIONS, Option, Settings, UndecidedError, checked_settings
from pvecon_xl.readers.formats.json_xml import document_table
from pvecon_xl.readers.formats.known_exports import defaults_of
from pvecon_xl.readers.formats.records import record_table
from pvecon_xl.readers.formats.weather import read_weather_content
from pvecon_xl.readers.opening.encodings import as_utf8
from pvecon_xl.readers.opening.safe_open import is_workbook, read_guarded, unpack
from pvecon_xl.readers.opening.workbooks import counts_from_1904, sheets, too_many_rows
from pvecon_xl.readers.parsing.find_table import NoTableError, table_from_rows, table_from_text
from pvecon_xl.readers.pipeline import refuse_other_kind, series_from_table
from pvecon_xl.readers.ranges import series_from_rows
from pvecon_xl.readers.series_rows import series_to_rows

__all__ = ["OPTIONS", "Option", "UndecidedError", "read_series", "series_from_rows", "series_to_rows"]


def read_series(
    path: str | os.PathLike[str],
    *,
    time_zone: str | None = None,
    kind: str | None = None,
    unit: str | None = None,
    column: str | int | None = None,
    date_order: str | None = None,
    stamps: str | None = None,
    file_time_zone: str | None = None,
    readings: str | None = None,
    decimal: str | None = None,
    year: str | int | None = None,
    sheet: str | None = None,
    latitude: str | float | None = None,
    longitude: str | float | None = None,
) -> Series:
    """The series in a file, on an even grid of true time, with NaN for each gap.

    Every option may be left out: `OPTIONS` explains each. Whatever was assumed or repaired is in the result's
    `notes` (and, as sentences, its `assumptions`).
    What the file leaves open raises `UndecidedError`, which names the option that settles it.
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    return read_with_guesses(path, **options)[0]


def read_with_guesses(path: str | os.PathLike[str], **options: object) -> tuple[Series, list[Guess]]:
    """As `read_series`, and also the options that the reader had to guess."""
    place = str(path)
    if not isinstance(path, str | os.PathLike):
        raise InputError(place[:60], tr("This is not a file."), tr("Name the file itself, not its folder."))
    settings = checked_settings(place, **options)
    content = unpack(read_guarded(Path(path)), place)
    if is_workbook(content):
        return _from_workbook(content, place, settings)
    if series := _from_weather_format(content, place, settings):
        return series, []
    text = as_utf8(content, place)
    del content
    if len(text) > limits.MAX_SERIES_ROWS < text.count(b"\n"):
        raise too_many_rows(place, limits.MAX_SERIES_ROWS)
    context = ReadContext(place, settings)
    table = document_table(text, context) or record_table(text, context)
    if table is None:
        table = table_from_text(text, place)
        context.defaults = defaults_of(table)
    del text
    return _with_noon_check(series_from_table(table, context)), context.guesses


def _from_workbook(content: bytes, place: str, settings: Settings) -> tuple[Series, list[Guess]]:
    """The sheet that was asked for, or else the longest that holds a series."""
    found = dict(sheets(content, place, limits.MAX_SERIES_ROWS))
    names = sorted(found, key=lambda name: -sum(map(any, found[name])))
    if settings.sheet:
        names = [name for name in names if name.casefold() == settings.sheet.casefold()]
        if not names:
            raise UndecidedError(place, tr("There is no sheet {sheet}.", sheet=settings.sheet), "sheet", list(found))
    errors: list[InputError] = []
    for name in names:
        context = ReadContext(place if len(found) == 1 else f"{place} ({name})", settings)
        context.counts_from_1904 = counts_from_1904(content)
        if not settings.sheet and len(found) > 1:
            others = ", ".join(other for other in found if other != name)
            text = tr("The sheet {sheet} was read, and not {others}.", sheet=name, others=others)
            context.guess(assumption(text), "sheet", name, found)
        try:
            table = table_from_rows(found[name], context.place)
            context.defaults = defaults_of(table)
            return _with_noon_check(series_from_table(table, context)), context.guesses
        except NoTableError as error:
            errors.append(error)
    raise errors[0] if errors else NoTableError(place)


def _from_weather_format(content: bytes, place: str, settings: Settings) -> Series | None:
    """A file in one of the weather formats, which fix their own units and times."""
    if (series := read_weather_content(content, place, settings.time_zone)) is None:
        return None
    refuse_other_kind(series, settings.kind, place)
    if settings.latitude and settings.longitude:
        series = replace(series, site=Site(float(settings.latitude), float(settings.longitude)))
    used = ("time_zone", "kind", "latitude", "longitude")
    if unused := [option.name for option in OPTIONS if option.name not in used and getattr(settings, option.name)]:
        note = tr(
            "This format settles these options itself, so they were not used: {options}.", options=", ".join(unused)
        )
        series = series.with_notes((*series.notes, assumption(note)))
    return series


def _with_noon_check(series: Series) -> Series:
    if series.kind not in ("weather", "generation"):
        return series
    from pvecon_xl.energy.solar.sun import noon_warning

    warning = noon_warning(series)
    return series.with_notes((*series.notes, warning._replace(on_page_one=False))) if warning else series
