"""Cleaning and parsing single cells. A parser raises ValueError for an invalid value."""

import re
import unicodedata

# Runs of nines that mean "unknown" when negative. -99.999 is left out: it is a longitude in Texas.
_NINES = (
    *("999", "9999", "99999", "999999", "999.999"),
    *(f"{'9' * nines}{separator}999" for nines in (1, 2, 3) for separator in ", '’"),
)
UNKNOWN_MARKS = frozenset(
    {
        *("", "-", "--", "---", "\u2013", "\u2014", ".", "?", "\\n"),
        *("n/a", "na", "n.a.", "#n/a", "<na>", "nan", "null", "(null)", "(blank)"),
        *("unknown", "unk", "missing", "no data", "not available", "not reported"),
        *(
            negative.format(nines + decimals)
            for negative in ("-{}", "\u2212{}", "({})")
            for nines in _NINES
            for decimals in ("", ".0", ".00", ",0", ",00")
        ),
    }
)
YES = frozenset({"yes", "y", "true", "t", "1", "1.0", "active", "open"})
NO = frozenset({"no", "n", "false", "f", "0", "0.0", "inactive", "closed"})

NOT_CALCULATED = "#NOT CALCULATED"
MERGED = "#MERGED"
# Error values that a cell can hold, each with its message. #N/A is absent: it means unknown.
FAULTS = {
    **dict.fromkeys(
        (
            *("#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"),
            *("#SPILL!", "#CALC!", "#ERROR!", "#GETTING_DATA"),
        ),
        "The formula in this cell gives an error. Correct it, or type the value.",
    ),
    NOT_CALCULATED: "This formula has no saved result. Open the workbook in Excel, and save it.",
    MERGED: "This cell is merged with a number. Unmerge them, and give each its own.",
}

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))
# The minus sign, and the full-width signs and digits of East Asian keyboards.
_AS_ASCII = {0x2212: "-", **{0xFEE0 + ord(sign): sign for sign in "+,-.0123456789"}}
# The two ways to stop Excel from dropping leading zeros.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"|\'([0-9]+)')
# How an export stops Excel from running text as a formula.
_GUARDED = re.compile(r"'+[-=+@\t\r\n]")
_GROUPED = re.compile(r"[0-9]{1,3}(?:[ '’][0-9]{3})+(?:[.,][0-9]{1,2})?")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]{1,2}")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_ACCOUNTING_NEGATIVE = re.compile(r"\(([0-9.,]+)\)|([0-9.,]+)-")
_EXPONENT = re.compile(r"([0-9])(?:[.,]([0-9]+))?[eE]\+?0?([0-9])")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+[eE]\+?|[eE]\+)[0-9]+")
_FORMATTED_DIGITS = re.compile(r"([0-9]+|[0-9]{1,3}(?:,[0-9]{3})+)(?:\.00?)?")


def tidy(cell: str) -> str:
    """Return the cell on one line, without padding or invisible characters."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    # A workbook can hold a null character, and PostgreSQL cannot.
    return " ".join(cell.replace("\0", "\ufffd").split())


def clean(cell: str) -> str:
    """Tidy a CSV cell, and strip the marks that tell a spreadsheet to treat it as text."""
    if _GUARDED.match(cell):
        return tidy(cell[1:])
    cell = tidy(cell)
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        return (kept[1] or kept[2] or "").strip()
    return cell


def is_unknown(text: str) -> bool:
    return text.lower() in UNKNOWN_MARKS


def respell_number(text: str) -> str:
    """Normalize a number, such as 1 204 to 1204 or 155,0 to 155.0. Ambiguous text is unchanged."""
    # 1.204E+03 has all its digits, but 1.2E+03 may have been rounded.
    if (power := _EXPONENT.fullmatch(text)) and len(power[2] or "") >= int(power[3]):
        digits, point = power[1] + (power[2] or ""), int(power[3]) + 1
        return f"{digits[:point]}.{digits[point:].rstrip('0')}".rstrip(".")
    if _GROUPED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text


def parse_decimal(text: str) -> float:
    """Parse a number under a thousand, such as a coordinate. A comma is a decimal point."""
    text = text.translate(_AS_ASCII).removesuffix("°")
    if negative := _ACCOUNTING_NEGATIVE.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    if not _DECIMAL.fullmatch(text):
        raise ValueError("Use a decimal number, such as 40.74.")
    return float(text.replace(",", "."))


def parse_yes_no(text: str) -> bool:
    if text.lower() not in YES | NO:
        raise ValueError("Use yes or no.")
    return text.lower() in YES


def parse_identifier(text: str) -> str:
    """Parse a code or phone number, removing any number format that a spreadsheet gave it."""
    if _SCIENTIFIC.fullmatch(text):
        raise ValueError(
            "A spreadsheet turned this into scientific notation, which loses digits. "
            "Format the column as text, and enter it again."
        )
    formatted = _FORMATTED_DIGITS.fullmatch(text)
    return formatted[1].replace(",", "") if formatted else text
