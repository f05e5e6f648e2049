"""Importing a meter, PV output, weather or price file into the Data sheet, with dialogs for what it leaves open."""

from collections.abc import Sequence
from pathlib import Path

from pvecon_xl import api, names
from pvecon_xl.energy.series import Series
from pvecon_xl.inputs import SeriesInput
from pvecon_xl.language import N_, tr
from pvecon_xl.macros.actions import write_blocks
from pvecon_xl.macros.location import time_zone_of
from pvecon_xl.macros.protocols import Book, Desktop, Option, Question
from pvecon_xl.notes import Note
from pvecon_xl.readers.common.context import Guess
from pvecon_xl.readers.common.options import OPTIONS, UndecidedError
from pvecon_xl.readers.common.zones import LIKELY_ZONES
from pvecon_xl.readers.series import read_with_guesses
from pvecon_xl.readers.series_rows import series_to_rows
from pvecon_xl.readers.summary import note_sentences
from pvecon_xl.workbook.sheets.data import summary_blocks

_ANOTHER_ZONE = "another"
_ZONES = (*sorted((*LIKELY_ZONES, "Atlantic/Canary", "Europe/Berlin", "Europe/Lisbon", "Europe/Paris")), "UTC")
_QUESTIONS = {
    "time_zone": N_("Time zone of the site"),
    "file_time_zone": N_("Clock of the file's times"),
    "unit": N_("Unit of the values"),
    "column": N_("Column to read"),
    "date_order": N_("Order of the dates"),
    "stamps": N_("Each time marks"),
    "readings": N_("The values are"),
    "decimal": N_("Decimal mark"),
    "sheet": N_("Sheet to read"),
}
_WORDS = {
    "dmy": N_("Day, month, year"),
    "mdy": N_("Month, day, year"),
    "ymd": N_("Year, month, day"),
    "start": N_("The start of its interval"),
    "end": N_("The end of its interval"),
    "interval": N_("The amount in each interval"),
    "cumulative": N_("A meter's running total"),
    "point": N_("Point"),
    "comma": N_("Comma"),
    "per_kWh": N_("Price per kWh"),
    "per_MWh": N_("Price per MWh"),
    "cents_per_kWh": N_("Cents per kWh"),
}


def series_targets(book: Book) -> dict[str, SeriesInput]:
    """The series inputs that have a block on the workbook's Data sheet, by key."""
    inputs = api.study_of(api.workbook_layers(book)).form.inputs
    return {key: s for key, s in inputs.items() if isinstance(s, SeriesInput) and book.has(names.data_name(key))}


def import_series(path: Path, book: Book, desktop: Desktop) -> bool:
    """Read the file, let the user choose its input and correct the reader's guesses, and store it."""
    options = {"time_zone": zone} if (zone := time_zone_of(book)) else {}
    if not (read := _read(path, desktop, options)):
        return True
    series, targets = read[0], series_targets(book)
    guesses = {guess.option: guess for guess in read[1] if guess.option in _QUESTIONS}
    likely = next((key for key, spec in targets.items() if spec.kind == series.kind), "")
    questions = [
        Question(tr("Use it as"), [Option(key, tr(spec.label)) for key, spec in targets.items()], likely),
        *(_question(guess.option, guess.choices, guess.taken) for guess in guesses.values()),
    ]
    text = tr("Check how {file} is read. It replaces the data of the input that you choose.", file=path.name)
    if not (answers := _ask(desktop, text, questions)):
        return True
    spec = targets[answers[0]]
    changes = {name: answer for name, answer in zip(guesses, answers[1:], strict=True) if answer != guesses[name].taken}
    if spec.kind != series.kind:
        changes["kind"] = spec.kind
        options = {name: value for name, value in options.items() if name != "column"}
    if changes and not (read := _read(path, desktop, options | changes)):
        return True
    series = read[0].with_notes(_without_options(note, read[1]) for note in read[0].notes)
    store_series(book, desktop, spec, series)
    desktop.message("\n\n".join([tr("{label} was imported.", label=tr(spec.label)), *note_sentences(series)]))
    return True


def store_series(book: Book, desktop: Desktop, spec: SeriesInput, series: Series) -> None:
    """Write a series and its notes into its block of the Data sheet, point its input there, and show its summary."""
    rows, data = series_to_rows(series), names.data_name(spec.key)
    desktop.progress(tr("Writing {rows:,} rows…", rows=series.values.size))
    summary = {names.table_name(key): block for key, block in summary_blocks(series).items()}
    word = tr("data") if book.has(names.PROBLEM) else names.FROM_DATA_SHEET  # format 1's formulas know only this one
    write_blocks(book, summary | {names.input_name(spec.key): [[word]]})
    book.write(data, [[None]])
    book.resize(data, len(rows), len(rows[0]))
    book.write(data, rows)
    if book.has(names.LABELS):  # a starter stays on its first screen, where the answer appears
        book.show_sheet(next(iter(summary)), True)
    else:
        book.reveal(next(iter(summary)))


def _read(path: Path, desktop: Desktop, options: dict[str, str]) -> tuple[Series, list[Guess]] | None:
    """Ask for each option that the reader cannot do without, and add it to `options`. None if the user cancels."""
    while True:
        desktop.progress(tr("Reading {file}…", file=path.name))
        try:
            return read_with_guesses(path, **options)
        except UndecidedError as error:
            text = f"{error.place.replace(str(path), path.name)}: {error.cause}"
            if error.option in _QUESTIONS and (error.choices or error.option.endswith("time_zone")):
                answers = _ask(desktop, text, [_question(error.option, error.choices)])
                answer = answers[0] if answers else None
            else:
                about = next(tr(option.help) for option in OPTIONS if option.name == error.option)
                answer = desktop.ask(f"{text}\n\n{about}")
            if not answer:
                return None
            if options.get(error.option) == answer:
                raise
            options[error.option] = answer


def _question(option: str, choices: Sequence[str], taken: str = "") -> Question:
    if option.endswith("time_zone"):
        zones = [Option(zone, zone) for zone in dict.fromkeys((*choices, *_ZONES))]
        return Question(tr(_QUESTIONS[option]), [*zones, Option(_ANOTHER_ZONE, tr("Another…"))], taken)
    words = {} if option in ("column", "sheet") else _WORDS  # those two offer the file's own names
    return Question(tr(_QUESTIONS[option]), [Option(c, tr(words[c]) if c in words else c) for c in choices], taken)


def _ask(desktop: Desktop, text: str, questions: Sequence[Question]) -> list[str] | None:
    """One answer for each question; a time zone that is not in its list is typed. None if the user cancels."""
    answers = desktop.choose(text, questions) or []
    for index, answer in enumerate(answers):
        if answer == _ANOTHER_ZONE:
            answers[index] = desktop.ask(tr("Type the time zone, such as America/Bogota or UTC+1.")) or ""
    return answers if answers and all(answers) else None


def _without_options(note: Note, guesses: Sequence[Guess]) -> Note:
    """A guess's fix names an option of the command line, for which a workbook has no cell."""
    if all(guess.note != note for guess in guesses):
        return note
    return note._replace(fix=tr("To choose otherwise, import the file again.") if note.kind == "warning" else "")
