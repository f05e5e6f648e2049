"""All that is known of the year before any price is chosen, for a roof of one face or two."""

from dataclasses import dataclass, field
from dataclasses import replace as replace_fields
from functools import cached_property, lru_cache

import numpy as np

from pvecon_xl.components.billing.metered_year import MeteredYear, meter_of
from pvecon_xl.components.site.year import SiteYear, site_year
from pvecon_xl.energy.series.estimated_load import EstimatedLoad
from pvecon_xl.energy.series.time_grid import Floats
from pvecon_xl.energy.solar.output import Plane
from pvecon_xl.finance import Amount
from pvecon_xl.inputs.values import SizingValues, replace
from pvecon_xl.studies.sizing.roof import face_limits_kwp
from pvecon_xl.tariffs.registers import TariffMeter

_SPLITS = 4  # steps from one face alone to both faces full, between which many sizes are interpolated
_SPLITS_KEPT = 16


@dataclass(frozen=True, eq=False)
class Faces:
    """Two roof faces, in the order in which they are filled."""

    outputs: tuple[Floats, Floats]  # kWh per kWp in each interval
    limits_kwp: tuple[float, float]
    second_is_better: bool
    splits: dict[float, "Premises"] = field(default_factory=dict)  # those worked out so far, by `later_share`

    def later_share(self, power_kwp: Amount) -> Amount:
        """The share of an array that is on the face filled last. Beyond the roof, both faces grow alike."""
        first, last = self.limits_kwp
        return np.clip(1 - first / np.maximum(power_kwp, 1e-9), 0, last / (first + last))


class Premises(MeteredYear):
    """The load, the output of 1 kWp and the meter. It is kept from one scenario to the next."""

    def __init__(
        self, year: SiteYear, meter: TariffMeter, faces: Faces | None = None, second_planes: tuple[Plane, ...] = ()
    ) -> None:
        super().__init__(year, meter)
        self.faces, self.second_planes = faces, second_planes  # `year` has the first face's planes

    def for_size(self, power_kwp: Amount, existing_kwp: float = 0.0) -> list[tuple[Amount, "Premises"]]:
        """Weighted premises that add up to those of an array of this size. A single size has one, which is exact.

        Their output per kWp is that of the new panels together with `existing_kwp`, which is on the first face.
        """
        if self.faces is None:
            return [(1.0, self)]
        share, most = self.faces.later_share(power_kwp), float(self.faces.later_share(np.inf))
        if existing_kwp:
            share = (share * power_kwp + self.faces.second_is_better * existing_kwp) / (power_kwp + existing_kwp)
            most = max(most, self.faces.second_is_better)
        share = np.round(share, 12)
        if np.min(share) == np.max(share):
            return [(1.0, self._split(self.faces, float(np.max(share))))]
        step = most / _SPLITS
        weights = (np.maximum(1 - np.abs(share / step - n), 0) for n in range(_SPLITS + 1))
        return [(weight, self._split(self.faces, n * step)) for n, weight in enumerate(weights) if weight.any()]

    def _split(self, faces: Faces, share: float) -> "Premises":
        if share not in faces.splits:
            if len(faces.splits) >= _SPLITS_KEPT:
                del faces.splits[next(iter(faces.splits))]
            year = replace_fields(self.year, generation=(1 - share) * faces.outputs[0] + share * faces.outputs[1])
            faces.splits[share] = Premises(year, self.meter, faces)
        return faces.splits[share]

    @cached_property
    def on_plausible_days(self) -> list["Premises"]:
        """The same invoices, spread over the day in other ways. Empty for any other load."""
        loads = self.year.estimate.plausible_loads() if self.year.estimate else []
        faces = (self.faces and replace_fields(self.faces, splits={}) for _ in loads)
        years = (replace_fields(self.year, load=load) for load in loads)
        return [Premises(year, self.meter, own) for year, own in zip(years, faces, strict=True)]


def has_panels(x: SizingValues, premises: Premises) -> bool:
    """Whether the site has panels already, by their size or by its meter's export."""
    return x.existing_kwp > 0 or premises.year.export is not None


def premises_of(x: SizingValues) -> Premises:
    """The premises that `x` describes. With two faces, its own output is that of the face filled first."""
    year = site_year(x, with_export=True)
    meter = meter_of(x, year)
    covers_load = x.existing_kwp and x.compensation != "sell_all"
    if covers_load and year.estimate and x.monthly_consumption:
        year = _behind_the_invoices(year, year.estimate, x.existing_kwp)
    if not x.second_roof_area_m2:
        return _one_face(year, meter)
    tilt = x.tilt if x.second_tilt is None else x.second_tilt
    second = site_year(replace(x, tilt=tilt, azimuth=x.second_azimuth, planes=()), with_export=True)
    return _two_faces(year, second, *map(float, face_limits_kwp(x)), meter)


@lru_cache(maxsize=4)
def _behind_the_invoices(year: SiteYear, estimate: EstimatedLoad, existing_kwp: float) -> SiteYear:
    """The year whose consumption, less what the existing panels cover, is what the invoices say was bought."""
    estimate = replace_fields(estimate, own_output=existing_kwp * year.generation)
    return replace_fields(year, load=estimate.load, estimate=estimate)


_one_face = lru_cache(maxsize=8)(Premises)


@lru_cache(maxsize=2)
def _two_faces(first: SiteYear, second: SiteYear, first_kwp: float, second_kwp: float, meter: TariffMeter) -> Premises:
    usable = [face for face in ((first.generation, first_kwp), (second.generation, second_kwp)) if face[1]]
    outputs, limits = zip(*sorted(usable, key=lambda face: -face[0].sum()), strict=True)
    notes = (*first.notes, *(note for note in second.notes if note.kind == "warning" and note not in first.notes))
    year = replace_fields(first, generation=outputs[0], notes=notes)
    faces = Faces(outputs, limits, outputs[0] is second.generation) if len(usable) == 2 else None
    return Premises(year, meter, faces, second.planes)
