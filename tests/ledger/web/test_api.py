"""The HTTP API."""

import re

from bank_files import COLLECTION
from books import simple_tariff

PAY = {"account": "1001", "on": "2026-05-20", "amount": 5300}


def everything(api, path, **given):
    items, cursor, pages = [], {}, 0
    while cursor is not None:
        page = api.get(path, params=given | cursor | {"limit": 2}).json()
        items, pages = items + page["items"], pages + 1
        cursor = page["next"] and {"cursor": page["next"]}
    assert pages > 1
    return items


def test_it_gives_what_the_command_line_gives(office, cli):
    api = office.api("auditor")
    assert api.get("/accounts/1001").json() == cli("account show 1001 --json")
    assert api.get("/bills/0000001001000001").json() == cli("explain 0000001001000001 --json")
    assert api.get("/bills/0000001001000001/pdf").content.startswith(b"%PDF")
    before = api.get("/accounts/1001", params={"known_at": office.books.events() - 1}).json()
    assert before["balance"] == 0
    quote = {"tariff": "tochigi-ac", "plan": "2", "end": "2026-05-10", "usage": "100"}
    assert api.get("/quote", params=quote).json()["charge"] == 22432
    for given, code in [("discount", "unknown-discount"), ("quantity", "invalid-pairs")]:
        assert api.get("/quote", params=quote | {given: "eco"}).json()["code"] == code


def test_a_key_makes_a_retry_safe(office):
    api, key = office.api("operator"), {"Idempotency-Key": "slip-1"}
    preview = api.post("/commands/pay?dry_run=true", json=PAY).json()["preview"]
    assert [(each["amount"], each["unpaid"]) for each in preview["covered"]] == [(5300, 17132)]
    replies = [api.post("/commands/pay", json=PAY, headers=key) for _ in range(2)]
    assert [(each.status_code, each.json()["outcome"]) for each in replies] == [
        (201, "recorded"),
        (200, "duplicate"),
    ]
    assert (
        "for something else"
        in api.post("/commands/pay", json=PAY | {"amount": 1}, headers=key).json()["detail"]
    )
    assert api.post("/commands/pay", json=PAY).json()["field"] == "another"
    *_, last = office.books.ledger.audit.search()
    assert (office.books.balance(), last.actor, last.source) == (17132, "operator", "api")


def test_errors_are_problems(office):
    api = office.api("operator")
    for response, status, detail in (
        (api.get("/accounts/9"), 404, "no account 9"),
        (api.get("/accounts/%00"), 404, "no account"),
        (api.get("/nowhere"), 404, "Not Found"),
        (api.get("/accounts?limit=0"), 422, "limit"),
        (api.get("/accounts/1001?known_at=soon"), 422, "neither a position"),
        (api.get("/search?customer=%00"), 422, "control character"),
        (api.post("/commands/pay", json=PAY | {"amount": 1.5}), 422, "not a whole number"),
        (api.post("/commands/pay", content=b'{"amount":'), 422, "not valid JSON"),
        (api.post("/commands/pay", content=b"[" * 5000), 422, "nested"),
        (api.post("/commands/close-month", json={}), 403, "administrator"),
        (api.post("/imports/reads", content="account,date,reading\n9,2026/5/1,1"), 422, "Rows"),
    ):
        assert response.headers["content-type"] == "application/problem+json"
        assert (response.status_code, detail in response.json()["detail"]) == (status, True), detail
    assert response.json()["rows"][0]["column"] == "account"


def test_pages_join_up_to_the_whole_list(office, cli):
    office.books.crowd(7, with_prices=False).bill()
    office.books.at("2027-03-01")
    api = office.api("auditor")
    for path, line in (
        ("/bills", "bills"),
        ("/lists/overdue", "list overdue"),
        ("/lists/missing-reads", "list missing-reads"),
        ("/reports/ageing", "report ageing"),
        ("/reports/journal", "report journal"),
        ("/accounts", "account find ''"),
    ):
        assert everything(api, path) == cli(f"{line} --json"), path
    assert everything(api, "/search", kind="bills") == cli("search bills --json")
    assert everything(api, "/diff", from_known_at=70) == cli("diff --from 70 --json")


def test_the_feed_goes_on_from_a_position(office):
    api, head = office.api("operator"), office.books.events()
    assert api.get("/events", params={"after": head}).json() == {"items": [], "position": head}
    api.post("/commands/pay", json=PAY)
    feed = api.get("/events", params={"after": head}).json()
    assert [(e["type"], e["payload"]["amount"]) for e in feed["items"]] == [
        ("PaymentReceived", 5300),
        ("PaymentAssigned", 5300),
    ]
    verified = api.post("/verify").json()
    assert (feed["position"], feed["items"][-1]["hash"]) == (verified["position"], verified["head"])


def test_a_month_through_the_api(office):
    api = office.api("administrator")
    office.books.at("2026-06-11")
    reads = api.post(
        "/imports/reads?name=../june.csv", content="account,date,reading\n1001,2026/6/10,110"
    )
    assert [row["outcome"] for row in reads.json()] == ["recorded"]
    assert list(office.books.ledger.audit.search())[-1].source == "june.csv:2"
    assert api.post("/bill-runs").json()["total"] == 9529
    api.post("/commands/set-collection", json=COLLECTION)
    api.post(
        "/commands/set-mandate",
        json={
            "account": "1001",
            "bank": "0000",
            "branch": "001",
            "account_number": "1234567",
            "holder": "ミホン",
        },
    )
    debit = "/debits/tochigi-gas/2026-06-26"
    assert api.post(debit).json()["total"] == 31961 and b"0000031961" in api.get(debit).content
    assert api.delete(debit, params={"reason": "not sent"}).json() == {"accounts": 1}
    draft = {"draft": simple_tariff(), "instead_of": "tochigi-ac"}
    assert api.post("/what-if", json=draft).json()["after"] == 2 * 1100 + 110 * 220


def test_the_description_has_every_route_and_no_loose_reference(office):
    response = office.api("auditor").get("/openapi.json")
    described, schemas = response.json(), response.json()["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', response.text)) <= set(schemas)
    assert all(path.startswith("/api/v1/") for path in described["paths"])
    assert {"account", "on", "amount"} == set(schemas["Pay"]["required"])
    pay = described["paths"]["/api/v1/commands/pay"]["post"]
    assert "idempotency-key" in [each["name"] for each in pay["parameters"]] and pay["security"]
