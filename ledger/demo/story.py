"""The sample customers and what happens to them. All of it is made up, the prices too."""

from dataclasses import dataclass
from datetime import date

from events import stored_messages
from ledger.commands.banks import Notify

Line = dict[str, object]

FIRST_MONTH, MONTHS = "2026-10", 15
SWITCHES, CANCELS = "1002", "1003"

# Usage through the year, in percent of the peak, from January.
_COOLING = (70, 72, 48, 20, 28, 55, 90, 100, 74, 30, 26, 56)
_HEATING = (100, 96, 80, 52, 24, 13, 9, 8, 9, 19, 45, 82)


@dataclass(frozen=True)
class Customer:
    account: str
    name: str
    kana: str
    retailer: str
    tariff: str
    plan: str | None
    read_day: int
    peak_m3: int
    shape: tuple[int, ...] = _COOLING


_TOCHIGI = ("tochigi-gas", "tochigi-ac")
_TATEBAYASHI = ("tatebayashi-gas", "tatebayashi-small-ac")
_NIIGATA = ("niigata-minami", "niigata-minami-commercial-ac")
_TOKYO = ("tokyo-gas", "tokyo-gas-gunma-small-ac")
_SAKATA = ("sakata-gas", "sakata-home-heating")
_MADE_UP = ("mihon-gas", "mihon-general")

# None of the bundled tariffs has a discount, so this retailer and its tariff are made up too.
WITH_EXTRAS = "6001"
OWN_RETAILER: list[Line] = [
    {"do": "set-retailer", "retailer": _MADE_UP[0], "name": "見本ガス株式会社"},
    {
        "do": "publish-tariff",
        "tariff": {
            "id": _MADE_UP[1],
            "retailer": _MADE_UP[0],
            "name": "一般料金",
            "kind": "general",
            "applies_from": {"period_end": "2026-04-01"},
            "tax": {"rate": "0.10", "included": True},
            "payment": {"due_days": 50, "late_charge": {"early_days": 20, "rate": "0.03"}},
            "tables": [
                {"name": "A", "up_to": 20, "basic": "800.00", "unit": "220.00"},
                {"name": "B", "basic": "1200.00", "unit": "200.00"},
            ],
            "discounts": [{"id": "eco", "name": "エコ割", "rate": "0.03", "cap": 2000}],
        },
    },
]

CUSTOMERS = (
    Customer("1001", "見本商店", "ミホンショウテン", *_TOCHIGI, "2", 10, 900),
    Customer(SWITCHES, "見本ホテル", "ミホンホテル", *_TOCHIGI, "2", 8, 6500),
    Customer(CANCELS, "見本食堂", "ミホンショクドウ", *_TOCHIGI, "2", 10, 520),
    Customer("2001", "見本歯科", "ミホンシカ", *_TATEBAYASHI, "2", 5, 210),
    Customer("2002", "見本書房", "ミホンショボウ", *_TATEBAYASHI, "1", 12, 460),
    Customer("3001", "見本製作所", "ミホンセイサクショ", *_NIIGATA, "1", 7, 640),
    Customer("3002", "見本写真館", "ミホンシャシンカン", *_NIIGATA, "2", 11, 190),
    Customer("4001", "見本医院", "ミホンイイン", *_TOKYO, None, 6, 380),
    Customer("4002", "見本花店", "ミホンハナテン", *_TOKYO, None, 9, 110),
    Customer("5001", "見本 太郎", "ミホン タロウ", *_SAKATA, None, 4, 170, _HEATING),
    Customer("5002", "見本 花子", "ミホン ハナコ", *_SAKATA, None, 12, 120, _HEATING),
    Customer(WITH_EXTRAS, "見本 次郎", "ミホン ジロウ", *_MADE_UP, None, 10, 90, _HEATING),
)

# Days after the first deadline, by account and the month of the bill.
PAID_LATE = {
    ("1001", "2027-02"): 9,
    ("3001", "2027-01"): 8,
    ("4001", "2027-08"): 17,
    ("5001", "2027-03"): 4,
}

# What is left for staff to do on the last day.
NOT_PAID = {("4002", "2027-09"), ("4002", "2027-10"), ("2001", "2027-11"), ("5002", "2027-11")}
NOT_READ, MISREAD = ("3002", "2027-12"), ("2002", "2027-12")
DEBITED, DEBIT_RETAILER, DEBIT_DAY = "2001", "tatebayashi-gas", date(2027, 11, 26)
UNMATCHED = Notify(
    retailer="sakata-gas", channel="transfer-notice", on=date(2027, 12, 1), amount=12_000,
    payer="ﾐﾎﾝ ﾊﾅｺ", note=stored_messages.NO_MATCH(),
)  # fmt: skip
SUBSIDIES = {"2027-02": 18, "2027-03": 18, "2027-08": 8}

LAST_MONTH_OF_CANCELLED = "2027-04"

_PLAN_1: Line = {"tariff": "tochigi-ac", "plan": "1", "conditions_met": True}

# By the month of the run that they are recorded before.
HAPPENINGS: dict[str, list[Line]] = {
    "2026-11": [
        {"do": "set-discounts", "account": WITH_EXTRAS, "on": "2026-10-11", "discounts": ["eco"]},
        {
            "do": "add-item",
            "account": WITH_EXTRAS,
            "on": "2026-10-11",
            "item": "alarm",
            "description": "警報器リース料",
            "amount": 330,
            "heading": "leases",
        },
    ],
    "2027-03": [{"do": "switch", "account": SWITCHES, "on": "2027-03-01", **_PLAN_1}],
    "2027-09": [
        {
            "do": "apply",
            "account": CANCELS,
            "on": "2027-08-25",
            "gas_start": "2027-09-01",
            **_PLAN_1,
            "plan": "2",
        }
    ],
    "2027-10": [{"do": "switch", "account": SWITCHES, "on": "2027-09-21", **_PLAN_1}],
    "2027-11": [
        {
            "do": "set-mandate",
            "account": DEBITED,
            "bank": "0000",
            "branch": "001",
            "account_number": "0002001",
            "holder": "ミホンシカ",
        }
    ],
}


def settings(retailer: str) -> list[Line]:
    """No such numbers have been given to anyone."""
    own: Line = {"retailer": retailer}
    return [
        own
        | {
            "do": "set-retailer",
            "address": "見本市架空町1-1",
            "registration_number": "T" + "0" * 13,
        },
        own
        | {
            "do": "set-collection",
            "consignor_code": "0000000001",
            "consignor_name": "ミホンガス",
            "bank": "0000",
            "branch": "001",
            "account_number": "0000001",
            "transfer_to": "見本銀行 本店 普通 0000001 ミホンガス",
            "contact": "見本データです。実在の請求ではありません。",
            "store_company_code": "900000",
            "store_biller_code": "00001",
        },
    ]
