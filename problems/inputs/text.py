"""Bytes to text, in whichever ordinary encoding a file was saved."""

import codecs
import re
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from overflight.problems.errors import InputError
from overflight.problems.inputs.memory import content_in_memory

MEGABYTE = 2**20
MAX_FILE_BYTES = 32 * MEGABYTE

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file (save it as .xlsx or CSV)",
    b"\x1f\x8b": "compressed with gzip (unpack it first)",
    b"%PDF": "a PDF document",
    b"{\\rtf": "rich text (save it as plain text)",
}
_SAMPLE_BYTES = 2**16
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_NON_ASCII_RUN = re.compile(rb"[\x80-\xff]+")
_UTF8_ACCENT_IN_A_WORD = re.compile(rb"[A-Za-z]\xc3[\x80-\xbf][a-z]")
_WESTERN_PUNCTUATION = frozenset("°º‘’“”„«»´–—…·•±×§©®™€£²³µ\xa0")
_MOST_ACCENTS_IN_A_ROW = 3
# Through GBK, Windows-1251 comes out as rare characters, and EUC-KR as the first 25 of the 40 rows of common ones.
_FIRST_RARE_HANZI_ROW = 0xD8
_FIRST_CYRILLIC_BYTE = 0xC0
_HANGUL_ROWS = range(0xB0, 0xC9)
_ENOUGH_TO_TELL_KOREAN = 16
_CODE_FENCE = re.compile(r"\A```\w*(?=\n)|(?<=\n)```\s*\Z")


class Decoded(NamedTuple):
    text: str
    """Lines end in a line feed."""
    warnings: tuple[str, ...] = ()


def read_text(path: Path | str, max_bytes: int = MAX_FILE_BYTES) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32, Windows-1252 or GBK, with line feeds for line ends."""
    return decode(read_bytes(path, max_bytes), str(path)).text


def read_bytes(path: Path | str, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """A file's content. Reading stops soon after `max_bytes`, even of a pipe, whose size is unknown."""
    too_large = InputError(f"{path}: the file is larger than the limit of {max_bytes / MEGABYTE:g} MB.")
    if (held := content_in_memory(path)) is not None:
        if len(held) > max_bytes:
            raise too_large
        return held
    try:
        if Path(path).stat().st_size > max_bytes:
            raise too_large
        with Path(path).open("rb") as file:
            content = b"".join(islice(iter(partial(file.read, MEGABYTE), b""), max_bytes // MEGABYTE + 1))
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder, not a file.") from None
    except OSError as error:
        raise InputError(f"{path}: the file can't be read ({error.strerror}).") from None
    if len(content) > max_bytes:
        raise too_large
    return content


def decode(content: bytes, source: str) -> Decoded:
    """Decode a file's content. A code page is never marked in a file, so reading one comes with a warning."""
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"{source}: this is not plain text: it is {kind}.")
    encoding = _marked_encoding(content) or _wide_encoding(content[:_SAMPLE_BYTES])
    warnings: tuple[str, ...] = ()
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{source}: the file starts as {encoding.upper()}, but is damaged or cut short.") from None
        text, code_page = _decode_code_page(content, error.start, source)
        warnings = (f"{source} is not UTF-8 and was read as {code_page}. If names look wrong, save it as UTF-8.",)
    # Files joined end to end have marks in the middle; DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if control := _CONTROL_CHARACTER.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{source}, line {line}: this is not plain text: it holds the character {control[0]!r}.")
    if text.startswith("```"):  # pasted from Markdown
        text = _CODE_FENCE.sub("", text)
    return Decoded(text, warnings)


def _marked_encoding(content: bytes) -> str | None:
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS if content.startswith(mark)), None)


def _wide_encoding(sample: bytes) -> str | None:
    """UTF-16 or UTF-32 with no mark. Digits and separators put zero bytes, which no other text has, in fixed places."""
    zeros = [sample[offset::4].count(0) / max(len(sample[offset::4]), 1) for offset in range(4)]
    if min(zeros[2:]) > 0.9 and zeros[0] < 0.5:
        return "utf-32-le"
    if min(zeros[:2]) > 0.9 and zeros[3] < 0.5:
        return "utf-32-be"
    even, odd = (zeros[0] + zeros[2]) / 2, (zeros[1] + zeros[3]) / 2
    if max(even, odd) > 0.1 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_code_page(content: bytes, first_bad_byte: int, source: str) -> tuple[str, str]:
    """The text and its code page's name.

    That GBK decodes proves nothing: `São` and `23°S` in Windows-1252 are valid GBK. The shape of the bytes tells them
    apart. Western accents and signs stand alone or within ASCII words, and Chinese is runs of pairs of high bytes.
    """
    if b"\0" in content:
        raise InputError(f"{source}: this is not plain text: it holds zero bytes.")
    sample = content[max(first_bad_byte - _SAMPLE_BYTES, 0) : first_bad_byte + _SAMPLE_BYTES]
    runs = list(_NON_ASCII_RUN.finditer(sample))
    western_share = sum(map(_looks_western, runs)) / len(runs)
    is_mixed = _UTF8_ACCENT_IN_A_WORD.search(sample) or 2 * sum(_is_utf8(run[0]) for run in runs) > len(runs)
    try:
        if not is_mixed and western_share > 0.9:
            return content.decode("cp1252"), "Windows-1252"
        if not is_mixed and western_share <= 0.5 and _looks_chinese(sample.decode("gb18030", "ignore")):
            return content.decode("gb18030"), "GBK"  # GB 18030 extends GBK
    except UnicodeDecodeError:
        pass
    line = content.count(b"\n", 0, first_bad_byte) + 1
    raise InputError(
        f"{source}, line {line}: the text is not UTF-8, UTF-16, Windows-1252 or GBK, or mixes them. Save it as UTF-8."
    )


def _is_utf8(run: bytes) -> bool:
    return "\ufffd" not in run.decode("utf-8", "replace")


def _looks_western(run: re.Match[bytes]) -> bool:
    characters = run[0].decode("cp1252", "replace")
    if len(characters) == 1:
        return True
    neighbours = run.string[max(run.start() - 1, 0) : run.start()], run.string[run.end() : run.end() + 1]
    letters = [character for character in characters if character not in _WESTERN_PUNCTUATION]
    if not letters:
        return True
    in_a_word = any(neighbour.isalpha() for neighbour in neighbours)
    return in_a_word and len(letters) <= _MOST_ACCENTS_IN_A_ROW and "".join(letters).isalpha()


def _looks_chinese(text: str) -> bool:
    """Whether the text lies mostly in GB 2312, the everyday part of GBK, and is spread over it as Chinese is."""
    codes = [character.encode("gb2312", "ignore") for character in set(text) if not character.isascii()]
    everyday = [code for code in codes if code]
    if 2 * len(everyday) <= len(codes):
        return False
    rare = sum(code[0] >= _FIRST_RARE_HANZI_ROW for code in everyday)
    is_cyrillic = 2 * rare > len(everyday) and all(min(code) >= _FIRST_CYRILLIC_BYTE for code in everyday)
    is_korean = len(everyday) >= _ENOUGH_TO_TELL_KOREAN and all(code[0] in _HANGUL_ROWS for code in everyday)
    return not (is_cyrillic or is_korean)
