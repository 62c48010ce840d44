"""The language that a request asks for."""

import re
from contextvars import ContextVar

from ledger.language.catalogue import ENGLISH, language_named

asked_of_api = ContextVar("asked_of_api", default=ENGLISH)


def preferred(accept_language: str, usual: str) -> str:
    """Of those that we have, the first with the highest weight."""
    best, highest = usual, 0.0
    for each in accept_language.split(","):
        tag, _, parameters = each.partition(";")
        given = re.fullmatch(r"\s*(?:[qQ]\s*=\s*([01](?:\.[0-9]*)?)\s*)?", parameters)
        weight = float(given[1] or 1) if given else 0
        language = usual if tag.strip() == "*" else language_named(tag)
        if language and weight > highest:
            best, highest = language, weight
    return best
