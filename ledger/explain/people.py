"""Events about a customer's details and notes, and a meter's plate, in plain words."""

from decimal import Decimal

from events import accounts, meters
from events.base import Event
from events.messages import commas, msg
from ledger.language.labels import label


def detail_label(name: str) -> str:
    return label(name, "Class of use" if name == "use_class" else None)


def plate_text(serial: str | None, size: Decimal | None, expires: str | None) -> str:
    return commas(
        [
            serial and msg("number {serial}", serial=serial),
            msg("size {size}", size=size) if size else None,
            expires and msg("expires in {month}", month=expires),
        ]
    )


def described(event: Event) -> str | None:
    match event:
        case accounts.DetailsChanged(changed=tuple(names)):
            return msg("Holder's details changed ({which})", which=commas(map(detail_label, names)))
        case accounts.NoteAdded():
            return msg("Note added")
        case accounts.NoteVoided():
            return msg("Note {note} voided", note=event.note)
        case meters.MeterDescribed():
            if not (noted := plate_text(event.serial, event.size, event.expires)):
                return msg("What was noted of meter {meter} forgotten", meter=event.meter)
            return msg("Meter {meter} noted ({what})", meter=event.meter, what=noted)
        case meters.WalkOrderSet(walk_order=None):
            return msg("Walking order taken away")
        case meters.WalkOrderSet():
            return msg("Walking order set to {place}", place=event.walk_order)
    return None
