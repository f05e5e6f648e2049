"""From a case name, a file, rows or a mapping to a result."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from pvecon_xl import names
from pvecon_xl.analysis import extended
from pvecon_xl.cells import Cells, NamedBlocks, Rows, is_blank, is_empty
from pvecon_xl.components.money.inputs import CASE, LANGUAGE, LOGO, STUDY
from pvecon_xl.engine.result import Result, result_of
from pvecon_xl.engine.study import Study
from pvecon_xl.errors import InputError
from pvecon_xl.inputs import PVGIS, SYNTHETIC, Choice, Entry, Form, Input, Scenario, SeriesInput, TableInput
from pvecon_xl.inputs.choice_words import for_a_sheet
from pvecon_xl.inputs.file_input import FileInput
from pvecon_xl.inputs.scenario import InputErrors
from pvecon_xl.inputs.text import excerpt, nearest, simplified
from pvecon_xl.language import N_, SOURCE_LANGUAGE, current_language, tr, use_language
from pvecon_xl.limits import MAX_INPUT_ROWS
from pvecon_xl.notes import Note
from pvecon_xl.readers import workbook_inputs
from pvecon_xl.studies import DEFAULT_STUDY, cases, load_study, study_names

Layer = tuple[str, Sequence[Entry]]
INPUTS, OVERRIDES = N_("Inputs"), N_("Overrides")

_TABLE_FILES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
# These three decide how the other labels are read, so they are found first.
_STEERING = {simplified(word): spec for spec in (STUDY, CASE, LANGUAGE) for word in spec.spellings(translated=True)}


def evaluate(inputs: str | os.PathLike[str] | Mapping[str, Any] | Rows, /, **overrides: Any) -> Result:
    """Work out a study.

    `inputs` is a built-in case's name, the path of a workbook or a label/value CSV, a mapping from labels to values,
    or label/value rows. `overrides` replace single inputs. Any number may be an array, and results broadcast.
    """
    layers, folder = read_source(inputs)
    return evaluate_layers([*layers, pairs_layer(overrides.items())], folder)


def read_source(inputs: str | os.PathLike[str] | Mapping[str, Any] | Rows) -> tuple[list[Layer], Path]:
    """The entries of `inputs`, and the folder that its file paths start from."""
    if isinstance(inputs, Mapping):
        return [pairs_layer(inputs.items(), INPUTS)], Path()
    if not isinstance(inputs, str | os.PathLike):
        return [rows_layer(inputs)], Path()
    if isinstance(inputs, str) and inputs.strip().lower() in cases():
        return [case_layer(inputs)], Path()
    if not os.path.exists(inputs):  # noqa: PTH110 - unlike Path.exists, it does not raise for an impossible name
        close = nearest(str(inputs), cases())
        fix = tr("Give a workbook, a CSV file or one of the cases: {cases}.", cases=", ".join(cases()))
        hint = f"{tr('Did you mean {value}?', value=close)} " if close and not Path(inputs).suffix else ""
        raise InputError(excerpt(inputs), tr("There is no such file or built-in case."), hint + fix)
    from pvecon_xl.readers.saved_inputs import read_saved_inputs

    path = Path(inputs)
    saved = read_saved_inputs(path)
    if not isinstance(saved, list):
        return workbook_layers(saved), path.parent
    return [_with_table_files(rows_layer(saved, path.name), path.parent)], path.parent


def _with_table_files(layer: Layer, folder: Path) -> Layer:
    """A label/value file has no room for a table, so it names the table's file."""
    source, entries = layer
    with use_language(language_of([layer])):
        form, located = study_of([layer]).form, []
        for label, value, row in entries:
            is_file = isinstance(value, str) and value.lower().endswith(_TABLE_FILES)
            spec = form.lookup(label) if is_file else None
            located.append((label, _located(spec, value, folder) if isinstance(spec, TableInput) else value, row))
    return source, located


def workbook_layers(book: NamedBlocks) -> list[Layer]:
    """A template's or report's inputs, with its tables and series. Buttons and the command line both read them so."""
    if not book.has(names.INPUTS):
        cause = tr("This workbook has no range named Inputs.")
        raise InputError(tr(INPUTS), cause, tr("Press New workbook, or give that name to your labels and values."))
    version = book.read(names.FORMAT)[0][0] if book.has(names.FORMAT) else 0
    if isinstance(version, int | float) and version > names.FORMAT_VERSION:
        cause = tr("It has format {version:g}, from a later release than this one.", version=version)
        raise InputError(tr("Workbook"), cause, tr("Upgrade pvecon_xl."))
    listed = workbook_inputs.labelled_rows(book)
    rows = rows_layer(listed)
    with use_language(language_of([rows])):
        form = study_of([rows]).form
        if below := workbook_inputs.rows_below_inputs(book, form, rows[1]):
            rows = rows_layer([*listed, *below])
        tables = (spec for spec in form.inputs.values() if isinstance(spec, TableInput))
        blocks = {s.key: workbook_inputs.table_rows(book, s) for s in tables if book.has(names.input_name(s.key))}
    for key in workbook_inputs.series_on_data_sheet(rows[1], form):
        if book.has(data := names.data_name(key)):
            blocks[key] = book.read(data)
    return [rows, pairs_layer(blocks.items(), INPUTS)]


def with_paths(layers: Sequence[Layer], pairs: Sequence[tuple[Any, Any]], folder: Path, source: str) -> list[Layer]:
    """`layers` and then `pairs`, in which a series, a table or the logo may be the name of a file in `folder`."""
    given = [*layers, pairs_layer(pairs, source)]
    with use_language(language_of(given)):
        form = study_of(given).form
        return [*layers, pairs_layer(((label, _located(form.lookup(label), v, folder)) for label, v in pairs), source)]


def _located(spec: Input | None, value: Any, folder: Path) -> Any:
    if not isinstance(value, str) or is_blank(value) or spec is None:
        return value
    if isinstance(spec, TableInput):
        from pvecon_xl.readers.opening.small_tables import read_rows
        from pvecon_xl.readers.opening.titles import without_titles

        return without_titles(read_rows(folder / value, MAX_INPUT_ROWS), spec)
    is_file = isinstance(spec, SeriesInput) and spec.parse(value) not in (SYNTHETIC, PVGIS)
    return str(folder / value) if is_file or isinstance(spec, FileInput) or spec.key == LOGO.key else value


def case_layer(name: object) -> Layer:
    """A layer that only names a built-in case."""
    return INPUTS, [(CASE.key, name, 0)]


def pairs_layer(pairs: Iterable[tuple[Any, Any]], source: str = OVERRIDES) -> Layer:
    """Labels and values that come from no row of a sheet."""
    return source, [(label, value, 0) for label, value in pairs]


def rows_layer(rows: Rows, source: str = INPUTS) -> Layer:
    """Label/value rows, each with its number for messages."""
    try:
        entries = [(row[0], row[1] if len(row) > 1 else None, n) for n, row in enumerate(_used(rows), 1) if len(row)]
    except (TypeError, KeyError):
        raise InputError(
            tr(source), tr("These are not label/value rows."), tr("Give a case name, a file, a mapping or rows.")
        ) from None
    return source, entries


def _used(rows: Rows) -> Rows:
    """A reference to whole columns is fine, as long as their far end is empty."""
    if len(rows) <= MAX_INPUT_ROWS:
        return rows
    if not is_empty(rows[MAX_INPUT_ROWS:]):
        cause = tr("The table has more than {limit} rows.", limit=MAX_INPUT_ROWS)
        raise InputError(tr(INPUTS), cause, tr("Select only the table."))
    return rows[:MAX_INPUT_ROWS]


@cache
def study_named(name: str) -> Study:
    """The study with every analysis added."""
    own = {key: case for key, case in cases().items() if case["study"] == name}
    return replace(extended(load_study(name)), cases=own)


def language_of(layers: Sequence[Layer]) -> str:
    """The language that the layers ask for, or else English."""
    return _language(_steering(layers))


def study_of(layers: Sequence[Layer]) -> Study:
    """The study that the layers name, or else their case's, or else the default one."""
    return _study_and_case(_steering(layers))[0]


def evaluate_layers(layers: Sequence[Layer], folder: Path | None, *, fetch: bool = True) -> Result:
    """Each layer overrules those before it. With no `folder` no file is opened, and without `fetch` no weather."""
    steering = _steering(layers)
    with use_language(_language(steering)):
        study, named = _with_case(layers, steering)
        scenario = study.form.check(named, partial(_open_series, folder, fetch))
        scenario.values.study = scenario.given[STUDY.key] = study.name
        return result_of(study, scenario)


def as_typed(layers: Sequence[Layer], folder: Path, *, fetch: bool) -> tuple[Study, Scenario]:
    """The study, and its inputs each read on its own: no rule checks them against each other or fills a blank."""
    steering = _steering(layers)
    with use_language(_language(steering)):
        study, named = _with_case(layers, steering)
        return study, Form(study.form.rows).check(named, partial(_open_series, folder, fetch))


def _with_case(layers: Sequence[Layer], steering: Mapping[str, tuple[Any, str, int]]) -> tuple[Study, list[Layer]]:
    study, case = _study_and_case(steering)
    built_in = [_case_entries(case, current_language())] if case else []
    given = workbook_inputs.with_data_blocks([*built_in, *layers], study.form)
    return study, [(tr(source), entries) for source, entries in given]


def check_rows(layers: Callable[[], Sequence[Layer]], folder: Path | None) -> Cells:
    """A header row, then every error, or else every warning and default used."""
    language = SOURCE_LANGUAGE
    try:
        given = layers()
        language = language_of(given)
        notes = evaluate_layers(given, folder).notes
    except InputError as error:
        errors = error.errors if isinstance(error, InputErrors) else (error,)
        notes = tuple(Note(each.cause, each.fix, each.place, "error") for each in errors)
    return note_rows(notes, language)


def note_rows(notes: Sequence[Note], language: str) -> Cells:
    """The notes as PV_CHECK lists them."""
    with use_language(language):
        kinds = {"error": tr("Error"), "warning": tr("Warning"), "default": tr("Default")}
        rows: Cells = [[kinds[note.kind], note.place, note.text, note.fix] for note in map(for_a_sheet, notes)]
        if all(note.kind == "default" for note in notes):
            rows.insert(0, [tr("OK"), "", tr("No errors or warnings."), ""])
        return [[tr("Level"), tr("Where"), tr("What"), tr("Fix")], *rows]


def _steering(layers: Sequence[Layer]) -> dict[str, tuple[Any, str, int]]:
    found = {}
    for source, entries in layers:
        for label, value, row in entries:
            if type(label) is str and len(label) < 20 and (spec := _STEERING.get(simplified(label))):
                found[spec.key] = (value, source, row)
    return found


def _chosen(spec: Choice, steering: Mapping[str, tuple[Any, str, int]]) -> str:
    value, source, row = steering.get(spec.key, (None, "", 0))
    if is_blank(value):
        return ""
    try:
        return str(spec.parse(value))
    except InputError as error:
        place = Scenario({spec.key: spec}, {}, {}, {spec.key: (tr(source), row)} if row else {}).place(spec.key)
        raise InputError(place, error.cause, error.fix) from None


def _language(steering: Mapping[str, tuple[Any, str, int]]) -> str:
    return _chosen(LANGUAGE, steering) or SOURCE_LANGUAGE


@cache
def _choices() -> tuple[Choice, Choice]:
    return Choice(STUDY.key, STUDY.label, options=study_names()), Choice(CASE.key, CASE.label, options=tuple(cases()))


def _study_and_case(steering: Mapping[str, tuple[Any, str, int]]) -> tuple[Study, str]:
    name, case = (_chosen(spec, steering) for spec in _choices())
    own = cases()[case]["study"] if case else None
    if name and own and name != own:
        cause = tr("The case {case} belongs to the study {own}, not {study}.", case=case, own=own, study=name)
        raise InputError(tr(CASE.label), cause, tr("Remove one of the two."))
    return study_named(name or own or DEFAULT_STUDY), case


@cache
def _case_entries(name: str, language: str) -> Layer:
    with use_language(language):
        case = {key: tr(value) if key == "project_name" else value for key, value in cases()[name].items()}
    return pairs_layer(((key, float(value) if type(value) is int else value) for key, value in case.items()), name)


def _open_series(folder: Path | None, fetch: bool, spec: SeriesInput | FileInput, raw: Any, scenario: Scenario) -> Any:
    if isinstance(spec, FileInput):
        from pvecon_xl.readers.tariff_file import open_tariff_file

        return open_tariff_file(raw, scenario, folder)
    from pvecon_xl.readers.place_inputs import open_at_place

    return open_at_place(spec, raw, scenario, folder if fetch or raw is not PVGIS else None)
