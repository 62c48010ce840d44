"""Files as responses."""

import io
from collections.abc import Iterable
from urllib.parse import quote

from fastapi import Response

from ledger.files.output import Format, write_records
from ledger.language.labels import columns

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
    rows: Iterable[object], name: str, form: Format, spec: str, language: str
) -> Response:
    file = io.BytesIO()
    write_records(file, form, rows, columns(spec), language)
    return download(file.getvalue(), f"{name}.{form}")


def in_browser(pdf: bytes, name: str) -> Response:
    """To be printed at once, rather than saved."""
    response = download(pdf, name)
    disposition = response.headers["Content-Disposition"]
    response.headers["Content-Disposition"] = disposition.replace("attachment", "inline", 1)
    return response
