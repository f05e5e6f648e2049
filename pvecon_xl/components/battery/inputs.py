"""How a battery is run: the inputs, their rule, and when they change nothing."""

from pvecon_xl.inputs import Choice, Flag, Number, Scenario, Unused
from pvecon_xl.inputs.choice_words import named
from pvecon_xl.inputs.values import SizingValues
from pvecon_xl.language import tr

_NO_BATTERY = Unused(
    "there is no battery", lambda x: x.battery_cost is None and not x.battery_kwh,
    "Type the battery's capacity and cost.",
)  # fmt: skip
_NOT_STEERED = Unused(
    "the battery only stores surplus", lambda x: x.battery_control == "self_consumption",
    "Set the battery control to lowest_bill.",
)  # fmt: skip


def _never(reason: str) -> Unused:
    return Unused(reason, lambda x: x.battery_kwh > 0, by_trial=True)


# fmt: off
CONTROL_ROWS = (
    Choice(
        "battery_control", "Battery control", options=("self_consumption", "lowest_bill", "lowest_bill_forecast"),
        default="self_consumption",
        help="self_consumption: it stores surplus for the load. lowest_bill: it also charges in cheap hours, waits "
        "for dear ones and shaves peaks, knowing the future. lowest_bill_forecast: the same on forecasts.",
        unused=(_NO_BATTERY, _never("at these prices nothing saves more than storing surplus")),
    ),
    Flag(
        "battery_exports", "Battery may export", default=False,
        help="Under lowest_bill it then sells to the grid when that pays. Check that the contract allows it.",
        unused=(_NO_BATTERY, _NOT_STEERED, _never("exporting from the battery never pays at these prices")),
    ),
    Number(
        "battery_wear_cost", "Battery wear cost", unit="¤/kWh", likely=(0, 0.2), default=0.0,
        help="Under lowest_bill, the least that a kWh through the battery must gain. It only steers: the cash flow "
        "pays for wear through the battery's life.",
        unused=(_NO_BATTERY, _NOT_STEERED, _never("it changes nothing that the battery does")),
    ),
)
# fmt: on


def check_control(s: Scenario) -> None:
    """A battery that only stores surplus for the load cannot export."""
    x = s.values_as(SizingValues)
    if x.battery_exports and x.battery_control == "self_consumption" and s.fails(x.battery_kwh > 0):
        cause = tr("A battery that is run for self-consumption never exports.")
        fix = tr("Set the battery control to {choice}, or choose no here.", choice=named("lowest_bill"))
        raise s.error("battery_exports", cause, fix)
