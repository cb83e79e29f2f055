"""Find out how a text file is encoded."""

import codecs
import locale
import re
from contextlib import suppress

from .._utils.messages import note
from .._utils.rules import warn

_BOMS = {  # UTF-32's mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What spreadsheets save as plain "CSV" around the world.
_CODE_PAGES = [
    *(f"cp{number}" for number in (*range(1250, 1258), 850, 932, 949, 950)),
    "gb18030",
    "mac_roman",
]
# Other scripts, read as Western text, give odd signs or whole words of accents.
_NOT_WESTERN = re.compile(r"[^\0-\x7fÀ-ÿœµ°²±€–—‘’“”„\xa0]|[^\0-\x7f]{4}|\b[À-ÿ]{3}")
# Central European text reads as Western letters too, but seldom as one language's.
_ALPHABETS = ["äöüß„", "àâçèêëîïôùûüœ", "áíñóúü", "àáâãçêíóôõú", "àèìòù", "åäæöø"]
_IN_ANY_LANGUAGE = "éµ°²±€–—‘’“”\xa0"
_CONTROLS = re.compile(rb"[\0-\x08\x0e-\x19]")
_SAMPLE = 4096


def to_utf8(data: bytes, name: str) -> bytes:
    """Return a file's text in UTF-8. ``name`` is the file's, for messages."""
    if encoding := _wide_encoding(data[:_SAMPLE]):
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise ValueError(
                f"it starts as {encoding.upper()}, but is damaged. Save it again."
            ) from None
    start = data[:_SAMPLE]
    if len(_CONTROLS.findall(start)) > len(start) / 20:
        raise ValueError("it is not plain text. Save it as CSV, or as .xlsx.")
    data = data.replace(codecs.BOM_UTF8, b"").replace(b"\0", b"")
    try:
        data.decode()
    except UnicodeDecodeError:
        return _from_code_page(data, name).encode()
    return data


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _BOMS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte of each digit and separator.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 4, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _from_code_page(data: bytes, name: str) -> str:
    western = data.decode("cp1252", errors="replace")
    is_western = not _NOT_WESTERN.search(western)
    letters = {c.lower() for c in set(western) if not c.isascii()}
    if is_western and any(letters <= {*own, *_IN_ANY_LANGUAGE} for own in _ALPHABETS):
        note(f"{name} was read as Western text (cp1252), giving {_example(western)}.")
        return western
    encoding = _own_code_page(data) or ("cp1252" if is_western else _guess(data))
    text = data.decode(encoding)
    warn(
        f"{name} does not state its encoding. It was read as {encoding}, which gives "
        f"{_example(text)}. If that is misspelt, save the file as CSV UTF-8."
    )
    return text


def _own_code_page(data: bytes) -> str | None:
    """On Windows, this is what the user's Excel writes. It beats any guess."""
    with suppress(LookupError, UnicodeDecodeError):
        if (encoding := codecs.lookup(locale.getencoding()).name) != "cp1252":
            data.decode(encoding)
            return encoding
    return None


def _guess(data: bytes) -> str:
    """Latin-1 is the last resort: it keeps labels distinct, whatever they were."""
    try:
        from charset_normalizer import from_bytes
    except ImportError:
        return "latin-1"
    # Columns of numbers would drown the few words that tell the code pages apart.
    cells = dict.fromkeys(re.split(rb"[\t\n\r,;]", data))
    words = b" ".join(cell for cell in cells if not cell.isascii())
    # A very short text is not checked against any language, so repeat it.
    words = b" ".join([words] * (1 + 200 // len(words)))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return "latin-1" if best is None else best.encoding


def _example(text: str) -> str:
    word = re.search(r"\w{0,12}[^\0-\x7f][^\0-/;]{0,12}", text)
    return repr(word[0] if word else "")
