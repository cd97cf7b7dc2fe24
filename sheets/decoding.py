"""Detecting a file's encoding, and decoding it to text."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from sheets.problems import SheetError, quote

_CONVERT = "Import an Excel workbook (xlsx) or a CSV file."
# Error messages for other file formats, keyed by the pattern of their first bytes.
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": f"This is an Office document, and not text. {_CONVERT}",
    rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": (
        "This file is compressed. Unpack it, and import the CSV file inside."
    ),
    rb"%PDF-": f"This is a PDF file. {_CONVERT}",
    rb"PAR[1E][\x00-\x08\x15]": f"This is a Parquet file. {_CONVERT}",
    rb"ARROW1\x00|FEA1\x00": f"This is an Arrow or Feather file. {_CONVERT}",
    rb"SQLite format 3\x00": f"This is a SQLite database. {_CONVERT}",
    rb"\x00\x01\x00\x00Standard (?:Jet|ACE)": f"This is an Access database. {_CONVERT}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": f"This is a picture. {_CONVERT}",
}
# Systems often give these the ending .xls or .csv.
_OTHER_TEXTS = {
    r"(?i)\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|table|head|meta|div)\b": (
        "This is a web page (HTML). If it has the table, open it in Excel and save it as xlsx."
    ),
    r"\s*<\?xml\b": "This is an XML file. If Excel opens it, save it as xlsx.",
    r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:': f"This is a JSON file. {_CONVERT}",
}
_NOT_TEXT = "This is not a text file. Save it as CSV UTF-8."
# UTF-32 comes first, because its mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Accented letters and typographic marks in UTF-8. Real Windows-1252 text has no such pairs.
_SURELY_UTF8 = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x90-\xa6]")
# What other code pages look like in Windows-1252: a run of accents, or a symbol inside a word.
_GARBLED = re.compile(r"[\xc0-\xff][\xa1-\xff]{3,20}|[A-Za-z][™“ƒ†‡‰Ž\u201a\u02c6][a-z]{1,20}")
# Signs that Western text has one at a time, but that are half the bytes of Japanese or Korean.
_RARE = "ƒ†‡\u02c6‰\u2039\u203a\u201a„\u02dc•¢£¤¥¦§¨¬¯±\xb4µ¶\xb8¹¼½¾"
_CROWDED = re.compile(
    rf"[{_RARE}][@-~]?[{_RARE}]|[{_RARE}][^\x00-\x7f\xa0]{{2}}|[^\x00-\x7f\xa0]{{2}}[{_RARE}]"
    rf"|[^\x00-\x7f\xa0][{_RARE}][^\x00-\x7f\xa0]"
)
_ACCENTED_WORD = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f]\w{0,20}")


class Decoded(NamedTuple):
    text: str  # every line ends in "\n" alone
    notes: list[str]


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Decode a file, or raise SheetError if it is not plain text.

    A byte-order mark decides the encoding. Without one, `encoding` is used, or else UTF-16 if the
    bytes look like it, then UTF-8, then Windows-1252.
    """
    for signature, refusal in _OTHER_FORMATS.items():
        if re.match(signature, data):
            raise SheetError(refusal)
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    if not known and b"\x00" in data.rstrip(b"\x1a\x00"):
        raise SheetError(_NOT_TEXT)  # checked first, or it would be reported as a bad encoding
    text, notes = (_decode_as(data, known), []) if known else _utf8_or_windows(data)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # DOS programs end a file with Ctrl-Z
    if "\x00" in text:
        raise SheetError(_NOT_TEXT)
    for start, refusal in _OTHER_TEXTS.items():
        if re.match(start, text[:1000]):
            raise SheetError(refusal)
    return Decoded(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notes)


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:400]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return name
    return None


def _utf8_or_windows(data: bytes) -> tuple[str, list[str]]:
    try:
        return data.decode(), []
    except UnicodeDecodeError as error:
        if _SURELY_UTF8.search(data):
            raise SheetError(
                f"The file is UTF-8, but line {_line_of(error)} is in another encoding. "
                "Retype the accented letters there."
            ) from error
    text = _decode_as(data, "cp1252")
    if garbled := _GARBLED.search(text) or _east_asian(data, text):
        raise SheetError(
            f"The file is not UTF-8, and as Windows-1252 it has {quote(garbled[0])} in it. "
            "Save it as CSV UTF-8.",
            "encoding",
        )
    word = _ACCENTED_WORD.search(text)
    assert word
    note = (
        f"The file is not UTF-8, so it was read as Windows-1252. If {quote(word[0])} is "
        "misspelled, import it again with its encoding named."
    )
    return text, [note]


def _east_asian(data: bytes, text: str) -> re.Match[str] | None:
    """Return a match if Windows-1252 text looks like misread Japanese, Korean or Chinese.

    That is when rare symbols are crowded together, and the bytes are valid in a two-byte code page.
    """
    if crowded := _CROWDED.search(text):
        for encoding in ("cp932", "cp949", "gbk"):
            with suppress(UnicodeDecodeError):
                data.decode(encoding)
                return crowded
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise SheetError(
            f"Line {_line_of(error)} is not {encoding} text. Save the file as CSV UTF-8.",
            "encoding",
        ) from error
    except (LookupError, ValueError) as error:
        raise SheetError(f"{quote(encoding)} is not a text encoding.", "encoding") from error


def _line_of(error: UnicodeDecodeError) -> int:
    return 1 + max(error.object.count(end, 0, error.start) for end in (b"\n", b"\r"))
