"""Downloading a file, and reading it as another program would."""

import csv
import io

import openpyxl

from tests.cast import pages_as

HOSPITAL, REGION = "/api/v1/facilities/0042/", "/api/v1/regions/harbor/"


def fetch(person, address, **filters):
    answer = pages_as(person).get(address, filters)
    assert answer.status_code == 200, answer.content
    return answer.getvalue()


def rows_of(person, address, **filters):
    text = fetch(person, address, **filters).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text, newline="")))


def workbook_of(data, **options):
    return openpyxl.load_workbook(io.BytesIO(data), **options)


def part(row, expected):
    return {key: row[key] for key in expected}
