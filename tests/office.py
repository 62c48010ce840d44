"""The web application over a test's ledger, with a user for each role."""

import re
import secrets
from functools import cache
from html import unescape
from html.parser import HTMLParser

from fastapi.testclient import TestClient
from pwdlib.hashers.argon2 import Argon2Hasher

from ledger.access import credentials
from ledger.access.record import recording
from ledger.access.roles import ROLES
from ledger.web.app import create_app
from ledger.web.visit import COOKIE

PASSWORD = "made-up password"


@cache
def _hash():
    """A hash carries its own cost, and these users' is the least that Argon2 allows."""
    return Argon2Hasher(time_cost=1, memory_cost=8, parallelism=1).hash(PASSWORD)


def add_users(books):
    """Each is named after its role."""
    with books.session.database.transaction() as connection, recording(connection, "clerk"):
        for role in ROLES:
            user = role, role, _hash()
            connection.exec_driver_sql("INSERT INTO app_user VALUES (%s, %s, %s, false)", user)


def text_of(response):
    main = response.text.partition("<main")[2].partition(">")[2]
    return " ".join(unescape(re.sub("<[^>]*>", " ", main)).split())


class Tags(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.all = []
        self.feed(response.text)

    def handle_starttag(self, tag, attrs):
        self.all.append((tag, dict(attrs)))

    def of(self, *names):
        return [attributes for tag, attributes in self.all if tag in names]

    def hidden(self):
        return {e["name"]: e["value"] for e in self.of("input") if e.get("type") == "hidden"}


class Office:
    _first_app = None

    def __init__(self, books):
        self.books, self.session = books, books.session
        fresh = create_app(books.ledger)
        # An application is slow to prepare its routes, and keeps all else in its state.
        self.app = Office._first_app = Office._first_app or fresh
        self.app.state = fresh.state
        self._lifespan = TestClient(self.app)
        add_users(books)

    def __enter__(self):
        self._lifespan.__enter__()
        return self

    def __exit__(self, *error):
        self._lifespan.__exit__(*error)

    def anyone(self, language="en", **options):
        client = TestClient(self.app, headers={"Accept-Language": language}, **options)
        # Else each request starts an event loop of its own.
        client.portal = self._lifespan.portal
        return client

    def console(self, role, **options):
        client = self.anyone(**options)
        with self.session.database.transaction() as connection:
            client.cookies.set(
                COOKIE, credentials.start_login(connection, role), "testserver.local"
            )
        client.csrf = Tags(client.get("/password")).hidden()["csrf"]
        client.send_form = lambda path, files=None, **data: client.post(
            path, data={"csrf": client.csrf} | data, files=files
        )
        return client

    def api(self, role):
        client = self.anyone(base_url="http://testserver/api/v1")
        token = self.books.ledger.access.add_token(role, secrets.token_hex(4), 1)
        client.headers["Authorization"] = f"Bearer {token}"
        return client
