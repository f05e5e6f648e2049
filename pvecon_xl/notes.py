"""The one form of message that is not an exception."""

from enum import IntEnum
from typing import Literal, NamedTuple

from pvecon_xl.errors import InputError
from pvecon_xl.language import tr


class Gravity(IntEnum):
    """How much a warning matters. A result lists its warnings gravest first."""

    DETAIL = 0  # how data was read, or what a blank stands for
    UNUSED = 1  # a typed input that changes nothing
    CAUTION = 2  # the results may mislead
    GRAVE = 3  # the results are probably wrong, or rest on something that is not allowed


class Note(NamedTuple):
    """An error, a warning, or a default or assumption that was used.

    Its texts are already translated, so a cache that holds one has the language in its key.
    """

    text: str
    fix: str = ""
    place: str = ""
    kind: Literal["error", "warning", "default"] = "warning"
    on_page_one: bool = True  # of a report: False for a technical detail, or for what the verdict says already
    gravity: Gravity = Gravity.CAUTION
    names_choices: bool = False  # its text has our codes for options, and quotes nothing of the user's

    def __str__(self) -> str:
        return str(InputError(self.place, self.text, self.fix))


def unexpected(error: BaseException) -> str:
    """What to tell the user of an exception that is not an `InputError`."""
    return tr("This failed for a reason that is not in your inputs: {reason}", reason=repr(error))
