import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from pvecon_xl import evaluate, names
from pvecon_xl.files import write_file
from pvecon_xl.studies import cases
from tests.support import books

NPV = pytest.approx(1763.2973)
MADRID = cases()["madrid"]


def npv(pvecon, *arguments):
    code, out, err = pvecon("calc", *arguments, "--json")
    assert code == 0, err
    return json.loads(out)["metrics"]["npv"]


def test_calc_json(pvecon):
    answer = json.loads(pvecon("calc", "madrid", "--set", "ps=0", "--table", "ncb", "--json")[1])
    assert (answer["study"], answer["metrics"]["irr"], list(answer["table"])) == (
        "feasibility",
        None,
        ["year", "ncb", "cumulative"],
    )
    assert "no IRR" in answer["warnings"][-1]


def test_values_left_of_their_names_are_refused_for_that(pvecon):
    Path("swapped.csv").write_text("5,Peak power\n1500,Irradiation\n0.2,Retail price\n")
    code, _, err = pvecon("calc", "swapped.csv")
    assert code == 2 and "swapped.csv: The values come before the inputs' names." in err and "required" not in err


def test_a_choice_that_is_also_an_inputs_name_does_not_hide_a_misspelt_label(pvecon):
    code, _, err = pvecon("calc", "madrid", "--set", "retial_price=self_consumption")
    assert code == 2 and "Did you mean Retail price?" in err


def test_calc_prints_in_any_locale():
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii"}
    command = [sys.executable, "-m", "pvecon_xl", "calc", "madrid", "--table", "cash_flow"]
    printed = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    assert b"1,763" in printed and b"-4375" in printed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("separator", [";", "\t", ","])
def test_a_csv_as_people_save_it(pvecon, encoding, separator):
    values = MADRID | {"discount_rate": "6,02 %", "unit_cost": "1.250,00 €", "project_name": "Jaén"}
    lines = ["Instalación solar", "", f"Parámetro{separator}Valor"]
    lines += [
        f' {key} {separator}"{str(value).replace("0.", "0,").replace("3.5", "3,5")}"' for key, value in values.items()
    ]
    Path("in.csv").write_bytes("\r\n".join(lines).encode(encoding))
    assert npv(pvecon, "in.csv") == NPV


def test_new_then_report_then_calc(pvecon):
    assert pvecon("new", "madrid", "mine.xlsx", "--set", "Cu=1.100")[0] == 0
    assert pvecon("report", "mine.xlsx", "--set", "loan_share=50 %")[0] == 0
    assert npv(pvecon, "mine_report.xlsx") == pytest.approx(evaluate("madrid", Cu=1100).metrics["npv"])


def test_a_table_can_come_from_a_file(pvecon):
    Path("rebate.csv").write_text("year;amount\n1;106,02\n", encoding="utf-8")
    assert npv(pvecon, "madrid", "--set", "yearly_amounts=rebate.csv") - 100 == NPV


def saved_with(**cells):
    book = books.opened(books.template("madrid"), formulas=True)
    for name, value in cells.items():
        books.named(book, name)[0][0].value = value
    book.save("saved.xlsx")
    return "saved.xlsx"


def test_a_template_edited_by_a_script_is_read(pvecon):
    assert npv(pvecon, saved_with(in_unit_cost=900)) == pytest.approx(evaluate("madrid", Cu=900).metrics["npv"])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({names.FORMAT: names.FORMAT_VERSION + 1}, "later release"),
        ({"in_discount_rate": "#REF!"}, "Inputs row 16, discount rate: The cell holds the error #REF!"),
        ({"in_discount_rate": "=1/20"}, '"=1/20" is not a number'),
    ],
)
def test_a_workbook_that_cannot_be_trusted(pvecon, cells, message):
    code, _, err = pvecon("calc", saved_with(**cells))
    assert code == 2 and message in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["calc", "madird"], "Did you mean madrid?"),
        (["calc", "x" * 5000], "no such file"),
        (["calc", "."], "not a file"),
        (["calc", "damaged.xlsx"], "damaged"),
        (["calc", "madrid", "--set", "PR=75"], "Did you mean 75 %?"),
        (["calc", "madrid", "--set", "PR"], "KEY=VALUE"),
        (["calc", "madrid", "--table", "nbc"], "Did you mean ncb?"),
        (["new", "madrid", "damaged.xlsx"], "--force"),
        (["new", "madrid", "mine.csv"], ".xlsx"),
        (["report", "madrid", "-o", "damaged.xlsx"], "--force"),
        (["report", "madrid", "-o", "nowhere/r.xlsx"], "could not be written"),
        (["new", "damaged.xlsx", "damaged.xlsx", "--force"], "working in"),
        (["inspect", "missing.csv"], "does not exist"),
    ],
)
def test_bad_input_exits_with_2_and_loses_nothing(pvecon, arguments, message):
    Path("damaged.xlsx").write_bytes(damaged := books.template("madrid")[:5000])
    code, _, err = pvecon(*arguments)
    assert code == 2 and message in err
    assert [path.read_bytes() for path in Path().iterdir()] == [damaged]


@pytest.mark.parametrize(("failure", "raised"), [(PermissionError, ValueError), (KeyboardInterrupt, KeyboardInterrupt)])
def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch, failure, raised):
    def fail(*_):
        raise failure

    (tmp_path / "open.xlsx").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", fail)
    with pytest.raises(raised) as caught:
        write_file(tmp_path / "open.xlsx", b"new", replace=True)
    assert failure is KeyboardInterrupt or "Close it in Excel" in str(caught.value)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_inspect_json(pvecon, real_data):
    facts = json.loads(
        pvecon("inspect", real_data / "meter/es_ide_portal_2017.json", "--time-zone", "Europe/Madrid", "--json")[1]
    )
    assert (facts["total"], facts["missing_intervals"]) == (pytest.approx(2588.792), 48)
    assert facts["first_start"] == "2017-01-01T00:00:00+01:00"


@pytest.mark.parametrize("jobs", [1, 2])
def test_batch(pvecon, jobs):
    Path("in").mkdir()
    Path("in/base.csv").write_text("case,us_home\nCu,2000\n", encoding="utf-8")
    rows = [
        "Clients",
        "client;case;inputs;Cu;PR",
        "=A/../b;madrid;;1.100;",
        "Bad;madrid;;;75",
        "",
        "C;;base.csv;;",
        "D;parity_5kw;;;",
    ]
    Path("in/clients.csv").write_text("\n".join(rows), encoding="utf-8")
    code, _, err = pvecon("batch", "in/clients.csv", "--reports", "out", "--jobs", jobs, "--set", "draws=200")
    assert code == 2 and "row 4" in err and "Did you mean 75 %?" in err
    header, *clients = books.opened(Path("clients_summary.xlsx").read_bytes(), formulas=True).active.rows
    assert [(row[1].value, row[1].data_type, row[3].value) for row in clients[:3]] == [
        ("=A/../b", "s", "OK"),
        ("Bad", "s", "Error"),
        ("C", "s", "Warning"),
    ]
    expected = [evaluate("madrid", Cu=1100), evaluate("us_home", Cu=2000), evaluate("parity_5kw")]
    assert header[5].value == "Net present value (currency)"
    assert [row[5].value for row in clients if row[3].value != "Error"][:2] == [
        pytest.approx(e.metrics["npv"]) for e in expected[:2]
    ]
    assert sorted(path.name for path in Path("out").iterdir()) == ["003_A_b.xlsx", "006_C.xlsx", "007_D.xlsx"]
    assert evaluate("out/007_D.xlsx").metrics["lcoe"] == pytest.approx(expected[2].metrics["lcoe"])
