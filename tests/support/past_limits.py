"""Input just past each limit. Run as a script in an empty folder, it prints each refusal, under a cap on memory."""

import json
import sys
import zipfile
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from PIL import Image

from pvecon_xl import InputError, evaluate, limits, read_series
from pvecon_xl.batch import read_clients
from pvecon_xl.functions.layouts import result_of
from pvecon_xl.functions.own_flows import measure
from pvecon_xl.readers.series_rows import series_to_rows
from pvecon_xl.workbook.report import build_report

CAP_BYTES = 1_000_000_000  # of address space, libraries included


def saved(name, content):
    Path(name).write_bytes(content)
    return Path(name)


def sparse(name, size):
    with Path(name).open("wb") as file:
        file.truncate(size)
    return name


def swollen_archive(size):
    with zipfile.ZipFile("swollen.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = size
    return "swollen.xlsx"


def stray_cell(cells):
    book = Workbook()
    book.active["A1"] = book.active.cell(cells // 1000 + 1, 1000).value = "x"
    book.save("stray.xlsx")
    return "stray.xlsx"


def minutes_far_apart(count):
    minutes = np.datetime64("1990-01-01T00:00") + np.r_[0:count:400_000, count][:, None] + np.arange(30)
    return saved("far.csv", "\n".join(["time,kWh", *(f"{each}Z,0.01" for each in minutes.ravel())]).encode())


def long_series(rows):
    minutes = np.datetime64("2020-01-01T00:00") + np.arange(rows).astype("m8[m]")
    lines = "Z,0.01\n".join(["time,kWh\n2019-12-31T23:59", *np.datetime_as_string(minutes).tolist(), ""])
    return series_to_rows(read_series(saved("long.csv", lines.encode())))


def with_logo(name):
    return build_report(evaluate("parity_5kw", logo=name, draws=100))


def wide_picture(pixels):
    Image.new("1", (pixels // 1000 + 1, 1000)).save("wide.png")
    return "wide.png"


def offers(count):
    return [["offer", *(f"O{n}" for n in range(count))], ["Cu", *[1000.0] * count]]


def spread(count, low, high):
    return np.linspace(low, high, count)


# Each takes its limit plus one.
PAST = {
    "MAX_YEARS": lambda n: evaluate("madrid", years=n),
    "MAX_FILE_BYTES": lambda n: evaluate(sparse("large.csv", n)),
    "MAX_UNPACKED_BYTES": lambda n: evaluate(swollen_archive(n)),
    "MAX_DOCUMENT_BYTES": lambda n: read_series(saved("large.json", b"[" + b"[]," * (n // 3) + b"0]")),
    "MAX_SERIES_ROWS": lambda n: read_series(saved("rows.csv", b"kWh\n" + b"1\n" * (n + 1000))),
    "MAX_SERIES_INTERVALS": lambda n: read_series(minutes_far_apart(n)),
    "MAX_TABLE_COLUMNS": lambda n: read_clients(saved("wide.csv", b"ab," * 5000 * n + b"1")),
    "MAX_SHEET_CELLS": lambda n: evaluate(stray_cell(n)),
    "MAX_SHEET_ROWS": long_series,
    "MAX_INPUT_ROWS": lambda n: evaluate(saved("inputs.csv", b"Cu,1\n" * n)),
    "MAX_CHARGES": lambda n: evaluate("jaen", charges=[["fixed", "", "", "", 1.0]] * n),
    "MAX_TARIFF_BYTES": lambda n: evaluate("jaen", tariff_file=sparse("large.json", n)),
    "MAX_TEXT_LENGTH": lambda n: evaluate("madrid", client_name="x" * n),
    "MAX_SCENARIOS": lambda n: evaluate("madrid", Cu=spread(n // 1000 + 1, 900, 999)[:, None], P=spread(1000, 1, 2)),
    "MAX_SIMULATIONS": lambda n: evaluate("jaen", tilt=spread(n, 0, 60)),
    "MAX_DRAWS": lambda n: evaluate("madrid", draws=n),
    "MAX_UNCERTAIN_INPUTS": lambda n: evaluate("madrid", distributions=[["Cu", "normal", 0.1]] * n).table("risk"),
    "MAX_OFFERS": lambda n: evaluate("madrid", quotes=offers(n)).table("comparison"),
    "MAX_OFFERS_ON_SHEET": lambda n: evaluate("madrid", quotes=offers(n)).table("quote_ranking"),
    "MAX_CASH_FLOW_VALUES": lambda n: measure("irr", [[[1.0]] * n]),
    "MAX_SPILLED_CELLS": lambda n: result_of("madrid", ["Cu", [[1000.0]] * n]),
    "MAX_CLIENTS": lambda n: read_clients(saved("clients.csv", b"case\n" + b"madrid\n" * n)),
    "MAX_ADDED_LOADS": lambda n: evaluate("jaen", added_loads=[["ev", 1000]] * n),
    "MAX_SIZES": lambda n: evaluate("jaen", max_power_kwp=n, power_step_kwp=1),
    "MAX_SIZE_TRIALS": lambda n: evaluate(
        "jaen", max_power_kwp=10, power_step_kwp=0.1, unit_cost=spread(n // 100 + 1, 900, 999)
    ).metrics["npv"],
    "MAX_SIZE_SEARCHES": lambda n: evaluate("poultry_farm", size_by="best_npv", unit_cost=spread(n, 900, 999)).metrics[
        "npv"
    ],
    "MAX_LOGO_BYTES": lambda n: with_logo(sparse("large.png", n)),
    "MAX_LOGO_PIXELS": lambda n: with_logo(wide_picture(n)),
}


def main():
    if sys.platform == "linux":  # macOS ignores the cap, and Windows has none
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    refusals = {}
    for name, work in PAST.items():
        try:
            work(getattr(limits, name) + 1)
        except (InputError, MemoryError) as error:
            refusals[name] = f"{type(error).__name__}: {error}"
    try:
        np.empty(CAP_BYTES, np.uint8)
    except MemoryError:
        refusals["cap"] = "holds"
    print(json.dumps(refusals))


if __name__ == "__main__":
    main()
