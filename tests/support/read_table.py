"""Prints a CSV file or a workbook as JSON, as Python's csv module or openpyxl reads it.

usage: read_table.py FILE [DELIMITER]
"""
import csv
import datetime
import json
import sys


def cell_value(cell):
    """A text, number or truth value is given as it is. Times and formulas say what they are."""
    if isinstance(cell.value, datetime.datetime):
        return {"time": cell.value.isoformat(timespec="milliseconds")}
    if cell.data_type == "s":
        from openpyxl.utils.escape import unescape

        return unescape(cell.value)  # such as _x000D_, which Excel reads and openpyxl leaves
    return {"formula": cell.value} if cell.data_type == "f" else cell.value


def read_workbook(path):
    import openpyxl

    return [
        {
            "name": sheet.title,
            "rows": [[cell_value(cell) for cell in row] for row in sheet.iter_rows()],
            "frozen_at": sheet.freeze_panes,
            "filter": sheet.auto_filter.ref,
            "has_bold_headings": all(cell.font.bold for cell in sheet[1]),
            "widths": [sheet.column_dimensions[cell.column_letter].width for cell in sheet[1]],
        }
        for sheet in openpyxl.load_workbook(path)
    ]


def read_csv(path, delimiter=","):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return [{"rows": list(csv.reader(file, delimiter=delimiter, strict=True))}]


json.dump((read_workbook if sys.argv[1].endswith(".xlsx") else read_csv)(*sys.argv[1:]), sys.stdout)
