from dataclasses import replace

import numpy as np
import pytest

from pvecon_xl import evaluate
from pvecon_xl.components.site.year import SITE_INPUTS, check_site, site_inputs, site_year
from pvecon_xl.energy.series import Site
from pvecon_xl.energy.solar.sun import minutes_after_noon
from pvecon_xl.errors import InputError
from pvecon_xl.inputs import Form, Number
from pvecon_xl.inputs.values import replace as replace_values
from pvecon_xl.readers.series import read_series
from tests.support.sunshine import IRRADIATION, MADRID, TEMPERATURE, clear_year, local_times, series_on, stamps

FORM = Form((*SITE_INPUTS, Number("price", "Price", default=0.0)), [check_site])
TIMES = stamps("2024-03", "2025-03", 15)
LOAD = series_on(TIMES, 0.05 + TIMES.hour / 100)
WEATHER = clear_year()
OUTPUT = replace(WEATHER, kind="generation", values=WEATHER.values * 0.8, channels={}, site=None)
MEANS = list(zip(range(1, 13), IRRADIATION, TEMPERATURE, strict=True))
CASE = {
    "load": "synthetic",
    "weather": "synthetic",
    "annual_load_kwh": 4000,
    "monthly_means": MEANS,
    "latitude": 40.4,
    "longitude": -3.6,
    "time_zone": "Europe/Madrid",
}


def check(*layers, form=FORM):
    return form.check([("", [(key, value, 0) for key, value in layer.items()]) for layer in layers])


def year_of(*case, **given):
    return site_year(check(*case, given).values)


def warnings(*case, **given):
    scenario = check(*case, given)
    notes = (*scenario.warnings(), *site_year(scenario.values).notes)
    return " ".join(str(note) for note in notes if note.kind == "warning")


def test_the_load_sets_the_year_and_the_sun_stays_at_noon():
    year = year_of(load=LOAD, generation=OUTPUT)
    np.testing.assert_array_equal(year.load, LOAD.values)
    assert local_times(year.time_grid).as_unit("s").equals(TIMES.as_unit("s"))
    assert year.generation.sum() == pytest.approx(OUTPUT.values.sum())
    assert abs(minutes_after_noon(year.generation, year.time_grid, MADRID.longitude)) < 1
    assert not year.synthetic
    assert not warnings(load=LOAD, generation=OUTPUT)
    assert not warnings(load=LOAD, weather=WEATHER)


def test_coarsening_sums_the_same_year():
    for given in ({"load": LOAD, "weather": WEATHER}, CASE):
        fine, coarse = year_of(**given), year_of(**given, interval_minutes=60)
        np.testing.assert_allclose(coarse.load, fine.load.reshape(-1, 4).sum(axis=1))
        np.testing.assert_allclose(coarse.generation, fine.generation.reshape(-1, 4).sum(axis=1), atol=1e-12)


def test_a_money_input_recomputes_nothing():
    assert year_of(CASE, price=1) is year_of(CASE, price=2)
    assert year_of(load=LOAD, weather=WEATHER, price=1) is year_of(load=LOAD, weather=WEATHER, price=2)
    assert year_of(CASE, tilt=10) is not year_of(CASE, tilt=20)
    assert not year_of(CASE).load.flags.writeable


def test_synthetic_data_is_labelled_and_scaled():
    year = year_of(CASE)
    assert year.synthetic
    assert year.load.sum() == pytest.approx(4000)
    assert "load is synthetic" in warnings(CASE)
    assert "sunshine is synthetic" in warnings(CASE, load=LOAD)
    by_month = [
        (m, day * local.days_in_month, t)
        for (m, day, t), local in zip(MEANS, stamps("2025", "2026", 44_640), strict=True)
    ]
    np.testing.assert_allclose(year_of(CASE, monthly_means=by_month).generation, year.generation, atol=1e-6)


def test_a_users_data_replaces_a_cases_without_being_scaled_or_moved_to_its_clock():
    denver = replace(LOAD, time_zone="America/Denver")
    year = year_of(CASE, load=denver, generation=OUTPUT)
    assert (year.time_zone, year.synthetic) == ("America/Denver", False)
    assert year.load.sum() == pytest.approx(LOAD.values.sum())
    assert not year_of(**{**CASE, "load": LOAD, "generation": OUTPUT}).synthetic


def test_a_cases_site_is_not_taken_in_silence_for_a_users_data():
    late = replace(OUTPUT, values=np.roll(OUTPUT.values, -1))
    assert "solar noon" not in warnings(CASE, generation=late)
    assert "solar noon" in warnings(CASE, generation=late, latitude=40.4, longitude=-3.6)
    assert "set before it" in warnings(CASE, weather=replace(WEATHER, site=None))


def test_a_study_brings_its_own_load_mounting_and_defaults():
    def cooling(timeline, time_zone, temp_air):
        return np.maximum(temp_air - 20, 0)

    form = Form(site_inputs(without=("generation", "mounting"), synthetic_minutes=60.0), [check_site])
    values = check(CASE, form=form).values
    static, tracker = (
        site_year(replace_values(values, mounting=each), make_load=cooling) for each in ("static", "tracker")
    )
    assert static.load.size == 8760
    assert static.load.sum() == pytest.approx(4000)
    np.testing.assert_array_equal(static.load > 0, static.temp_air > 20)
    assert 1.08 < tracker.generation.sum() / static.generation.sum() < 1.3


def test_a_synthetic_load_takes_the_year_of_the_prices():
    times = stamps("2023", "2024")
    year = year_of(CASE, import_prices=series_on(times, times.day_of_year / 1000, "price"))
    np.testing.assert_allclose(year.import_prices, local_times(year.time_grid).day_of_year / 1000)


def test_a_whole_systems_output_is_divided_by_its_size():
    whole, expected = replace(OUTPUT, values=OUTPUT.values * 4), year_of(load=LOAD, generation=OUTPUT).generation
    stated = replace(whole, channels={"per_kwp": OUTPUT.values})
    for given in ({"generation": whole, "generation_kwp": 4}, {"generation": stated}):
        np.testing.assert_allclose(year_of(load=LOAD, **given).generation, expected)


def test_extra_planes_take_their_share_from_the_main_one():
    def output(**given):
        return year_of(load=LOAD, weather=WEATHER, yield_model="performance_ratio", **given).generation

    mixed = 0.7 * output(tilt=30, azimuth=180) + 0.3 * output(tilt=20, azimuth=90)
    both = output(tilt=30, azimuth=180, planes=[(20, 90, 0.3)])
    np.testing.assert_allclose(both.reshape(-1, 4).sum(axis=1), mixed.reshape(-1, 4).sum(axis=1), atol=1e-9)


PLANE_ONLY = replace(WEATHER, channels={"poa": WEATHER.values})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"load": None}, "consumption is missing"),
        ({"weather": None}, "neither"),
        ({"generation": OUTPUT}, "Both generation and weather"),
        ({"weather": None, "generation": replace(OUTPUT, values=OUTPUT.values * 3)}, "not the output of 1 kWp"),
        ({"weather": None, "generation": WEATHER}, "read as weather"),
        ({"weather": LOAD}, "read as load"),
        ({"import_prices": "synthetic"}, "not a series"),
        ({"load": "synthetic"}, "yearly consumption"),
        ({"load": replace(LOAD, values=LOAD.values * 0)}, "no usable"),
        ({"load": replace(LOAD, values=LOAD.values * np.nan)}, "no values"),
        ({"load": replace(LOAD, interval_minutes=1440)}, "day from night"),
        ({"weather": "synthetic", "latitude": 40, "longitude": 0}, "each month"),
        ({"weather": replace(WEATHER, site=None)}, "latitude and longitude"),
        ({"weather": replace(WEATHER, values=WEATHER.values * 1000)}, "unit"),
        ({"weather": replace(WEATHER, site=Site(-40, -3.6))}, "Did you mean 40"),
        ({"weather": PLANE_ONLY, "mounting": "tracker"}, "one plane"),
        ({"latitude": 40}, "both its latitude"),
        ({"time_zone": "Madrid"}, "not a time zone"),
        ({"interval_minutes": 25}, "does not divide"),
        ({"planes": [(20, 90, 0.6), (20, 270, 0.6)]}, "more than 100"),
    ],
)
def test_mistakes_are_refused(given, words):
    with pytest.raises(InputError, match=words):
        year_of(**{"load": LOAD, "weather": WEATHER, **given})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"azimuth": 0}, "type 180"),
        ({"latitude": 40.4, "longitude": 3.6}, "Did you mean 40.4, -3.6"),
        ({"location": "-3.6, 40.4"}, "Did you mean 40.4, -3.6"),
        ({"interval_minutes": 5}, "cannot be used"),
        ({"latitude": 50, "longitude": 8}, "file's site"),
        ({"time_zone": "Europe/Lisbon"}, "clock of Europe/Madrid"),
        ({"load": replace(LOAD, time_zone="Australia/Sydney")}, "far from midday"),
        ({"load": replace(LOAD, channels={"export": LOAD.values})}, "already exports"),
        ({"weather": replace(WEATHER, values=np.roll(WEATHER.values, 1))}, "from solar noon"),
        ({"weather": replace(WEATHER, channels={})}, "no air temperature"),
        ({"weather": PLANE_ONLY, "tilt": 10}, "are not used"),
        ({"weather": None, "generation": replace(OUTPUT, values=OUTPUT.values * 0.3)}, "unusual for 1 kWp"),
        ({"export_prices": replace(LOAD, kind="price", values=LOAD.values * 500)}, "per MWh"),
    ],
)
def test_doubtful_inputs_are_warned_of(given, words):
    assert words in warnings(**{"load": LOAD, "weather": WEATHER, **given})


@pytest.mark.parametrize(("azimuth", "zone"), [(270, "Europe/Madrid"), (90, "UTC")])
def test_an_east_or_west_roof_is_not_taken_for_a_wrong_clock(azimuth, zone):
    assert "midday" not in warnings(load=LOAD, weather=WEATHER, tilt=90, azimuth=azimuth, time_zone=zone)


@pytest.mark.parametrize(
    "given",
    [{"performance_ratio": 0.8}, {"annual_load_kwh": 9000}, {"max_rotation": 30}, {"synthetic_seed": 3}],
)
def test_an_input_that_moves_nothing_is_said_to_be_unused(given):
    study = {"load": LOAD, "weather": WEATHER, "energy_price_p1": 0.2, "power_kwp": 2}
    plain, changed = evaluate("home", **study), evaluate("home", **study, **given)
    assert changed.metrics["npv"] == plain.metrics["npv"]
    assert any(f"({next(iter(given))}): It is not used" in warning for warning in changed.warnings)


def test_real_output_files_serve_as_generation_and_as_weather(real_data):
    def total(name, key, **more):
        series = read_series(real_data / "weather" / name)
        return year_of(CASE, **{key: series}, **more).generation.sum()

    assert total("pvgis_hourly_madrid_2023_pv.csv", "generation") == pytest.approx(1715.199, abs=0.001)
    assert total("pvsyst_hourly_madrid_es.csv", "generation", generation_kwp=10) == pytest.approx(1589.8406, abs=0.001)
    assert total("pvwatts_hourly_denver_4kw.csv", "generation") == pytest.approx(6023.671 / 4, abs=0.001)
    assert total("pvwatts_hourly_denver_4kw.csv", "weather", tilt=20) == pytest.approx(6023.671 / 4, rel=0.03)
