"""The fields of the tariff form. Each is named by its key in a tariff file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple
from unicodedata import normalize

from events.messages import msg, tariff_text, word
from events.values import shown
from ledger.explain.offers import PAYING, TAKEN_OF
from ledger.files import cells
from ledger.formatting import ROUNDED


class Kind(NamedTuple):
    """How a value is read from what was typed, and written back into its box."""

    control: str
    read: Callable[[str], Any] = str
    write: Callable[[Any], str] = str


def _digits(value: Decimal | int) -> str:
    return f"{Decimal(value):f}"


def _ratio(text: str) -> Decimal:
    percent = cells.number(text.rstrip("%％"))
    if not 0 <= percent <= 100:
        raise ValueError(
            msg("{value} is outside {low:,} to {high:,}", value=shown(text), low=0, high=100)
        )
    return percent.scaleb(-2)


def _months(text: str) -> list[int]:
    months = []
    for each in normalize("NFKC", text).replace("、", " ").replace(",", " ").split():
        ends = each.replace("月", "").replace("〜", "-").replace("~", "-").split("-")
        if len(ends) > 2 or not {end.lstrip("0") for end in ends} <= set(map(str, range(1, 13))):
            raise ValueError(msg("{value} is not months such as 12-3 or 1,2,3", value=shown(text)))
        first, last = int(ends[0]), int(ends[-1])
        months += [(first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1)]
    return months


def _or_by_name(one: Kind) -> Kind:
    """One figure, or a line of NAME=FIGURE for each season, table or quantity."""

    def read(text: str) -> Any:
        if "=" not in (text := text.replace("＝", "=")):
            return one.read(text)
        lines = text.splitlines() if "\n" in text else text.split(";")
        pairs = [line.rpartition("=") for line in lines if line.strip()]
        figures = {name.strip(): one.read(figure.strip()) for name, _, figure in pairs}
        if "" in figures or len(figures) < len(pairs):
            raise ValueError(msg("give each as NAME=VALUE, once", code="invalid-pairs"))
        return figures

    def write(value: Any) -> str:
        if not isinstance(value, dict):
            return one.write(value)
        return "\n".join(f"{name}={one.write(each)}" for name, each in value.items())

    return Kind("number", read, write)


TEXT, ID, CHOICE = Kind("text"), Kind("id", cells.code), Kind("choice")
CHECK = Kind("check", bool, lambda value: "yes" if value else "")
DAY, NUMBER = Kind("date", cells.day), Kind("number", cells.number, _digits)
PERCENT = Kind("number", _ratio, lambda ratio: _digits(ratio.scaleb(2)))
MONTHS = Kind("text", _months, lambda months: ",".join(map(str, months)))
NUMBERS, PERCENTS = _or_by_name(NUMBER), _or_by_name(PERCENT)


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    kind: Kind = NUMBER
    choices: Mapping[str, str] = field(default_factory=dict)
    is_rare: bool = False
    """A column that is shown only where a row has a value in it."""

    @property
    def is_ever_blank(self) -> bool:
        """A tick or a choice without a blank says nothing of whether its row or group is wanted."""
        return self.kind is not CHECK and (not self.choices or "" in self.choices)


@dataclass(frozen=True)
class Section:
    title: str
    help: str = ""
    fields: tuple[Field, ...] = ()
    rows: str = ""
    """The list that it has rows for. Their `columns` cover every key of an item."""
    columns: tuple[Field, ...] = ()


SEASONS = {
    "": "",
    "winter": tariff_text("winter"),
    "summer": tariff_text("summer"),
    "other": tariff_text("other"),
}
OPTIONAL_GROUPS = ("fuel", "seasons", "payment.late_charge", "payment.interest")
"""Left blank, the tariff has none. The form shows every key of these."""
_UP_TO, _UNIT = Field("up_to", msg("Up to (m³)")), Field("unit", msg("Unit rate (yen/m³)"), NUMBERS)

SECTIONS = (
    Section(
        msg("The tariff"),
        fields=(
            Field("name", msg("Name of the tariff"), TEXT),
            Field("id", msg("Id, in letters and digits"), ID),
            Field("retailer", msg("Retailer"), CHOICE),
            Field(
                "kind",
                msg("Kind"),
                CHOICE,
                {"general": word("general"), "optional": word("optional")},
            ),
            Field("tax.rate", msg("Tax (%)"), PERCENT),
            Field("tax.included", msg("The rates include tax"), CHECK),
        ),
    ),
    Section(
        msg("When it applies"),
        msg("Give one of the two dates. The date of a published version replaces that version."),
        (
            Field("applies_from.period_end", msg("To periods ending from"), DAY),
            Field("applies_from.period_start", msg("Or to periods starting from"), DAY),
            Field(
                "applies_from.split_by_days",
                msg("Split the period that holds the date, by days"),
                CHECK,
            ),
            Field(
                "applies_from.continuing_after_next_read",
                msg("Continuing customers change after their next read"),
                CHECK,
            ),
        ),
    ),
    Section(
        msg("Rate tables"),
        msg(
            "One table prices the whole usage. List them from the lowest band, and leave the "
            "last one's limit blank. With seasons, list each season's bands."
        ),
        (
            Field("rounding.charge", msg("Fractions of a yen in the charge"), CHOICE, ROUNDED),
            Field("rounding.tax", msg("In tax that is added"), CHOICE, ROUNDED),
            Field("basic_per_meter", msg("The basic charge is for each meter"), CHECK),
        ),
        "tables",
        (
            Field("name", msg("Table"), TEXT),
            Field("plan", msg("Plan"), ID, is_rare=True),
            Field("season", msg("Season"), CHOICE, SEASONS),
            Field("over", msg("Over (m³)"), is_rare=True),
            _UP_TO,
            Field("basic", msg("Basic charge (yen)")),
            _UNIT,
            Field("per_quantity", msg("Basic charge by contract quantity"), NUMBERS, is_rare=True),
        ),
    ),
    Section(
        msg("Blocks, as LP gas has"),
        msg(
            "Each block's usage is at its own rate. Leave that table's unit rate blank above,"
            " and the last block's limit blank here."
        ),
        rows="blocks",
        columns=(Field("table", msg("Table"), TEXT), _UP_TO, _UNIT),
    ),
    Section(
        msg("Seasons"),
        msg("Every month must be in one season. Write months as 12-3 or 1,2,3."),
        (
            Field(
                "seasons.by",
                msg("The season goes by"),
                CHOICE,
                {
                    "cycle": msg("the month of the regular read"),
                    "period_end": msg("the month in which the period ends"),
                },
            ),
        ),
        "seasons",
        (
            Field("season", msg("Season"), CHOICE, SEASONS),
            Field("months", msg("Months of the season"), MONTHS),
            Field(
                "priced_by",
                msg("Priced by"),
                CHOICE,
                {
                    "": msg("this tariff's tables"),
                    "general": msg("the general tariff"),
                },
            ),
        ),
    ),
    Section(
        msg("Plans"),
        rows="plans",
        columns=(
            Field("id", msg("Id, in letters and digits"), ID),
            Field("name", msg("Name of the plan"), TEXT),
            Field("low_usage_table", msg("Table below the lowest band"), TEXT),
            Field("advised_from_annual_m3", msg("Advised from (m³ a year)")),
        ),
    ),
    Section(
        msg("Fuel adjustment"),
        msg("Leave the figures blank if the rates do not follow fuel prices."),
        (
            Field("fuel.base_price", msg("Base average price (yen/t)")),
            Field("fuel.coefficient", msg("Yen/m³ for each ¥100, before tax")),
            Field("fuel.cap", msg("Cap on the average price (yen/t)")),
            Field("fuel.decimals", msg("Decimals of the rate (blank is 2)")),
            Field("fuel.weights.lng", msg("Weight of LNG")),
            Field("fuel.weights.lpg", msg("Weight of LPG")),
            Field("fuel.weights.propane", msg("Weight of propane")),
            Field("fuel.weights.butane", msg("Weight of butane")),
            Field("fuel.round_average", msg("Round the average price to ¥10"), CHECK),
            Field("fuel.cut_before_tax", msg("Cut the adjustment before adding tax"), CHECK),
        ),
    ),
    Section(
        msg("Other changes to the unit rates"),
        fields=(
            Field("published_adjustment", msg("We publish our own adjustment each month"), CHECK),
            Field("subsidy", msg("The government's subsidy applies"), CHECK),
        ),
    ),
    Section(
        msg("Payment terms"),
        msg("Give a late charge or interest, or neither."),
        (
            Field(
                "payment.counted_from",
                msg("Days count from"),
                CHOICE,
                {
                    "period-end": msg("the end of the period"),
                    "issue": msg("the day of issue"),
                },
            ),
            Field("payment.due_days", msg("Days to the due date")),
            Field("payment.late_charge.early_days", msg("Days at the early charge")),
            Field("payment.late_charge.early_months", msg("Or months at the early charge")),
            Field("payment.late_charge.rate", msg("Late charge (%)"), PERCENT),
            Field("payment.interest.daily_rate", msg("Interest (% a day)"), PERCENT),
            Field("payment.interest.grace_days", msg("Days of grace for interest")),
        ),
    ),
    Section(
        msg("Discounts"),
        msg("Give each a percentage, yen a month or yen per m³."),
        rows="discounts",
        columns=(
            Field("name", msg("Name of the discount"), TEXT),
            Field("id", msg("Id"), ID),
            Field("rate", msg("Percentage"), PERCENTS),
            Field("of", msg("Taken of"), CHOICE, TAKEN_OF),
            Field("yen", msg("Yen a month"), NUMBERS),
            Field("per_m3", msg("Yen per m³"), NUMBERS),
            Field("cap", msg("Cap (yen)"), NUMBERS),
            Field("rounding", msg("Fractions of a yen"), CHOICE, {"up": ROUNDED["up"], **ROUNDED}),
            Field(
                "payment_method",
                msg("Who has it"),
                CHOICE,
                {"": msg("those it is set for"), **PAYING},
            ),
            Field("clause", msg("Clause"), TEXT, is_rare=True),
        ),
    ),
)
