"""Stream the XML half of an imzML pair into an index of its spectra.

The accessions are those of the imaging MS and the PSI MS controlled vocabularies.
"""

import codecs
from array import array
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NoReturn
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
_TYPES_BY_NAME = {
    "32-bit float": _TYPE_NUMBERS["MS:1000521"],
    "64-bit float": _TYPE_NUMBERS["MS:1000523"],
    "32-bit integer": _TYPE_NUMBERS["MS:1000519"],
    "64-bit integer": _TYPE_NUMBERS["MS:1000522"],
}
_PIXEL_X, _PIXEL_Y = "IMS:1000046", "IMS:1000047"
_COUNT_X, _COUNT_Y = "IMS:1000042", "IMS:1000043"
_MS_LEVEL = "MS:1000511"
# pyimzML writes the level 0, beside the term for an MS1 spectrum.
_LEVELS = {"MS:1000579": 1, "MS:1000580": 2}
_TARGET, _SELECTED_ION = "MS:1000827", "MS:1000744"  # either gives the precursor's m/z
ONE_PRECURSOR = 0.5  # Da; an instrument isolates about 1 Da, so closer ones are one
_KINDS = {"MS:1000127": "centroided", "MS:1000128": "profile"}
Polarity = Literal["positive", "negative"]
_POLARITIES: dict[str, Polarity] = {"MS:1000130": "positive", "MS:1000129": "negative"}
_MICROMETRES = {
    "UO:0000008": 1e6,
    "UO:0000015": 1e4,
    "UO:0000016": 1e3,
    "UO:0000017": 1,
    "UO:0000018": 1e-3,
}
_STAGE = ("3DPositionX", "3DPositionY", "3DPositionZ")  # userParams of SCiLS Lab

OTHER_WRITER = "The program that wrote it is at fault, so convert it with another."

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
    stage: np.ndarray  # x, y and z on the stage, or NaN
    is_centroid: bool | None
    polarity: Polarity | None
    pixel_size: tuple[float, float] | None
    size: tuple[int, int] | None  # the pixels along x and y, as declared
    ms_level: int | None
    precursor: float | None  # its m/z
    doubts: list[str]  # what the reader should warn of


def read_header(path: Path) -> Header:
    """Index the file. Errors give the cause, and leave the name to the caller."""
    indexer = _Indexer()
    parser = expat.ParserCreate()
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
            f"its XML is broken or cut short ({error}). Check that it is an imzML "
            "file, and that it was copied in full."
        ) from error
    if not indexer.coords:
        raise ValueError("it holds no spectra. Check that it is an imzML file.")
    return indexer.header()


def _refuse_doctype(*_: object) -> NoReturn:
    raise ValueError(
        "it has a DOCTYPE, which imzML does not use and whose entities are never "
        "expanded. Remove that line."
    )


class _Indexer:
    """Expat's handlers. They keep a few numbers for each spectrum, and no tree."""

    def __init__(self) -> None:
        self.coords = array("q")
        self.locations = {kind: array("q") for kind in _ARRAYS.values()}
        self._stage = array("d")
        self._precursors: set[float] = set()
        self._scans: Counter[tuple[str, str]] = Counter()  # by trait and value
        self._doubts: dict[str, None] = {}  # a set that keeps its order
        self._storages: dict[tuple[str, ...], tuple[str, str | None]] = {}
        self._groups: dict[str, Terms] = {}
        self._scopes: list[Terms] = [{}]  # the file, then a spectrum, then an array
        self._arrays: list[Terms] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "cvParam":
            self._scopes[-1][attributes.get("accession", "")] = attributes
        elif tag == "referenceableParamGroupRef":
            # rMSI names a group for its spectra that it never defines. Only an array's
            # group is needed to read the bytes.
            name = attributes.get("ref", "")
            if name not in self._groups and len(self._scopes) > 2:
                self._fail(f"refers to the undefined parameter group {name!r}")
            self._scopes[-1].update(self._groups.get(name, ()))
        elif tag == "userParam":
            if attributes.get("name") in _STAGE:
                self._scopes[-1][attributes["name"]] = attributes
        elif tag == "binaryDataArray":
            self._scopes.append({})
        elif tag == "spectrum":
            self._scopes.append({})
            self._arrays.clear()
        elif tag == "referenceableParamGroup":
            self._scopes.append(self._groups.setdefault(attributes.get("id", ""), {}))

    def end(self, tag: str) -> None:
        if tag == "cvParam":
            return
        tag = tag.rpartition(":")[2]
        if tag == "binaryDataArray":
            self._arrays.append(self._scopes.pop())
        elif tag == "spectrum":
            self._add_spectrum(self._scopes.pop())
        elif tag == "referenceableParamGroup":
            self._scopes.pop()

    def header(self) -> Header:
        mz, intensities = (np.frombuffer(a, LOCATION) for a in self.locations.values())
        stage = np.array(self._stage).reshape(-1, 3)
        coords = np.array(self.coords).reshape(-1, 3)
        if not np.ptp(coords[:, 2]) and np.ptp(stage[:, 2]) > 0:
            coords[:, 2] = np.unique(stage[:, 2], return_inverse=True)[1] + 1
        self._check_positions(coords)
        levels = {key: f"at MS level {level}" for key, level in _LEVELS.items()}
        level = self._common("MS levels", levels)
        kind = self._common("kinds", _KINDS)
        polarity = self._common("polarities", _POLARITIES)
        return Header(
            uuid=self._uuid(),
            coords=coords,
            mz=mz,
            intensities=intensities,
            stage=stage,
            is_centroid=None if kind is None else kind == "centroided",
            polarity=next((p for p in _POLARITIES.values() if p == polarity), None),
            pixel_size=_pixel_size(self._scopes[0]),
            size=_size(self._scopes[0]),
            ms_level=None if level is None else int(level.split()[-1]),
            precursor=self._precursor(),
            doubts=list(self._doubts),
        )

    def _uuid(self) -> UUID | None:
        text = self._scopes[0].get(_UUID, {}).get("value", "").strip()
        try:
            return UUID(text)
        except ValueError:
            fault = f"a malformed UUID, {text!r}" if text else "no UUID"
            self._doubt(f"has {fault}, so nothing shows that the .ibd belongs to it.")
            return None

    def _common(self, trait: str, names: Mapping[str, str]) -> str | None:
        """Return what all spectra share, or else what the file states for them."""
        found = {value: n for (key, value), n in self._scans.items() if key == trait}
        if len(found) > 1:
            counts = ", ".join(f"{n:,} {value}" for value, n in found.items())
            self._doubt(
                f"mixes spectra of different {trait} ({counts}), which cannot be "
                "compared. Export each to a file of its own."
            )
        stated = list(found) or [names[key] for key in names if key in self._scopes[0]]
        return stated[0] if len(stated) == 1 else None

    def _precursor(self) -> float | None:
        if not (found := sorted(self._precursors)):
            return None
        if found[-1] - found[0] <= ONE_PRECURSOR:
            return found[0]
        self._doubt(
            f"mixes spectra of different precursors (m/z {found[0]:g} to "
            f"{found[-1]:g}), which cannot be compared. Export each to a file of its "
            "own."
        )
        return None

    def _check_positions(self, coords: np.ndarray) -> None:
        ordered = coords[np.lexsort(coords.T)]
        if len(again := ordered[1:][(ordered[1:] == ordered[:-1]).all(axis=1)]):
            self._doubt(
                f"repeats a pixel's position in {len(again):,} of its spectra, first "
                f"at {tuple(again[0].tolist())}. Each spectrum keeps a row of its own."
            )

    def _doubt(self, message: str) -> None:
        self._doubts[message] = None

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
        self._stage.extend([_value(terms, name) for name in _STAGE])
        for trait, names in (("kinds", _KINDS), ("polarities", _POLARITIES)):
            for accession, name in names.items():
                if accession in terms:
                    self._scans[trait, name] += 1
        if not 1 <= (level := _value(terms, _MS_LEVEL)) < np.inf:
            level = next((_LEVELS[key] for key in _LEVELS if key in terms), 0)
        if level:
            self._scans["MS levels", f"at MS level {level:.0f}"] += 1
        if (mz := _value(terms, _TARGET if _TARGET in terms else _SELECTED_ION)) > 0:
            self._precursors.add(mz)
        if len(self._arrays) > len(_ARRAYS):
            self._check_other_arrays()

    def _check_other_arrays(self) -> None:
        names = (
            term.get("name", "") for each in self._arrays for term in each.values()
        )
        if any("mobility" in name or "drift time" in name for name in names):
            self._doubt(
                "has ion mobility arrays, which are not read. Ions that differ only "
                "in mobility fall into one bin."
            )

    def _locate(self, terms: Terms, kind: str) -> tuple[int, ...]:
        if (key := tuple(terms)) not in self._storages:
            self._storages[key] = self._storage(terms, kind)
        accession, method = self._storages[key]
        number = _TYPE_NUMBERS[accession]
        offset = self._number(terms, _OFFSET, "external offset")
        length = self._number(terms, _LENGTH, "external array length")
        if _ENCODED in terms or method != _PLAIN:
            n_bytes = self._number(terms, _ENCODED, "external encoded length")
        else:
            n_bytes = length * DTYPES[number].itemsize
        name = terms[accession].get("name", "")
        named = _TYPES_BY_NAME.get(name, number)
        if named != number and DTYPES[named] != DTYPES[number] and length:
            # Old releases of pyimzML gave one type's name with another's accession.
            if DTYPES[named].itemsize == DTYPES[number].itemsize:
                self._fail(f"calls the type {accession} {name!r}, which it is not")
            if method != _ZLIB and n_bytes == length * DTYPES[named].itemsize:
                number = named
                self._doubt(
                    f"gives its {kind} arrays the type {accession}, but the name "
                    f"{name!r}. Their size in bytes fits the name, so that is used."
                )
        if method is None and n_bytes != length * DTYPES[number].itemsize:
            self._fail(f"names no compression, yet its {kind} array is not plain")
        return offset, length, n_bytes, number, method == _ZLIB

    def _storage(self, terms: Terms, kind: str) -> tuple[str, str | None]:
        """Return the accessions of an array's type, and of its compression if any."""
        types = [key for key in terms if key in _TYPES]
        if len({_TYPES[key] for key in types}) != 1:
            self._refuse_storage(terms, f"data type in its {kind} array")
        methods = [
            key
            for key, term in terms.items()
            if key in (_PLAIN, _ZLIB) or "compression" in term.get("name", "")
        ]
        if methods not in ([], [_PLAIN], [_ZLIB]):
            self._refuse_storage(terms, f"compression in its {kind} array")
        return types[0], methods[0] if methods else None

    def _number(self, terms: Terms, accession: str, what: str) -> int:
        if accession not in terms:
            self._fail(f"has no {what}")
        number = _value(terms, accession)  # some programs write 1.0 or 1e+05
        if not (abs(number) < 2**53 and number.is_integer()):
            text = terms[accession].get("value", "")
            self._fail(f"has {text!r} as its {what}, which is no usable whole number")
        return int(number)

    def _refuse_storage(self, terms: Terms, what: str) -> NoReturn:
        names = [term.get("name", key) for key, term in terms.items()]
        stated = ", ".join(name for name in names if not name.startswith("external"))
        self._fail(
            f"has an unknown {what} ({stated})",
            "Export 32- or 64-bit floats or integers, plain or with zlib.",
        )

    def _fail(self, cause: str, remedy: str = OTHER_WRITER) -> NoReturn:
        raise ValueError(f"spectrum {len(self.coords) // 3 + 1} {cause}. {remedy}")


def _value(terms: Terms, key: str) -> float:
    """Return a term's number, or NaN."""
    if key not in terms:
        return np.nan
    try:
        return float(terms[key].get("value", ""))
    except ValueError:
        return np.nan


def _size(terms: Terms) -> tuple[int, int] | None:
    x, y = _value(terms, _COUNT_X), _value(terms, _COUNT_Y)
    return (int(x), int(y)) if 0 < x < 2**31 and 0 < y < 2**31 else None


def _pixel_size(terms: Terms) -> tuple[float, float] | None:
    x, y = (
        _value(terms, key)
        * _MICROMETRES.get(terms.get(key, {}).get("unitAccession") or "UO:0000017", 0)
        for key in (_PIXEL_X, _PIXEL_Y)
    )
    # Without y, pixels are square. But a bare "pixel size" is an area in some files.
    if np.isnan(y) and terms.get(_PIXEL_X, {}).get("name") != "pixel size":
        y = x
    return (x, y) if 0 < x < np.inf and 0 < y < np.inf else None
