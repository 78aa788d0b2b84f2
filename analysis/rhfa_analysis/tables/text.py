"""From a file's bytes to text."""

import codecs
import re
from pathlib import Path

from rhfa_analysis.errors import InputError

MAX_BYTES = 200_000_000

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins like UTF-16's, so it comes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1251", "cp1253", "cp949", "gbk", "cp932", "cp950")
_OLD_CODE_PAGES = ("cp850", "mac_roman")
_DEGREES = re.compile("°[CFС]|[℃℉]")
_COLOUR_CODE = re.compile("\x1b\\[[0-9;]*m")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def read_text(path: Path | str) -> str:
    """The text of a file in any usual encoding, with no byte order mark and with LF line ends."""
    return decode(read_bytes(Path(path)), Path(path))[0]


def read_bytes(path: Path) -> bytes:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    try:
        too_large = path.stat().st_size > MAX_BYTES
        with path.open("rb") as file:
            data = b"" if too_large else file.read(MAX_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path and its permissions.") from None
    if too_large or len(data) > MAX_BYTES:
        raise InputError(f"{path} is larger than {MAX_BYTES // 10**6} MB. Split or thin it.")
    return data


def decode(data: bytes, path: Path) -> tuple[str, str | None]:
    """The text, and the encoding if it had to be guessed or does not fit every byte."""
    guess = None
    if wide := _wide_encoding(data):
        text = data.decode(wide, errors="replace").removesuffix("\ufffd")
        guess = wide if "\ufffd" in text else None
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            guess = _code_page(data)
            text = data.decode(guess, errors="replace")
    # A logger that lost power leaves zeros at the end; DOS ends a file with Ctrl-Z.
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if len(_CONTROL.findall(text, 0, 4096)) > min(len(text), 4096) / 50:
        raise InputError(f"{path} is not a text file. Export or save it as text.")
    text = _COLOUR_CODE.sub("", text).replace("\x00", "")  # from terminals and fixed-width fields
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), guess


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    """A table has too few words for statistics alone, but its degree sign rules most pages out."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:100])[:100_000]
    as_utf8 = sample.decode("utf-8", errors="replace")
    if len(re.findall("[^\x00-\x7f]", as_utf8)) >= 3 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte
    pages = [
        page
        for page in _CODE_PAGES + _OLD_CODE_PAGES
        if _DEGREES.search(sample.decode(page, errors="replace"))
    ] or list(_CODE_PAGES)
    has_foreign_words = re.search(rb"[\x80-\xff]{4}", sample)
    if len(pages) == 1 or not has_foreign_words:
        return pages[0]

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else pages[0]
