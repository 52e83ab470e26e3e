"""Made-up workbooks: small ones through openpyxl, and large ones as the XML that Excel writes."""

import io
import zipfile

import openpyxl

HEADER = ["id", "name", "lon", "lat", "height_m", "base_diameter_m", "lean_deg", "ground"]
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def workbook(sheets, change=lambda book: None):
    """From rows by title. A cell may be a pair of its value and its format. ``change`` gets the last word."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for line, row in enumerate(rows, start=1):
            for column, cell in enumerate(row, start=1):
                value, shown = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.cell(line, column, value).number_format = shown
    change(book)
    book.save(content)
    return content.getvalue()


def with_parts(content, change):
    """The workbook with its parts, a dictionary of bytes by name, changed."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    change(parts)
    with zipfile.ZipFile(changed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return changed.getvalue()


def large_workbook(monuments, empty_rows=0, header=HEADER):
    """A portfolio with shared strings, above ``empty_rows`` that have a format and no value."""
    strings = {}

    def row(line, values):
        cells = (
            f'<c r="{letter}{line}" t="s"><v>{strings.setdefault(value, len(strings))}</v></c>'
            if isinstance(value, str)
            else f'<c r="{letter}{line}" s="1"><v>{value}</v></c>'
            for letter, value, _ in zip("ABCDEFGH", values, header, strict=False)
        )
        return f'<row r="{line}">{"".join(cells)}</row>'

    rows = [row(1, header)]
    for n in range(monuments):
        rows.append(row(n + 2, (f"c{n}", f"Column {n}", 23 + n % 97 / 100, 38.1, 6.5, 1.1, n % 3, "soft")))
    empty = '<row r="{0}">' + "".join(f'<c r="{letter}{{0}}" s="1"/>' for letter in "ABCDEF") + "</row>"
    rows += map(empty.format, range(monuments + 2, monuments + 2 + empty_rows))

    def fill(parts):
        sheet = f'<worksheet xmlns="{_MAIN}"><sheetData>{"".join(rows)}</sheetData></worksheet>'
        items = "".join(f"<si><t>{each}</t></si>" for each in strings)
        parts["xl/worksheets/sheet1.xml"] = sheet
        parts["xl/sharedStrings.xml"] = f'<sst xmlns="{_MAIN}">{items}</sst>'
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
        listed = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b"</Types>", listed.encode())

    return with_parts(workbook({"Monuments": [[(1, "0.00")]]}), fill)
