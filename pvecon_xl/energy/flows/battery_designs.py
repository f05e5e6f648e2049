"""Which designs of array and battery are simulated, when there are too many to simulate each."""

import numpy as np

from pvecon_xl.energy.flows.interpolation import Axis, Lattice, exactly, on_curves, on_rungs
from pvecon_xl.energy.flows.meter import FloatArray

# A design is a row of these. Sorted rows then keep together the designs that share their pieces and their runs.
POWER, LIMIT, SIZE, EFFICIENCY, CAPACITY = range(5)
CONTRACT = 5  # if excess power is billed: the highest contracted power, then each period's share of it
_RUNG_RATIOS = (1.2, 1.2, 1.06, 1.05, 1.16)
_CONTRACT_RUNG_RATIO = 1.02
_MOST_EXACT_VALUES, _FEWEST_NODES = 24, 3
_EVEN_SIZES = 0.2


def lattice_of(designs: FloatArray, matching_kwp: float, *, sparing: bool) -> tuple[Lattice, FloatArray]:
    """The weights, and the designs to interpolate between. `sparing` is for designs that are slow to simulate.

    `matching_kwp` is the size whose output equals the load. Far below it, the nodes are about evenly spaced.
    A capacity is taken for each kW of the battery, so that ageing gives the same few nodes in every analysis. Among
    many powers so are all kWp and kW: a load level scales a design as a whole, and then moves one axis only.
    """
    works = designs[:, POWER] > 0
    points = np.where(works[:, None], designs, designs[np.argmax(works)])
    powers = np.unique(points[:, POWER]).size
    scaled = (SIZE, LIMIT, CAPACITY, CONTRACT) if powers > _MOST_EXACT_VALUES else (CAPACITY,)
    per_kw = [column for column in scaled if column < designs.shape[1]]
    points[:, per_kw] = _significant(points[:, per_kw] / points[:, [POWER]])
    newest = points[:, CAPACITY].max()  # a rung, so that an ageing battery needs none above it
    points[:, CAPACITY] /= newest

    def axis(column: int) -> Axis:
        values, count = points[:, column], np.unique(points[:, column]).size
        if count <= (_FEWEST_NODES if sparing or len(designs) > _MOST_EXACT_VALUES**2 else _MOST_EXACT_VALUES):
            return exactly(values)
        if column == SIZE:
            ratio = _RUNG_RATIOS[SIZE] ** (2 if sparing and SIZE in per_kw else 1)
            found = on_curves(values, ratio, 0.0 if SIZE in per_kw else _EVEN_SIZES * matching_kwp)
        elif column < CONTRACT:
            found = on_curves(values, _RUNG_RATIOS[column])
        else:  # the excess over a contract bends sharply
            found = on_rungs(values, _CONTRACT_RUNG_RATIO)
        return found if found.distinct() < count else exactly(values)

    lattice = Lattice(map(axis, range(points.shape[1])), works.astype(float))
    nodes = lattice.nodes.copy()
    nodes[:, CAPACITY] *= newest
    nodes[:, per_kw] *= nodes[:, [POWER]]
    return lattice, nodes


def _significant(values: FloatArray) -> FloatArray:
    """Rounded to about twelve digits, so that quotients which should be equal are."""
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.round(fraction * 2.0**40), exponent - 40))
