"""PVGIS's typical year for a place, fetched once and then kept on disk. Nothing else in the package uses a network."""

import hashlib
import json
import os
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

from pvecon_xl.cells import printable
from pvecon_xl.energy.series import Series, Site, assumption
from pvecon_xl.energy.solar.place import SOURCE_NOTE
from pvecon_xl.errors import InputError
from pvecon_xl.files import write_file
from pvecon_xl.language import current_language, tr
from pvecon_xl.readers.formats.weather import read_weather_content

SERVICE = "https://re.jrc.ec.europa.eu/api/v5_3/"
WEB_PAGE = "https://re.jrc.ec.europa.eu/pvg_tools/"
PLACE = "PVGIS"
TIMEOUT_SECONDS = 45.0  # for the connection, for each pause in the reply, and for its whole body
PAUSES_SECONDS = (1.0, 2.0, 4.0)  # before each new try
_LONGEST_PAUSE = 10.0
_BUSY = (429, 502, 503, 504, 529)  # 429 is its limit on calls, and 529 its own word for overloaded
_MOST_BYTES = 20_000_000  # a typical year has 1.3 MB
_DECIMALS = 3  # about 100 m: as fine as its horizons, and no one's front door


def typical_year(site: Site, time_zone: str) -> Series:
    """Hourly weather at `site`, with the shade of the terrain's horizon."""
    base = os.environ.get("PVECON_PVGIS_URL", "").strip() or SERVICE
    where = {"lat": f"{site.latitude:.{_DECIMALS}f}", "lon": f"{site.longitude:.{_DECIMALS}f}"}
    address = f"{base.rstrip('/')}/tmy?{urlencode(where | {'usehorizon': 1, 'outputformat': 'json'})}"
    return _typical_year(address, _cache_folder(), time_zone, current_language())


def _cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("PVECON_CACHE") or user_cache_path("pvecon_xl", appauthor=False)) / "pvgis"


@lru_cache(maxsize=4)
def _typical_year(address: str, folder: Path, time_zone: str, language: str) -> Series:
    """The same place gives the same object, so that a study need not work its year out again."""
    kept = folder / f"{hashlib.sha256(address.encode()).hexdigest()[:24]}.json"
    with suppress(OSError, InputError):  # not there yet, or damaged
        return _as_series(kept.read_bytes(), time_zone)
    reply = _fetched(address)
    series = _as_series(reply, time_zone)
    with suppress(OSError, InputError):  # without a cache, it is only fetched again
        folder.mkdir(parents=True, exist_ok=True)
        write_file(kept, reply, replace=True)
    return series


def _as_series(reply: bytes, time_zone: str) -> Series:
    with suppress(InputError, ValueError, LookupError, TypeError, RecursionError):
        facts = json.loads(reply)["inputs"]["meteo_data"]
        series = read_weather_content(reply, PLACE, time_zone)
        if series and np.isfinite(series.values).sum() * series.interval_minutes > 360 * 1440:
            database = "".join(c for c in str(facts["radiation_db"])[:30] if c.isalnum() or c in "-_.")
            years = f"{int(facts['year_min'])}-{int(facts['year_max'])}"
            source = f"PVGIS TMY ({database.removeprefix('PVGIS-')}, {years})"
            text = tr(SOURCE_NOTE, source=source)
            return series.with_notes([assumption(text), *series.notes])
    raise _failure(tr("Its reply is not a year of weather. A proxy or a sign-in page may be in the way."))


def _fetched(address: str) -> bytes:
    for pause in (*PAUSES_SECONDS, None):
        status, body, retry_after = _get(address)
        if status not in _BUSY or pause is None:
            break
        time.sleep(min(max(pause, float(retry_after) if retry_after.isdecimal() else 0), _LONGEST_PAUSE))
    if status == 200:
        return body
    if status in _BUSY:
        raise _failure(tr("It is too busy to answer (HTTP {status}). Try again in a few minutes.", status=status))
    if status == 407:
        raise _proxy_failure()
    message = _message_in(body)
    if status == 400 and message:
        at_sea = "sea" in message.lower().replace(".", " ").split()
        cause = tr("This location is at sea.") if at_sea else tr('It refused this location: "{text}"', text=message)
        fix = tr("Check the location: the latitude comes first, and south and west have a minus sign.")
        raise InputError(PLACE, cause, fix)
    raise _failure(f"{tr('It answered with an error (HTTP {status}).', status=status)} {message}".strip())


def _get(address: str) -> tuple[int, bytes, str]:
    """The status, the body and any Retry-After. The system's proxy and certificate settings apply."""
    import requests

    agent = {"User-Agent": "pvecon_xl"}
    try:
        with requests.get(address, headers=agent, timeout=TIMEOUT_SECONDS, stream=True) as reply:
            body, deadline = bytearray(), time.monotonic() + TIMEOUT_SECONDS
            for chunk in reply.iter_content(4096):
                body += chunk
                if time.monotonic() > deadline:
                    raise requests.Timeout
                if len(body) > _MOST_BYTES:
                    break
            return reply.status_code, bytes(body), reply.headers.get("Retry-After", "")[:6]
    except requests.exceptions.ProxyError:
        raise _proxy_failure() from None
    except requests.exceptions.SSLError:
        cause = tr("Its certificate is not trusted. Behind a company's proxy, name its own in REQUESTS_CA_BUNDLE.")
    except requests.Timeout:
        cause = tr("It did not answer within {seconds:g} seconds.", seconds=TIMEOUT_SECONDS)
    except ValueError:
        cause = tr("PVECON_PVGIS_URL or the proxy setting is not a web address.")
    except requests.RequestException:
        cause = tr("It could not be reached, or the connection broke. This computer may be offline.")
    raise _failure(cause)


def _message_in(body: bytes) -> str:
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        message = str(json.loads(body)["message"])
        return " ".join(printable(message[:200]).split())
    return ""


def _proxy_failure() -> InputError:
    return _failure(tr("The proxy did not let the request through. Check the system's proxy, or HTTPS_PROXY."))


def _failure(cause: str) -> InputError:
    fix = tr(
        "To get the weather by hand, open {page}, click the place, choose TMY and download the CSV file. "
        "Then press Import data, or give that file as the weather.",
        page=WEB_PAGE,
    )
    return InputError(PLACE, cause, fix)
