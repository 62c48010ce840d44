"""An empty table for staff to fill in."""

import io

from ledger.files.output import Format, write_csv, write_xlsx
from ledger.importing.layouts import LAYOUTS


def template(kind: str, form: Format, *, in_english: bool = False) -> bytes:
    """It has no sample row, which someone would import."""
    columns, file = [each for each in LAYOUTS[kind].columns if each.in_template], io.BytesIO()
    header = [column.names.split()[not in_english] for column in columns]
    if form == "csv":
        write_csv(file, header, [])
    else:
        notes = [
            f"{column.names.split()[in_english]}\n{'必須' if column.required else '任意'} "
            f"{column.about}"
            for column in columns
        ]
        write_xlsx(file, header, [], notes)
    return file.getvalue()
