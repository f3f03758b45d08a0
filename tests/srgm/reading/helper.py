import io

import openpyxl
import pandas as pd


def values(log, column):
    """A column of the table as plain values, with times as text in UTC."""
    found = log.table[column]
    if column.endswith("_at"):
        found = found.dt.strftime("%Y-%m-%d %H:%M")
    return [None if pd.isna(value) else value for value in found]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def lines(rows):
    """Rows of plain cells as the text of a CSV file."""
    return "".join(",".join(map(str, row)) + "\n" for row in rows)
