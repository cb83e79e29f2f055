"""Find out how a text file is encoded."""

import codecs
import io
import locale
import re
from contextlib import suppress
from functools import partial

from .._utils.messages import for_analyses, note, term
from .._utils.rules import warn
from .unpack import Opener, first_bytes, pieces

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


def as_utf8(opener: Opener, name: str, stated: str | None) -> Opener:
    """Return a way to read a file's text in UTF-8. ``name`` is for messages.

    The ``stated`` encoding serves only the files that do not show their own.
    """
    start = first_bytes(opener, _SAMPLE)
    wide = _wide_encoding(start)
    if not wide and not stated:
        _check_is_text(start)
    if not wide and _is_plain_utf8(opener):
        return opener
    data = b"".join(pieces(opener))
    if wide or (stated or "").startswith(("utf-16", "utf-32")):
        data = _decoded(data, wide or str(stated)).encode()
    _check_is_text(data[:_SAMPLE])
    data = data.replace(codecs.BOM_UTF8, b"").replace(b"\0", b"")
    if not _is_plain_utf8(partial(io.BytesIO, data)):
        text = _decoded(data, stated) if stated else _from_code_page(data, name)
        data = text.encode()
    return partial(io.BytesIO, data)


def _check_is_text(start: bytes) -> None:
    if len(_CONTROLS.findall(start)) > len(start) / 20:
        flag = for_analyses(f" If it is text, name its {term('encoding')}.")
        raise ValueError(f"it is not plain text. Save it as CSV, or as .xlsx.{flag}")


def _is_plain_utf8(opener: Opener) -> bool:
    """Joined files may have marks inside, and some exports pad with zero bytes."""
    decoder = codecs.getincrementaldecoder("utf-8-sig")()
    try:
        texts = map(decoder.decode, pieces(opener))
        is_plain = not any("\0" in text or "\ufeff" in text for text in texts)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return is_plain


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError:
        flag = for_analyses(f", or name its true {term('encoding')}")
        raise ValueError(
            f"it is damaged, or is not {encoding.upper()} throughout. Save it again "
            f"as CSV UTF-8{flag}."
        ) from None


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
    remedy = for_analyses(f", or name its {term('encoding')}")
    warn(
        f"{name} does not state its encoding. It was read as {encoding}, which gives "
        f"{_example(text)}. If that is misspelt, save the file as CSV UTF-8"
        f"{remedy}."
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
