"""Who may do what, and the safeguards around it."""

import re

import pytest
from books import TOCHIGI
from fastapi.routing import iter_route_contexts
from office import PASSWORD, Tags, text_of

from ledger.access.roles import ROLES
from ledger.commands.parsing import COMMANDS
from ledger.web.actions import ACTIONS
from ledger.web.visit import COOKIE

FOR_TOKENS = ("/api/", "/metrics")
OPEN = {"GET /healthz", "GET /login", "POST /login"}
FOR_ADMINISTRATORS = re.compile(
    r".*(/admin.*|/files/tariff|publish-tariff|close-month|erase-details"
    r"|set-(retailer|collection|journal-names)|-collecting-bank)"
)
AUDITORS_MAY_POST = re.compile(r"POST (/logout|/password|.*/what-if|.*/verify)")
FOR_OPERATORS = re.compile(
    r"(POST|DELETE) .*|GET (/do/.*|/files/debit|/api/v1/debits/.*|.*/wrong"
    r"|/moving|.*/moved-out|/routes/grid|/counter)"
)
SAMPLES = {
    "account": "1001", "number": "0000001001000001", "payment": "1001-P1", "kind": "reads",
    "software": "yayoi", "retailer": "tochigi-gas", "on": "2026-05-27", "name": "sales",
}  # fmt: skip


def routes(app):
    for route in iter_route_contexts(app.routes):
        for method in route.methods or ():
            for name in ACTIONS if route.path == "/do/{name}" else [SAMPLES["name"]]:
                yield method, route.path.format(**SAMPLES | {"name": name})


def least_role(line):
    if FOR_ADMINISTRATORS.fullmatch(line):
        return "administrator"
    is_writing = FOR_OPERATORS.fullmatch(line) and not AUDITORS_MAY_POST.fullmatch(line)
    return "operator" if is_writing else "auditor"


@pytest.mark.slow
@pytest.mark.parametrize("role", ROLES)
def test_every_route_for_every_role(office, role):
    every = sorted(routes(office.app), key=lambda route: route[1] == "/logout")
    assert len(every) > 2 * len(ACTIONS) + len(COMMANDS) + 50
    before, wrong = office.books.events(), []
    console, api = office.console(role, follow_redirects=False), office.api(role)
    for method, path in every:
        if (line := f"{method} {path}") in OPEN:
            continue
        if path.startswith(FOR_TOKENS):
            response = api.request(method, f"http://testserver{path}", json={})
        else:
            response = console.request(method, path, data={"csrf": console.csrf})
        is_allowed = ROLES.index(role) >= ROLES.index(least_role(line))
        if response.status_code not in ({200, 303, 404, 422} if is_allowed else {403}):
            wrong.append((role, line, response.status_code))
    assert (wrong, office.books.events()) == ([], before)


@pytest.mark.slow
def test_every_route_without_a_login_or_a_token(office):
    token = office.api("administrator").headers["Authorization"].removeprefix("Bearer ")
    login = office.console("administrator").cookies[COOKIE]
    nobody, crossed = (office.anyone(follow_redirects=False) for _ in range(2))
    # A token is no login, and a login is no token.
    crossed.cookies.set(COOKIE, token)
    crossed.headers["Authorization"] = f"Bearer {login}"
    for method, path in routes(office.app):
        for client in (nobody, crossed) if f"{method} {path}" not in OPEN else ():
            response = client.request(method, path)
            if path.startswith(FOR_TOKENS):
                assert (response.status_code, response.json()["status"]) == (401, 401), path
            else:
                assert response.headers["location"].startswith("/login"), path
    assert nobody.get("/healthz").json() == {"ok": True}
    assert [nobody.get(path).status_code for path in ("/static/console.css", "/docs")] == [200, 404]


def sign_in(office, name="operator", password=PASSWORD, **more):
    client = office.anyone(follow_redirects=False)
    form = Tags(client.get("/login")).hidden() | {"name": name, "password": password} | more
    return client, client.post("/login", data=form)


def test_a_login_expires_and_ends(office):
    for ending in (
        "UPDATE credential SET used_at = now() - interval '61 minutes'",
        "UPDATE credential SET expires_at = now()",
        None,
    ):
        client, response = sign_in(office, next="/accounts/1001")
        assert response.headers["location"] == "/accounts/1001"
        assert "HttpOnly" in response.headers["set-cookie"]
        secret, form = client.cookies[COOKIE], Tags(client.get("/password")).hidden()
        assert secret not in str(office.books.sql("SELECT * FROM credential"))
        office.books.sql(ending) if ending else client.post("/logout", data=form)
        assert client.get("/", headers={"Cookie": f"{COOKIE}={secret}"}).status_code == 303


@pytest.mark.parametrize("elsewhere", ["//example.com", "https://example.com", "/\\example.com"])
def test_a_login_leads_only_to_our_own_pages(office, elsewhere):
    assert sign_in(office, next=elsewhere)[1].headers["location"] == "/"


def test_attempts_are_limited_whether_or_not_the_name_exists(office):
    for name in ("operator", "nobody"):
        tries = [sign_in(office, name, "wrong")[1].status_code for _ in range(6)]
        assert tries == [401] * 5 + [429]
    assert [sign_in(office, name)[1].status_code for name in ("operator", "auditor")] == [429, 303]
    office.books.sql("UPDATE login_attempt SET tried_at = now() - interval '16 minutes'")
    assert sign_in(office)[1].status_code == 303
    office.books.sql(
        "INSERT INTO login_attempt SELECT n, 'testclient', now() FROM generate_series(1, 50) n"
    )
    assert sign_in(office)[1].status_code == 429


def test_strangers_cannot_shut_a_user_out_from_elsewhere(office):
    def status(address, password):
        client = office.anyone(follow_redirects=False, client=(address, 1))
        form = Tags(client.get("/login")).hidden() | {"name": "operator", "password": password}
        return client.post("/login", data=form).status_code

    assert status("stranger", "wrong") == 401
    office.books.sql(
        "INSERT INTO login_attempt SELECT name_hash, n, now() "
        "FROM login_attempt, generate_series(1, 60) n"
    )
    assert [status("stranger", PASSWORD), status("own desk", PASSWORD)] == [429, 303]


def test_a_token_has_a_rate(office, monkeypatch):
    monkeypatch.setattr("ledger.web.limits.MOST_REQUESTS_A_MINUTE", 2)
    api, other = office.api("auditor"), office.api("auditor")
    *allowed, refused = (api.get("/accounts/1001") for _ in range(3))
    assert [each.status_code for each in (*allowed, other.get("/accounts/1001"))] == [200] * 3
    assert (refused.status_code, refused.json()["code"]) == (429, "too-many-requests")
    assert 1 <= int(refused.headers["Retry-After"]) <= 60


def test_a_form_from_elsewhere_is_refused(office):
    client, other = office.console("operator"), office.console("operator")
    form = Tags(client.send_form("/do/pay", account="1001", amount="5", on="2026-05-20")).hidden()
    for csrf, site in (("", "none"), (other.csrf, "none"), (client.csrf, "same-site")):
        response = client.post(
            "/do/pay", data=form | {"csrf": csrf}, headers={"Sec-Fetch-Site": site}
        )
        assert response.status_code == 403
    assert (
        office.anyone().post("/login", data={"name": "operator", "password": PASSWORD}).status_code
        == 403
    )
    assert office.books.balance() == 22432
    assert (
        client.send_form("/do/pay", **form).status_code == 200 and office.books.balance() == 22427
    )


def test_only_an_administrator_overrides(office):
    body = {
        "account": "1001",
        "on": "2026-05-20",
        "tariff": TOCHIGI,
        "plan": "1",
        "conditions_met": True,
        "override": "agreed",
    }
    form = body | {"tariff": f"{TOCHIGI}/1", "conditions_met": "yes", "key": "console-" + "0" * 24}
    assert office.console("operator").send_form("/do/switch", **form).status_code == 403
    assert office.api("operator").post("/commands/switch", json=body).status_code == 403
    assert office.api("administrator").post("/commands/switch", json=body).status_code == 201
    [ruling] = office.books.ledger.account("1001").rulings
    assert (ruling.outcome, ruling.by) == ("overridden", "administrator")


def test_bodies_are_limited_and_pages_load_nothing_from_outside(office):
    client, api = office.console("operator"), office.api("operator")
    assert client.send_form("/do/pay", reference="x" * 1_000_000).status_code == 413
    assert api.post("/commands/pay", content=iter([b" " * 600_000] * 2)).status_code == 413
    assert api.post("/imports/reads", headers={"Content-Length": "50000001"}).status_code == 413
    for response in (client.get("/"), client.get("/nowhere"), api.get("/status")):
        assert response.headers["content-security-policy"].startswith("default-src 'none'")
        assert response.headers["cache-control"] == "no-store"


def test_users_and_tokens_from_the_command_line(office, cli):
    assert "12 to 200" in cli("user add sato --role operator", 1, input="short\n")
    cli("user add sato --role operator", input=f"{PASSWORD}\n")
    assert office.books.sql("SELECT password_hash FROM app_user WHERE name = 'sato'")[0][
        0
    ].startswith("$argon2id$")
    client, _ = sign_in(office, "Sato")
    bearer = {"Authorization": f"Bearer {cli('token add sato --label crm').strip()}"}
    assert client.get("/api/v1/status", headers=bearer).status_code == 200
    cli("user set sato --role auditor")
    assert client.get("/do/pay").status_code == 403
    [token] = cli("token list --json")
    cli(f"token revoke {token['id']}")
    assert client.get("/api/v1/status", headers=bearer).status_code == 401
    cli("user set sato --disable")
    assert (client.get("/").status_code, sign_in(office, "sato")[1].status_code) == (303, 401)
    assert "last administrator" in cli("user set administrator --role operator", 1)


def test_an_administrator_manages_users_and_a_new_password_ends_old_logins(office):
    admin, before = office.console("administrator"), office.books.events()
    admin.send_form("/admin/users", name="suzuki", role="auditor", password=PASSWORD)
    shown = text_of(admin.send_form("/admin/tokens", name="suzuki", label="crm", days="30"))
    bearer = {"Authorization": "Bearer " + re.search(r"gl_\S+", shown)[0]}
    assert admin.get("/api/v1/status", headers=bearer).status_code == 200
    (here, _), own = sign_in(office, "suzuki"), office.console("suzuki")
    new = {"new": "another password", "again": "another password"}
    assert own.send_form("/password", current="wrong", **new).status_code == 422
    assert "Saved" in text_of(own.send_form("/password", current=PASSWORD, **new))
    assert (here.get("/").status_code, sign_in(office, "suzuki", new["new"])[1].status_code) == (
        303,
        303,
    )
    admin.send_form("/admin/users/change", name="suzuki", role="auditor", disabled="1")
    assert admin.get("/api/v1/status", headers=bearer).status_code == 401
    assert office.books.events() == before


def test_giving_more_than_the_retailers_limit_needs_an_administrator(office):
    books, operator = office.books, office.api("operator")
    books.do("set-retailer", retailer="tochigi-gas", operator_limit=1000)
    why = {"account": "1001", "on": "2026-05-20", "reason": "agreed"}
    bill = why | {"invoice": SAMPLES["number"]}

    def given(client, do, body):
        response = client.post(f"/commands/{do}", json=body)
        return response.status_code, response.json().get("code")

    refused, recorded = (403, "over-operator-limit"), (201, None)
    assert [given(operator, do, bill) for do in ("write-off", "forgo")] == [refused] * 2
    item = {"account": "1001", "on": "2026-05-20", "description": "見本品"}
    charges = [item | {"amount": yen} for yen in (-1001, 1001)]
    assert [given(operator, "charge", each) for each in charges] == [refused, recorded]
    form = bill | {"key": "console-" + "0" * 24}
    page = office.console("operator").send_form("/do/write-off", **form)
    assert "needs an administrator" in text_of(page)
    books.pay("2026-05-20", 30000, "1001")
    refunds = [given(operator, "refund", why | {"amount": yen}) for yen in (1001, 600, 400, 1)]
    assert refunds == [refused, recorded, recorded, refused]
    assert given(office.api("administrator"), "refund", why | {"amount": 5000}) == recorded
    assert books.balance() == 22432 - 30000 + 6000
