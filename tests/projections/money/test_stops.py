"""Arrears after the reminder. ¥22,432 was due on 29 June. Gas is 8,096 + 143.36 a m³."""

import pytest
from books import TOCHIGI, fields
from papers import missing, pages

from ledger import Refused
from ledger.commands.banks import Notify

WHY = {"account": "A", "reason": "a mistake"}


def on(books, day, do, **given):
    return books.at(day).on(do, day, **given)


def refusal(books, day, do, **given):
    with pytest.raises(Refused) as refused:
        on(books, day, do, **given)
    return refused.value.code


@pytest.fixture
def reminded(tochigi):
    tochigi.read("2026-06-10", 100)
    tochigi.read("2026-07-10", 100)
    on(tochigi, "2026-07-01", "remind", pay_by="2026-07-10")
    return tochigi


@pytest.fixture
def noticed(reminded):
    assert "a stop from 2026-07-28" in on(reminded, "2026-07-13", "give-stop-notice").message
    assert "a stop from 2026-07-28" in on(reminded, "2026-07-23", "give-stop-notice").message
    return reminded


def test_each_step_waits_for_the_one_before_and_for_its_day(tochigi):
    assert refusal(tochigi, "2026-06-29", "give-stop-notice") == "not-overdue"
    assert refusal(tochigi, "2026-07-01", "give-stop-notice") == "not-reminded"
    on(tochigi, "2026-07-01", "remind", pay_by="2026-07-09")
    assert refusal(tochigi, "2026-07-09", "give-stop-notice") == "step-not-due"
    too_soon = {"stop_on": "2026-07-24"}
    assert refusal(tochigi, "2026-07-10", "give-stop-notice", **too_soon) == "stop-day-out-of-range"
    # Fifteen days on is a Saturday.
    assert "from 2026-07-27" in on(tochigi, "2026-07-10", "give-stop-notice").message
    assert refusal(tochigi, "2026-07-21", "give-stop-notice") == "step-not-due"
    assert refusal(tochigi, "2026-07-27", "stop-supply", reading=110) == "step-not-due"
    # A final notice that goes out late still gives its five days.
    assert "from 2026-07-29" in on(tochigi, "2026-07-24", "give-stop-notice").message
    assert refusal(tochigi, "2026-07-28", "stop-supply", reading=110) == "step-not-due"
    tochigi.do("void-stop-notice", **WHY)
    assert refusal(tochigi, "2026-07-29", "stop-supply", reading=110) == "step-not-due"


def test_the_days_are_settings(reminded):
    reminded.do("set-collection", retailer="tochigi-gas", stop_notice_days=21, final_notice_days=7)
    assert "from 2026-08-03" in on(reminded, "2026-07-13", "give-stop-notice").message
    assert refusal(reminded, "2026-07-26", "give-stop-notice") == "step-not-due"
    assert "from 2026-08-03" in on(reminded, "2026-07-27", "give-stop-notice").message


def waiting(books, **given):
    line = {"retailer": "tochigi-gas", "channel": "statement", "on": "2026-07-23"}
    books.ledger.submit(Notify(**line | given, note="Unknown."))


@pytest.mark.parametrize(
    ("happens", "code"),
    [
        (lambda b: b.pay("2026-07-27", 22432), "not-overdue"),
        (
            lambda b: b.on("extend-deadline", "2026-07-27", until="2026-07-28", reason="ill"),
            "has-extension",
        ),
        (
            lambda b: b.on("extend-deadline", "2026-07-24", until="2026-07-27", reason="ill"),
            "step-not-due",
        ),
        (lambda b: waiting(b, amount=22432, payer="ﾀﾞﾚｶ"), "money-in-suspense"),
        (lambda b: waiting(b, amount=5000, payer="見本商店"), "money-in-suspense"),
    ],
)
def test_nobody_is_stopped_who_may_have_paid_or_was_given_time(noticed, happens, code):
    happens(noticed.at("2026-07-27"))
    assert refusal(noticed, "2026-07-28", "stop-supply", reading=110) == code


def test_nor_if_their_landlord_may_have_paid(noticed):
    noticed.start(TOCHIGI, "2026-04-11", "B", kana="オオヤ")
    noticed.do("bill-with", account="A", payer="B")
    waiting(noticed, amount=90000, payer="ｵｵﾔ")
    assert refusal(noticed, "2026-07-28", "stop-supply", reading=110) == "money-in-suspense"


def test_a_stop_ends_a_closing_period_and_a_reconnection_starts_an_opening_one(noticed):
    waiting(noticed, amount=5000, payer="ﾀﾞﾚｶ")
    on(noticed, "2026-07-28", "stop-supply", reading=110)
    noticed.bill()
    assert noticed.account()["notices"] == ["Supply has been stopped since 2026-07-28."]
    assert list(noticed.at("2026-08-12").ledger.missing_reads()) == []
    noticed.read("2026-08-10", 110)
    assert noticed.bill().issued == 0
    assert "still overdue" in on(noticed, "2026-08-14", "reconnect").warnings[0]
    on(noticed, "2026-09-10", "read", reading=130)
    noticed.bill()
    # 8,096 × 18/30 + 1,433.60, and 8,096 × 28/30 + 2,867.20. A regular period of 28 days is whole.
    assert noticed.bills("period_start period_end charge")[-2:] == [
        ("2026-07-11", "2026-07-28", 6291),
        ("2026-08-14", "2026-09-10", 10423),
    ]
    noticed.on("reconnect", "2026-07-28", reason="it was back that evening")
    noticed.bill()
    # 8,096 × 13/30 for 29 July to 10 August, and then a whole month.
    assert noticed.bills("period_start charge")[-2:] == [
        ("2026-07-29", 3508),
        ("2026-08-11", 10963),
    ]


def test_gas_that_is_counted_during_a_stop_holds_the_bill(noticed):
    on(noticed, "2026-07-28", "stop-supply", reading=110)
    on(noticed, "2026-08-10", "read", reading=115)
    assert [each.code for each in noticed.bill().held_accounts] == ["usage-while-stopped"]
    noticed.on("reconnect", "2026-08-01")
    noticed.bill()
    # 8,096 × 10/30 + 716.80
    assert noticed.bills("period_start charge")[-1] == ("2026-08-01", 3415)


def test_moving_out_during_a_stop_costs_nothing_more(noticed):
    on(noticed, "2026-07-28", "stop-supply", reading=110)
    noticed.bill()
    balance = noticed.balance("A")
    on(noticed, "2026-08-20", "cancel", reading=110)
    assert (noticed.bill().held, noticed.balance("A")) == (0, balance)


def test_a_voided_stop_leaves_a_whole_month(noticed):
    on(noticed, "2026-07-28", "stop-supply", reading=110)
    on(noticed, "2026-07-30", "reconnect")
    noticed.bill()
    noticed.do("void-reconnection", **WHY)
    noticed.do("void-stop", **WHY)
    on(noticed, "2026-08-10", "read", reading=120)
    noticed.bill()
    assert noticed.balance("A") == 22432 + 2 * 8096 + 10963


@pytest.mark.slow
@pytest.mark.database
def test_the_list_and_the_letters_follow_each_step(reminded, cli):
    collection = reminded.ledger.collection

    def listed(day):
        reminded.at(day)
        return [fields(each, "name step unpaid stop_on") for each in collection.stops()]

    assert listed("2026-07-10") == []
    assert listed("2026-07-13") == [("見本商店", "stop-notice", 22432, "2026-07-28")]
    assert cli("send-stop-notices --json") == {"accounts": ["A"]}
    [paper] = pages(reminded.ledger.documents.stop_notices(reminded.ledger.today).part(1))
    assert missing(paper, "供給停止予告 22,432円 2026年7月28日以降 お支払期日2026年7月27日") == []
    assert listed("2026-07-22") == [] and listed("2026-07-23")[0][1] == "final-notice"
    assert collection.send_stop_notices() == ["A"] and collection.send_stop_notices() == []
    assert listed("2026-07-28")[0][1] == cli("list stops --json")[0]["step"] == "stop"
    waiting(reminded, amount=22432, payer="ﾀﾞﾚｶ")
    assert listed("2026-07-28") == []
    reminded.do("dismiss", receipt="R20260723-0000001", reason="not ours")
    cli("stop-supply A 110")
    assert listed("2026-07-28") == []
    reminded.pay("2026-07-28", 22432)
    assert listed("2026-07-28") == [("見本商店", "reconnection", 0, "2026-07-28")]
    cli("reconnect A")
    assert listed("2026-07-28") == []
    reminded.bill()
