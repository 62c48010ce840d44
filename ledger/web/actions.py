"""The commands that have a form: its title, its fields in order, and those it keeps folded."""

from typing import NamedTuple


class Action(NamedTuple):
    title: str
    fields: str
    rare: str = ""


_APPLICATION = "accepted_on meter facts reason general_tariff override"
ACTIONS = {
    "pay": Action(
        "Record a payment", "account amount on method reference", "invoice retailer_delay"
    ),
    "reverse-payment": Action("Reverse a payment", "account payment reason on"),
    "correct-payment": Action(
        "Correct a payment",
        "account payment paid_on amount to_account reason",
        "invoice no_invoice",
    ),
    "refund": Action("Refund", "account amount reason on"),
    "waive-fee": Action("Waive a late fee", "account invoice reason on"),
    "write-off": Action("Write off", "account invoice reason on"),
    "reverse-write-off": Action("Reverse a write-off", "account invoice reason on"),
    "remind": Action("Record a reminder", "account pay_by on"),
    "set-mandate": Action(
        "Set a mandate", "account bank branch account_type account_number holder"
    ),
    "end-mandate": Action("End a mandate", "account reason on"),
    "forget-payers": Action("Forget payers' names", "account reason on"),
    "assign": Action("Assign money", "receipt account once", "invoice"),
    "dismiss": Action("Dismiss", "receipt reason"),
    "read": Action(
        "Enter a read",
        "account reading on",
        "confirmed meter month rollover_digits retailer_delay",
    ),
    "correct-read": Action(
        "Correct a read",
        "account on reading reason",
        "taken_on confirmed meter entry rollover_digits",
    ),
    "void-read": Action("Void a read", "account on reason", "meter entry"),
    "confirm-read": Action("Confirm unusual usage", "account on"),
    "estimate": Action("Estimate a read", "account on", "month"),
    "exchange-meter": Action(
        "Exchange a meter", "account on old_reading new_reading", "meter rollover_digits reason"
    ),
    "add-meter": Action("Add a meter", "account on meter reading"),
    "remove-meter": Action("Remove a meter", "account on meter reading", "rollover_digits"),
    "interrupt": Action("Record an interruption", "account on last_day reason"),
    "void-interruption": Action("Void an interruption", "account on reason"),
    "apply": Action(
        "Apply for a tariff", "account tariff conditions_met on gas_start reading", _APPLICATION
    ),
    "switch": Action(
        "Switch tariff or plan", "account tariff conditions_met on", f"reading {_APPLICATION}"
    ),
    "cancel": Action(
        "Cancel supply",
        "account on reading reason",
        "notice_on notice_by_pipeline meter rollover_digits confirmed override",
    ),
    "withdraw": Action("Withdraw a change", "account reason on", "effective mistake"),
    "carry-over": Action(
        "Carry a contract over",
        "account tariff start read_on reading",
        "term_ends previous_usage reason",
    ),
    "object-to-renewal": Action("Object to renewal", "account by on", "general_tariff"),
    "end-tariff": Action("End a tariff", "account reason on", "general_tariff"),
    "find-ineligible": Action("Back-bill", "account since reason on", "general_tariff"),
    "open-account": Action(
        "Open an account",
        "account retailer name kana address customer premises read_day",
        "route supply_point",
    ),
    "change-details": Action("Change details", "account name kana address supply_point on"),
    "transfer": Action(
        "Pass to another customer", "account customer name kana on", "address consent"
    ),
    "set-account": Action(
        "Change settings",
        "account on read_day subsidy_eligible",
        "route no_route due_days tariff_due_days",
    ),
    "erase-details": Action("Erase personal details", "account reason"),
    "publish-prices": Action("Publish prices", "window lng lpg", "propane butane reason"),
    "publish-subsidy": Action("Publish a subsidy", "month per_m3", "reason"),
    "publish-read-dates": Action("Publish read dates", "retailer route dates"),
    "close-month": Action("Close a month", "retailer month"),
    "set-retailer": Action(
        "Retailer's details",
        "retailer name address registration_number",
        "holidays weekend reading_decimals unusual_factor unusual_margin_m3 retention_years",
    ),
    "set-collection": Action(
        "How it is paid",
        (
            "retailer transfer_to contact consignor_code consignor_name bank branch account_type "
            "account_number store_company_code store_biller_code"
        ),
        "stamp_from_yen agents",
    ),
    "set-journal-names": Action("Journal names", "retailer software names"),
}
