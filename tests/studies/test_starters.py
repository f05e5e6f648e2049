"""The starters say what they lack, and answer once it is given."""

import pytest

from pvecon_xl import evaluate
from pvecon_xl.inputs.scenario import InputErrors
from pvecon_xl.studies import STARTERS, cases, described_cases, first_cases
from pvecon_xl.studies.sizing.starting import typical_keys

PERIODS = {"home": 1, "business": 1, "es_home": 3, "es_business": 6, "es_industry": 6}
OFFLINE = {"weather": "synthetic", "monthly_means": cases()["jaen"]["monthly_means"], "synthetic_minutes": 60}


@pytest.mark.parametrize(("name", "periods"), PERIODS.items())
def test_a_starter_lists_all_that_is_missing_and_needs_no_more(name, periods, pvgis):
    with pytest.raises(InputErrors) as caught:
        evaluate(name)
    prices = {f"energy_price_p{n}": 0.22 - 0.02 * n for n in range(1, periods + 1)}
    missing = [error.place.rpartition("(")[2].rstrip(")") for error in caught.value.errors]
    assert missing == ["location", "monthly_consumption", *prices]

    kwh = 400 if "home" in name else 15_000
    result = evaluate(name, location="37.77, -3.78", monthly_consumption=[kwh] * 12, **prices, **OFFLINE)
    assert result.metrics["annual_load"] == pytest.approx(12 * kwh)
    assert 3 < result.metrics["payback"] < 16 and 1400 < result.metrics["specific_yield"] < 1700
    assert result.inputs["time_zone"] == "Europe/Madrid"
    assert any("typical one" in warning for warning in result.warnings)
    assert not pvgis.requests


def test_a_spanish_homes_bill_is_the_one_worked_out_by_hand():
    energy = sum(
        0.21 * p1 + 0.15 * p2 + 0.11 * p3 for _, p1, p2, p3 in cases()["example_home"]["monthly_consumption"][1:]
    )
    bill = ((energy + 4.6 * (32 + 3)) * 1.0511269632 + 12 * 0.8) * 1.21
    assert evaluate("example_home", synthetic_minutes=60).metrics["bill_before"] == pytest.approx(bill)


def test_a_typed_value_is_no_longer_typical():
    keys = typical_keys(evaluate("example_home", synthetic_minutes=60, discount_rate=0.04).model)
    assert "degradation" in keys and "discount_rate" not in keys


def test_inputs_that_only_resemble_a_starters_are_not_called_typical():
    own = {key: value for key, value in cases()["example_home"].items() if key != "case"} | {"synthetic_minutes": 60}
    assert not [note for note in map(str, evaluate(own).notes) if "typical" in note]


def test_the_command_lists_the_starters_first_and_templates_stay_with_the_papers(pvecon):
    lines = pvecon("cases")[1].splitlines()[1:]
    assert [line.split()[0] for line in lines] == list(described_cases())
    assert tuple(described_cases())[: len(STARTERS)] == STARTERS
    assert not set(first_cases().values()) & set(STARTERS)


@pytest.mark.parametrize("metered", [False, True])
def test_checks_list_only_the_typical_values_that_are_in_use(metered):
    meter = {"load": [0.5] * 8760, "time_zone": "Europe/Madrid"} if metered else {}
    notes = evaluate("example_home", synthetic_minutes=60, **meter).notes
    typical = " ".join(note.place for note in notes if "a typical value" in note.text)
    assert "degradation" in typical and ("load_profile" in typical) != metered
