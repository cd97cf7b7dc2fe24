"""Enough of a spreadsheet to work out the response tool's formulas."""

import math
import re

from openpyxl.formula import Tokenizer


def _numbers(cells):
    return [cell for cell in cells if isinstance(cell, int | float)]


def _meets(cell, test):
    if test in (">0", ">=0"):
        return bool(_numbers([cell])) and cell >= (test == ">0")
    return cell != test[2:] if str(test).startswith("<>") else cell == test


def _count_ifs(*pairs):
    return sum(all(map(_meets, row, pairs[1::2])) for row in zip(*pairs[::2], strict=True))


FUNCTIONS = {
    "AND": lambda *tests: all(tests),
    "COUNT": lambda cells: len(_numbers(cells)),
    "COUNTIFS": _count_ifs,
    "IF": lambda test, then, otherwise: then() if test() else otherwise(),
    "ISNUMBER": lambda cell: bool(_numbers([cell])),
    "MAX": max,
    "MIN": min,
    "N": lambda cell: sum(_numbers([cell])),
    "ROUNDUP": lambda number, places: math.ceil(number),
    "SUM": lambda cells: sum(_numbers(cells)),
    "SUMIF": lambda keys, test, cells: sum(
        _numbers(cell for key, cell in zip(keys, cells, strict=True) if _meets(key, test))
    ),
}


def calculated(book):
    """Each formula's result, by its tab's title and its cell."""
    results = {}

    def value(cell):
        key = cell.parent.title, cell.coordinate
        if cell.data_type == "f" and key not in results:
            names = {**FUNCTIONS, "read": lambda address: read(cell.parent, address)}
            results[key] = eval(_as_python(cell.value), names)
        return results.get(key, cell.value)

    def read(tab, address):
        title, cells = re.fullmatch(r"(?:(\w+)!)?(.+)", address).groups()
        found = (book[title] if title else tab)[cells]
        return [value(cell) for (cell,) in found] if ":" in cells else value(found)

    for cell in (cell for tab in book for row in tab.iter_rows() for cell in row):
        value(cell)
    return results


def _as_python(formula):
    parts, lazy = [], []
    for token in Tokenizer(formula).items:
        if token.subtype == token.RANGE:
            parts.append(f"read({token.value!r})")
            continue
        parts.append("==" if token.value == "=" else token.value)
        if token.subtype == token.OPEN:
            lazy.append(token.value == "IF(")
        if token.subtype == token.CLOSE:
            lazy.pop()
        elif token.subtype in (token.OPEN, token.ARG) and lazy[-1]:
            parts.append("lambda:")
    return "".join(parts)
