"""For a study that is being filled in: what is still missing, and which of a starter's values are only typical."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pvecon_xl.components.billing.rules import check_billing
from pvecon_xl.components.billing.shorthand import by_period, calendar_of, tariff_of
from pvecon_xl.components.site.rules import missing_site_inputs
from pvecon_xl.engine.model import Model
from pvecon_xl.engine.unused import is_changed, is_unused
from pvecon_xl.errors import InputError
from pvecon_xl.inputs import Scenario, values
from pvecon_xl.inputs.scenario import InputErrors
from pvecon_xl.inputs.values import SizingValues
from pvecon_xl.language import tr
from pvecon_xl.notes import Gravity, Note
from pvecon_xl.studies import STARTERS, described_cases


def check_complete(s: Scenario) -> None:
    """Name all that is missing at once: the place, the consumption and the prices."""
    _warn_of_no_power_charge(s)
    if missing := [*missing_site_inputs(s), *_missing_prices(s)]:
        raise missing[0] if len(missing) == 1 else InputErrors(*missing)


def _warn_of_no_power_charge(s: Scenario) -> None:
    """Spain's tariffs always bill power. Without it, the client would not know their own bill."""
    x = s.values_as(SizingValues)
    typed = (*by_period(x, "contracted_kw"), *by_period(x, "power_price"))
    if x.case.strip().lower() in STARTERS and not s.shape and tariff_of(x).tolls and all(v is None for v in typed):
        text = tr("It is blank, so the bills shown leave out the charge for power.")
        s.warn("contracted_kw_p1", text, tr("Type the power from your invoice."), Gravity.DETAIL)


def _missing_prices(s: Scenario) -> list[InputError]:
    """The contract's own rule knows when a price is needed, but stops at the first."""
    x = s.values_as(SizingValues)
    blank = {s.place(f"energy_price_p{n + 1}"): n for n, p in enumerate(by_period(x, "energy_price")) if p is None}
    try:
        check_billing(replace(s, values=values.replace(x), given=dict(s.given), noted=[]))
    except InputError as error:
        if error.place in blank and np.ndim(x.tariff) == 0:
            used = calendar_of(x).used_periods
            return [
                InputError(place, tr("The price is missing."), error.fix) for place, n in blank.items() if n in used
            ]
    return []


def typical_keys(model: Model) -> list[str]:
    """The inputs that still hold their starter's typical value. One that was passed as an override is the user's."""
    s, case = model.scenario, described_cases().get(str(model.x.case).strip().lower())
    if case is None:  # inputs that only resemble a starter's are the user's own
        return []
    kept = (key for key in case.typical if s.rank(key) == 0 or key in s.rows)
    return [key for key in kept if not is_changed(model, key, case.inputs)]


def notes_on_typical_values(model: Model) -> Iterator[Note]:
    """One note for each typical value in use. The system's price decides the most, so it is a warning."""
    s = model.scenario
    for key in typical_keys(model):
        if key == "unit_cost" and getattr(s.values, "total_price", None) is None:
            text = tr("The price of the system is a typical one, not an installer's quote.")
            yield Note(text, tr("Type the quoted price before you decide."), s.place(key))
        elif not is_unused(model, key):
            text = tr("This is a typical value, not the client's own.")
            yield Note(text, tr("Type a value to change it."), s.place(key), "default")
