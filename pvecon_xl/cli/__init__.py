"""The `pvecon` command."""

import atexit
import gc
import inspect
import json
import sys
from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from pvecon_xl import __version__, api
from pvecon_xl.cli.arguments import AsJson, Force, Settings, Source, check_target, read_layers, setting_pairs
from pvecon_xl.cli.printing import metric_rows, plain, print_table, warn, with_nulls, working
from pvecon_xl.documents import Reader, build_document, letterhead
from pvecon_xl.errors import InputError
from pvecon_xl.files import make_folder, system_failure, write_file
from pvecon_xl.language import tr, use_language
from pvecon_xl.readers.common.options import OPTIONS
from pvecon_xl.studies import described_cases

BAD_INPUT = 2
_OBJECTS_BETWEEN_COLLECTIONS = 400_000  # at Python's own 700, looking for garbage took a fifth of a report's time
_REUSED_BYTES = 31_000_000
app = typer.Typer(
    help="Does a PV system pay, can you afford it, and what size should it be?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class Host(StrEnum):
    """A spreadsheet program that has an add-in."""

    EXCEL = "excel"
    LIBREOFFICE = "libreoffice"

    @property
    def installer(self) -> Any:
        return import_module(f"pvecon_xl.hosts.{self.value}.install")


def main() -> None:
    """Run the command. Bad input ends it with a message and the exit code 2."""
    for stream in (sys.stdout, sys.stderr):  # a console that lacks a character must not end the run
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    np.empty(_REUSED_BYTES, np.uint8)  # once it has freed so large a block, glibc reuses memory rather than map it anew
    atexit.register(gc.freeze)  # or Python would look through every object once more as it ends
    try:
        app(prog_name="pvecon")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
    except OSError as error:
        sys.unraisablehook = lambda _: None  # a library's half-written file fails again as it is closed
        print(system_failure(error), file=sys.stderr)
        sys.exit(BAD_INPUT)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"pvecon_xl {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", help="Show the release.", callback=_show_version)] = False,
) -> None:
    pass


@app.command()
def new(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A built-in case, or a file of inputs to start from.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An .xlsx, or an .xlsm for on-sheet buttons in Excel.")],
    settings: Settings = None,
    force: Force = False,
) -> None:
    """Write a template to work in."""
    from pvecon_xl.workbook.template import template_of

    check_target(file, (".xlsx", ".xlsm"), force, Path(case))
    layers, folder = read_layers(case, settings)
    form = api.study_of(layers).form
    named = {spec.key for label, _, _ in layers[-1][1] if (spec := form.lookup(label))}
    if case.strip().lower() in described_cases() and "consultant_name" not in named:
        layers.insert(1, api.pairs_layer(letterhead.remembered().items()))
    with use_language(api.language_of(layers)):
        with working(tr("Writing the workbook…")):
            content = template_of(layers, folder)
        _write_template(file, content, force)


@app.command("cases")
def list_cases() -> None:
    """List the starters, and then the papers' cases."""
    rows = ((name, case.inputs["study"], tr(case.description)) for name, case in described_cases().items())
    print_table([tr("Case"), tr("Study"), tr("Description")], rows)


@app.command()
def upgrade(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A workbook of any release. It is not changed.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="By default FILE_upgraded.xlsx.")] = None,
    force: Force = False,
) -> None:
    """Write a workbook afresh in the present format, with all its inputs, and list what stays behind."""
    from pvecon_xl.workbook.upgrade import upgrade_file

    suffix = ".xlsm" if file.suffix.lower() == ".xlsm" else ".xlsx"
    output = output or file.parent / f"{file.stem}_upgraded{suffix}"
    check_target(output, (".xlsx", ".xlsm"), force, file)
    with working(tr("Writing the workbook…")):
        content, left_behind = upgrade_file(file)
    _write_template(output, content, force)
    if left_behind:
        print(tr("Not carried over, as of the last save:"), *left_behind, sep="\n  ")


def _write_template(file: Path, content: bytes, force: bool) -> None:
    if file.suffix.lower() == ".xlsm":
        from pvecon_xl.hosts.excel.buttons import with_buttons

        content = with_buttons(content)
    write_file(file, content, replace=force)
    print(tr("Wrote {file}", file=file))


@app.command()
def report(
    source: Source,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="By default INPUT_report.xlsx.")] = None,
    settings: Settings = None,
    force: Force = False,
) -> None:
    """Write a report that needs no add-in."""
    from pvecon_xl.workbook.report import build_report

    layers, folder = read_layers(source, settings)
    output = output or Path(f"{Path(source).stem}_report.xlsx")
    with use_language(api.language_of(layers)):
        check_target(output, (".xlsx",), force, Path(source))
        with working(tr("Writing the report…")):
            result = api.evaluate_layers(layers, folder)
            content = build_report(result, folder)
        write_file(output, content, replace=force)
        warn(result.warnings)
        print(tr("Wrote {file}", file=output))


@app.command()
def proposal(
    source: Source,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="By default INPUT_proposal.pdf or INPUT_dossier.pdf.")
    ] = None,
    reader: Annotated[Reader, typer.Option("--for", help="A client's proposal, or a bank's dossier.")] = Reader.CLIENT,
    settings: Settings = None,
    force: Force = False,
) -> None:
    """Write a PDF to send."""
    layers, folder = read_layers(source, settings)
    output = output or Path(f"{Path(source).stem}_{'dossier' if reader is Reader.BANK else 'proposal'}.pdf")
    with use_language(api.language_of(layers)):
        check_target(output, (".pdf",), force, Path(source))
        with working(tr("Writing the PDF…")):
            result = api.evaluate_layers(layers, folder)
            document = build_document(result, folder, reader)
        write_file(output, document.content, replace=force)
        letterhead.remember(result, folder)
        warn([*result.warnings, *map(str, document.notes)])
        print(tr("Wrote {file}", file=output))


@app.command()
def calc(
    source: Source,
    settings: Settings = None,
    table: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Also print this table, or several.")] = None,
    as_json: AsJson = False,
) -> None:
    """Print the results."""
    layers, folder = read_layers(source, settings)
    with working(tr("Computing…")):
        result = api.evaluate_layers(layers, folder)
        metrics = dict(result.metrics)
        tables = {name: {key: column.tolist() for key, column in result.table(name).items()} for name in table or ()}
    if as_json:
        answer = {"study": result.study, "metrics": metrics, "warnings": result.warnings, "defaults": result.defaults}
        answer |= {"table": tables[table[-1]]} if table else {}
        print(json.dumps(with_nulls(answer | ({"tables": tables} if len(tables) > 1 else {})), indent=2))
        return
    with use_language(result.language):
        print_table([tr("Result"), tr("Key"), tr("Value"), tr("Unit")], metric_rows(result), right=(2,))
        for columns in tables.values():
            print()
            rows = zip(*([plain(value) for value in column] for column in columns.values()), strict=True)
            print_table(list(columns), rows, right=range(len(columns)))
        warn(result.warnings)


@app.command()
def batch(
    sheet: Annotated[Path, typer.Argument(metavar="FILE", help="A table with input labels on top, a client a row.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="By default FILE_summary.xlsx.")] = None,
    reports: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also write each client's report here.")
    ] = None,
    proposals: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also write each client's PDF proposal here.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, max=60, help="Processes to use. By default, every core.")] = None,
    settings: Settings = None,
    force: Force = False,
) -> None:
    """Work out many clients at once, and write a summary. A bad row does not stop the rest."""
    from rich.console import Console
    from rich.progress import track

    from pvecon_xl.batch import read_clients, run_clients
    from pvecon_xl.workbook.batch_summary import summary_workbook

    output = output or Path(f"{sheet.stem}_summary.xlsx")
    with working(tr("Reading {file}…", file=sheet.name)):
        clients = read_clients(sheet)
    if any(folder and folder.resolve().is_relative_to(output.parent.resolve()) for folder in (reports, proposals)):
        make_folder(output.parent)
    check_target(output, (".xlsx",), force, source=sheet)
    work = run_clients(
        clients, sheet.parent, setting_pairs(settings), reports, jobs, replace=force, proposals=proposals
    )
    quiet = not sys.stderr.isatty()
    outcomes = sorted(track(work, tr("Computing…"), len(clients), console=Console(stderr=True), disable=quiet))
    with working(tr("Writing the workbook…")):
        write_file(output, summary_workbook(outcomes, output.parent), replace=force)
    failed = [outcome for outcome in outcomes if outcome.errors]
    for outcome in failed:
        place = tr("{source} row {row}", source=sheet.name, row=outcome.row)
        print(place, " ".join(outcome.errors[:3]), sep=": ", file=sys.stderr)
    print(tr("Wrote {file}", file=output))
    print(tr("Clients: {count}. With an error: {failed}.", count=len(outcomes), failed=len(failed)))
    raise typer.Exit(BAD_INPUT if failed else 0)


def inspect_file(file: Path, as_json: bool, **options: str | None) -> None:
    """Show what a meter, weather or price file is read as."""
    from pvecon_xl.readers.series import read_series
    from pvecon_xl.readers.summary import describe

    with working(tr("Reading {file}…", file=file.name)):
        facts = describe(read_series(file, **options))
    if as_json:
        print(json.dumps(with_nulls(facts), indent=2))
        return
    assumptions = facts.pop("assumptions")
    print_table([tr("Item"), tr("Value")], ((key, plain(value)) for key, value in facts.items()))
    print(*assumptions, sep="\n")


def _parameter(name: str, annotation: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


# Its flags are the readers' options, which are declared there.
inspect_file.__annotations__ = {}
inspect_file.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
    [
        _parameter("file", Annotated[Path, typer.Argument(metavar="FILE")]),
        _parameter("as_json", AsJson, False),
        *(
            _parameter(
                o.name, Annotated[str | None, typer.Option(o.flag, help=f"{o.help} {', '.join(o.choices)}")], None
            )
            for o in OPTIONS
        ),
    ]
)
app.command("inspect")(inspect_file)


@app.command()
def install(
    host: Host,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Only write the .xlam or .oxt here.")] = None,
    force: Force = False,
) -> None:
    """Install the add-in for this Python environment."""
    with working(tr("Building the add-in…")):
        lines = host.installer.install(output, force)
    print(*lines, sep="\n")


@app.command()
def uninstall(host: Host) -> None:
    """Remove the add-in."""
    with working(tr("Removing the add-in…")):
        lines = host.installer.uninstall()
    print(*lines, sep="\n")


@app.command()
def doctor() -> None:
    """Look for set-up faults, and say how to mend each. Exits with 1 if there is one."""
    print(f"pvecon_xl {__version__}, Python {sys.version.split()[0]}, {sys.executable}")
    with working(tr("Checking…")):
        found = [(host, diagnosis) for host in Host for diagnosis in host.installer.diagnose()]
    for host, diagnosis in found:
        print(f"{diagnosis.status:<6}{host.value}: {diagnosis.text} {diagnosis.fix}".rstrip())
    raise typer.Exit(int(any(diagnosis.status == "fault" for _, diagnosis in found)))
