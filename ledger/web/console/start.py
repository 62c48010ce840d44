"""The first day: what an empty ledger needs, in order."""

from fastapi import APIRouter, Response

from ledger import bundled
from ledger.web.visit import Administrator, Visit, no_such_page

router = APIRouter(prefix="/admin/start")
FOR_NEW_RETAILER = {
    "unusual_factor": 5,
    "unusual_margin_m3": 200,
    "late_bills": "new-deadlines",
    "allocation": "same-amount-first",
}
"""What its form starts with, as in examples/retailer.toml. The defaults stay as released."""


def steps_done(visit: Visit) -> dict[str, bool]:
    ledger = visit.ledger
    retailers, has_customers = ledger.retailers(), bool(ledger.find(limit=1))
    paid = [ledger.collection.settings(each.id) for each in retailers]
    return {
        "company": bool(retailers),
        "tariff": bool(ledger.tariffs()),
        "bank": any(each.transfer_to or each.consignor_code or each.store_issuer for each in paid),
        "customers": has_customers,
        "prices": has_customers and not ledger.dashboard.missing_price_windows(),
    }


def is_new(visit: Visit) -> bool:
    """Until its first bill."""
    return visit.may("administrator") and not visit.ledger.dashboard.has_billed()


def context(visit: Visit) -> dict[str, object]:
    retailers = visit.ledger.retailers()
    return {
        "done": steps_done(visit),
        "own": retailers[0].id if retailers else None,
        "for_new_retailer": FOR_NEW_RETAILER,
        "bundled": [bundled.retailer(each) for each in bundled.retailer_ids()],
        "windows": visit.ledger.dashboard.missing_price_windows(),
    }


@router.get("")
def first_day(visit: Administrator) -> Response:
    return visit.page("start.html", start=context(visit))


@router.post("")
def take_bundled(visit: Administrator) -> Response:
    # Any other name would be read as a file of the server's.
    if (retailer := visit.text("retailer")) not in bundled.retailer_ids():
        raise no_such_page()
    visit.ledger.add_retailers(retailer)
    return visit.go("/admin/start", changed=1)
