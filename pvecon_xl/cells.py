"""What a spreadsheet cell can hold, in every host and file."""

from collections.abc import Sequence
from datetime import datetime
from enum import Enum
from functools import cached_property
from typing import Any, Protocol, TypeGuard


class CellError(Enum):
    """An error value. Hosts pass any error that is not listed here as `VALUE`."""

    VALUE = "#VALUE!"
    NUM = "#NUM!"
    NA = "#N/A"
    DIV0 = "#DIV/0!"
    REF = "#REF!"
    NAME = "#NAME?"
    NULL = "#NULL!"

    def __str__(self) -> str:
        return self.value


# A blank is None or "". A date may also arrive as a serial number: days since 30 December 1899.
Cell = float | int | str | bool | datetime | CellError | None
Rows = Sequence[Sequence[Cell]]
Cells = list[list[Cell]]


class NamedBlocks(Protocol):
    """A workbook, open or saved, as blocks of cells with workbook-level names."""

    def has(self, name: str) -> bool:
        """Whether `name` exists and points at cells."""

    def read(self, name: str) -> Cells:
        """The block's values, always as rows. Blanks are None; dates may be serial numbers."""

    def read_around(self, name: str, rows: int) -> tuple[Cells, Cells]:
        """That many rows above the block, or all that there are, and up to as many below it, in the same columns."""


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_number(cell: object) -> TypeGuard[int | float]:
    return isinstance(cell, (int, float)) and not isinstance(cell, bool)


def printable(text: str) -> str:
    """With a space for each line break or control character."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


class FrozenRows(tuple[tuple[Any, ...], ...]):
    """A range as the key of a cache. It is hashed only once, however long it is."""

    @classmethod
    def of(cls, rows: Sequence[Any]) -> "FrozenRows":
        """A flat list is taken as a column."""
        if isinstance(rows, cls):
            return rows
        return cls(tuple(row) if isinstance(row, list | tuple) else (row,) for row in rows)

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash


def is_empty(rows: Rows) -> bool:
    return all(is_blank(cell) for row in rows for cell in row)
