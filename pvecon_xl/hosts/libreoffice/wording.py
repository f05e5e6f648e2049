"""Every text that the extension shows. It is written into the extension, which must speak when the engine cannot."""

from typing import Any

from pvecon_xl import macros
from pvecon_xl.functions import FUNCTIONS, OVERRIDES, Function, Parameter
from pvecon_xl.language import N_, current_language, tr

MOST_OVERRIDES = 40
TITLE = N_("PV economics")
MESSAGES = {
    "title": TITLE,
    "ok": N_("OK"),
    "cancel": N_("Cancel"),
    "stop": N_("Stop"),
    "no_answer": N_("No answer was left for a question, so it was cancelled."),
    "no_viewer": N_("The file is saved as {path}. No program is set up to open it."),
    "cannot_start": N_('The engine could not start ({detail}). Run "pvecon doctor" to see how to mend it.'),
    "died": N_(
        "The engine stopped with exit code {detail}. Try again; for formulas, use Data > Calculate > Recalculate "
        "Hard. The log is {log}."
    ),
    "hung": N_(
        "The engine gave no answer in {detail} seconds and was stopped. Try again; for formulas, use Data > Calculate"
        " > Recalculate Hard. The log is {log}."
    ),
    "stopped": N_("The engine was stopped."),
    "fault": N_("Something went wrong in the extension. The details are in {log}."),
    "still_running": N_("Another command is still running. Stop it?"),
    "read_only": N_("This workbook is open read-only. Choose Edit > Edit Mode, or save a copy, and try again."),
    "protected": N_("This sheet is protected. Turn off Tools > Protect Sheet and try again."),
    "not_loaded": N_(
        "These formulas could not be connected to the engine and will not update: {places}. Unprotect their sheet, "
        "save, and open the file again."
    ),
    "other_calendar": N_(
        "This workbook does not count dates from 30 December 1899, so the PV_ functions would misread them. "
        "Give times as ISO text, such as 2025-04-18T11:00."
    ),
    "not_copied": N_(
        "In a copy saved for Excel, these formulas have names that Excel does not know: {places}. Use Save As instead."
    ),
    "not_saved": N_(
        "The file is saved, but some PV_ formulas in it have names that Excel does not know, and could not be "
        "renamed safely ({reason}). Unprotect every sheet and save it again under a new name."
    ),
}


def parameters(function: Function) -> tuple[Parameter, ...]:
    """Each override is declared: an array formula would pass a range to an open-ended list one cell at a time."""
    pairs = range(1, MOST_OVERRIDES + 1) if function.takes_overrides else ()
    overrides = (Parameter(f"{part}{pair}", OVERRIDES.help) for pair in pairs for part in ("name", "value"))
    return (*function.parameters, *overrides)


def wording() -> dict[str, Any]:
    """The texts in the current language, with their fields still to be filled in."""
    return {
        "language": current_language(),
        "messages": {key: tr(text) for key, text in MESSAGES.items()},
        "macros": {name: tr(macro.label) for name, macro in macros.macros().items()},
        "functions": {
            name: {"help": tr(each.help), "parameters": [(p.name, tr(p.help)) for p in parameters(each)]}
            for name, each in FUNCTIONS.items()
        },
    }
