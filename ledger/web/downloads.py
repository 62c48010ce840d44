"""Files as responses."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import make_dataclass
from functools import cache
from itertools import islice
from typing import Any
from urllib.parse import quote

from fastapi import Response

from ledger.files.output import Format, write_records
from ledger.language.labels import columns
from ledger.web.visit import Visit

_TYPES = {
    "pdf": "application/pdf",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(data: bytes, name: str) -> Response:
    kind = _TYPES.get(name.rpartition(".")[2], "application/octet-stream")
    safe = quote(name, safe="")
    headers = {"Content-Type": kind, "Content-Disposition": f'attachment; filename="{safe}"'}
    return Response(data, headers=headers)


def download_list(
    rows: Iterable[object], name: str, form: Format, spec: str, visit: Visit
) -> Response:
    file, usual = io.BytesIO(), columns(spec)
    if any(each.field == "customer_name" for each in usual):
        rows = _with_names(iter(rows), visit)
    write_records(file, form, rows, usual, visit.language)
    return download(file.getvalue(), f"{name}.{form}")


@cache
def _named(kind: type) -> type:
    return make_dataclass("Named", [*kind.__annotations__, "customer_name", "address"])


def _with_names(rows: Iterator[Any], visit: Visit) -> Iterator[object]:
    """They come last, so that every other column keeps its place."""
    while some := list(islice(rows, 1000)):
        who = visit.ledger.dashboard.who((each.account for each in some), visit.known_at)
        for row in some:
            kind: type = type(row)
            own, holder = (getattr(row, each) for each in kind.__annotations__), who[row.account]
            yield _named(kind)(*own, holder.name, holder.address)


def in_browser(pdf: bytes, name: str) -> Response:
    """To be printed at once, rather than saved."""
    response = download(pdf, name)
    disposition = response.headers["Content-Disposition"]
    response.headers["Content-Disposition"] = disposition.replace("attachment", "inline", 1)
    return response
