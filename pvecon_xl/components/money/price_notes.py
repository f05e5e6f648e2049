"""What a user should know when a total price or a chosen quote takes the place of typed inputs."""

from collections.abc import Iterator

from pvecon_xl.components.money.quotes import CHOSEN_QUOTE, TOTAL_PRICE
from pvecon_xl.engine.model import Model
from pvecon_xl.engine.unused import is_changed, starting_case
from pvecon_xl.finance.discounting import single
from pvecon_xl.inputs import Number
from pvecon_xl.language import N_, format_number, tr
from pvecon_xl.notes import Gravity, Note


def battery_split(model: Model) -> str:
    """How a total price was shared with a battery that has no price of its own; empty if it was not."""
    if "battery_cost" not in model.implied:
        return ""
    price = f"{format_number(single(model.drivers.other_investment), ',.0f')} {model.x.currency}"
    if _is_battery_alone(model):
        text = N_(
            "The battery itself, which a replacement costs again, is taken as the total less the fixed cost: {price}."
        )
        return tr(text, price=price) if vars(model.x)["fixed_cost"] else ""
    return tr(
        "It gives no price for its battery, so that is taken as the total less the usual price of the array: {price}.",
        price=price,
    )


def _is_battery_alone(model: Model) -> bool:
    return not vars(model.x)["power_kwp"]


def about_prices(model: Model) -> Iterator[Note]:
    """Warnings on the total price and the chosen quote of a single scenario."""
    s = model.scenario
    for key, value in model.implied.items():
        spec = s.inputs[key]
        if isinstance(spec, Number) and not spec.expects(value):
            text = tr("It implies an unusual price. {label}: {value}.", label=tr(spec.label), value=spec.show(value))
            yield Note(text, tr("Check the price and the size."), s.place(TOTAL_PRICE.key), gravity=Gravity.GRAVE)
        if is_changed(model, key, starting_case(model)):
            text = tr("It is not used, because {reason}.", reason=tr("a total price is given"))
            yield Note(text, place=s.place(key), on_page_one=False, gravity=Gravity.UNUSED)
    if split := battery_split(model):
        fix = tr("Check the fixed cost." if _is_battery_alone(model) else "Type the battery's cost.")
        yield Note(split, fix, s.place(TOTAL_PRICE.key), on_page_one=False)
    overruled = [key for key, typed in s.replaced.items() if typed.rank is not None and typed.value != s.given[key]]
    if overruled:
        labels = ", ".join(tr(s.inputs[key].label) for key in overruled)
        text = tr("The offer takes the place of what is typed for: {labels}.", labels=labels)
        fix = tr("Change them on the Quotes sheet, or clear the choice.")
        yield Note(text, fix, s.place(CHOSEN_QUOTE.key), on_page_one=False, gravity=Gravity.UNUSED)
