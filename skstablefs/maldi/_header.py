"""Stream the XML half of an imzML pair into an index of its spectra.

The accessions are those of the imaging MS and the PSI MS controlled vocabularies.
"""

import codecs
from array import array
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn
from uuid import UUID
from xml.parsers import expat

import numpy as np

_UUID = "IMS:1000080"
_X, _Y, _Z = "IMS:1000050", "IMS:1000051", "IMS:1000052"
_OFFSET, _LENGTH, _ENCODED = "IMS:1000102", "IMS:1000103", "IMS:1000104"
_ARRAYS = {"MS:1000514": "m/z", "MS:1000515": "intensity"}
_PLAIN, _ZLIB = "MS:1000576", "MS:1000574"
_TYPES = {
    "MS:1000521": "<f4",
    "MS:1000523": "<f8",
    "MS:1000519": "<i4",
    "MS:1000522": "<i8",
    "IMS:1000141": "<i4",
    "IMS:1000142": "<i8",
    "IMS:1100000": "<i1",
    "IMS:1100001": "<i2",
}
DTYPES = [np.dtype(code) for code in _TYPES.values()]
_TYPE_NUMBERS = {accession: number for number, accession in enumerate(_TYPES)}

# Where an array lies in the .ibd file, and how it is stored. "type" indexes DTYPES.
LOCATION = np.dtype(
    [(name, np.int64) for name in ("offset", "length", "bytes", "type", "is_zlib")]
)

Terms = dict[str, dict[str, str]]  # the attributes of cvParams, by accession


@dataclass(frozen=True)
class Header:
    """The file's identifier, and each pixel's position and arrays."""

    uuid: UUID | None
    coords: np.ndarray
    mz: np.ndarray  # of LOCATION
    intensities: np.ndarray


def read_header(path: Path) -> Header:
    """Index the file. Errors give the cause, and leave the name to the caller."""
    indexer = _Indexer()
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = indexer.start
    parser.EndElementHandler = indexer.end
    parser.StartDoctypeDeclHandler = _refuse_doctype
    with path.open("rb") as file:
        start = file.read(3)
    # Only ASCII fields are used, so Latin-1 serves for any one-byte or UTF-8 text,
    # whatever its declaration claims.
    encoding = "utf-8-sig" if start == codecs.BOM_UTF8 else "latin-1"
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    try:
        with path.open(encoding=encoding, errors="replace") as text:
            parser.Parse(text.read(2**16).lstrip())
            while chunk := text.read(2**16):
                parser.Parse(chunk)
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise ValueError(
            f"its XML is broken or cut short ({error}). Copy or export it again."
        ) from error
    if not indexer.coords:
        raise ValueError("it holds no spectra. Check that it is an imzML file.")
    return Header(
        indexer.uuid(),
        np.array(indexer.coords).reshape(-1, 3),
        *(np.frombuffer(each, LOCATION) for each in indexer.locations.values()),
    )


def _refuse_doctype(*_: object) -> NoReturn:
    raise ValueError(
        "it has a DOCTYPE, which imzML does not use and whose entities are never "
        "expanded. Remove it, or export the file again."
    )


class _Indexer:
    """Expat's handlers. They keep a few numbers for each spectrum, and no tree."""

    def __init__(self) -> None:
        self.coords = array("q")
        self.locations = {kind: array("q") for kind in _ARRAYS.values()}
        self._groups: dict[str, Terms] = {}
        self._scopes: list[Terms] = [{}]  # the file, then a spectrum, then an array
        self._arrays: list[Terms] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        if tag == "cvParam":
            self._scopes[-1][attributes.get("accession", "")] = attributes
        elif tag == "referenceableParamGroupRef" and len(self._scopes) > 1:
            if (name := attributes.get("ref")) not in self._groups:
                self._fail(f"refers to the undefined parameter group {name!r}")
            self._scopes[-1].update(self._groups[name])
        elif tag == "referenceableParamGroupRef":
            self._scopes[0].update(self._groups.get(attributes.get("ref", ""), {}))
        elif tag == "binaryDataArray":
            self._scopes.append({})
        elif tag == "spectrum":
            self._scopes.append({})
            self._arrays.clear()
        elif tag == "referenceableParamGroup":
            self._scopes.append(self._groups.setdefault(attributes.get("id", ""), {}))

    def end(self, tag: str) -> None:
        tag = tag.rpartition(" ")[2]
        if tag == "binaryDataArray":
            self._arrays.append(self._scopes.pop())
        elif tag == "spectrum":
            self._add_spectrum(self._scopes.pop())
        elif tag == "referenceableParamGroup":
            self._scopes.pop()

    def uuid(self) -> UUID | None:
        if not (text := self._scopes[0].get(_UUID, {}).get("value", "").strip()):
            return None
        try:
            return UUID(text)
        except ValueError:
            raise ValueError(
                f"its UUID {text!r} is malformed. Export it again."
            ) from None

    def _add_spectrum(self, terms: Terms) -> None:
        for accession, kind in _ARRAYS.items():
            found = [each for each in self._arrays if accession in each]
            if len(found) != 1:
                self._fail(f"has {len(found)} {kind} arrays, not one")
            self.locations[kind].extend(self._locate(found[0], kind))
        x = self._number(terms, _X, "position x")
        y = self._number(terms, _Y, "position y")
        z = self._number(terms, _Z, "position z") if _Z in terms else 1
        self.coords.extend((x, y, z))

    def _locate(self, terms: Terms, kind: str) -> tuple[int, ...]:
        types = [_TYPE_NUMBERS[key] for key in terms if key in _TYPE_NUMBERS]
        if not types or any(DTYPES[each] != DTYPES[types[0]] for each in types):
            self._refuse_storage(terms, f"data type in its {kind} array")
        methods = [
            key
            for key, term in terms.items()
            if key in (_PLAIN, _ZLIB) or "compression" in term.get("name", "")
        ]
        if methods not in ([_PLAIN], [_ZLIB]):
            self._refuse_storage(terms, f"compression in its {kind} array")
        offset = self._number(terms, _OFFSET, "external offset")
        length = self._number(terms, _LENGTH, "external array length")
        if _ENCODED in terms or _ZLIB in terms:
            size = self._number(terms, _ENCODED, "external encoded length")
        else:
            size = length * DTYPES[types[0]].itemsize
        return offset, length, size, types[0], _ZLIB in terms

    def _number(self, terms: Terms, accession: str, what: str) -> int:
        if accession not in terms:
            self._fail(f"has no {what}")
        text = terms[accession].get("value", "")
        try:
            number = float(text)  # some programs write 1.0 or 1e+05
        except ValueError:
            number = np.nan
        if not (abs(number) < 2**53 and number.is_integer()):
            self._fail(f"has {text!r} as its {what}, which is no usable whole number")
        return int(number)

    def _refuse_storage(self, terms: Terms, what: str) -> NoReturn:
        names = [term.get("name", key) for key, term in terms.items()]
        stated = ", ".join(name for name in names if not name.startswith("external"))
        self._fail(
            f"has an unknown {what} ({stated})",
            "Export 32- or 64-bit floats or integers, plain or with zlib.",
        )

    def _fail(self, cause: str, remedy: str = "Export the file again.") -> NoReturn:
        raise ValueError(f"spectrum {len(self.coords) // 3 + 1} {cause}. {remedy}")
