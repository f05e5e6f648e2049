"""The roof: how many whole panels fit on each of its faces, and which face they go on."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pvecon_xl.components.site.sunshine import TRACKER_COVER
from pvecon_xl.energy.solar.output import Plane
from pvecon_xl.finance import Amount
from pvecon_xl.inputs import Number, Scenario, Unused
from pvecon_xl.inputs.values import SizingValues
from pvecon_xl.language import tr
from pvecon_xl.notes import Gravity, Note

USUAL_PANEL_WP = 450.0
_LARGE_ROOF_M2, _STEEP = 300, 20  # a face this large seldom slopes by this many degrees
_NO_AREA = Unused("the roof's area is blank", lambda x: x.roof_area_m2 is None, fix="Type the roof's area.")
_ONE_FACE = Unused("there is no second roof face", lambda x: not x.second_roof_area_m2, fix="Type its area.")


def _number(key: str, label: str, unit: str, default: float | None = None, **details: Any) -> Number:
    return Number(key, label, unit=unit, one_at_a_time=True, default=default, **details)


# fmt: off
ROOF_ROWS = (
    _number("roof_area_m2", "Roof area", "m²", above_low=True, high=1e7, likely=(4, 2e5), if_blank="no limit",
            help="Free of shade and obstacles, measured along the slope."),
    _number("panel_wp", "Panel power", "Wp", low=20, high=1000, likely=(200, 750),
            if_blank="any size or, with a roof area, 450 Wp", help="The size is chosen in whole panels."),
    _number("second_roof_area_m2", "Second roof face: area", "m²", high=1e7, likely=(0, 2e5),
            help="The face that yields more is filled first."),
    _number("second_tilt", "Second roof face: tilt", "°", high=90, if_blank="as the first face", unused=(_ONE_FACE,),
            help="From the horizontal."),
    _number("second_azimuth", "Second roof face: azimuth", "°", high=360, compass=True, unused=(_ONE_FACE,),
            help="Clockwise from north: east is 90, south 180 and west 270."),
    _number("panel_efficiency", "Panel efficiency", "%", low=0.05, high=0.4, likely=(0.15, 0.26), default=0.22,
            unused=(_NO_AREA,), help="It gives a panel's area: 450 Wp at 22 % take 2.05 m²."),
    _number("roof_fill", "Share of the roof that panels can cover", "%", above_low=True, high=1, likely=(0.4, 1),
            default=0.85, unused=(_NO_AREA,),
            help="The rest is edges and walkways. For tilted rows on a flat roof, also set the ground cover ratio."),
)
# fmt: on


def panels_that_fit(area_m2: Amount, panel_wp: Amount, efficiency: Amount, cover: Amount) -> Amount:
    """Whole panels on `cover` of an area. A panel's rating holds at 1,000 W/m² (IEC 61215), which gives its own area.

    >>> int(panels_that_fit(30, 450, 0.22, 0.85))
    12
    """
    return np.floor(area_m2 * cover * 1000 * efficiency / panel_wp + 1e-9)


def face_limits_kwp(x: SizingValues) -> tuple[Any, Any]:
    """The most that fits on the first face, and on the second."""
    cover = x.ground_cover_ratio
    rows = TRACKER_COVER * (x.mounting == "tracker") if cover is None else cover
    share = x.roof_fill * np.where(rows, rows, 1.0)
    panel_wp = USUAL_PANEL_WP if x.panel_wp is None else x.panel_wp
    first, second = (
        panels_that_fit(0.0 if area is None else area, panel_wp, x.panel_efficiency, share) * panel_wp
        for area in (x.roof_area_m2, x.second_roof_area_m2)
    )
    return first / 1000, second / 1000


def check_roof(s: Scenario) -> None:
    """Turn the roof's area into its limit in kWp."""
    x = s.values_as(SizingValues)
    two_faces = x.second_roof_area_m2 is not None and np.any(x.second_roof_area_m2)
    if two_faces:
        _check_second_face(s)
    if x.roof_area_m2 is None:
        return
    x.panel_wp = USUAL_PANEL_WP if x.panel_wp is None else x.panel_wp
    limit = np.round(sum(face_limits_kwp(x)), 9)
    if s.fails(limit == 0):
        raise s.error("roof_area_m2", tr("Not one panel fits on it."), tr("Check the value and its unit."))
    if x.power_kwp is not None and s.fails(x.power_kwp > limit + 1e-9):
        count = round(limit * 1000 / x.panel_wp)
        cause = tr("The roof holds {count} panels, which make {limit:g} kWp.", count=count, limit=limit)
        raise s.error("power_kwp", cause, tr("Lower it, or check the roof's area."))
    limit = limit if x.roof_limit_kwp is None else np.minimum(limit, x.roof_limit_kwp)
    x.roof_limit_kwp = limit if np.ndim(limit) else float(limit)


def _check_second_face(s: Scenario) -> None:
    x = s.values_as(SizingValues)
    for key in ("roof_area_m2", "second_azimuth"):
        if getattr(x, key) is None:
            raise s.error(key, tr("It is blank, but there is a second roof face."), tr("Type a value."))
    if x.generation is not None or s.fails(x.mounting == "tracker"):
        cause = tr("A second face needs weather and a fixed array, not a record of PV output or trackers.")
        raise s.error("second_roof_area_m2", cause, tr("Clear it, and add its area to the first."))


def notes_on_rows(s: Scenario, planes: tuple[Plane, ...]) -> Iterator[Note]:
    """A large roof is mostly flat. Tilted panels then stand in rows, which need room and shade each other."""
    x = s.values_as(SizingValues)
    is_large = (x.roof_area_m2 or 0) >= _LARGE_ROOF_M2
    if is_large and x.tilt is None and x.ground_cover_ratio is None and planes and planes[0].tilt >= _STEEP:
        text = tr(
            "The roof is taken to slope at {tilt:g}°. A flat one holds fewer panels, or yields less.",
            tilt=planes[0].tilt,
        )
        fix = tr("Type the tilt. For rows on a flat roof, add a ground cover ratio: 10° and 70 % are usual.")
        yield Note(text, fix, s.place("tilt"))


def is_whole_panels(power_kwp: float, panel_wp: float) -> bool:
    """Allows for a size that was rounded when it was typed."""
    panels = power_kwp * 1000 / panel_wp
    return abs(panels - round(panels)) <= 0.05


def notes_on_panels(s: Scenario) -> Iterator[Note]:
    """A typed size is kept as it is, even if whole panels cannot make it."""
    x = s.values_as(SizingValues)
    if x.panel_wp is None or not x.power_kwp:
        return
    if not is_whole_panels(float(x.power_kwp), x.panel_wp):
        panels = float(x.power_kwp) * 1000 / x.panel_wp
        text = tr("It is not a whole number of {watts:g} Wp panels.", watts=x.panel_wp)
        fix = tr("Check the panel power, or type {size:g}.", size=max(int(panels), 1) * x.panel_wp / 1000)
        yield Note(text, fix, s.place("power_kwp"), on_page_one=False, gravity=Gravity.DETAIL)
