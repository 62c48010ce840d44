"""The console's pages, arranged by the office's work."""

from typing import NamedTuple

from events.messages import msg
from ledger.access.roles import Role


class Item(NamedTuple):
    path: str
    title: str
    role: Role = "auditor"


class Area(NamedTuple):
    """It opens on its first page that the user may see."""

    title: str
    items: list[Item]
    also: tuple[str, ...] = ()
    """How the paths of its other pages start."""


AREAS = [
    Area(msg("Today"), [Item("/", msg("Today"))]),
    Area(
        msg("Accounts"),
        [
            Item("/accounts", msg("Search")),
            Item("/lists/ending-terms", msg("Terms ending")),
            Item("/lists/restrictions", msg("Restrictions")),
            Item("/payers", msg("Payers for several premises")),
            Item("/audit/reports/contracts", msg("Contracts")),
            Item("/lists/erasable", msg("Erasable details")),
        ],
        ("/invoices",),
    ),
    Area(
        msg("Moving in and out"),
        [Item("/moving", msg("Moving in and out"), "operator")],
        ("/do/move-",),
    ),
    Area(
        msg("Read"),
        [
            Item("/routes", msg("Routes")),
            Item("/lists/missing-reads", msg("Missing reads")),
            Item("/lists/stopped-meters", msg("Meters that may have stopped")),
            Item("/lists/expiring-meters", msg("Meters coming due")),
        ],
        ("/do/read",),
    ),
    Area(
        msg("Billing"),
        [
            Item("/files/post", msg("Print the bills")),
            Item("/bill", msg("Check before billing")),
            Item("/lists/held", msg("Held bills")),
        ],
        ("/files/bills",),
    ),
    Area(
        msg("Payment"),
        [
            Item("/counter", msg("At the counter"), "operator"),
            Item("/counter/takings", msg("The day's takings")),
            Item("/files/debits", msg("Direct debit")),
            Item("/lists/suspense", msg("In suspense")),
        ],
        ("/files/debit", "/do/pay"),
    ),
    Area(
        msg("Arrears"),
        [
            Item("/lists/overdue", msg("Overdue")),
            Item("/lists/failed-debits", msg("Failed debits")),
            Item("/files/letters", msg("Reminders")),
            Item("/stops", msg("Supply stops")),
        ],
        ("/files/reminders",),
    ),
    Area(
        msg("The month"),
        [
            Item("/month", msg("Where it stands")),
            Item("/audit/reports/sales", msg("Sales")),
            Item("/audit/reports/sales-by-class", msg("By class of use")),
            Item("/audit/reports/sales-by-table", msg("By rate table")),
            Item("/audit/reports/subsidy", msg("Subsidy")),
            Item("/audit/reports/ageing", msg("Ageing")),
            Item("/audit/reports/trial-balance", msg("Trial balance")),
            Item("/audit/reports/journal", msg("Journal")),
            Item("/files/journals", msg("For the accounting program")),
        ],
        ("/do/close-month",),
    ),
    Area(msg("Import"), [Item("/files", msg("Import"), "operator")]),
    Area(
        msg("Rates"),
        [Item("/tariffs", msg("Tariffs")), Item("/what-if", msg("What if"))],
        ("/admin/tariff", "/files/tariff", "/do/publish-"),
    ),
    Area(
        msg("Audit"),
        [
            Item("/audit/events", msg("Events")),
            Item("/audit/diff", msg("What changed")),
            Item("/audit/verify", msg("Verify")),
        ],
    ),
    Area(
        msg("Settings"),
        [
            Item("/admin", msg("Settings"), "administrator"),
            Item("/admin/start", msg("First day"), "administrator"),
        ],
    ),
]


def place_of(path: str) -> tuple[Area | None, str]:
    """A page's area, and the longest of the menu's paths that it starts with."""
    found = [
        (area, start)
        for area in AREAS
        for start in (*(each.path for each in area.items), *area.also)
        if path == start or (start != "/" and path.startswith(start))
    ]
    return max(found, key=lambda each: len(each[1])) if found else (None, "")
