"""Single cells, as people and spreadsheets write them. A parser raises ValueError to refuse."""

import re
import unicodedata

# With a spreadsheet's number formats too. -99.999 is left out, since it is a longitude in Texas.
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
# What stands where a value should be, and why it is refused. #N/A is a mark for unknown.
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
    """The cell on one line, with no padding and nothing invisible."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    # A workbook can hold a null character, and PostgreSQL cannot.
    return " ".join(cell.replace("\0", "\ufffd").split())


def clean(cell: str) -> str:
    """A CSV cell, tidied and without the marks that tell a spreadsheet that it is text."""
    if _GUARDED.match(cell):
        return tidy(cell[1:])
    cell = tidy(cell)
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        return (kept[1] or kept[2] or "").strip()
    return cell


def is_unknown(text: str) -> bool:
    return text.lower() in UNKNOWN_MARKS


def respell_number(text: str) -> str:
    """Turn 1 204 into 1204 and 155,0 into 155.0. What could be read two ways is left alone."""
    # 1.204E+03 has all its digits, but 1.2E+03 may have been rounded.
    if (power := _EXPONENT.fullmatch(text)) and len(power[2] or "") >= int(power[3]):
        digits, point = power[1] + (power[2] or ""), int(power[3]) + 1
        return f"{digits[:point]}.{digits[point:].rstrip('0')}".rstrip(".")
    if _GROUPED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text


def parse_decimal(text: str) -> float:
    """A number under a thousand, such as a coordinate, in which a comma can only be a point."""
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
    """A code or phone number, without the number format that a spreadsheet gave it."""
    if _SCIENTIFIC.fullmatch(text):
        raise ValueError(
            "A spreadsheet turned this into scientific notation, which loses digits. "
            "Format the column as text, and enter it again."
        )
    formatted = _FORMATTED_DIGITS.fullmatch(text)
    return formatted[1].replace(",", "") if formatted else text
