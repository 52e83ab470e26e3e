"""Tables out, at full precision. Text stays text in a spreadsheet, and reads back unchanged."""

import io
import json
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


class Formula(str):
    """One of our own, which a workbook is to work out. Any other text stays text."""


def guard(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running a CSV cell as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """Python values, with None for what is missing or infinite."""
    finite = table.replace([np.inf, -np.inf], np.nan)
    return finite.astype(object).where(finite.notna(), None)


def to_csv(table: pd.DataFrame, decimal: str = ".") -> str:
    """With a decimal comma, semicolons part the cells, as Excel then expects."""
    guarded = table.replace([np.inf, -np.inf], np.nan)
    for name in guarded.select_dtypes(["object", "string"]):
        guarded[name] = guarded[name].map(lambda cell: guard(cell) if isinstance(cell, str) else cell)
    return str(
        guarded.to_csv(index=False, sep=";" if decimal == "," else ",", decimal=decimal, lineterminator="\n")
    )


def to_csv_file(table: pd.DataFrame, decimal: str = ".") -> bytes:
    """With a byte-order mark, without which Excel garbles Greek and Turkish."""
    return to_csv(table, decimal).encode("utf-8-sig")


def to_json(table: pd.DataFrame) -> str:
    return json.dumps(_plain(table).to_dict("records"), ensure_ascii=False, indent=1) + "\n"


def to_xlsx(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = Workbook(write_only=True)

    def cell(sheet: object, value: object) -> object:
        if isinstance(value, float):
            # openpyxl would round to 16 digits, and the number would not read back the same.
            written = WriteOnlyCell(sheet, repr(float(value)))
            written.data_type = "n"
        elif isinstance(value, str) and not isinstance(value, Formula):
            written = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
            written.data_type = "s"
            written.quotePrefix = bool(_FORMULA.match(value))
        else:
            return value
        return written

    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row in [list(table.columns), *_plain(table).itertuples(index=False)]:
            sheet.append([cell(sheet, value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
