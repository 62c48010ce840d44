"""Events about an account itself: one customer's supply at one premises."""

import re
from datetime import date
from typing import Annotated, Literal
from unicodedata import normalize

from pydantic import AfterValidator

from events.base import Event
from events.messages import msg
from events.values import Note, Text, Value, matching, shown

SupplyPoint = Annotated[str, matching(r"[0-9]{17}", msg("a supply point number of 17 digits"))]
Honorific = Literal["sama", "onchu"]
UseClass = Literal["household", "commercial", "industrial", "other"]

_HYPHENS = str.maketrans("ー‐‑−―–—", "-------")
_ORGANISATION = re.compile(
    r"(株式|有限|合同|合資|合名|相互)会社|法人|組合|協会|役場|市役所|学校|幼稚園|保育園|病院"
    r"|\((株|有|同|資|名|医|社|財|福|学)\)"
)


def _postal_code(text: str) -> str:
    plain = normalize("NFKC", text).translate(_HYPHENS)
    if not (found := re.fullmatch(r"〒? ?([0-9]{3})[- ]?([0-9]{4})", plain)):
        raise ValueError(msg("{value} is not a postal code such as 328-0016", value=shown(text)))
    return f"{found[1]}-{found[2]}"


def _phone(text: str) -> str:
    """Offices leave out the area code, and note whose number it is."""
    plain = re.sub("(?<=[0-9])[ー‐‑−―–—]", "-", normalize("NFKC", text))
    if len(re.findall("[0-9]", plain)) < 5 or len(plain) > 60:
        raise ValueError(
            msg("{value} is not a phone number such as 0282-00-0000", value=shown(text))
        )
    return plain


PostalCode = Annotated[Text, AfterValidator(_postal_code)]
Phone = Annotated[Text, AfterValidator(_phone)]


class Details(Value):
    """Personal details. They sit beside the log, and events hold only their salted digest."""

    name: Text
    kana: Text | None = None
    address: Text | None = None
    """Of the place of supply."""
    supply_point: SupplyPoint | None = None
    postal_code: PostalCode | None = None
    phone: Phone | None = None
    mailing_postal_code: PostalCode | None = None
    mailing_address: Text | None = None
    honorific: Honorific | None = None
    use_class: UseClass | None = None

    @property
    def addressee(self) -> str:
        """With 様 or 御中. Where neither was chosen, the name says which."""
        usual = "onchu" if _ORGANISATION.search(normalize("NFKC", self.name)) else "sama"
        return f"{self.name} {'御中' if (self.honorific or usual) == 'onchu' else '様'}"

    @property
    def post_to(self) -> tuple[str | None, str | None]:
        """The postal code and the address that papers go to."""
        if self.mailing_address:
            return self.mailing_postal_code, self.mailing_address
        return self.postal_code, self.address


OF_THE_PREMISES = {"address", "postal_code", "supply_point", "use_class"}
"""The details that stay when the customer changes."""


class AccountOpened(Event):
    account: str
    retailer: str
    customer: str
    premises: str
    payer_code: str
    read_day: int
    route: str | None = None
    details_digest: str


class DetailsChanged(Event):
    details_digest: str
    changed: tuple[str, ...] | None = None
    """The names of the details, and never their values."""
    moves_out_on: date | None = None
    """The last day of supply, where they came with a move-out."""


class AccountTransferred(Event):
    """The contract passes to someone else, with its rights and debts."""

    customer: str
    details_digest: str
    consent: str | None = None
    undoes: int | None = None
    """The stream version of a transfer of the same day, which this one takes back."""


class ReadScheduleChanged(Event):
    """Only what differs from that day's schedule is a change."""

    read_day: int
    route: str | None = None


class SubsidyEligibilityChanged(Event):
    eligible: bool


class DueDaysChanged(Event):
    due_days: int | None = None
    """None returns the account to its tariff's days."""


class DetailsErased(Event):
    """The personal details of this stream's events, up to a version, are gone."""

    through: int
    reason: str


class NoteText(Value):
    """It sits beside the log, as the other personal details do."""

    text: Note


class NoteAdded(Event):
    details_digest: str


class NoteVoided(Event):
    note: int
    """Its stream version."""
