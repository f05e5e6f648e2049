from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvecon_xl.energy.series.time_grid import TimeGrid, resample_means, respread

STEPS = st.sampled_from([1, 5, 10, 15, 30, 60])


@pytest.mark.parametrize(
    ("first", "hours"), [(date(2023, 1, 1), 8760), (date(2024, 1, 1), 8784), (date(2024, 2, 29), 8784)]
)
def test_a_year_runs_from_midnight_to_midnight(first, hours):
    year = TimeGrid.year_from(first, "Europe/Madrid", 60)
    assert year.size == hours
    assert year.clock("Europe/Madrid")[0] == np.datetime64(first)


@given(STEPS, STEPS, st.integers(-90, 90), st.integers(0, 99))
def test_respreading_equals_a_sum_over_minutes(source_step, target_step, shift, seed):
    random = np.random.default_rng(seed)
    source, target = TimeGrid(0, source_step, 360 // source_step), TimeGrid(shift * 60, target_step, 360 // target_step)
    amounts = np.where(random.random(source.size) < 0.02, np.nan, random.normal(size=source.size))
    minutes = np.pad(np.repeat(amounts / source_step, source_step), 90, constant_values=np.nan)
    expected = minutes[90 + shift : 450 + shift].reshape(-1, target_step).sum(axis=1)
    np.testing.assert_allclose(respread(amounts, source, target), expected, atol=1e-9)


@given(st.lists(st.floats(0, 5), min_size=2, max_size=30))
def test_sloped_spreading_keeps_each_amount_and_makes_no_new_peak(amounts):
    amounts, hours = np.array(amounts), TimeGrid(0, 60, len(amounts))
    fine = respread(amounts, hours, hours.at_step(5), sloped=True)
    np.testing.assert_allclose(fine.reshape(-1, 12).sum(axis=1), amounts, atol=1e-9)
    assert fine.min() >= 0
    assert fine.max() * 12 <= amounts.max() + 1e-9


def test_a_steady_rise_is_followed():
    hours = TimeGrid(0, 60, 4)
    halves = resample_means(np.array([0.0, 4, 8, 12]), hours, hours.at_step(30), sloped=True)
    np.testing.assert_allclose(halves[2:6], [3, 5, 7, 9])


def test_an_hours_price_stays_one_number_on_finer_steps():
    hours, prices = TimeGrid(0, 60, 500), np.random.default_rng(0).normal(0.2, 0.1, 500)
    found = resample_means(prices, hours, TimeGrid(1800, 1, 60 * 499)).reshape(-1, 30)
    assert not np.ptp(found, axis=1).any()
    np.testing.assert_allclose(found[:, 0], np.repeat(prices, 2)[1:-1], rtol=1e-14)
