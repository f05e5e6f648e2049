"""The macros' `Desktop`: LibreOffice's dialogs, or a script's answers in their place."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import uno

from . import dialogs
from .progress import Progress
from .settings import say, service

_OK, _YES_NO, _NO_FIRST = 1, 3, 0x50000  # com.sun.star.awt.MessageBoxButtons
_YES = 2  # com.sun.star.awt.MessageBoxResults
_OPEN, _SAVE = 0, 1  # com.sun.star.ui.dialogs.TemplateDescription
_URIS_ONLY = 2  # com.sun.star.system.SystemShellExecuteFlags: never run it as a command


class CalcDesktop:
    """The dialogs and the progress bar of one window."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self.work = Progress(frame)
        self.messages: list[str] = []

    def message(self, text: str, failed: bool = False) -> None:
        self.messages.append(text)
        self._box("ERRORBOX" if failed else "INFOBOX", _OK, text)

    def confirm(self, question: str) -> bool:
        return self._box("QUERYBOX", _YES_NO | _NO_FIRST, question) == _YES

    def progress(self, text: str | None) -> None:
        if text is None:
            self.work.end()
        else:
            self.work.show(text)

    def ask(self, question: str, default: str = "") -> str | None:
        return dialogs.ask(self._frame.ContainerWindow, question, default)

    def choose(self, text: str, questions: list[Any]) -> list[str] | None:
        return dialogs.choose(self._frame.ContainerWindow, text, questions)

    def pick_file(self, title: str) -> str | None:
        return _picked(_picker(_OPEN, title))

    def pick_new_file(self, title: str, suggestion: str) -> str | None:
        picker, path = _picker(_SAVE, title), Path(suggestion)
        if path.is_absolute() and path.parent.is_dir():
            picker.setDisplayDirectory(uno.systemPathToFileUrl(str(path.parent)))
        picker.setDefaultName(path.name)
        picker.appendFilter(f"*{path.suffix}", f"*{path.suffix}")
        picker.setCurrentFilter(f"*{path.suffix}")
        return _picked(picker)  # it asks before it returns a file that exists

    def open_workbook(self, path: str) -> None:
        service("com.sun.star.frame.Desktop").loadComponentFromURL(uno.systemPathToFileUrl(path), "_default", 0, ())

    def open_document(self, path: str) -> None:
        if sys.platform == "linux" and not shutil.which("xdg-open"):  # LibreOffice would do nothing, in silence
            self.message(say("no_viewer", path=path))
        else:
            service("com.sun.star.system.SystemShellExecute").execute(uno.systemPathToFileUrl(path), "", _URIS_ONLY)

    def _box(self, kind: str, buttons: int, text: str) -> int:
        toolkit, icon = service("com.sun.star.awt.Toolkit"), uno.Enum("com.sun.star.awt.MessageBoxType", kind)
        box = toolkit.createMessageBox(self._frame.ContainerWindow, icon, buttons, say("title"), text)
        try:
            return int(box.execute())
        finally:
            box.dispose()


def _picker(kind: int, title: str) -> Any:
    picker = service("com.sun.star.ui.dialogs.FilePicker", kind)
    picker.setTitle(title)
    return picker


def _picked(picker: Any) -> str | None:
    urls = picker.getSelectedFiles() if picker.execute() else ()
    return uno.fileUrlToSystemPath(urls[0]) if urls else None


class UnattendedDesktop(CalcDesktop):
    """Shows no dialog. Each question takes the next answer, and is cancelled when none is left."""

    def __init__(self, frame: Any, answers: Iterable[str]) -> None:
        super().__init__(frame)
        self._answers = list(answers)

    def ask(self, question: str, default: str = "") -> str | None:
        if self._answers:
            return self._answers.pop(0)
        self.message(say("no_answer"))
        return None

    def choose(self, text: str, questions: list[Any]) -> list[str] | None:
        """A list after the first takes the next answer only if it offers it, and otherwise keeps its default."""
        first = self.ask(text)
        if first is None:
            return None
        chosen = [first]
        for _, options, default in questions[1:]:
            values = [option[0] for option in options]
            chosen.append(self._answers.pop(0) if self._answers and self._answers[0] in values else values[default])
        return chosen

    def open_document(self, path: str) -> None:
        """Nobody is there to read it."""

    def pick_file(self, title: str) -> str | None:
        return self.ask(title)

    def pick_new_file(self, title: str, suggestion: str) -> str | None:
        path = self.ask(title)
        return None if path is None or Path(path).exists() else path  # nobody is there to agree to replace it

    def _box(self, kind: str, buttons: int, text: str) -> int:
        return 0
