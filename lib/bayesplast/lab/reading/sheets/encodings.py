"""Which encoding a text file has, and whether it is text at all."""

import codecs
import re
from collections.abc import Callable

from ...errors import FileError

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "iso8859-2", "cp850", "cp852", "mac-roman", "cp1254"]
_CODE_PAGES += ["cp1251", "koi8-r", "cp866"]
_DECLARATION = re.compile(rb"""(?i)<(?:\?xml|meta)\b[^<>]*(?:encoding|charset)=["']?([\w-]+)""")
_START = 4000  # bytes, which hold any declaration and show the pattern of UTF-16
# Text has hardly any control characters, whereas a tenth of random bytes are such characters.
_MOST_CONTROLS = 0.02
_SAMPLE_LINES, _SAMPLE_WIDTH = 100, 500  # enough for every header, and quick to decode


def check_encoding(name: str) -> None:
    """Raise a ValueError unless ``name`` is an encoding of text."""
    if not _is_encoding(name):
        raise ValueError(
            f"encoding is {name!r}, which is not known: give one such as utf-8, cp1251 or koi8-r."
        )


def detect_encoding(head: bytes, stated: str | None, familiarity: Callable[[str], int]) -> str:
    """The encoding of a file that starts with ``head``.

    A byte order mark overrides ``stated``, and ``stated`` overrides everything else.
    """
    encoding = marked_encoding(head) or (stated and _checked(stated, head))
    encoding = encoding or _unmarked_utf16(head) or _utf8(head) or _declared_page(head)
    encoding = encoding or _code_page(head, familiarity)
    if _is_binary(head.decode(encoding, errors="replace")):
        if stated:
            raise _not_in(stated)
        raise FileError("it is a binary file, not text or a workbook: export the test as CSV.")
    return encoding


def marked_encoding(head: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS.items() if head.startswith(mark)), None)


def declared_encoding(head: bytes) -> str | None:
    """The encoding that XML or HTML declares.

    A declaration of UTF-16 is ignored, because it must be wrong if it can be read as ASCII.
    """
    found = _DECLARATION.search(head[:_START])
    name = found[1].decode().lower() if found else ""
    return name if _is_encoding(name) and b"<a".decode(name, "replace") == "<a" else None


def _is_binary(text: str) -> bool:
    text = text.rstrip("\0\x1a")  # padding, and the end mark of DOS
    return len(re.findall(r"[\x00-\x08\x0e-\x19\ufffd]", text)) > _MOST_CONTROLS * len(text)


def _is_encoding(name: str) -> bool:
    try:
        b"\xff".decode(name, errors="replace")
    except (LookupError, TypeError, ValueError):
        return False
    return True


def _checked(stated: str, head: bytes) -> str:
    # Without a byte order mark, the byte order is inferred from the zero bytes.
    if codecs.lookup(stated).name in ("utf-16", "utf-32"):
        big = head[::4].count(0) > head[3::4].count(0)
        stated = codecs.lookup(stated).name + ("-be" if big else "-le")
    try:
        text = codecs.getincrementaldecoder(stated)().decode(head)
    except UnicodeError:
        raise _not_in(stated) from None
    if head.strip() and not re.search("[0-9]", text):
        raise _not_in(stated)
    return stated


def _not_in(stated: str) -> FileError:
    return FileError(f"it is not a table in {stated}: give another --encoding, or none.")


def _declared_page(head: bytes) -> str | None:
    """The declared encoding of a file that is not UTF-8.

    A declaration of UTF-8 or ASCII is ignored, because many programs write one regardless.
    """
    name = declared_encoding(head)
    return None if not name or codecs.lookup(name).name in ("utf-8", "ascii") else name


def _unmarked_utf16(head: bytes) -> str | None:
    """Recognise UTF-16 without a byte order mark by its digits, whose high byte is zero."""
    even, odd = head[0:_START:2], head[1:_START:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _utf8(head: bytes) -> str | None:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(head: bytes, familiarity: Callable[[str], int]) -> str:
    """Choose the code page in which the most words are recognised.

    A test file has too few letters for statistical detection alone to be reliable.
    """
    from charset_normalizer import from_bytes

    if head.lstrip().startswith(b"<"):
        head = re.sub(rb"<[^<>]*>", b"\n", head)
    informative = [line[:_SAMPLE_WIDTH] for line in head.splitlines() if not line.isascii()]
    lines = b"\n".join(informative[:_SAMPLE_LINES])
    guess = from_bytes(lines).best()

    def known_words(encoding: str) -> int:
        labels = re.split(r'[\n\t;,"]', lines.decode(encoding, errors="replace"))
        return sum(familiarity(label) for label in labels if not label.isascii())

    guesses = [guess.encoding] if guess and not guess.encoding.startswith("utf") else []
    return max(_CODE_PAGES + guesses, key=known_words)
