"""What is built, what it makes, and where that energy goes."""

from collections.abc import Mapping, Sequence

from reportlab.lib.colors import Color

from pvecon_xl.documents.drawing.boxes import Box, Row, Stack, tile, tiles
from pvecon_xl.documents.drawing.charts import Chart, Series, Shares
from pvecon_xl.documents.drawing.style import GREY, INK, LOSS, SUN
from pvecon_xl.documents.drawing.tables import Facts, Figures
from pvecon_xl.documents.sections.added_loads import bill_before, bought_before
from pvecon_xl.documents.subject import Subject, joined, listed
from pvecon_xl.documents.wording import NOTHING, adding_up, number, percent, quantity, trimmed
from pvecon_xl.energy.solar.output import Plane
from pvecon_xl.finance.discounting import single
from pvecon_xl.language import N_, tr
from pvecon_xl.language.months import month_names
from pvecon_xl.studies.sizing.model import Sizing
from pvecon_xl.studies.sizing.roof import is_whole_panels
from pvecon_xl.studies.sizing.workings import PANEL_COUNTS

_MOST_EQUIPMENT_LINES, _MOST_PLANES = 8, 4
_DIRECTIONS = (
    *(N_("north"), N_("north-east"), N_("east"), N_("south-east")),
    *(N_("south"), N_("south-west"), N_("west"), N_("north-west")),
)


def blocks(s: Subject) -> list[Box | None]:
    """None where nothing is built."""
    if not s.is_built:
        return []
    overview = Stack(_key_figures(s), _parts(s), gap=13)
    if s.is_addition or not s.power_kwp:
        return [overview, _bought_by_month(s), _through_the_meter(s), additions(s), _why_this_size(s)]
    output = by_month(s) or (output_by_year(s) if s.model.earns else None)
    return [overview, output, _where_it_goes(s), _why_this_size(s)]


def _panels(s: Subject) -> float:
    """0 where the count is unknown, or would contradict the size."""
    if s["panel_count"] > 0 and not is_whole_panels(s.power_kwp, s.number("panel_wp")):
        return 0
    return next((count for count in (s["panel_count"], s["module_count"]) if count > 0), 0)


def _battery(s: Subject) -> str:
    return quantity(s.battery_kwh, "kWh", 1) if s.battery_kwh else ""


def in_a_line(s: Subject) -> str:
    """The system in a sentence or two, for page one."""
    fields = {"power": quantity(s.power_kwp, "kWp", 2), "battery": _battery(s), "count": number(_panels(s))}
    fields["output"] = quantity(s["annual_energy"], "kWh")
    if s.is_addition:
        return joined(_addition_in_a_line(s, fields), tr("Every figure is what this adds to the existing panels."))
    if not s.power_kwp:
        return tr("The system is a battery of {battery}, with no panels.", **fields)
    if design := design_in_words(s):
        return joined(tr("The panels make {output} a year.", **fields), design)
    if _panels(s) > 1:
        array = tr("The {count} panels ({power}) make {output} a year.", **fields)
    else:
        array = tr("The panels ({power}) make {output} a year.", **fields)
    return joined(
        array,
        _battery(s) and tr("The system has a battery of {battery}.", **fields),
        s["self_sufficiency"] > 0
        and tr("Solar power covers {share} of your consumption.", share=percent(s["self_sufficiency"])),
    )


def design_in_words(s: Subject) -> str:
    """Whether a heat pump's supply keeps the grid, and what its gain rests on. "" for other studies."""
    return s.findings.get("Design", "")


def _addition_in_a_line(s: Subject, fields: Mapping[str, str]) -> str:
    if not s.power_kwp:
        return tr("The project adds a battery of {battery}, and no panels.", **fields)
    if not s.battery_kwh:
        return tr("The project adds {power} of panels, which make {output} a year.", **fields)
    return tr("The project adds {power} of panels and a battery of {battery}.", **fields)


def _key_figures(s: Subject) -> Row:
    style, co2 = s.style, s["co2_net_kg"] if "co2_net_kg" in s.result.metrics else s["co2_saved_kg"]
    panels = tr("{count} panels", count=number(_panels(s))) if _panels(s) > 1 else ""
    mass = quantity(co2 / 1000, "t", 1) if co2 >= 10_000 else quantity(co2, "kg")
    factor = tr("a year, at {factor}", factor=quantity(s.number("grid_co2"), "kg/kWh", 4))
    power, output = quantity(s.power_kwp, "kWp", 2), quantity(s["annual_energy"], "kWh")
    covers, present = s["self_sufficiency"] > 0 and not s.is_addition, s.number("existing_kwp")
    return tiles(
        tile(style, tr("Panels today"), quantity(present, "kWp", 2), ink=INK) if present else None,
        tile(style, tr("New panels" if s.is_addition else "Peak power"), power, panels) if s.power_kwp else None,
        tile(style, tr("Battery"), _battery(s), tr("of storage")) if _battery(s) else None,
        tile(style, tr("Extra output" if s.is_addition else "Solar output"), output, tr("a year"))
        if s.power_kwp
        else None,
        tile(style, tr("Solar covers"), percent(s["self_sufficiency"]), tr("of your consumption")) if covers else None,
        tile(style, tr("It saves"), s.money(s["battery_saving"]), tr("a year")) if not s.power_kwp else None,
        tile(style, tr("Full charges"), number(s["battery_cycles"]), tr("a year")) if not s.power_kwp else None,
        tile(style, tr("CO₂ avoided"), mass, factor) if co2 > 0 else None,
    )


def _angles(s: Subject) -> list[tuple[str, str]]:
    """Those that were worked with, typed or not."""
    x = s.inputs
    if not isinstance(s.model, Sizing):
        typed = "tilt" in s.result.scenario.ranks and x["tilt"] is not None
        return (
            [(s.label("tilt"), f"{trimmed(x['tilt'], 1)}°")]
            if typed and not (x.get("planes") or x.get("generation"))
            else []
        )
    premises, second = s.model.premises, s["second_face_panels"]
    if not second > 0:
        return _planes(s.label("tilt"), premises.year.planes)
    rows = []
    for label, panels, planes in (
        (N_("First roof face: {count} of the panels"), s["panel_count"] - second, premises.year.planes),
        (N_("Second roof face: {count} of the panels"), second, premises.second_planes),
    ):
        rows += _planes(tr(label, count=number(panels)), planes) if panels else []
    return rows


def _planes(label: str, planes: Sequence[Plane]) -> list[tuple[str, str]]:
    if len(planes) == 1:
        return [(label, _facing(planes[0]))]
    largest = sorted(planes, key=lambda plane: -plane.share)[:_MOST_PLANES]
    shares = (tr("{share} at {angles}", share=percent(plane.share), angles=_facing(plane)) for plane in largest)
    return [(label, "; ".join([*shares, *["…"] * (len(planes) > _MOST_PLANES)]))] if planes else []


def _facing(plane: Plane) -> str:
    direction = tr(_DIRECTIONS[round(plane.azimuth / 45) % 8])
    return tr("{tilt}°, facing {direction}", tilt=trimmed(plane.tilt, 1), direction=direction) if plane.tilt else "0°"


def facts(s: Subject) -> list[tuple[str, str]]:
    """What is known of the system beyond its size."""
    x, rows = s.inputs, []
    if s.number("panel_wp") and _panels(s):
        rows.append((tr("Panels"), f"{number(_panels(s))} × {quantity(x['panel_wp'], 'Wp')}"))
    if s.power_kwp:
        rows += _angles(s)
        if s["specific_yield"] > 0:
            rows.append((tr("Yearly output of each kWp"), quantity(s["specific_yield"], "kWh")))
    if s.battery_kwh and isinstance(s.model, Sizing):
        rows.append((s.label("battery_kw"), quantity(single(s.model.system.design().power_kw), "kW", 2)))
        rows.append((s.label("battery_control"), s.result.scenario.show("battery_control")))
    if s["land_m2"] > 0:
        rows.append((tr("Land"), quantity(s["land_m2"], "m²")))
    if s["tank_m3"] > 0:
        rows.append((tr("Storage tank"), quantity(s["tank_m3"], "m³", 1)))
    if s["diesel_litres"] > 0:
        rows.append((tr("Diesel a year"), quantity(s["diesel_litres"], "L")))
    return rows


def _parts(s: Subject) -> Row:
    items = listed(s.inputs["equipment"])
    items = items if len(items) <= _MOST_EQUIPMENT_LINES else [s.inputs["equipment"]]
    equipment = s.headed(s.label("equipment"), Stack(*(s.text(f"•  {item}", "cell") for item in items), gap=4))
    return Row(s.headed(tr("Design"), Facts(s.style, facts(s), 0.6 if items else 0.35)), equipment)


def short_months() -> list[str]:
    """For an axis."""
    return [name[:3] for name in month_names()]


def by_month(s: Subject) -> Stack | None:
    """Output against consumption, for a study that has months and a site that had no panels."""
    if not s.is_built or s.is_addition or not (months := s.table("energy_balance")):
        return None
    series = [
        Series(tr("Consumption"), months["load"].tolist(), s.style.main),
        Series(tr("Solar output"), months["pv_output"].tolist(), SUN),
    ]
    chart = Chart(s.style, short_months(), series, tr("kWh a month"), heights=(135, 290))
    return s.headed(tr("Output and consumption, month by month"), chart)


def _bought_by_month(s: Subject) -> Stack | None:
    bills = s.table("bills")
    series = [
        Series(bought_before(s), bills["load_kwh"].tolist(), GREY),
        Series(tr("Bought after"), bills["imported_kwh"].tolist(), s.style.main),
    ]
    if s.power_kwp:
        series.append(Series(tr("Extra output"), s.table("energy_balance")["pv_output"].tolist(), SUN))
    chart = Chart(s.style, short_months(), series, tr("kWh a month"))
    return s.headed(tr("What you buy from the grid, month by month"), chart)


def _through_the_meter(s: Subject) -> Stack | None:
    bills = s.table("bills")
    flows = {
        tr("From the grid"): (round(bills["load_kwh"].sum()), round(bills["imported_kwh"].sum())),
        tr("Sent to the grid"): (round(s["exported_before"]), round(s["exported_after"])),
    }
    rows = [(label, *(quantity(kwh, "kWh") for kwh in (a, b, b - a))) for label, (a, b) in flows.items() if a or b]
    header = (tr("In a year"), bill_before(s, tr("Today")), tr("After"), tr("Difference"))
    return s.headed(tr("Where the energy goes"), Figures(s.style, header, rows))


def additions(s: Subject) -> Stack | None:
    """More panels, a battery, both or nothing, each at its best size."""
    if not (choices := s.rows("additions")):
        return None
    rows = [
        (
            row["addition"],
            quantity(row["power_kwp"], "kWp", 2) if row["power_kwp"] else NOTHING,
            quantity(row["battery_kwh"], "kWh", 1) if row["battery_kwh"] else NOTHING,
            *(s.money(row[key]) for key in ("investment", "bill", "npv")),
        )
        for row in choices
    ]
    header = ("", tr("New panels"), tr("Battery"), tr("Price"), tr("Yearly bill"), tr("Net present value"))
    best = [n for n, row in enumerate(choices) if row["npv"] == max(each["npv"] for each in choices)]
    return s.headed(tr("Your choices, each at its best size"), Figures(s.style, header, rows, strong=best[:1]))


def output_by_year(s: Subject, heights: tuple[float, float] = (110, 200)) -> Stack | None:
    """For a study that has no months, and for a lender."""
    if not s.power_kwp:
        return None
    flow = s.table("cash_flow")
    output = flow["energy"][1:].tolist()
    notes = {year: quantity(output[year], "kWh") for year in (0, len(output) - 1)}
    labels, series = [number(year) for year in flow["year"][1:]], [Series("", output, SUN)]
    chart = Chart(s.style, labels, series, tr("kWh a year"), tr("Year"), heights=heights, notes=notes)
    return s.headed(tr("Solar output, year by year"), chart)


def _split(s: Subject, heading: str, whole: float, parts: Mapping[str, tuple[float, Color]]) -> Stack | None:
    shown = {label: part for label, part in parts.items() if abs(part[0]) > 0.5}
    if not whole >= 1 or not shown or any(kwh < 0 for kwh, _ in shown.values()):
        return None
    energies = adding_up([kwh for kwh, _ in shown.values()], whole, -1)
    shares = [quantity(share, "%") for share in adding_up([100 * kwh / whole for kwh, _ in shown.values()], 100, -1)]
    rows = [(label, quantity(kwh, "kWh"), share) for label, kwh, share in zip(shown, energies, shares, strict=True)]
    rows.append((tr("In a year"), quantity(whole, "kWh"), percent(1)))
    bar = Shares([(*part, share) for part, share in zip(shown.values(), shares, strict=True)])
    return s.headed(heading, bar, Figures(s.style, (), rows, strong=[-1]))


def _has_export_limit(s: Subject) -> bool:
    return any(s.inputs.get(key) is not None for key in ("export_limit_kw", "export_limit_share"))


def _where_it_goes(s: Subject) -> Row | None:
    if not s.model.earns:
        return None
    kwh, main = s.items("energy_use", "kwh"), s.style.main
    is_all_curtailed = abs(kwh["lost"] - s["curtailed_kwh"]) < 1
    output = {
        tr("Used on site"): (kwh["used"], SUN),
        tr("Sent to the grid"): (kwh["exported"], GREY),
        tr("Over the export limit" if is_all_curtailed and _has_export_limit(s) else "Lost or not usable"): (
            kwh["lost"],
            LOSS,
        ),
    }
    rest = tr("Grid or generator") if s["diesel_litres"] > 0 else tr("From the grid")
    supply = {tr("From the sun"): (kwh["used"], SUN), rest: (kwh["bought"], main)}
    return Row(
        _split(s, tr("Where the solar energy goes"), kwh["output"], output),
        _split(s, tr("Where your electricity comes from"), kwh["load"], supply),
    )


def _why_this_size(s: Subject) -> Stack | None:
    if design_in_words(s):
        others = joined(s.findings.get("Grid or autonomy"), s.findings.get("Mounting"))
        return s.headed(tr("Is it the right design?"), s.text(others))
    battery = s.findings.get("Battery") if _battery(s) else ""
    size = "" if s.is_addition else s.findings.get("Size", "")  # an addition's is on page one
    # The count is above already, and here it would read as that of the best size.
    counts = {"panel_count": number(s["panel_count"]), "second_face_panels": number(s["second_face_panels"])}
    for sentence in PANEL_COUNTS.values():
        size = size.replace(tr(sentence, **counts), "").strip()
    return s.headed(tr("Is it the right size?" if size else "Is the battery worth it?"), s.text(joined(size, battery)))


def sizes_tried(s: Subject) -> list[Box | None]:
    """Why nothing is built: what each size would gain or lose."""
    if not (sizes := s.table("size_near_best")):
        return []
    chart = Chart(
        s.style,
        [trimmed(size) for size in sizes["power_kwp"]],
        [Series("", sizes["npv"].tolist(), s.style.main, below_zero=GREY)],
        tr("Net present value ({unit})", unit=s.money.sign),
        tr("Peak power (kWp)"),
        heights=(150, 330),
    )
    note = tr(
        "The net present value is all the savings less all the costs, in today's money. Below zero, it is a loss."
    )
    rows = [
        (row["design"], quantity(row["power_kwp"], "kWp", 2), s.money(row["investment"]), s.money(row["npv"]))
        for row in s.rows("size_landmarks")
        if row["power_kwp"] > 0
    ]
    header = ("", tr("Peak power"), tr("Price"), tr("Net present value"))
    table = additions(s) or Figures(s.style, header, rows)
    return [s.headed(tr("The sizes that were tried"), chart, s.text(note, "note")), table]
