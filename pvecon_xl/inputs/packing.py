"""A table packed into one cell of the Inputs range, so that `=PV_NPV(Inputs)` never leaves a template's table out."""

import re

from pvecon_xl.cells import Cell, Cells, Rows, is_empty

SEPARATOR = "¦"  # on hardly any keyboard, so not in a user's note
_FORMAT_1_SEPARATOR = "|"
_PACKED = re.compile(r"table([|¦])0([.,])5\1(\d{1,4})\1(\d{1,4})\1(.*)", re.DOTALL)  # the 0.5 shows the decimal mark


def packing_formula(frame: str) -> str:
    """The formula that packs the range named `frame`."""
    parts = ('"table"', "1/2", f"ROWS({frame})", f"COLUMNS({frame})", f'_xlfn.TEXTJOIN("{SEPARATOR}",FALSE,{frame})')
    return f'&"{SEPARATOR}"&'.join(parts)


def joined(rows: Rows) -> str:
    """What TEXTJOIN makes of the cells."""
    cells = (cell for row in rows for cell in row)
    texts = ("" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in cells)
    return SEPARATOR.join(texts)


def packed(frame: Rows) -> str:
    """What `packing_formula` gives."""
    return SEPARATOR.join(("table", "0.5", str(len(frame)), str(len(frame[0])), joined(frame)))


def unpacked(text: str) -> Cells | None:
    """The table's rows. None for any other text, and where a separator inside a cell has shifted the rest."""
    match = _PACKED.fullmatch(text)
    if match is None:
        return None
    separator, mark, rows, columns = match[1], match[2], int(match[3]), int(match[4])
    texts = match[5].split(separator)
    if len(texts) != rows * columns:
        return None
    number = re.compile(rf"-?\d+(\{mark}\d*[1-9])?([eE][-+]\d+)?", re.ASCII)
    cells: list[Cell] = [
        float(each.replace(mark, ".")) if each and number.fullmatch(each) else each or None for each in texts
    ]
    grid = [cells[start : start + columns] for start in range(0, len(cells), columns)]
    return grid if separator == _FORMAT_1_SEPARATOR else unframed(grid)


def unframed(frame: Cells) -> Cells:
    """A framed table without its header, and without the hidden blank row under that."""
    return frame[2:] if is_empty(frame[1:2]) else frame[1:]
