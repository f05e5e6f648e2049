import subprocess
import sys

import pytest

from pvecon_xl import evaluate
from pvecon_xl.cells import CellError
from pvecon_xl.functions import FUNCTIONS, call
from pvecon_xl.studies import cases

ROWS = [[key, value] for key, value in cases()["madrid"].items()]


def npv(**overrides):
    return evaluate("madrid", **overrides).metrics["npv"]


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_every_example_gives_plain_cells_and_no_error(function):
    grid = call(function.name, function.example)
    assert len({len(row) for row in grid}) == 1
    assert {type(cell) for row in grid for cell in row} <= {float, int, str}
    assert len(function.help) <= 255


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
@pytest.mark.parametrize("bad", [None, "", CellError.NA, True, [[None, "x"], [CellError.REF, -7.0]]])
def test_a_bad_argument_gives_an_error_cell(function, bad):
    for position, parameter in enumerate(function.parameters):
        if parameter.name == "scenarios" and isinstance(bad, list):
            continue  # there a bad offer fails alone, with its message
        arguments = [bad if index == position else each for index, each in enumerate(function.example)]
        grid = call(function.name, arguments)
        assert grid[1][0] == "Error" if function.name == "PV_CHECK" else grid[0][0] is CellError.VALUE


def test_the_papers_figures():
    names = ("PV_NPV", "PV_IRR", "PV_PI", "PV_DPBT", "PV_LCOE", "PV_CS", "PV_WACC")
    values = [call(name, [ROWS])[0][0] for name in names]
    assert values == pytest.approx([1763.30, 0.09803, 1.403, 14.22, 0.08227, 0.13711, 0.06019], rel=1e-4)


def test_tables_joined_by_a_plus_stand_side_by_side():
    metrics, flow, both = (call("PV_TABLE", ["madrid", key]) for key in ("metrics", "cash_flow", "metrics + cash_flow"))
    assert len(metrics) > len(flow)
    assert [row[:3] for row in both] == metrics
    assert [row[3:] for row in both] == flow + [[""] * len(flow[0])] * (len(metrics) - len(flow))
    assert call("PV_TABLE", ["madrid", "metrics+nothing"]) == [[CellError.VALUE]]


def test_a_column_and_a_row_spill_a_table_whose_bad_cells_fail_alone():
    grid = call("PV_NPV", [ROWS, "Hopt", [[1500.0], [None]], [["Cu"]], [[900.0, CellError.NA, 1100.0]]])
    expected = [pytest.approx(npv(Hopt=1500, Cu=cost)) for cost in (900, 1100)]
    assert grid == [[expected[0], CellError.VALUE, expected[1]], [CellError.VALUE] * 3]


def test_two_columns_pair_up():
    grid = call("PV_NPV", ["madrid", "Cu", [[900.0], [1100.0]], "N", [[20.0], [30.0]]])
    assert grid == [[pytest.approx(npv(Cu=900, N=20))], [pytest.approx(npv(Cu=1100, N=30))]]


@pytest.mark.parametrize(
    ("name", "arguments", "error"),
    [
        ("PV_IRR", ["madrid", "ps", 0.0], CellError.NUM),
        ("PV_PAYBACK", ["madrid", "ps", 0.03], CellError.NA),
        ("PV_BREAKEVEN", ["madrid", "g", "npv", 0.0], CellError.NUM),
        ("PV_NPV", ["madrid", "Cu"], CellError.VALUE),
        ("PV_NPV", ["madrid", "Cu", 900.0, "unit_cost", 800.0], CellError.VALUE),
        ("PV_NPV", ["madrid", "Cu", [[1.0], [2.0]], "N", [[1.0], [2.0], [3.0]]], CellError.VALUE),
        ("PV_NPV", ["madrid", "Cu", [[900.0]] * 400, "P", [[3.0] * 400]], CellError.VALUE),
        ("PV_NCB", ["madrid", "Cu", [[900.0, 800.0]]], CellError.VALUE),
        ("PV_NPV", [], CellError.VALUE),
    ],
)
def test_failures_are_real_errors(name, arguments, error):
    assert call(name, arguments) == [[error]]


def test_a_formula_never_opens_a_file(tmp_path):
    path = tmp_path / "inputs.csv"
    path.write_text("case,madrid\n", encoding="utf-8")
    assert call("PV_NPV", [str(path)]) == [[CellError.VALUE]]
    assert "never opens a file" in call("PV_CHECK", ["jaen", "load", str(path)])[1][2]


def test_whole_columns_will_do():
    assert call("PV_NPV", [ROWS + [[None, None]] * 50_000]) == [[pytest.approx(npv())]]


def test_check_lists_every_error_or_else_the_warnings_and_defaults():
    assert [row[0] for row in call("PV_CHECK", [ROWS, "PR", 75.0, "x", 1.0])] == ["Level", "Error", "Error"]
    assert {row[0] for row in call("PV_CHECK", ["us_home"])[1:]} == {"Warning", "Default"}
    assert len(call("PV_CHECK", ["madrid", "rows", 90.0])) == 90


def test_a_warning_names_a_choice_as_the_cells_list_does():
    steered = ["battery_kwh", 5.0, "battery_cost", 400.0, "battery_control", "lowest_bill", "synthetic_minutes", 60.0]
    fixes = " ".join(row[3] for row in call("PV_CHECK", ["example_home", *steered]))
    assert "Choose “Lowest bill, on forecasts”" in fixes and "lowest_bill" not in fixes


BATTERY = ["example_home", "battery_kwh", 5.0, "battery_cost", 400.0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([*BATTERY, "compensation", "sell_all"], "“Venta total” (sell_all)"),
        ([*BATTERY, "battery_exports", "yes"], "“Factura mínima” (lowest_bill)"),
        (["example_home", "excess_charge", "quarter_hours", "contracted_kw_p1", 1.0], "“Por maxímetro”"),
    ],
)
def test_a_spanish_message_names_a_choice_as_the_cells_list_does(arguments, words):
    assert words in " ".join(cell for row in call("PV_CHECK", [*arguments, "language", "es"]) for cell in row)


def test_several_metrics_and_targets_spill():
    assert call("PV_RESULT", ["madrid", [["NPV"], ["nvp"]]]) == [[pytest.approx(npv())], [CellError.VALUE]]
    (costs,) = call("PV_BREAKEVEN", ["madrid", "Cu", "npv", 100.0, "ps", [[0.15, 0.2]]])
    assert [npv(Cu=cost, ps=price) for cost, price in zip(costs, (0.15, 0.2), strict=True)] == pytest.approx([100, 100])


def test_good_friday_is_a_working_day():
    assert call("PV_PERIOD", [[["2025-04-18T11:00", "2025-08-15T11:00", "noon"]], "es_2.0td"]) == [
        ["P1", "P3", CellError.VALUE]
    ]


def test_a_first_formula_imports_no_heavy_library():
    code = (
        "import sys; from pvecon_xl.functions import call; "
        "call('PV_NPV', [[['Inputs', None], ['Input', 'Value'], *%r]]); "
        "print(*{'scipy', 'pandas', 'pvlib', 'openpyxl', 'babel', 'xlwings'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code % ROWS], capture_output=True, check=True).stdout.strip() == b""
