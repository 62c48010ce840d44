"""Type 91 (預金口座振替): the request for a direct debit, and its result."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from events.catalog import Collection
from events.collection import DEBIT_FAILURES, BankAccount, CollectingBank
from events.errors import Refused
from events.messages import commas, msg
from ledger.files.zengin.fields import read_groups
from ledger.files.zengin.records import Group, check_totals, totals

MOST_YEN = 9_999_999_999
_ACCOUNT_TYPES = {"ordinary": "1", "current": "2", "other": "9"}
_NOVELTY = {"first": "1", "changed": "2", None: "0"}
_SETTINGS = ("consignor_code", "consignor_name", "bank", "branch", "account_number")


class Debit(NamedTuple):
    payer_code: str
    source: BankAccount
    amount: int
    novelty: str | None


class Result(NamedTuple):
    line: int
    consignor_code: int
    month_and_day: tuple[int, int]
    customer: str | None
    holder: str
    amount: int
    failure: str | None


def check_settings(retailer: str, settings: Collection) -> None:
    if missing := [name for name in _SETTINGS if getattr(settings, name) is None]:
        raise Refused(
            msg(
                "A debit needs {retailer}'s {missing}. Use set-collection.",
                code="debit-settings-missing",
                retailer=retailer,
                missing=commas(missing),
            )
        )


def request_file(
    settings: Collection | CollectingBank, day: date, debits: Sequence[Debit]
) -> bytes:
    bank_name = settings.bank_name if isinstance(settings, CollectingBank) else None
    own_account = _ACCOUNT_TYPES[settings.account_type or "ordinary"] + f"{settings.account_number}"
    records = [
        f"1910{settings.consignor_code}{_name(settings.consignor_name or '', 40)}{day:%m%d}"
        f"{settings.bank}{_name(bank_name or '', 15)}{settings.branch:18}{own_account}",
        *(
            f"2{source.bank:19}{source.branch:22}{_ACCOUNT_TYPES[source.account_type]}"
            f"{source.account_number}{_name(source.holder, 30)}{amount:010}{_NOVELTY[novelty]}"
            f"{payer_code:0>20}0"
            for payer_code, source, amount, novelty in debits
        ),
        f"8{len(debits):06}{sum(each.amount for each in debits):012}{0:036}",
        "9",
    ]
    return "".join(f"{record:120}\r\n" for record in records).encode("cp932")


def _name(kana: str, width: int) -> str:
    """Cut to fit, without parting a kana from its voicing mark."""
    return kana[: width - (kana[width : width + 1] in ("ﾞ", "ﾟ"))].ljust(width)


def read_results(data: bytes) -> list[Result]:
    return read_groups(data, "91", _results)


def _results(group: Group) -> Iterator[Result]:
    header, trailer = group.header, group.trailer
    consignor = header.number(4, 10, "委託者コード")
    month_and_day = divmod(header.number(54, 4, "引落日"), 100)
    try:
        date(2000, *month_and_day)
    except ValueError:
        raise header.problem(
            msg(
                "引落日 is {value}, which is not a date.",
                code="zengin-invalid-debit-day",
                value=header.text(54, 4),
            )
        ) from None
    results = [
        Result(
            record.line, consignor, month_and_day, record.code(91, 20), record.text(50, 30),
            record.number(80, 10, "引落金額"),
            None if record.text(111, 1) == "0" else record.text(111, 1) or " ",
        )
        for record in group.data
    ]  # fmt: skip
    stated = [
        (trailer.optional(offset, 6, "件数") or 0, trailer.optional(offset + 6, 12, "金額") or 0)
        for offset in (1, 19, 37)
    ]
    check_totals(trailer, "debits", stated[0], totals([each.amount for each in results]))
    if results and stated[1:] == [(0, 0), (0, 0)]:
        # In a request every row has the code for collected, and a failure shows that it is none.
        if any(each.failure in DEBIT_FAILURES for each in results):
            return (each for each in results if each.amount)
        raise Refused(
            msg(
                "It is a debit request, not the bank's result: its trailer has no outcome.",
                code="debit-request-not-result",
            )
        )
    check_totals(
        trailer, "collected", stated[1], totals([e.amount for e in results if not e.failure])
    )
    check_totals(trailer, "failed", stated[2], totals([e.amount for e in results if e.failure]))
    return (each for each in results if each.amount)
