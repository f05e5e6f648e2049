import gzip
import json
import random
import re
import subprocess
import sys
from functools import cache

import numpy as np
import pandas as pd
import pytest

from pvecon_xl.energy.series.time_grid import TimeGrid
from pvecon_xl.energy.solar.sun import is_plane_only, minutes_after_noon
from pvecon_xl.errors import InputError
from pvecon_xl.readers.formats.weather import read_weather_content
from pvecon_xl.readers.series import read_series, series_from_rows, series_to_rows
from tests.support.sunshine import GREENSBORO, MADRID, clear_sky, stamps

HOURS = stamps("2001-03-01", "2001-03-17", zone="UTC")


@cache
def rows(minute, hours_ahead=0):
    """Each hour's label on a clock `hours_ahead` of UTC, and the sky `minute` minutes after it."""
    sky = clear_sky(HOURS + pd.Timedelta(minutes=minute, hours=-hours_ahead))[["ghi", "dni", "dhi"]].round(2)
    return list(zip(HOURS, *sky.to_numpy().T, strict=True))


PLACE = "Latitude (decimal degrees):\t40.396\nLongitude (decimal degrees):\t-3.611\nElevation (m):\t686\n"


def pvgis_hourly():
    top = "Radiation database:\tPVGIS-SARAH3\n\n\nSlope: 0 deg.\nAzimuth: 0 deg.\n"
    top += "Nominal power of the PV system (c-Si) (kWp):\t2.5\ntime,P,G(i),H_sun,T2m,WS10m,Int\n"
    table = "".join(f"{t:%Y%m%d:%H}10,{2 * g},{g},0.0,-1.5,2.0,0.0\n" for t, g, _, _ in rows(10))
    return f"{PLACE}{top}{table}\nP: PV system power (W)\n"


@pytest.mark.parametrize("slope", [35, 90])
def test_sunshine_on_a_wall_is_said_to_be_rough_for_a_roof(slope, tmp_path):
    path = tmp_path / "plane.csv"
    path.write_text(pvgis_hourly().replace("Slope: 0", f"Slope: {slope}"), encoding="utf-8")
    notes = read_series(path, kind="weather").notes
    assert any("on a wall" in note.text and note.kind == "warning" for note in notes) == (slope == 90)


def pvgis_tmy(offset="Irradiance Time Offset (h): 0.1667\n"):
    table = "".join(f"{t:%Y%m%d:%H%M},-1.5,{g},{b},{d},2.0\n" for t, g, b, d in rows(10))
    return f"{PLACE}{offset}month,year\n3,2001\ntime(UTC),T2m,G(h),Gb(n),Gd(h),WS10m\n{table}"


def pvgis_tmy_json():
    table = [
        {"time(UTC)": f"{t:%Y%m%d:%H%M}", "T2m": -1.5, "G(h)": g, "Gb(n)": b, "Gd(h)": d} for t, g, b, d in rows(10)
    ]
    inputs = {"location": {"latitude": 40.396, "longitude": -3.611, "elevation": 686}, "meteo_data": {}}
    outputs = {"months_selected": [], "tmy_hourly": table}
    return json.dumps({"inputs": inputs, "outputs": outputs, "meta": {"inputs": {}}})


def epw(source="IWEC", minute=30, hours_ahead=1):
    top = f"LOCATION,Madrid,-,ESP,{source},0,40.396,-3.611,1,686\nDESIGN CONDITIONS,0\n" + "COMMENTS,-\n" * 5
    table = "".join(
        f"2001,3,{t.day},{t.hour + 1},0,?,-1.5,0,50,96000,9999,9999,300,{g},{b},{d}{',9' * 19}\n"
        for t, g, b, d in rows(minute, hours_ahead)
    )
    return f"{top}DATA PERIODS,1,1,Data,Thursday, 3/ 1, 3/16\n{table}"


def tmy3():
    top = '234567,"MADRID",XX,1.0,40.396,-3.611,686\n'
    top += "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),DNI (W/m^2),DHI (W/m^2),Dry-bulb (C)\n"
    return top + "".join(f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{g},{b},{d},-1.5\n" for t, g, b, d in rows(30, 1))


def nsrdb():
    top = "Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nNSRDB,40.396,-3.611,0,686.5,1\n"
    top += "Year,Month,Day,Hour,Minute,DHI,GHI,DNI,Temperature\n"
    return top + "".join(f"2001,3,{t.day},{t.hour},30,{d},{g},{b},-1.5\n" for t, g, b, d in rows(30))


def pvwatts(place="Lat (deg N):,40.396\nLong (deg W):,3.611"):
    top = f"PVWatts: Hourly PV Performance Data\n{place}\nDC System Size (kW):,2.5\n"
    top += "Month,Day,Hour,Diffuse Irradiance (W/m^2),Ambient Temperature (C),AC System Output (W)\n"
    return top + "".join(f"3,{t.day},{t.hour},{d},-1.5,{g}\n" for t, g, _, d in rows(30, 1)) + "Totals, , ,1,2,3\n"


def pvsyst(dates="%d/%m/%y", country="Spain"):
    top = f"PVSYST 7.4.6\n,File,File date\nSite,A.SIT,27/12/23 16h16,Madrid,{country}\n\n"
    top += "date,T_Amb,E_Grid,E_Solar\n ,°C,kW,W\n\n"
    return top + "".join(f"{t:{dates} %H:%M},-1.5,{g / 2000:.6f},{g / 2}\n" for t, g, _, _ in rows(30, 1))


FILES = {
    "pvgis hourly": pvgis_hourly,
    "pvgis tmy": pvgis_tmy,
    "pvgis tmy, no offset": lambda: pvgis_tmy(""),
    "pvgis tmy json": pvgis_tmy_json,
    "epw": epw,
    "pvgis epw": lambda: epw("ECMWF/ERA", 10, 0),
    "pvgis epw, renamed": lambda: epw("mine", 10, 0),
    "tmy3": tmy3,
    "nsrdb": nsrdb,
    "pvwatts": pvwatts,
    "pvwatts 8": lambda: pvwatts("Latitude (DD),40.396\nLongitude (DD),-3.611"),
    "pvsyst": pvsyst,
    "pvsyst, month first": lambda: pvsyst("%m/%d/%Y"),
}


def read(text, zone=None):
    return read_weather_content(text if isinstance(text, bytes) else text.encode(), "sun.csv", zone)


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_true_hourly_means(name):
    series = read(FILES[name]())
    middles = pd.DatetimeIndex(series.starts, tz="UTC") + pd.Timedelta(minutes=30)
    truth = clear_sky(middles)["ghi"].to_numpy() / 1000
    assert series.values.sum() == pytest.approx(truth.sum(), rel=0.005)
    assert np.abs(series.values - truth).mean() < 0.006  # twenty minutes out would make it 0.024
    assert abs(minutes_after_noon(series.values, TimeGrid.of(series), MADRID.longitude)) < 2
    np.testing.assert_allclose(series.channels["temp_air"], -1.5)
    assert not any("solar noon" in note for note in series.assumptions)


RESAVED = {
    "semicolons and decimal commas": lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";")).encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "padded": lambda text: text.replace("\n", ",,,\n,,,\n").encode("utf-8-sig"),
    "minus signs": lambda text: text.replace(",-1.5", ",−1.5").encode(),
}


@pytest.mark.parametrize("name", ["pvgis hourly", "pvgis tmy", "epw", "tmy3", "nsrdb", "pvwatts", "pvsyst"])
@pytest.mark.parametrize("style", RESAVED)
def test_a_file_saved_from_a_spreadsheet_reads_the_same(name, style):
    plain, resaved = read(FILES[name]()), read(RESAVED[style](FILES[name]()))
    assert (resaved.first_start, resaved.site) == (plain.first_start, plain.site)
    np.testing.assert_allclose(resaved.values, plain.values)
    np.testing.assert_allclose(resaved.channels["temp_air"], -1.5)


def test_output_keeps_its_total_and_carries_its_share_per_kwp():
    output, weather = read(pvwatts()), read(pvgis_hourly())
    assert (output.kind, weather.kind) == ("generation", "weather")
    np.testing.assert_allclose(output.channels["per_kwp"], output.values / 2.5)
    np.testing.assert_allclose(weather.channels["per_kwp"], weather.values * 2 / 2.5, atol=1e-12)
    assert "generation_kwp" in " ".join(read(pvsyst()).assumptions)


@pytest.mark.parametrize("kind", ["weather", "generation"])
def test_a_file_with_sunshine_and_output_serves_as_either_and_survives_a_sheet(tmp_path, kind):
    (tmp_path / "sun.csv").write_text(pvgis_hourly(), encoding="utf-8")
    series = read_series(tmp_path / "sun.csv", kind=kind)
    back = series_from_rows(series_to_rows(series), kind)
    assert (back.kind, back.channels.keys(), is_plane_only(back)) == ("weather", series.channels.keys(), True)
    assert (back.site.latitude, back.site.longitude) == (MADRID.latitude, MADRID.longitude)
    np.testing.assert_allclose(back.channels["per_kwp"], series.channels["poa"] * 2 / 2.5, atol=1e-12)


def test_a_wrong_zone_is_reported_and_only_pvgiss_is_repaired():
    assert "fits UTC" in read(epw("ECMWF/ERA", 10, 0)).assumptions[0]
    assert "+60 minutes from solar noon" in read(epw(hours_ahead=2)).assumptions[-1]


def test_pvsyst_needs_a_zone_where_its_country_has_several():
    with pytest.raises(InputError, match=r"sun\.csv.*time_zone"):
        read(pvsyst(country="United States"))
    assert read(pvsyst(), "America/Denver").first_start == np.datetime64("2001-03-01T07:00")


def test_missing_codes_and_rows_are_gaps_and_conflicts_are_refused():
    lines = tmy3().splitlines(keepends=True)
    lines[14] = "03/01/2001,13:00,-9900,0,0,-1.5\n"
    series = read("".join(lines[:40] + lines[42:] + lines[50:51]))
    assert list(np.flatnonzero(np.isnan(series.values))) == [12, 38, 39]
    assert any("1 repeated" in note for note in series.assumptions)
    with pytest.raises(InputError, match="same time"):
        read("".join(lines) + "03/01/2001,12:00,1,0,0,-1.5\n")
    with pytest.raises(InputError, match=r"1\.5x.* is not a number"):
        read(tmy3().replace("-1.5", "1.5x"))


@pytest.mark.parametrize("name", ["pvgis hourly", "pvgis tmy json", "pvgis epw", "tmy3", "nsrdb", "pvwatts", "pvsyst"])
def test_damage_raises_nothing_but_input_error(name):
    whole, chance, outcomes = FILES[name]().encode(), random.Random(name), set()
    for _ in range(25):
        start = chance.randrange(chance.choice([400, len(whole)]))
        junk = chance.choice([b"", b",", b"\n", b'"', b"9e999", b"nan", b"99999999", b"-", b"\xff"])
        damaged = whole[:start] + junk + whole[start + chance.choice([0, 1, 5, 200, len(whole)]) :]
        try:
            series = read(damaged)
        except InputError as error:
            outcomes.add(error.place)
        else:
            assert series is None or not np.isinf(series.values).any()
    assert outcomes == {"sun.csv"}


def test_a_packed_file_is_read(tmp_path):
    (tmp_path / "sun.epw.gz").write_bytes(gzip.compress(epw().encode()))
    np.testing.assert_array_equal(read_series(tmp_path / "sun.epw.gz").values, read(epw()).values)


def test_other_files_are_passed_over_without_loading_pvlib(tmp_path):
    (tmp_path / "meter.csv").write_text("Location,home\ntime,kWh\n20230101:0000,1\n", encoding="utf-8")
    code = (
        "import sys, pathlib; from pvecon_xl.readers.formats.weather import read_weather_content as read;"
        "print(read(pathlib.Path('meter.csv').read_bytes(), 'meter.csv', None), 'pvlib' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["None", "False"]


def test_a_typical_year_whose_february_is_from_a_leap_year_has_no_gap():
    series = read_series(GREENSBORO)
    assert (series.values.size, series.values.sum()) == (8760, pytest.approx(1566.203))


def test_real_files_match_their_manifest(real_data):
    entries = json.loads((real_data / "manifest.json").read_text(encoding="utf-8"))["files"]
    for entry in entries:
        series, truth = (
            read_weather_content((real_data / entry["path"]).read_bytes(), "file", None),
            entry["ground_truth"],
        )
        assert (series is not None) == entry["path"].startswith("weather/")
        if series is None:
            continue
        total = truth.get("ghi_kwh_m2") or truth.get("plane_kwh_m2") or truth["ac_kwh"]
        assert series.values.sum() == pytest.approx(total, abs=0.001), entry["path"]
        assert (series.interval_minutes, series.values.size) == (truth["interval_min"], truth["intervals"])
        assert pd.Timestamp(series.first_start, tz="UTC") == pd.Timestamp(truth["first_start"])
        assert not any("centred" in note for note in series.assumptions)
        if "pv_kwh" in truth:
            assert is_plane_only(series)
            assert series.channels["per_kwp"].sum() * 0.39 == pytest.approx(truth["pv_kwh"], abs=0.001)
