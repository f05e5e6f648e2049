"""The battery's runs and pieces against a plain loop over the steps."""

from functools import partial

import numpy as np
import pytest

from pvecon_xl.energy.flows.battery import Battery, Storage
from pvecon_xl.energy.flows.matching import Matching
from pvecon_xl.energy.flows.meter import Meter
from pvecon_xl.energy.flows.pieces import Pieces


def sometimes(random, value):
    return value if random.random() < 0.6 else None


def assert_equal_readings(found, design, expected):
    for name, values in vars(expected).items():
        if values is not None:
            np.testing.assert_allclose(getattr(found, name)[..., design], values, atol=1e-9, err_msg=name)


def by_loop(matching, size, capacity, power, limit, contract):
    short, spare = matching.steps(size)
    hours, held = matching.meter.step_hours, 0.0
    for step, net in enumerate(spare - short):
        if net > 0:
            taken = min(net, power * hours, (capacity - held) / 0.9)
            held, spare[step] = held + taken * 0.9, spare[step] - taken
        else:
            given = min(-net, power * hours, held * 0.9)
            held, short[step] = held - given / 0.9, short[step] - given
    return matching.meter.read(short, np.minimum(spare, limit * hours), contract)


@pytest.mark.parametrize("seed", range(24))
def test_every_reading_equals_a_plain_loop(seed):
    random, steps = np.random.default_rng(seed), 1201
    step = np.arange(steps)
    maybe = partial(sometimes, random)

    buy, sell, window = maybe(random.normal(0.2, 0.1, steps)), maybe(random.normal(0, 0.1, steps)), seed % 4
    register = (step * 12 // steps * 2 + step // 17 % 2).astype(np.int16)
    meter = Meter(register, 2, 30, buy, sell, window, None if sell is None else maybe(sell > 0))
    sun = np.maximum(np.sin(step / 7), 0) * random.random(steps)
    load = random.random(steps) * (random.random(steps) < 0.9)
    matching = Matching(meter, load, sun, maybe(random.random(steps) * (random.random(steps) < 0.3)))
    capacities, power, limit = np.array([6, 0.3, 40, 2, 2]), random.uniform(0.5, 3), maybe(0.7) or np.inf
    contracts = random.uniform(0.2, 1.5, (2, 5)) if window and seed % 3 else None
    powers = () if contracts is None else list(contracts)
    found = Storage(matching).readings(3.0, Battery(capacities, power, 0.81), limit, powers)
    for n, capacity in enumerate(capacities):
        expected = by_loop(matching, 3.0, capacity, power, limit, None if contracts is None else contracts[:, n])
        assert_equal_readings(found, n, expected)


@pytest.mark.parametrize("seed", range(24))
def test_minutes_taken_in_pieces_equal_a_plain_loop(seed):
    random, steps = np.random.default_rng(seed), 2407
    step = np.arange(steps)
    maybe = partial(sometimes, random)

    def slow(low, high):
        """It stays level for some minutes, as a kettle or a cloud does."""
        return np.repeat(random.uniform(low, high, steps), random.integers(1, 30, steps))[:steps]

    buy, sell = (maybe(random.normal(mean, 0.1, steps)[step // 60]) for mean in (0.2, 0))
    register = (step * 12 // steps * 2 + step // 170 % 2).astype(np.int16)
    meter = Meter(register, 2, 1, buy, sell, 15 * (seed % 3), None if sell is None else maybe(sell > 0))
    sun = np.maximum(np.sin(step / 50), 0) * slow(0.3, 1) / 60
    load = slow(-0.3, 2).clip(0) * random.uniform(0.9, 1.1, steps) / 60
    export = maybe(slow(-1, 1).clip(0) * ((load == 0) | (random.random(steps) < 0.02)) / 60)
    matching, power = Matching(meter, load, sun, export), random.uniform(0.5, 1.5)
    limit = random.choice([0, 1.2, 1.2, np.inf])
    sizes, capacities = np.array([3, 2.9, 2.9, 2.7, 2.55, 1, 0]), np.array([1, 0.9, 0.2, 30, 0.7, 1, 1])
    contracts = random.uniform(0.2, 1.5, (2, sizes.size)) if meter.demand_steps and seed % 2 else None
    powers = () if contracts is None else list(contracts)
    found = Storage(matching).readings(sizes, Battery(capacities, power, 0.81), limit, powers)
    assert Pieces(matching, power, limit, [2.55, 3]).register.size < 0.6 * steps
    for n, design in enumerate(zip(sizes, capacities, strict=True)):
        expected = by_loop(matching, *design, power, limit, None if contracts is None else contracts[:, n])
        assert_equal_readings(found, n, expected)
